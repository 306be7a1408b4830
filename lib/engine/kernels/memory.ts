import { Col, Flag, Row } from './abi';

// A reader returns the bytes that it wrote, or one of these.
export const NULL: i32 = 0;
export const INVALID: i32 = -1;
/** The record ends inside the field: null, and counted. */
export const CUT: i32 = -2;

// @inline
export function int(block: usize, field: i32): i32 {
  return load<i32>(block + field);
}

// @inline
export function ptr(block: usize, field: i32): usize {
  return load<usize>(block + field);
}

// @inline
export function put(block: usize, field: i32, value: usize): void {
  store<usize>(block + field, value);
}

// @inline
export function has(col: usize, flag: i32): bool {
  return (int(col, Col.Flags) & flag) !== 0;
}

/** Overruns by up to 15 bytes. For short runs this is several times faster than memory.copy, which is a call. */
// @inline
export function copy(to: usize, from: usize, length: usize): void {
  let at: usize = 0;
  do {
    v128.store(to + at, v128.load(from + at));
    at += 16;
  } while (at < length);
}

/** The size of the decoded value at `value`. */
// @inline
export function sizeAt(value: usize, width: usize): usize {
  return width !== 0 ? width : 4 + load<usize>(value);
}

/** How many bytes two runs have in common from their start, up to `most`. */
// @inline
export function sharedBytes(a: usize, b: usize, most: usize): usize {
  let at: usize = 0;
  let equal: usize;
  do {
    equal = ctz(~i8x16.bitmask(i8x16.eq(v128.load(a + at), v128.load(b + at))));
    at += equal;
  } while (equal === 16 && at < most);
  return min(at, most);
}

export function allAre(at: usize, length: i32, byte: i32): bool {
  for (let i = 0; i < length; i++) if (<i32>load<u8>(at + i) !== byte) return false;
  return true;
}

/** Records that have been marked for rejection. The caller resets it. */
export let faults = 0;

/** Counts an invalid value, and marks its record for rejection unless the column is lenient. */
export function fault(col: usize, row: usize, at: usize): void {
  put(col, Col.Invalid, int(col, Col.Invalid) + 1);
  if (has(col, Flag.Lenient) || ptr(row, Row.Fault) !== 0) return;
  faults++;
  put(row, Row.Fault, col);
  put(row, Row.FaultAt, at);
}
