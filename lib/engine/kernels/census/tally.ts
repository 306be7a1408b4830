import { Col, Entry, Frame, Row } from '../abi';
import { Tally, Watch } from '../census-abi';
import { int, ptr } from '../memory';

let rows: usize = 0;
let firstRecord: f64 = 0;
/** One word for each record of the batch, in which one column leaves a mark for another. */
let marks: usize = 0;

export function beginCensus(batchRows: usize, first: f64, rowMarks: usize): void {
  rows = batchRows;
  firstRecord = first;
  marks = rowMarks;
}

// @inline
export function markOf(entry: usize): usize {
  return marks + 4 * ((ptr(entry, Entry.Row) - rows) / Row.Size);
}

/** Counts the entry's record, once however many of its elements show the sign. */
// @inline
export function tally(watch: usize, sign: i32, entry: usize): void {
  const at = watch + Watch.Tallies + sign * Tally.Size;
  const record = firstRecord + <f64>(<i32>((ptr(entry, Entry.Row) - rows) / Row.Size));
  const count = load<f64>(at, Tally.Count);
  if (count === 0) store<f64>(at, record, Tally.First);
  if (count === 0 || load<f64>(at, Tally.Last) !== record) store<f64>(at, count + 1, Tally.Count);
  store<f64>(at, record, Tally.Last);
}

// @inline
export function addSeen(watch: usize, seen: i32, lastFilled: usize): void {
  store<f64>(watch, load<f64>(watch, Watch.Seen) + <f64>seen, Watch.Seen);
  store<usize>(watch, lastFilled, Watch.LastFilled);
}

/** A frame's entries that are no placeholders run from `firstOf` to `lastOf`. */
// @inline
export function firstOf(frame: usize): usize {
  return ptr(frame, int(frame, Frame.HasGaps) !== 0 ? Frame.Present : Frame.First);
}

// @inline
export function lastOf(frame: usize): usize {
  return ptr(frame, int(frame, Frame.HasGaps) !== 0 ? Frame.PresentEnd : Frame.Next);
}

// @inline
export function hasNulls(col: usize): bool {
  const frame = ptr(col, Col.Frame);
  return ptr(col, Col.ValueCount) < (lastOf(frame) - firstOf(frame)) / Entry.Size;
}

// @inline
export function isNull(col: usize, entry: usize): bool {
  const frame = ptr(col, Col.Frame);
  const slot = int(frame, Frame.HasGaps) !== 0 ? ptr(entry, Entry.Def) : (entry - ptr(frame, Frame.First)) / Entry.Size;
  return <i32>load<u8>(ptr(col, Col.Defs) + slot) !== int(col, Col.MaxDef);
}

/** Not zero in each lane whose byte is in the set. A set has one byte for each low nibble and half of the high ones. */
// @inline
export function inSet(bytes: v128, lowHalf: v128, highHalf: v128): v128 {
  // An index with its top bit set picks zero, so each byte finds its row in one half only.
  const index = v128.and(bytes, i8x16.splat(<i8>0x8f));
  const row = v128.or(i8x16.swizzle(lowHalf, index), i8x16.swizzle(highHalf, v128.xor(index, i8x16.splat(<i8>0x80))));
  const nibble = v128.and(i16x8.shr_u(bytes, 4), i8x16.splat(7));
  return v128.and(row, i8x16.swizzle(i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0), nibble));
}

const LANES: usize = memory.data<u8>([
  255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
  0, 0, 0,
]);

/** All ones in the first `count` lanes, of which there may be over sixteen. */
// @inline
export function firstLanes(count: i32): v128 {
  return v128.load(LANES + 16 - min(count, 16));
}

/** Whether any of these bytes is in the set, or with `outside`, is not. */
// @inline
export function anyIn(set: usize, at: usize, length: i32, outside: bool): bool {
  const lowHalf = v128.load(set);
  const highHalf = v128.load(set, 16);
  let found = i8x16.splat(0);
  for (let i = 0; i < length; i += 16) {
    const members = inSet(v128.load(at + i), lowHalf, highHalf);
    found = v128.or(found, v128.and(outside ? i8x16.eq(members, i8x16.splat(0)) : members, firstLanes(length - i)));
  }
  return v128.any_true(found);
}
