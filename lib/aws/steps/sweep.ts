import { LAKE, LIFETIME } from '../../cloud-contract.js';
import type { Manifest } from '../../load/model.js';
import { messageOf } from '../../model/problem.js';
import { LoadEvent, parseEvent } from '../events.js';
import { bronzeFolder, type DatasetRef, type Load, ledgerKey, loadKeys, plannedAt } from '../keys.js';
import { type Claim, DAY, readLedger } from '../ledger.js';
import type { S3Store } from '../s3-store.js';

/** Deletes what a masked load wrote before Commit refused it: if its fields had moved, that holds clear values. */
export async function discardStep(event: unknown, { lake }: { lake: S3Store }): Promise<{ discarded: boolean }> {
  const { load } = parseEvent(LoadEvent, event);
  const { ledger } = await readLedger(lake, load);
  if (ledger.loads.some(({ id }) => id === load.id)) return { discarded: false };
  await discard(lake, load);
  return { discarded: true };
}

/** Keeps the manifest, the claim that tells the sweep of the masks, and the failure that stops late functions. */
async function discard(lake: S3Store, load: Load): Promise<void> {
  const { output, manifest, work, claim, failure } = loadKeys(load);
  await lake.purge(output, [manifest]);
  await lake.purge(work, [claim, failure]);
}

/** Deletes the output of loads that were never published and are too old ever to be, and what Discard missed. */
export async function sweepStep({ lake }: { lake: S3Store }): Promise<{ swept: number }> {
  let swept = 0;
  const failures: string[] = [];
  for await (const keys of lake.list(LAKE.ledger, 'keys')) {
    for (const key of keys) {
      const [, project = '', dataset = ''] = key.replace(/\.json$/, '').split('/');
      if (key !== ledgerKey({ project, dataset })) continue;
      try {
        swept += await sweepDataset(lake, { project, dataset });
      } catch (error) {
        // One dataset's trouble must not leave the others unswept for ever.
        failures.push(`${project}/${dataset}: ${messageOf(error)}`);
      }
    }
  }
  if (failures.length > 0)
    throw new Error(`${failures.length} of the datasets could not be swept, first ${failures[0]}`);
  return { swept };
}

async function sweepDataset(lake: S3Store, ref: DatasetRef): Promise<number> {
  const before = Date.now() - LIFETIME.leftovers * DAY;
  const { ledger } = await readLedger(lake, ref);
  const published = new Set(ledger.loads.map(({ id }) => id));
  let swept = 0;
  for await (const folders of lake.list(bronzeFolder(ref), 'folders')) {
    for (const folder of folders) {
      const id = folder.slice(bronzeFolder(ref).length, -1);
      const planned = plannedAt(id);
      if (published.has(id) || !(planned >= ledger.createdAt)) continue;
      const load = { ...ref, id };
      const expired = planned < before;
      const claim = await lake.findJson<Claim>(loadKeys(load).claim);
      if (claim?.masked && (expired || (await hasFailed(lake, load)))) await discard(lake, load);
      if (!expired) continue;
      for await (const keys of lake.list(folder, 'keys')) await lake.delete(keys);
      swept++;
    }
  }
  return swept;
}

/** For good: a manifest is written once, and Register refuses a failed one. */
async function hasFailed(lake: S3Store, load: Load): Promise<boolean> {
  return (await lake.findJson<Manifest>(loadKeys(load).manifest))?.datasets[0]?.status === 'failed';
}
