import { copy, sharedBytes, sizeAt } from '../memory';
import { packEight, varint } from './hybrid';

// Parquet's delta encodings. They take out of a page what Snappy would spend most of its time finding:
// the zeros in small integers, the length before each text, and the start that a text shares with the last.

const BLOCK: i32 = 128;
const MINIBLOCK: i32 = 32;
const DELTAS: usize = memory.data(8 * 128, 16);

/** DELTA_BINARY_PACKED. No two values may differ by 2^55 or more. */
export function encodeDeltas<T>(values: usize, count: i32, out: usize): usize {
  let previous: i64 = count > 0 ? <i64>load<T>(values) : 0;
  let to = zigzag(previous, varint(count, varint(BLOCK / MINIBLOCK, varint(BLOCK, out))));
  for (let first = 1; first < count; first += BLOCK) {
    const size = min(BLOCK, count - first);
    let least = i64.MAX_VALUE;
    for (let i = 0; i < size; i++) {
      const value = <i64>load<T>(values + (first + i) * sizeof<T>());
      store<i64>(DELTAS + 8 * i, value - previous);
      least = min(least, value - previous);
      previous = value;
    }
    for (let i = size; i < BLOCK; i++) store<i64>(DELTAS + 8 * i, least);
    const widths = zigzag(least, to);
    store<u32>(widths, 0);
    to = widths + BLOCK / MINIBLOCK;
    for (let start = 0; start < size; start += MINIBLOCK) {
      let all: i64 = 0;
      for (let at = DELTAS + 8 * start; at < DELTAS + 8 * (start + MINIBLOCK); at += 8) {
        const above = load<i64>(at) - least;
        store<i64>(at, above);
        all |= above;
      }
      const bits = 64 - <i32>clz(all);
      store<u8>(widths + start / MINIBLOCK, bits);
      for (let i = start; bits > 0 && i < start + MINIBLOCK; i += 8) to = packEight<u64>(DELTAS, i, BLOCK, bits, to);
    }
  }
  return to;
}

/** Whether the first few values share enough with their neighbours to repay looking at them all. */
function sharesPrefixes(values: usize, count: i32): bool {
  const sample = min(count, 64);
  let shared = 0;
  for (let i = 1, value = values; i < sample; i++, value += sizeAt(value, 0)) {
    shared += prefixOf(value, value + sizeAt(value, 0));
  }
  return shared > 2 * sample;
}

/**
 * DELTA_BYTE_ARRAY. `lengths` has room for a word for each value. DELTA_LENGTH_BYTE_ARRAY would do for text with no
 * prefixes, but Spark 3.5 takes the wrong lengths from it after a null or 4,096 rows.
 */
export function encodeTexts(values: usize, count: i32, lengths: usize, out: usize): usize {
  const end = lengths + 4 * count;
  memory.fill(lengths, 0, 4 * count);
  if (sharesPrefixes(values, count)) {
    for (let at = lengths + 4, value = values; at < end; at += 4, value += sizeAt(value, 0)) {
      store<i32>(at, prefixOf(value, value + sizeAt(value, 0)));
    }
  }
  let to = encodeDeltas<i32>(lengths, count, out);
  for (let at = lengths, value = values; at < end; at += 4, value += sizeAt(value, 0)) {
    store<i32>(at, load<i32>(value) - load<i32>(at));
  }
  to = encodeDeltas<i32>(lengths, count, to);
  for (let at = lengths, next = values; at < end; at += 4) {
    const length = load<usize>(at);
    next += sizeAt(next, 0);
    copy(to, next - length, length);
    to += length;
  }
  return to;
}

// @inline
function prefixOf(a: usize, b: usize): i32 {
  return sharedBytes(a + 4, b + 4, min(load<usize>(a), load<usize>(b)));
}

function zigzag(value: i64, out: usize): usize {
  return varint((value << 1) ^ (value >> 63), out);
}
