import { Col, DatePart, DateTable, Flag, Form } from '../abi';
import { has, INVALID, int, NULL, ptr, sharedBytes } from '../memory';

const MICROS_A_DAY: i64 = 86400000000;
const FIRST_DAY: i64 = -719162;
/** 9999-12-31. */
const LAST_DAY: i64 = 2932896;
export const NO_DAY: i64 = i64.MIN_VALUE;
const PARTS: usize = memory.data(64, 16);
const MONTH_NAMES: usize = changetype<usize>('janfebmaraprmayjunjulaugsepoctnovdec');

/** A date or timestamp from UTF-8 text, by the first of the column's patterns that fits. */
export function readDate(col: usize, text: usize, length: usize, out: usize): i32 {
  if (length === 0) return NULL;
  const table = ptr(col, Col.Aux);
  let entry = table + DateTable.Entries;
  for (let i = 0; i < int(table, DateTable.NoDates); i++, entry += 1 + <usize>load<u8>(entry)) {
    if (<usize>load<u8>(entry) === length && sharedBytes(entry + 1, text, length) === length) return NULL;
  }
  for (; load<u8>(entry) !== 0; entry += 1 + <usize>load<u8>(entry)) {
    if (match(col, entry + 1, entry + 1 + <usize>load<u8>(entry), text, text + length))
      return assemble(col, table, out);
  }
  return INVALID;
}

/** Fills PARTS. A pattern is pairs of bytes: a part, then its digits or its literal character. */
// @inline
function match(col: usize, from: usize, to: usize, text: usize, end: usize): bool {
  for (let i = 0; i < 64; i += 16) v128.store(PARTS + i, i32x4.splat(-1));
  let at = text;
  let good = true;
  for (let step = from; step < to && good; step += 2) {
    const kind = <i32>load<u8>(step);
    const size = <i32>load<u8>(step, 1);
    let value = 0;
    if (kind === DatePart.Literal) good = <i32>load<u8>(at++) === size;
    else if (kind === DatePart.MonthName) {
      store<i32>(PARTS + 4 * DatePart.Month, monthNamed(at));
      at += 3;
    } else if (kind === DatePart.ZoneSign) {
      value = 0x2c - <i32>load<u8>(at++);
      good = value === 1 || value === -1;
      value += 1;
    } else if (kind === DatePart.Fraction) {
      // With no stated size, the fraction and its point may be missing.
      if (size === 0 && at < end && load<u8>(at) === 0x2e) at++;
      let count = 0;
      for (; at < end && <u32>(<i32>load<u8>(at) - 0x30) <= 9 && (size === 0 || count < size); at++, count++) {
        if (count < 6) value = 10 * value + <i32>load<u8>(at) - 0x30;
        else if (load<u8>(at) !== 0x30 && !has(col, Flag.TruncatesFraction)) good = false;
      }
      if (size !== 0 && count !== size) good = false;
      for (; count < 6; count++) value *= 10;
    } else {
      for (let i = 0; i < size; i++) {
        const digit = <i32>load<u8>(at++) - 0x30;
        if (<u32>digit > 9) good = false;
        value = 10 * value + digit;
      }
    }
    store<i32>(PARTS + 4 * kind, value);
  }
  return good && at === end;
}

function monthNamed(at: usize): i32 {
  for (let month = 0; month < 12; month++) {
    let same = 0;
    while (same < 3 && <i32>(load<u8>(at + same) | 0x20) === <i32>load<u16>(MONTH_NAMES + 2 * (3 * month + same)))
      same++;
    if (same === 3) return month + 1;
  }
  return 0;
}

// @inline
function part(kind: i32, absent: i32): i32 {
  const value = load<i32>(PARTS + 4 * kind);
  return value < 0 ? absent : value;
}

// @inline
function assemble(col: usize, table: usize, out: usize): i32 {
  let year = part(DatePart.Year, -1);
  if (year < 0) {
    const century = part(DatePart.Century, -1);
    const first = century < 0 ? int(table, DateTable.CenturyWindow) : 1900 + 100 * century;
    year = first + ((part(DatePart.ShortYear, 0) + 100 - (first % 100)) % 100);
  }
  const ordinal = part(DatePart.DayOfYear, -1);
  const days = dayNumber(year, part(DatePart.Month, 1), ordinal < 0 ? part(DatePart.Day, 1) : ordinal, ordinal >= 0);
  if (days === NO_DAY) return INVALID;
  if (int(col, Col.Form) === Form.Date) {
    store<i64>(out, days);
    return 8;
  }

  const minute = part(DatePart.Minute, 0);
  const second = part(DatePart.Second, 0);
  const time = <i64>((part(DatePart.Hour, 0) * 60 + minute) * 60 + second) * 1000000 + part(DatePart.Fraction, 0);
  if (minute > 59 || second > 59 || time > MICROS_A_DAY || part(DatePart.ZoneMinute, 0) > 59) return INVALID;
  if (part(DatePart.ZoneHour, 0) > 23) return INVALID;
  const zone = (part(DatePart.ZoneSign, 1) - 1) * (part(DatePart.ZoneHour, 0) * 60 + part(DatePart.ZoneMinute, 0));
  const micros = days * MICROS_A_DAY + time - <i64>zone * 60000000;
  // Hour 24 is the next day's start, but the year 10000 is beyond most readers.
  store<i64>(out, max(FIRST_DAY * MICROS_A_DAY, min(micros, (LAST_DAY + 1) * MICROS_A_DAY - 1)));
  return 8;
}

/** Days since 1970. An `ordinal` day counts through the whole year. */
// @inline
export function dayNumber(year: u32, month: u32, day: u32, ordinal: bool): i64 {
  const leap = <u32>((year & 3) === 0) & (<u32>(year % 100 !== 0) | <u32>((year & 15) === 0));
  const lastDay = select<u32>(
    365 + leap,
    select<u32>(28 + leap, 30 + ((month + (month >> 3)) & 1), month === 2),
    ordinal,
  );
  const before = year - 1;
  const inYear = (367 * month - 362) / 12 - select<u32>(2 - leap, 0, month > 2) + day - 1;
  const days = FIRST_DAY + <i64>(365 * before + before / 4 - before / 100 + before / 400 + inYear);
  return year < 1 || month - 1 > 11 || day - 1 >= lastDay ? NO_DAY : days;
}
