import type { Output } from '../../load/output.js';
import { IronlakeError } from '../../model/problem.js';
import { Duck } from '../query/duck.js';
import { verifyDataset } from './dataset.js';
import { Keys } from './keys.js';
import { newResult, type Verified } from './model.js';

/** Past this, DuckDB spills to disk. */
const MEMORY = '1GB';

/** Proves each output against its source. One that cannot be read does not stop the others. */
export function verifyOutputs(
  outputs: Output[],
  onProgress?: (done: number, total: number) => void,
): Promise<Verified[]> {
  const total = outputs.reduce((sum, { dataset }) => sum + (dataset.source?.size ?? 0), 0);
  let done = 0;
  const progress = (bytes: number): void => {
    done += bytes;
    onProgress?.(done, total);
  };
  return Duck.use(
    async (duck) => {
      const keys = new Keys(
        duck,
        outputs.map(({ dataset }) => dataset),
      );
      const results: Verified[] = [];
      for (const output of outputs) {
        const result = newResult(output.dataset.name);
        results.push(result);
        try {
          await verifyDataset(output, result, { duck, keys, progress, maskKey: process.env.IRONLAKE_MASK_KEY });
        } catch (error) {
          if (!(error instanceof IronlakeError)) throw error;
          Object.assign(result, { status: 'not verified', error: error.message });
        }
      }
      // A dataset that is loaded in parts has one result for each, and one set of keys.
      for (const result of new Map(results.map((one) => [one.name, one])).values()) await keys.check(result);
      return results;
    },
    { memory_limit: MEMORY },
  );
}
