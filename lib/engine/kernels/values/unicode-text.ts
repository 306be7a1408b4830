// Unicode to UTF-8. Each function gives the end of what it wrote, or 0 for bytes that are not text.
import { copy } from '../memory';

export function copyUtf8(from: usize, end: usize, out: usize): usize {
  let at = from;
  while (at < end) {
    if (load<u8>(at) < 0x80) {
      at += ctz(i8x16.bitmask(v128.load(at)) | 0x10000);
      continue;
    }
    const size = sequenceSize(load<u32>(at));
    at += size;
    if (size === 0 || at > end) return 0;
  }
  copy(out, from, end - from);
  return out + (end - from);
}

/** The length of the character that a little-endian word starts with; 0 if overlong, a surrogate or past U+10FFFF. */
// @inline
function sequenceSize(word: u32): usize {
  if ((word & 0xc0e0) === 0x80c0) return (word & 0x1e) !== 0 ? 2 : 0;
  if ((word & 0xc0c0f0) === 0x8080e0) {
    const topBits = word & 0x200f;
    return topBits !== 0 && topBits !== 0x200d ? 3 : 0;
  }
  const plane = ((word & 7) << 2) | ((word >> 12) & 3);
  return (word & 0xc0c0c0f8) === 0x808080f0 && plane >= 1 && plane <= 16 ? 4 : 0;
}

/** An even number of bytes of big-endian UTF-16. */
export function utf16ToUtf8(from: usize, end: usize, out: usize): usize {
  let at = from;
  let to = out;
  while (at < end) {
    const unit = unitAt(at);
    if (unit < 0x80) {
      const units = v128.load(at);
      const others = i8x16.bitmask(i16x8.ne(v128.and(units, i16x8.splat(<i16>0x80ff)), i16x8.splat(0)));
      const size = min<usize>(end - at, ctz(others | 0x10000));
      const lows = i16x8.shr_u(units, 8);
      v128.store(to, i8x16.narrow_i16x8_u(lows, lows));
      at += size;
      to += size >> 1;
    } else if (unit < 0x800) {
      store<u16>(to, 0xc0 | (unit >> 6) | (trail(unit) << 8));
      at += 2;
      to += 2;
    } else if ((unit & 0xf800) !== 0xd800) {
      store<u32>(to, 0xe0 | (unit >> 12) | (trail(unit >> 6) << 8) | (trail(unit) << 16));
      at += 2;
      to += 3;
    } else {
      const low = unitAt(at + 2);
      if (unit >= 0xdc00 || at + 4 > end || (low & 0xfc00) !== 0xdc00) return 0;
      const point = 0x10000 + ((unit & 0x3ff) << 10) + (low & 0x3ff);
      store<u32>(
        to,
        0xf0 | (point >> 18) | (trail(point >> 12) << 8) | (trail(point >> 6) << 16) | (trail(point) << 24),
      );
      at += 4;
      to += 4;
    }
  }
  return to;
}

// @inline
function unitAt(at: usize): u32 {
  return ((<u32>load<u8>(at)) << 8) | <u32>load<u8>(at, 1);
}

/** The continuation byte for the low six bits. */
// @inline
function trail(bits: u32): u32 {
  return 0x80 | (bits & 0x3f);
}
