import { convertChunk } from '../../load/chunk.js';
import { maskKeyId, needsMaskKey } from '../../load/masks.js';
import { IronlakeError } from '../../model/problem.js';
import { ChunkEvent, parseEvent } from '../events.js';
import { type Load, loadKeys } from '../keys.js';
import type { Claim } from '../ledger.js';
import type { S3Store } from '../s3-store.js';
import { readPlan } from '../stored-plan.js';

interface ChunkServices {
  landing: S3Store;
  lake: S3Store;
  maskKey(): Promise<string>;
}

/** Converts one byte range. Its receipt goes to S3, so that no state's payload grows with the file. */
export async function chunkStep(event: unknown, services: ChunkServices): Promise<void> {
  const { landing, lake } = services;
  const { load, span } = parseEvent(ChunkEvent, event);
  const keys = loadKeys(load);
  await recordingFailure(lake, load, async () => {
    const plan = await readPlan(lake, load);
    const maskKey = needsMaskKey(plan.dataset) ? await plannedMaskKey(load, services) : undefined;
    const receipt = await convertChunk(plan, span, { source: landing, target: lake, prefix: keys.output, maskKey });
    await lake.putJson(keys.receipt(span.chunk), receipt);
  });
}

async function plannedMaskKey(load: Load, { lake, maskKey }: ChunkServices): Promise<string> {
  const [key, claim] = await Promise.all([maskKey(), lake.getJson<Claim>(loadKeys(load).claim)]);
  if (maskKeyId(key) === claim.maskKeyId) return key;
  throw new IronlakeError({
    code: 'mask-key',
    where: load.dataset,
    cause: 'the key of its hash masks changed during the load, so its parts would not join',
    remedy: 'Start the load again.',
  });
}

/** A Distributed Map tells its parent only that some child failed, so the problem is left in S3. */
export async function recordingFailure(lake: S3Store, load: Load, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (error instanceof IronlakeError) await lake.putJson(loadKeys(load).failure, error.problem);
    throw error;
  }
}
