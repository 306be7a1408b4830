// Shortens bytes without changing their CRC-32, several times faster than zlib's tables can sum them.
// x^300 + x^155 + x^117 + x^89 + 1 is a multiple of the CRC's polynomial, and stays one when squared, so also with
// x^128 for x. Any sixteen bytes can therefore be removed by XOR into the four places that those powers name.

const KEPT: usize = 300 * 16;
const RING_MASK: usize = 512 * 16 - 1;
const RING: usize = memory.data(512 * 16, 16);

/** Folds whole vectors, at least 600, and the CRC so far into 4,800 bytes at `out`. Their CRC starts from zeros. */
export function foldCrc(from: usize, length: usize, crc: u32, out: usize): void {
  const folded = length - KEPT;
  memory.fill(RING, 0, RING_MASK + 1);
  v128.store(RING, v128.xor(v128.load(from), i32x4(~crc, 0, 0, 0)));
  for (let at: usize = 16; at < folded; at += 16) v128.store(at & RING_MASK, carriedTo(at, from), RING);
  for (let at = folded; at < length; at += 16) {
    v128.store(out + at - folded, carriedTo(at, from));
    // The bytes that are kept are not folded onto later ones.
    v128.store(at & RING_MASK, i32x4.splat(0), RING);
  }
}

// @inline
function carriedTo(at: usize, from: usize): v128 {
  const near = v128.xor(earlier(at, 300 - 155), earlier(at, 300 - 117));
  return v128.xor(v128.xor(near, v128.load(from + at)), v128.xor(earlier(at, 300 - 89), earlier(at, 300)));
}

// @inline
function earlier(at: usize, vectors: usize): v128 {
  return v128.load((at - 16 * vectors) & RING_MASK, RING);
}
