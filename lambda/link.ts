import { lakeStore, landingStore } from '../lib/aws/runtime.js';
import { linkStep } from '../lib/aws/steps/scan.js';
import { observed } from '../lib/aws/telemetry.js';

/** Linking stops with this much time left, which is enough to read one more byte range. */
const RESERVE_MILLISECONDS = 5 * 60_000;

export const handler = observed('Link', (event, context) =>
  linkStep(
    event,
    { landing: landingStore(), lake: lakeStore() },
    () => context.getRemainingTimeInMillis() > RESERVE_MILLISECONDS,
  ),
);
