import { closeSync, openSync, readSync } from 'node:fs';
import { Arena } from '../lib/engine/batch/arena.js';
import { checksumIn } from '../lib/engine/batch/checksum.js';

const PIECE = 2 ** 18;

/** The seconds that it takes only to read a file, checksum it and compress it, with nothing started or written. */
export function floor(path: string): number {
  const arena = new Arena();
  const checksum = checksumIn(arena);
  const [input, output] = [arena.allocate(PIECE), arena.allocate(2 * PIECE)];
  const [file, began] = [openSync(path, 'r'), performance.now()];
  for (let count = 1, sum = 0; count > 0; ) {
    count = readSync(file, arena.bytes, input, PIECE, null);
    sum = checksum(arena.bytes.subarray(input, input + count), sum);
    arena.kernels.snappy(input, input + count, output);
  }
  closeSync(file);
  return (performance.now() - began) / 1000;
}
