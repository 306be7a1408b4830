import { crc32 } from 'node:zlib';
import { snappyUncompress } from 'hyparquet';
import { expect, it } from 'vitest';
import { Arena } from '../../lib/engine/batch/arena.js';
import { checksumIn } from '../../lib/engine/batch/checksum.js';
import { seeded } from '../../lib/tools/generate/random.js';

const MOST = 200_000;
const arena = new Arena();
const checksum = checksumIn(arena);
const [input, output] = [arena.allocate(MOST + 16), arena.allocate(2 * MOST)];

/** Noise, runs and repeats of earlier bytes, at any alignment. */
function made(random, length) {
  const from = input + random.below(16);
  const bytes = arena.bytes.subarray(from, from + length);
  for (let at = 0; at < length; ) {
    const end = Math.min(length, at + random.pick([1, 7, 8, 9, 12, 61, 65, 300]));
    const back = random.chance(0.5) ? Math.min(at, random.pick([1, 2, 8, 2047, 2048, random.below(70_000)])) : 0;
    for (; at < end; at++) bytes[at] = back ? bytes[at - back] : random.below(256);
  }
  return bytes;
}

it("the checksum is zlib's, for any length and after any other bytes", () => {
  const random = seeded(1);
  for (const length of [1, 9599, 9600, 9601, 9615, 9616, 12_992, 13_008, 65_537, MOST]) {
    for (const before of [0, 0xffffffff, 0x89abcdef]) {
      const bytes = made(random, length);
      expect(checksum(bytes, before), `${length} bytes`).toBe(crc32(bytes, before));
      expect(checksum(Buffer.from(bytes), before)).toBe(crc32(bytes, before));
    }
  }
});

it("another library's Snappy gives back what ours compressed", () => {
  const random = seeded(2);
  const lengths = [...Array(80).keys()].map((i) => i + 1).concat(65_535, 65_536, 65_537, 65_553, 131_072, MOST);
  for (const length of lengths) {
    const bytes = made(random, length);
    const end = arena.kernels.snappy(bytes.byteOffset, bytes.byteOffset + length, output);
    const back = Buffer.alloc(length);
    snappyUncompress(arena.bytes.subarray(output, end), back);
    expect(back.equals(bytes), `${length} bytes`).toBe(true);
    if (length > 1000) expect(end - output).toBeLessThan(0.8 * length);
  }
});
