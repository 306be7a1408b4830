import { convertChunk } from '../load/chunk.js';
import type { Plan, Receipt, Scan, Span } from '../load/model.js';
import { scanRange } from '../load/spans.js';
import { FileStore } from './file-store.js';

export interface ChunkTask {
  plan: Plan;
  span: Span;
  /** The folder that parts are written under. */
  folder: string;
  /** Shared between threads: the input bytes done so far. */
  done: BigInt64Array;
  maskKey?: string;
}

export interface ScanTask {
  plan: Plan;
  chunk: number;
}

export function convert(
  { plan, span, folder, done, maskKey }: ChunkTask,
  tick?: () => void,
  source = new FileStore('.'),
): Promise<Receipt> {
  const progress = (bytes: number): void => {
    Atomics.add(done, 0, BigInt(bytes));
    tick?.();
  };
  return convertChunk(plan, span, {
    source,
    target: new FileStore(folder),
    prefix: '',
    maskKey,
    progress,
  });
}

export function scan({ plan, chunk }: ScanTask, source = new FileStore('.')): Promise<Scan> {
  return scanRange(plan, chunk, source);
}
