import { Col, Flag } from '../abi';
import { has, INVALID, int } from '../memory';

// One unsigned 128-bit accumulator, for numbers of up to 38 digits.
export let low: u64 = 0;
export let high: u64 = 0;
let overflowed = false;

// @inline
export function start(lowBits: u64, highBits: u64): void {
  low = lowBits;
  high = highBits;
  overflowed = false;
}

/** accumulator = accumulator * factor + addend, in 32-bit limbs since WebAssembly has no wide multiply. */
// @inline
export function mulAdd(factor: u32, addend: u32): void {
  const a: u64 = (low & 0xffffffff) * factor + addend;
  const b: u64 = (low >> 32) * factor + (a >> 32);
  const c: u64 = (high & 0xffffffff) * factor + (b >> 32);
  const d: u64 = (high >> 32) * factor + (c >> 32);
  low = (b << 32) | (a & 0xffffffff);
  high = (d << 32) | (c & 0xffffffff);
  if (d >> 32 !== 0) overflowed = true;
}

/** Divides the accumulator and gives the remainder. */
// @inline
export function divide(divisor: u64): u32 {
  const middle: u64 = ((high % divisor) << 32) | (low >> 32);
  const bottom: u64 = ((middle % divisor) << 32) | (low & 0xffffffff);
  high /= divisor;
  low = ((middle / divisor) << 32) | (bottom / divisor);
  return <u32>(bottom % divisor);
}

// @inline
export function negate(): void {
  high = ~high + (low === 0 ? 1 : 0);
  low = 0 - low;
}

/** Writes the accumulator as the column's value, if its type can hold it. */
export function finish(col: usize, negative: bool, out: usize): i32 {
  if (negative && !has(col, Flag.Signed)) return INVALID;
  for (let zeros = int(col, Col.Power); zeros > 0; zeros--) mulAdd(10, 0);
  const limitHigh = load<u64>(col + Col.Limit + 8);
  const limitLow = load<u64>(col + Col.Limit);
  // An integer type, whose limit is a power of two, also holds minus that.
  const least = negative && limitHigh === 0 && popcnt(limitLow) === 1 && low === limitLow;
  if (overflowed || high > limitHigh || (high === limitHigh && low >= limitLow && !least)) return INVALID;
  if (negative) negate();
  store<u64>(out, low);
  store<u64>(out, high, 8);
  return int(col, Col.Width);
}

/** Writes a value that is known to fit. */
// @inline
export function finishDirect(col: usize, value: i64, out: usize): i32 {
  store<i64>(out, value);
  store<i64>(out, value >> 63, 8);
  return int(col, Col.Width);
}

/** Signed comparison of two 128-bit values in memory. */
// @inline
export function below(a: usize, b: usize): bool {
  const aHigh = load<i64>(a, 8);
  const bHigh = load<i64>(b, 8);
  return aHigh < bHigh || (aHigh === bHigh && load<u64>(a) < load<u64>(b));
}
