import type { Plan } from '../load/model.js';
import { IronlakeError } from '../model/problem.js';
import { type Load, loadKeys } from './keys.js';
import type { S3Store } from './s3-store.js';

const VERSION: Plan['version'] = 2;

/** A deploy replaces the functions under a running load, whose plan and receipts the new ones could misread. */
export async function readPlan(lake: S3Store, load: Load): Promise<Plan> {
  const plan = await lake.getJson<Plan>(loadKeys(load).plan);
  if (plan.version === VERSION) return plan;
  throw new IronlakeError({
    code: 'incomplete-load',
    cause: 'another release of Ironlake was deployed during the load, so nothing was published',
    details: [`Its plan has version ${plan.version}, and this release reads version ${VERSION}.`],
    remedy: 'Start the load again, with `ironlake runs --again RUN`.',
  });
}
