import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { commit, failedDataset } from '../load/commit.js';
import { checkMaskKey } from '../load/masks.js';
import type { DatasetManifest, Manifest, Plan, Span } from '../load/model.js';
import { planLoad } from '../load/plan.js';
import { linkScan, newChain, spanAt } from '../load/spans.js';
import { IronlakeError } from '../model/problem.js';
import type { Options } from '../options/options.js';
import { FileStore } from './file-store.js';
import { OutFolder } from './out-folder.js';
import { inParallel, openPool, type Pool } from './pool.js';

export interface RunOptions {
  out: string;
  threads?: number;
  /** The secret of `hash` masks; by default IRONLAKE_MASK_KEY. */
  maskKey?: string;
  /** Called as input bytes are done. */
  onProgress?(done: number, total: number): void;
  /** Called as each dataset ends; those that fail the first checks end before any is converted. */
  onDataset?(dataset: DatasetManifest): void;
}

export const CHUNK_SIZE = 64 * 1024 * 1024;
/** Less input than this is done before worker threads would have started. */
const THREADS_PAY_FROM = 32 * 1024 * 1024;

/** Converts datasets into a folder. One that fails is recorded so, and does not stop the others. */
export async function convertDatasets(datasets: Options[], options: RunOptions): Promise<Manifest> {
  const out = new OutFolder(options.out);
  const results = new Map<string, DatasetManifest>();
  const { maskKey = process.env.IRONLAKE_MASK_KEY } = options;
  const names = datasets.map(({ name }) => name);
  const end = (result: DatasetManifest): void => {
    out.record(result, names);
    results.set(result.name, result);
    options.onDataset?.(result);
  };
  const orFail = async (name: string, step: () => Promise<void>, plan?: Plan): Promise<void> => {
    try {
      await step();
    } catch (error) {
      if (plan) out.discard(plan);
      end(
        failedDataset(name, error instanceof IronlakeError ? error : `unexpected failure: ${(error as Error).stack}`),
      );
    }
  };

  try {
    const plans: Plan[] = [];
    for (const dataset of datasets) {
      await orFail(dataset.name, async () => {
        checkMaskKey(dataset, maskKey);
        const plan = await planLoad(dataset, new FileStore('.'), { chunkSize: CHUNK_SIZE });
        out.check(plan);
        const rival = plans.find((other) =>
          other.tables.some(({ name }) => plan.tables.some((table) => table.name === name)),
        );
        if (rival)
          throw new IronlakeError({
            code: 'option',
            cause: `${rival.dataset.name} has a table of the same name`,
            remedy: 'Rename one of the datasets.',
          });
        plans.push(plan);
      });
    }

    const total = plans.reduce((sum, plan) => sum + plan.source.size, 0);
    const cores = options.threads ?? (total < THREADS_PAY_FROM ? 1 : availableParallelism());
    const threads = Math.min(cores, Math.max(1, ...plans.map((plan) => plan.chunks)));
    const done = new BigInt64Array(new SharedArrayBuffer(8));
    const pool = await openPool(threads, () => options.onProgress?.(Number(Atomics.load(done, 0)), total));
    try {
      for (const planned of plans) {
        const convert = async (): Promise<void> => {
          const startedAt = new Date();
          const { plan, spans } = await findSpans(planned, pool, threads);
          const task = { plan, folder: out.staging, done, maskKey };
          const receipts = await inParallel(plan.chunks, threads, (chunk) =>
            pool.convert({ ...task, span: spans[chunk] as Span }),
          );
          const result = await commit(plan, receipts, startedAt);
          if (result.error) out.discard(plan);
          end(result.error ? result : { ...result, folder: resolve(options.out) });
        };
        await orFail(planned.dataset.name, convert, planned);
      }
    } finally {
      await pool.close();
    }
    return { version: 1, datasets: names.flatMap((name) => results.get(name) ?? []) };
  } finally {
    out.close();
  }
}

/** The span of each chunk, and the plan with its record count if that had to be found. */
export async function findSpans(plan: Plan, pool: Pool, threads: number): Promise<{ plan: Plan; spans: Span[] }> {
  if (!plan.scan) return { plan, spans: Array.from({ length: plan.chunks }, (_, chunk) => spanAt(plan, chunk)) };
  const chain = newChain(plan);
  for (const scan of await inParallel(plan.chunks, threads, (chunk) => pool.scan({ plan, chunk }))) {
    await linkScan(plan, chain, scan, new FileStore('.'));
  }
  return { plan: { ...plan, records: chain.next.firstRecord }, spans: chain.spans };
}
