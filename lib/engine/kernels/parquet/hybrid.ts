import { sharedBytes } from '../memory';

// Parquet's run-length and bit-packing hybrid, for levels (bytes) and dictionary indexes (words).

/** A shorter run takes more room than the same values packed. */
const SHORTEST_RUN: i32 = 16;
/** Some readers buffer a whole packed run, and one byte of header counts this many groups. */
const MOST_GROUPS: i32 = 63;

export function encodeHybrid<T>(values: usize, count: i32, bits: i32, out: usize): usize {
  let to = out;
  let i = 0;
  while (i < count) {
    const run = runAt<T>(values, i, count);
    if (run >= SHORTEST_RUN || i + run === count) {
      to = varint(run << 1, to);
      store<u32>(to, at<T>(values, i));
      to += (bits + 7) >> 3;
      i += run;
      continue;
    }
    const header = to++;
    let groups = 0;
    do {
      to = packEight<T>(values, i, count, bits, to);
      i += 8;
    } while (++groups < MOST_GROUPS && i < count && !startsRun<T>(values, i, count));
    store<u8>(header, (groups << 1) | 1);
  }
  return to;
}

// @inline
function at<T>(values: usize, i: i32): u32 {
  return <u32>load<T>(values + i * sizeof<T>());
}

/** Compares the values with themselves one place on, sixteen bytes at a time. */
// @inline
function runAt<T>(values: usize, i: i32, count: i32): i32 {
  const from = values + i * sizeof<T>();
  return <i32>(sharedBytes(from, from + sizeof<T>(), (count - 1 - i) * sizeof<T>()) / sizeof<T>()) + 1;
}

// @inline
function startsRun<T>(values: usize, i: i32, count: i32): bool {
  const end = i + SHORTEST_RUN;
  return end <= count && at<T>(values, i) === at<T>(values, end - 1) && runAt<T>(values, i, end) === SHORTEST_RUN;
}

/** Packs eight values of up to 56 bits, with zeros for any past `count`. */
// @inline
export function packEight<T>(values: usize, from: i32, count: i32, bits: i32, out: usize): usize {
  if (bits <= 15 && from + 8 <= count) {
    // Four such values fit a word, and the two words do not wait for each other.
    const second = packFour<T>(values + (from + 4) * sizeof<T>(), bits);
    store<u64>(out, packFour<T>(values + from * sizeof<T>(), bits) | (second << (4 * bits)));
    store<u64>(out, second >> (64 - 4 * bits), 8);
    return out + bits;
  }
  let word: u64 = 0;
  let used = 0;
  let to = out;
  for (let i = from; i < from + 8; i++) {
    word |= select<u64>(<u64>load<T>(values + i * sizeof<T>()), 0, i < count) << used;
    used += bits;
    store<u64>(to, word);
    to += used >> 3;
    word >>= used & ~7;
    used &= 7;
  }
  return to;
}

// @inline
function packFour<T>(values: usize, bits: i32): u64 {
  const low = <u64>at<T>(values, 0) | ((<u64>at<T>(values, 1)) << bits);
  return low | ((<u64>at<T>(values, 2) | ((<u64>at<T>(values, 3)) << bits)) << (2 * bits));
}

export function varint(value: u64, out: usize): usize {
  let to = out;
  let rest = value;
  for (; rest > 127; rest >>= 7) store<u8>(to++, <u32>rest | 128);
  store<u8>(to, <u32>rest);
  return to + 1;
}
