import { maskedError } from '../load/masks.js';
import type { Plan } from '../load/model.js';
import { IronlakeError, type Problem } from '../model/problem.js';
import { type Load, loadKeys } from './keys.js';
import type { S3Store } from './s3-store.js';

const VERSION: Plan['version'] = 2;

/** Does a step's work on the load's plan. What it throws is fit to be logged. */
export async function withPlan<T>(lake: S3Store, load: Load, work: (plan: Plan) => Promise<T>): Promise<T> {
  const plan = await readPlan(lake, load);
  try {
    return await work(plan);
  } catch (error) {
    throw maskedError(error, plan.dataset);
  }
}

/** A Distributed Map tells its parent only that some child failed, so the problem is left in S3 under `key`. */
export async function recordingFailure<T>(lake: S3Store, key: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof IronlakeError) await lake.putJson(key, error.problem);
    throw error;
  }
}

/** What a failed child left. Earlier releases left plain text. */
export async function recordedFailure(lake: S3Store, load: Load): Promise<Problem | string | undefined> {
  const { failure, disproof } = loadKeys(load);
  return (await lake.findJson<Problem | string>(failure)) ?? lake.findJson<Problem>(disproof);
}

/** A deploy replaces the functions under a running load, whose plan and receipts the new ones could misread. */
async function readPlan(lake: S3Store, load: Load): Promise<Plan> {
  const plan = await lake.getJson<Plan>(loadKeys(load).plan);
  if (plan.version === VERSION) return plan;
  throw new IronlakeError({
    code: 'incomplete-load',
    cause: 'another release of Ironlake was deployed during the load, so nothing was published',
    details: [`Its plan has version ${plan.version}, and this release reads version ${VERSION}.`],
    remedy: 'Start the load again, with `ironlake runs --again RUN`.',
  });
}
