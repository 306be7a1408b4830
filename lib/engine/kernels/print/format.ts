import { copy } from '../memory';
import { divide, high, low, negate, start } from '../values/wide';

// Each function prints at `out` and returns the address after what it printed.

const DIGITS: usize = memory.data(96);
const MICROS_A_DAY: i64 = 86400000000;

export function printNumber(value: usize, width: i32, scale: i32, out: usize): usize {
  const lowBits = load<i64>(value);
  const highBits = width === 8 ? lowBits >> 63 : load<i64>(value, 8);
  start(lowBits, highBits);
  if (highBits < 0) negate();
  const end = DIGITS + 64;
  let first = end;
  while (high !== 0) {
    first -= 8;
    printDigits(divide(100000000), 8, first);
  }
  let rest = low;
  do {
    store<u8>(--first, 0x30 + <i32>(rest % 10));
    rest /= 10;
  } while (rest !== 0);
  while (<i32>(end - first) <= scale) store<u8>(--first, 0x30);

  store<u8>(out, 0x2d);
  const to = out + <usize>(highBits < 0);
  const whole = end - first - scale;
  copy(to, first, whole);
  if (scale === 0) return to + whole;
  store<u8>(to + whole, 0x2e);
  copy(to + whole + 1, first + whole, scale);
  return to + whole + 1 + scale;
}

// @inline
export function printDigits(value: u32, count: i32, out: usize): usize {
  let rest = value;
  for (let i = count - 1; i >= 0; i--) {
    store<u8>(out + i, 0x30 + (rest % 10));
    rest /= 10;
  }
  return out + count;
}

/** The proleptic Gregorian calendar, with years counted from 1 March so that a leap day comes last. */
export function printDate(days: i32, out: usize): usize {
  const sinceYearZero = <u32>(days + 719468);
  const dayOfEra = sinceYearZero % 146097;
  const yearOfEra = (dayOfEra - dayOfEra / 1460 + dayOfEra / 36524 - dayOfEra / 146096) / 365;
  const dayOfYear = dayOfEra - (365 * yearOfEra + yearOfEra / 4 - yearOfEra / 100);
  const month = (5 * dayOfYear + 2) / 153;
  printDigits(yearOfEra + (sinceYearZero / 146097) * 400 + <u32>(month >= 10), 4, out);
  printPart(0x2d, month < 10 ? month + 3 : month - 9, 2, out + 4);
  return printPart(0x2d, dayOfYear - (153 * month + 2) / 5 + 1, 2, out + 7);
}

export function printTimestamp(micros: i64, out: usize): usize {
  const inDay = ((micros % MICROS_A_DAY) + MICROS_A_DAY) % MICROS_A_DAY;
  const seconds = <u32>(inDay / 1000000);
  printDate(<i32>((micros - inDay) / MICROS_A_DAY), out);
  printPart(0x54, seconds / 3600, 2, out + 10);
  printPart(0x3a, (seconds / 60) % 60, 2, out + 13);
  printPart(0x3a, seconds % 60, 2, out + 16);
  return printPart(0x2e, <u32>(inDay % 1000000), 6, out + 19);
}

// @inline
function printPart(separator: i32, value: u32, count: i32, out: usize): usize {
  store<u8>(out, separator);
  return printDigits(value, count, out + 1);
}

export function printBase64(from: usize, length: i32, out: usize): usize {
  let to = out;
  for (let i = 0; i < length; i += 3, to += 4) {
    const count = min(length - i, 3);
    const bits = bswap<u32>(load<u32>(from + i)) & (~(<u32>0) << (32 - 8 * count));
    for (let k = 0; k < 4; k++) store<u8>(to + k, k <= count ? base64Digit((bits >> (26 - 6 * k)) & 63) : 0x3d);
  }
  return to;
}

function base64Digit(n: i32): i32 {
  return n < 26 ? n + 0x41 : n < 52 ? n + 0x47 : n < 62 ? n - 4 : n === 62 ? 0x2b : 0x2f;
}
