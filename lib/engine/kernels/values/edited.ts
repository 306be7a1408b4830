import { Col, Flag, Place } from '../abi';
import { has, INVALID, int, NULL, ptr } from '../memory';
import { finish, mulAdd, start } from './wide';

// Numbers spelled out in characters. Both readers take UTF-8, so they serve every code page.

const BLANK: i32 = 0x20;
const PLUS: i32 = 0x2b;
const MINUS: i32 = 0x2d;
const ZERO: i32 = 0x30;

/** Undoes a picture's editing place by place. Aux has one `Place` for each character. */
export function readEdited(col: usize, from: usize, end: usize, out: usize): i32 {
  let places = ptr(col, Col.Aux);
  let at = from;
  let started = false;
  let anyDigit = false;
  let signs = 0;
  let negative = false;
  start(0, 0);
  for (let place = <i32>load<u8>(places); place !== Place.End; place = load<u8>(++places)) {
    // A record or line may have lost its trailing blanks.
    let character = at < end ? <i32>load<u8>(at++) : BLANK;
    if (character > 127) {
      character = 0x24; // Beyond ASCII, only a currency sign makes sense.
      while (at < end && (load<u8>(at) & 0xc0) === 0x80) at++;
    }
    const digit = <u32>(character - ZERO);
    const isSign = character === PLUS || character === MINUS;
    const padding = character === BLANK || character === 0x2a || character === 0x24 || isSign;
    if (place === Place.Digit || place === Place.Suppressed) {
      if (digit > 9 && (started || !padding || (place === Place.Digit && character !== BLANK && character !== 0x2a))) {
        // Zero under check protection is all asterisks around its point.
        if (anyDigit || character !== 0x2a) return INVALID;
      }
      mulAdd(10, digit > 9 ? 0 : digit);
      if (digit <= 9) started = anyDigit = true;
    } else if (place === Place.Point) {
      if (character === pointOf(col)) started = true;
      else if (started || !padding) return INVALID;
    } else if (place === Place.Edge) {
      if (!padding) return INVALID;
    } else if (place === Place.Credit) {
      if (character >= 0x42 && character <= 0x52) negative = true;
      else if (character !== BLANK && character !== 0x2a) return INVALID;
      if (negative && character !== 0x43 && character !== 0x52 && character !== 0x44 && character !== 0x42)
        return INVALID;
    } else if (character !== (place === Place.Separator ? pointOf(col) ^ 2 : place) && (started || !padding)) {
      return INVALID;
    }
    if (isSign) signs++;
    if (character === MINUS) negative = true;
  }
  if (signs > 1) return INVALID;
  return anyDigit || has(col, Flag.BlankIsZero) ? finish(col, negative, out) : isBlank(from, end) ? NULL : INVALID;
}

/**
 * Digits with an optional point and a sign at either end, anywhere in the field. With no point the number is whole,
 * unless `implied` says that its last digits are the fraction.
 */
export function readSpelled(col: usize, from: usize, to: usize, implied: bool, out: usize): i32 {
  let at = from;
  let end = to;
  while (at < end && <i32>load<u8>(at) === BLANK) at++;
  while (at < end && <i32>load<u8>(end - 1) === BLANK) end--;
  if (at === end) return NULL;
  let sign = <i32>load<u8>(at);
  if (sign === PLUS || sign === MINUS) at++;
  else {
    sign = load<u8>(end - 1);
    if (sign === PLUS || sign === MINUS) end--;
  }
  while (at < end && <i32>load<u8>(at) === BLANK) at++;

  let owed = int(col, Col.Scale);
  let whole = end;
  if (has(col, Flag.Exponent)) {
    let mark = at;
    while (mark < end && (load<u8>(mark) | 0x20) !== 0x65) mark++;
    if (mark < end) {
      const power = exponentAt(mark + 1, end);
      if (power === i32.MIN_VALUE) return INVALID;
      owed += power;
      end = mark;
    }
    // A negative power takes digits from before the point too.
    whole = at;
    while (whole < end && <i32>load<u8>(whole) !== pointOf(col)) whole++;
  }
  let pointed = false;
  let anyDigit = false;
  start(0, 0);
  for (; at < end; at++) {
    let digit = <u32>(<i32>load<u8>(at) - ZERO);
    if (digit > 9 && at === end - 1 && has(col, Flag.Overpunched) && sign !== PLUS && sign !== MINUS) {
      const punched = overpunch(load<u8>(at));
      if (punched >= 0) digit = punched % 10;
      if (punched >= 10) sign = MINUS;
    }
    if (digit > 9) {
      if (pointed || <i32>load<u8>(at) !== pointOf(col)) return INVALID;
      pointed = true;
      continue;
    }
    anyDigit = true;
    if (pointed ? owed-- > 0 : <i32>(whole - at) + owed > 0) mulAdd(10, digit);
    else if (digit !== 0) return INVALID;
  }
  if (!pointed && !implied && has(col, Flag.NeedsPoint)) return INVALID;
  if (pointed || !implied) for (; owed > 0; owed--) mulAdd(10, 0);
  return anyDigit ? finish(col, sign === MINUS, out) : INVALID;
}

function exponentAt(from: usize, end: usize): i32 {
  const sign = <i32>load<u8>(from);
  let at = sign === PLUS || sign === MINUS ? from + 1 : from;
  if (at >= end || end - at > 5) return i32.MIN_VALUE;
  let power = 0;
  for (; at < end; at++) {
    if (<u32>(<i32>load<u8>(at) - ZERO) > 9) return i32.MIN_VALUE;
    power = 10 * power + <i32>load<u8>(at) - ZERO;
  }
  return sign === MINUS ? -power : power;
}

/** 0 to 9 for `{` and A to I, 10 to 19 for `}` and J to R, otherwise -1. */
function overpunch(character: i32): i32 {
  if (character === 0x7b || character === 0x7d) return 5 * (character - 0x7b);
  return character < 0x41 || character > 0x52 ? -1 : character - (character < 0x4a ? 0x40 : 0x3f);
}

/** The comma is the point with one bit changed. */
// @inline
function pointOf(col: usize): i32 {
  return has(col, Flag.DecimalComma) ? 0x2c : 0x2e;
}

function isBlank(from: usize, end: usize): bool {
  for (let at = from; at < end; at++) if (<i32>load<u8>(at) !== BLANK) return false;
  return true;
}
