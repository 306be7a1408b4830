import { lakeStore } from '../lib/aws/runtime.js';
import { discardStep, sweepStep } from '../lib/aws/steps/sweep.js';
import { type LambdaContext, observed } from '../lib/aws/telemetry.js';

const sweep = observed('Sweep', () => sweepStep({ lake: lakeStore() }));
const discard = observed('Discard', (event) => discardStep(event, { lake: lakeStore() }));

/** One function serves the schedule and the Discard state, so that only one role may delete. */
export const handler = (event: unknown, context: LambdaContext): Promise<unknown> =>
  'load' in Object(event) ? discard(event, context) : sweep(event, context);
