// One chunk, held to its receipt. It needs no DuckDB, so a Lambda or a thread can run it.

import { type Part, type Plan, type Receipt, RULES_VERSION, type Span } from '../../load/model.js';
import type { Problem } from '../../model/problem.js';
import type { Store } from '../../model/store.js';
import { describeDifference } from './model.js';
import { type PartFile, partFile } from './parts.js';
import { compareSpan } from './span.js';

export interface ChunkStores {
  source: Store;
  output: Store;
  /** Put before the path of every part. */
  prefix: string;
  maskKey?: string;
}

export interface ChunkVerdict {
  records: number;
  notCarried: number;
  differenceCount: number;
  /** Present if anything differs. With masks on it holds no value. */
  problem?: Problem;
}

const SHOWN = 5;

export async function verifyChunk(
  plan: Plan,
  span: Span,
  receipt: Receipt,
  { source, output, prefix, maskKey }: ChunkStores,
): Promise<ChunkVerdict> {
  const disagreements: string[] = [];
  const agree = (what: string, found: unknown, stated: unknown): void => {
    if (found !== stated) disagreements.push(`${what} is not what the chunk's receipt says`);
  };
  const filesOf = async (part: Part | undefined): Promise<PartFile[]> => {
    if (!part) return [];
    const file = await partFile(output, prefix + part.path, part.path);
    agree(`the size of ${part.path}`, file.size, part.bytes);
    return [file];
  };
  const tables = await Promise.all(receipt.tables.map(({ part }) => filesOf(part)));
  const found = await compareSpan(plan, span, {
    source,
    tables,
    rejects: await filesOf(receipt.rejects),
    rulesVersion: RULES_VERSION,
    maskKey,
  });
  if (found.read) {
    for (const key of ['start', 'end', 'crc32'] as const) agree(`the source's ${key}`, found.read[key], receipt[key]);
    for (const key of ['records', 'rejected', 'skipped'] as const)
      agree(`the count of ${key}`, found[key], receipt[key]);
    for (const [i, { written, totals }] of found.tables.entries()) {
      const stated = receipt.tables[i];
      agree(`the row count of ${plan.tables[i]?.name}`, written, stated?.part?.rows ?? 0);
      for (const path of new Set(Object.keys({ ...totals, ...stated?.totals })))
        agree(`the total of ${path}`, totals[path], stated?.totals[path]);
    }
  }
  const { records, notCarried } = found;
  const differenceCount = found.differenceCount + disagreements.length;
  if (differenceCount === 0) return { records, notCarried, differenceCount };
  const problem: Problem = {
    code: 'verification',
    where: `${plan.source.key} (chunk ${span.chunk})`,
    cause: `its output differs from the source in ${differenceCount} ${differenceCount > 1 ? 'places' : 'place'}, so nothing was published`,
    details: [...found.differences.map(describeDifference), ...disagreements].slice(0, SHOWN),
    remedy: 'Run the load again. If it differs again, report it as a fault of Ironlake.',
  };
  return { records, notCarried, differenceCount, problem };
}
