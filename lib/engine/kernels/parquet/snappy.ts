import { copy, sharedBytes } from '../memory';
import { varint } from './hybrid';

// Snappy's format, with a matcher that looks for eight equal bytes where the reference looks for four. Columns of
// digits are full of chance four-byte matches, each of which saves a byte at most and costs a mispredicted branch.

const TABLE_BITS: i32 = 13;
const TABLE: usize = memory.data(2 << 13, 16);
/** Offsets within a block fit the table's 16-bit entries and a two-byte copy. */
const BLOCK: usize = 65536;

/** Compresses into `out`, which needs a sixth more room than the input, and returns the end. */
export function snappy(from: usize, end: usize, out: usize): usize {
  let to = varint(end - from, out);
  for (let block = from; block < end; block += BLOCK) to = compressBlock(block, min(block + BLOCK, end), to);
  return to;
}

function compressBlock(from: usize, end: usize, out: usize): usize {
  let to = out;
  let pending = from;
  if (end - from > 16) memory.fill(TABLE, 0, 2 << TABLE_BITS);
  for (let at = from + 1; at + 16 < end; ) {
    // Four places for one branch, whose outcome is the costly thing to predict. All lie within the shortest match,
    // so the table never holds a place beyond the next probe.
    const a = swap(at, from);
    const b = swap(at + 2, from);
    const c = swap(at + 4, from);
    const d = swap(at + 6, from);
    const found = matches(a, at) | (matches(b, at + 2) << 1) | (matches(c, at + 4) << 2) | (matches(d, at + 6) << 3);
    if (found === 0) {
      // The longer nothing has matched, the longer the stride.
      at += 9 + ((at - pending) >> 5);
      continue;
    }
    const earlier = select<usize>(select<usize>(a, b, found & 1), select<usize>(c, d, found & 4), found & 3);
    at += 2 * ctz(found);

    // The match may have begun between two probes.
    const same = <usize>clz(load<u64>(at - 8) ^ load<u64>(earlier - 8)) >> 3;
    const back = min(same, min(at - pending, earlier - from));
    const length = sharedBytes(at, earlier, end - at);
    to = emitCopy(at - earlier, back + length, emitLiteral(pending, at - back - pending, to));
    at += length;
    pending = at;
  }
  return emitLiteral(pending, end - pending, to);
}

/** Notes the eight bytes at `at`, and gives the last place whose bytes had the same hash. */
// @inline
function swap(at: usize, from: usize): usize {
  const slot = 2 * <usize>((load<u64>(at) * 0x9e3779b97f4a7c15) >> (64 - TABLE_BITS));
  const earlier = from + load<u16>(slot, TABLE);
  store<u16>(slot, at - from, TABLE);
  return earlier;
}

// @inline
function matches(earlier: usize, at: usize): i32 {
  return <i32>(load<u64>(earlier) === load<u64>(at));
}

// @inline
function emitLiteral(from: usize, length: usize, out: usize): usize {
  if (length > 60) {
    store<u32>(out, (61 << 2) | ((length - 1) << 8));
    copy(out + 3, from, length);
    return out + 3 + length;
  }
  // An empty literal is written too, and then overwritten: cheaper than the branch.
  store<u8>(out, (length - 1) << 2);
  copy(out + 1, from, length);
  return out + length + <usize>(length !== 0);
}

// @inline
function emitCopy(offset: usize, length: usize, out: usize): usize {
  let to = out;
  let left = length;
  for (; left > 64; left -= 60, to += 3) store<u32>(to, 2 | (59 << 2) | (offset << 8));
  const short = <i32>(left < 12) & <i32>(offset < 2048);
  const twoBytes = 1 | ((left - 4) << 2) | ((offset >> 8) << 5) | ((offset & 255) << 8);
  store<u32>(to, select<u32>(twoBytes, 2 | ((left - 1) << 2) | (offset << 8), short));
  return to + 3 - short;
}
