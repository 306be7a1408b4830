import { Col, Flag } from '../abi';
import { has, INVALID, int, ptr } from '../memory';
import { Page, PageKind } from '../page-abi';
import { doublesToUtf8, mixedToUtf8 } from './double-text';
import { readText, trimmedEnd } from './text';
import { copyUtf8, utf16ToUtf8 } from './unicode-text';

/** U+3000, the double-byte blank, as the first three bytes of a little-endian word. */
const WIDE_BLANK: u32 = 0x8080e3;

/** Text in any code page, to a length and UTF-8. */
export function readAnyText(col: usize, from: usize, length: i32, out: usize): i32 {
  const page = ptr(col, Col.Page);
  const kind = int(page, Page.Kind);
  if (kind === PageKind.Single || kind === PageKind.JavaTrimmed) {
    const size = readText(col, from, length, out);
    if (size === INVALID || kind === PageKind.Single) return size;
    return trim(col, kind, out, int(page, Page.Blank) === 0x20 ? dropControls(out + 4, out + size) : out + size);
  }

  // Most padding goes before decoding, sixteen bytes at a time. What hides behind shift codes goes afterwards.
  const right = has(col, Flag.TrimRight);
  const end = from + length;
  let to: usize;
  if (kind === PageKind.Mixed) {
    const padding = trimmedEnd(from, end, 0x40);
    to = mixedToUtf8(page, from, padding, right ? padding : end, out + 4);
  } else if (kind === PageKind.Utf8) to = copyUtf8(from, right ? trimmedEnd(from, end, 0x20) : end, out + 4);
  else if ((length & 1) !== 0) return INVALID;
  else if (kind === PageKind.Double) {
    to = doublesToUtf8(page, from, right ? trimmedUnits(from, end, 0x4040, 0x4040) : end, out + 4);
  } else if (kind === PageKind.Utf16) {
    to = utf16ToUtf8(from, right ? trimmedUnits(from, end, 0x2000, 0x0030) : end, out + 4);
  } else return unreachable();
  return to === 0 ? INVALID : trim(col, kind, out, to);
}

function dropControls(from: usize, end: usize): usize {
  let to = from;
  for (let at = from; at < end; at++) if (load<u8>(at) >= 0x20) store<u8>(to++, load<u8>(at));
  return to;
}

/** Steps back over low-values and two kinds of blank, given as little-endian loads see them, eight at a time. */
// @inline
function trimmedUnits(from: usize, to: usize, blank: i16, other: i16): usize {
  let end = to;
  while (end > from) {
    const units = v128.load(end - 16);
    const blanks = v128.or(i16x8.eq(units, i16x8.splat(blank)), i16x8.eq(units, i16x8.splat(other)));
    const kept = ~i8x16.bitmask(v128.or(blanks, i16x8.eq(units, i16x8.splat(0)))) & 0xffff;
    end -= clz(kept) - 16;
    if (kept !== 0) break;
  }
  return max(end, from);
}

/** Trims the UTF-8 of the value at `out`, stores its length and gives its size. */
// @inline
export function trim(col: usize, kind: i32, out: usize, to: usize): i32 {
  const text = out + 4;
  const wide = kind !== PageKind.Utf8;
  let start = text;
  let end = to;
  while (has(col, Flag.TrimRight) && end > start) {
    if (isPadding(kind, load<u8>(end - 1))) end--;
    else if (wide && end - start >= 3 && isWideBlank(end - 3)) end -= 3;
    else break;
  }
  while (has(col, Flag.TrimLeft) && start < end) {
    if (isPadding(kind, load<u8>(start))) start++;
    else if (wide && isWideBlank(start)) start += 3;
    else break;
  }
  if (start !== text) memory.copy(text, start, end - start);
  store<u32>(out, end - start);
  return 4 + end - start;
}

// @inline
function isPadding(kind: i32, byte: i32): bool {
  return byte <= 0x20 && (byte === 0x20 || byte === 0 || kind === PageKind.JavaTrimmed);
}

// @inline
function isWideBlank(at: usize): bool {
  return (load<u32>(at) & 0xffffff) === WIDE_BLANK;
}
