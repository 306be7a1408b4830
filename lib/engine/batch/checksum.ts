import { crc32 } from 'node:zlib';
import type { Checksum } from '../../input/readers.js';
import type { Arena } from './arena.js';

/** kernels/records/crc.ts shortens the input to this many bytes with the same CRC, and zlib sums those. */
const FOLDED = 4800;

/** The same as zlib's `crc32`, and quicker for bytes in this arena. */
export function checksumIn(arena: Arena): Checksum {
  const folded = arena.allocate(FOLDED);
  return (bytes, before) => {
    if (bytes.buffer !== arena.bytes.buffer || bytes.length < 2 * FOLDED) return crc32(bytes, before);
    const vectors = bytes.length & ~15;
    arena.kernels.foldCrc(bytes.byteOffset, vectors, before, folded);
    const crc = crc32(arena.bytes.subarray(folded, folded + FOLDED), 0xffffffff);
    return vectors < bytes.length ? crc32(bytes.subarray(vectors), crc) : crc;
  };
}
