import { LAKE, LIFETIME } from '../../cloud-contract.js';
import { messageOf } from '../../model/problem.js';
import { bronzeFolder, type DatasetRef, ledgerKey, plannedAt } from '../keys.js';
import { DAY, readLedger } from '../ledger.js';
import type { S3Store } from '../s3-store.js';

/** Deletes the output of loads that were never published, and are too old ever to be. */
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
      if (published.has(id) || !(planned >= ledger.createdAt && planned < before)) continue;
      for await (const keys of lake.list(folder, 'keys')) await lake.delete(keys);
      swept++;
    }
  }
  return swept;
}
