import { commit, failedDataset } from '../../load/commit.js';
import type { Manifest, Receipt } from '../../load/model.js';
import { IronlakeError, type Problem } from '../../model/problem.js';
import { CommitEvent, parseEvent } from '../events.js';
import { type Load, loadKeys } from '../keys.js';
import type { S3Store } from '../s3-store.js';
import { readPlan } from '../stored-plan.js';

/** Writes the load's manifest, good or bad, and fails the execution when it is bad. */
export async function commitStep(event: unknown, { lake }: { lake: S3Store }): Promise<{ load: Load }> {
  const { load, startedAt, failure } = parseEvent(CommitEvent, event);
  const keys = loadKeys(load);
  const plan = await readPlan(lake, load);
  const dataset = failure
    ? failedDataset(load.dataset, new IronlakeError(await chunkProblem(lake, load, failure)))
    : await commit(plan, lake.getEach<Receipt>(keys.receipt, 0, plan.chunks), startedAt);
  // Written once: a commit that timed out and still runs must not touch a load that its retry has published.
  await lake.swapJson(keys.manifest, { version: 1, datasets: [dataset] } satisfies Manifest, undefined);
  if (dataset.status !== 'ok')
    throw new IronlakeError({
      code: dataset.code ?? 'other',
      cause: `${dataset.error}`,
      details: [`Manifest: ${lake.url(keys.manifest)}`],
    });
  return { load };
}

/** What a failed chunk left in S3, or else what the state machine caught. Earlier releases left plain text. */
async function chunkProblem(
  lake: S3Store,
  load: Load,
  caught: { Error: string; Cause?: string | null },
): Promise<Problem | string> {
  const key = loadKeys(load).failure;
  if (await lake.stat(key)) return lake.getJson<Problem | string>(key);
  return {
    code: 'incomplete-load',
    cause: `a chunk could not be converted (${[caught.Error, caught.Cause].filter(Boolean).join(': ')})`,
    remedy: "The execution's map run shows which. If it ran out of time or memory, lower chunkSize.",
  };
}
