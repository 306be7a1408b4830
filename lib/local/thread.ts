// What a worker thread runs. An error loses its class and its problem between threads, so ours are returned as data.
import { IronlakeError, type Problem } from '../model/problem.js';
import { type ChunkTask, convert, type ScanTask, scan } from './worker.js';

export type ThreadResult<T> = { value: T } | { problem: Problem };

async function resultOf<T>(work: Promise<T>): Promise<ThreadResult<T>> {
  try {
    return { value: await work };
  } catch (error) {
    if (error instanceof IronlakeError) return { problem: error.problem };
    throw error;
  }
}

export const convertThere = (task: ChunkTask) => resultOf(convert(task));
export const scanThere = (task: ScanTask) => resultOf(scan(task));
