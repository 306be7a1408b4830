// Double-byte EBCDIC to UTF-8. Each function gives the end of what it wrote, or 0 for bytes that are not text.
import { DoublePage, Page } from '../page-abi';
import { eightAscii, NOT_ASCII } from './text';

const SHIFT_OUT = 0x0e;
const SHIFT_IN = 0x0f;

/** Runs of single and double bytes. From `padding` to `end` there are only blanks and low-values. */
// @inline
export function mixedToUtf8(page: usize, from: usize, padding: usize, end: usize, out: usize): usize {
  let at = from;
  let to = out;
  // Most fields of a Japanese file are codes and Latin names, which go as fast as in any other page.
  while (at < end && load<u8>(at) !== SHIFT_OUT) {
    const ascii = eightAscii(load<usize>(page + Page.Pairs), at);
    const count = min<usize>(end - at, <usize>ctz(ascii & NOT_ASCII) >> 3);
    store<u64>(to, ascii);
    at += count;
    to += count;
    if (count < 8) break;
  }

  let shifted = false;
  while (at < end) {
    // The tables have no entry for a shift code, so these loops need no test of their own for the end of a run.
    if (shifted) {
      for (; at + 1 < end; at += 2) {
        const entry = doubleEntry(page, at);
        if (entry === 0) break;
        to = putDouble(page, entry, to);
      }
    } else {
      for (; at < end; at++) {
        const entry = load<u32>(page + ((<usize>load<u8>(at)) << 2), Page.Utf8);
        if (entry === 0) break;
        store<u32>(to, entry);
        to += entry >> 24;
      }
    }
    if (at === end) break;
    const byte = load<u8>(at);
    if (byte === SHIFT_OUT || byte === SHIFT_IN) shifted = byte === SHIFT_OUT;
    else if (at < padding) return 0;
    // Text that was cut before its shift-in is still padded a byte at a time.
    else store<u8>(to++, byte === 0 ? 0 : 0x20);
    at++;
  }
  return to;
}

/** An even number of bytes with no shift codes. */
export function doublesToUtf8(page: usize, from: usize, end: usize, out: usize): usize {
  let to = out;
  for (let at = from; at < end; at += 2) {
    const entry = doubleEntry(page, at);
    if (entry !== 0) to = putDouble(page, entry, to);
    else if (load<u16>(at) === 0) store<u8>(to++, 0);
    else return 0;
  }
  return to;
}

// @inline
function doubleEntry(page: usize, at: usize): u32 {
  return load<u32>(page + (((<usize>load<u8>(at)) << 10) | ((<usize>load<u8>(at, 1)) << 2)), DoublePage.Utf8);
}

// @inline
function putDouble(page: usize, entry: u32, to: usize): usize {
  if (entry >> 24 !== 0) {
    store<u32>(to, entry);
    return to + (entry >> 24);
  }
  store<u64>(to, load<u64>(page + entry));
  return to + load<u8>(page + entry, 7);
}
