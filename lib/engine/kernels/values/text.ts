import { Col, Flag } from '../abi';
import { has, INVALID, int, ptr, put } from '../memory';
import { Page } from '../page-abi';

export const NOT_ASCII: u64 = 0x8080808080808080;

/** Text in a single-byte code page, to a length and UTF-8. */
export function readText(col: usize, from: usize, length: i32, out: usize): i32 {
  const page = ptr(col, Col.Page);
  const blank = int(page, Page.Blank);
  const end = has(col, Flag.TrimRight) ? trimmedEnd(from, from + length, blank) : from + length;
  let at = from;
  if (has(col, Flag.TrimLeft)) while (at < end && (<i32>load<u8>(at) === blank || load<u8>(at) === 0)) at++;

  const to = toAscii(ptr(page, Page.Pairs), at, end, out + 4) ? out + 4 + end - at : toUtf8(page, at, end, out + 4);
  if (to === 0) return INVALID;
  store<u32>(out, to - out - 4);
  return to - out;
}

/** Where the text ends without its trailing blanks and low-values. */
// @inline
export function trimmedEnd(from: usize, to: usize, blank: i32): usize {
  const blanks = i8x16.splat(<i8>blank);
  let end = to;
  if (to - from > 48 && to - from <= 128) {
    // At these widths, looking at every byte costs less than mispredicting where the padding stops.
    end = from;
    for (let at = from + ((to - from - 1) & 15) + 1; at <= to; at += 16) {
      const kept = keptBefore(at, blanks);
      end = select<usize>(at + 16 - clz(kept), end, kept);
    }
  } else {
    while (end > from) {
      const kept = keptBefore(end, blanks);
      end -= clz(kept) - 16;
      if (kept !== 0) break;
    }
  }
  return max(end, from);
}

/** A bit for each of the last sixteen bytes that is not padding. A blank is a single bit, so one test finds 0 too. */
// @inline
function keptBefore(end: usize, blanks: v128): i32 {
  return i8x16.bitmask(i8x16.eq(v128.or(v128.load(end - 16), blanks), blanks)) ^ 0xffff;
}

export function makePairs(page: usize, pairs: usize): void {
  put(page, Page.Pairs, pairs);
  for (let second: usize = 0; second < 256; second++) {
    const high = (<i32>load<u8>(page + Page.Ascii + second) || 0x80) << 8;
    for (let first: usize = 0; first < 256; first++) {
      store<u16>(pairs + 512 * second + 2 * first, high | (<i32>load<u8>(page + Page.Ascii + first) || 0x80));
    }
  }
}

/** Four look-ups in a table of pairs take half the time of the twelve swizzles that EBCDIC would need. */
// @inline
export function eightAscii(pairs: usize, at: usize): u64 {
  return (
    pairAt(pairs, at) | (pairAt(pairs, at + 2) << 16) | (pairAt(pairs, at + 4) << 32) | (pairAt(pairs, at + 6) << 48)
  );
}

// @inline
function pairAt(pairs: usize, at: usize): u64 {
  return <u64>load<u16>(pairs + ((<usize>load<u16>(at)) << 1));
}

/** False when a character is not ASCII. Overruns by up to eight bytes. */
// @inline
export function toAscii(pairs: usize, from: usize, end: usize, out: usize): bool {
  let marks: u64 = 0;
  let at = from;
  let to = out;
  for (; at + 8 < end; at += 8, to += 8) {
    const word = eightAscii(pairs, at);
    store<u64>(to, word);
    marks |= word;
  }
  const last = eightAscii(pairs, at);
  store<u64>(to, last);
  return at === end || ((marks | (last << (64 - 8 * <u64>(end - at)))) & NOT_ASCII) === 0;
}

/** Always stores four bytes and advances by the true length, so accents cost no branch. 0 for an unmapped byte. */
// @inline
export function toUtf8(page: usize, from: usize, end: usize, out: usize): usize {
  let to = out;
  for (let at = from; at < end; at++) {
    const entry = load<u32>(page + ((<usize>load<u8>(at)) << 2), Page.Utf8);
    if (entry === 0) return 0;
    store<u32>(to, entry);
    to += entry >> 24;
  }
  return to;
}
