import type { Scan } from '../../load/model.js';
import { type Chain, linkScan, newChain, scanRange } from '../../load/spans.js';
import { LoadEvent, parseEvent, ScanEvent } from '../events.js';
import { loadKeys } from '../keys.js';
import type { S3Store } from '../s3-store.js';
import { recordingFailure, withPlan } from '../stored-plan.js';

interface ScanServices {
  landing: S3Store;
  lake: S3Store;
}

/** Counts the records of one range, from a guess at its first boundary. */
export async function scanStep(event: unknown, { landing, lake }: ScanServices): Promise<void> {
  const { load, chunk } = parseEvent(ScanEvent, event);
  const keys = loadKeys(load);
  await recordingFailure(lake, keys.failure, () =>
    withPlan(lake, load, async (plan) => {
      await lake.putJson(keys.scan(chunk), await scanRange(plan, chunk, landing.stoppingNear(plan.chunkSize)));
    }),
  );
}

/** Links the scans into the chunk list. When its time is up it saves the chain, and the state machine calls it again. */
export async function linkStep(
  event: unknown,
  { landing, lake }: ScanServices,
  hasTime: () => boolean,
): Promise<{ done: boolean }> {
  const { load } = parseEvent(LoadEvent, event);
  const keys = loadKeys(load);
  return recordingFailure(lake, keys.failure, () =>
    withPlan(lake, load, async (plan) => {
      const chain = (await lake.stat(keys.chain)) ? await lake.getJson<Chain>(keys.chain) : newChain(plan);
      for await (const scan of lake.getEach<Scan>(keys.scan, chain.spans.length, plan.chunks)) {
        await linkScan(plan, chain, scan, landing.stoppingNear(plan.chunkSize));
        if (!hasTime()) break;
      }
      await lake.putJson(keys.chain, chain);
      if (chain.spans.length < plan.chunks) return { done: false };
      await lake.putJson(keys.plan, { ...plan, records: chain.next.firstRecord });
      await lake.putJson(keys.chunks, chain.spans);
      return { done: true };
    }),
  );
}
