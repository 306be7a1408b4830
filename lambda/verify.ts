import { maskKey } from '../lib/aws/mask-key.js';
import { lakeStore, landingStore } from '../lib/aws/runtime.js';
import { verifyStep } from '../lib/aws/steps/verify.js';
import { observed } from '../lib/aws/telemetry.js';

export const handler = observed('Verify', (event) =>
  verifyStep(event, { landing: landingStore(), lake: lakeStore(), maskKey }),
);
