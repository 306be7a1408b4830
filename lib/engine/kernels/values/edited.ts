import { Col, Flag, PictureSlot } from '../abi';
import { has, INVALID, int, NULL, ptr } from '../memory';
import { finish, mulAdd, start } from './wide';

// Numbers spelled out in characters. Both readers take UTF-8, so they serve every code page.

const BLANK: i32 = 0x20;
const PLUS: i32 = 0x2b;
const MINUS: i32 = 0x2d;
const ZERO: i32 = 0x30;
const ASTERISK: i32 = 0x2a;
const CURRENCY: i32 = 0x24;
const COMMA: i32 = 0x2c;
const PERIOD: i32 = 0x2e;
const UPPER_A: i32 = 0x41;
const UPPER_B: i32 = 0x42;
const UPPER_C: i32 = 0x43;
const UPPER_D: i32 = 0x44;
const UPPER_J: i32 = 0x4a;
const UPPER_R: i32 = 0x52;
const LOWER_E: i32 = 0x65;
const LOWER_CASE_BIT: i32 = 0x20;
const LEFT_BRACE: i32 = 0x7b;
const RIGHT_BRACE: i32 = 0x7d;
const LAST_ASCII: i32 = 0x7f;

const NO_EXPONENT: i32 = i32.MIN_VALUE;
const MAX_EXPONENT_DIGITS: usize = 5;

/** Undoes a picture's editing, a character at a time. `Col.Aux` has one `PictureSlot` for each. */
export function readEdited(col: usize, from: usize, end: usize, out: usize): i32 {
  let slots = ptr(col, Col.Aux);
  let at = from;
  // Padding may stand in for digits and inserted characters only before the first digit or the point.
  let started = false;
  let anyDigit = false;
  let signs = 0;
  // The first of the two characters of CR or DB.
  let credit = -1;
  let negative = false;
  start(0, 0);
  for (let slot = <i32>load<u8>(slots); slot !== PictureSlot.End; slot = load<u8>(++slots)) {
    // A record or line may have lost its trailing blanks.
    let character = at < end ? <i32>load<u8>(at++) : BLANK;
    if (character > LAST_ASCII) {
      character = CURRENCY; // Beyond ASCII, only a currency sign makes sense.
      at = afterContinuationBytes(at, end);
    }
    if (slot === PictureSlot.Digit || slot === PictureSlot.Suppressed) {
      const digit = <u32>(character - ZERO);
      if (digit <= 9) started = anyDigit = true;
      else if (!standsForZero(character, slot, started, anyDigit)) return INVALID;
      mulAdd(10, digit <= 9 ? digit : 0);
    } else if (slot === PictureSlot.Point) {
      if (character === pointOf(col)) started = true;
      else if (started || !isPadding(character)) return INVALID;
    } else if (slot === PictureSlot.Edge) {
      if (!isPadding(character)) return INVALID;
    } else if (slot === PictureSlot.Credit) {
      if (negative || (credit >= 0 && !isCreditOrFill(credit, character))) return INVALID;
      negative = credit >= 0 && !isFill(credit);
      credit = character;
    } else {
      const inserted = slot === PictureSlot.Separator ? separatorOf(col) : slot;
      if (character !== inserted && (started || !isPadding(character))) return INVALID;
    }
    if (isSign(character)) signs++;
    if (character === MINUS) negative = true;
  }
  if (signs > 1) return INVALID;
  if (anyDigit || has(col, Flag.BlankIsZero)) return finish(col, negative, out);
  return isBlank(from, end) ? NULL : INVALID;
}

/** Whether a character that is no digit may be in a digit's slot. */
// @inline
function standsForZero(character: i32, slot: i32, started: bool, anyDigit: bool): bool {
  // Zero under check protection is all asterisks, on both sides of its point.
  if (character === ASTERISK && !anyDigit) return true;
  if (started) return false;
  return slot === PictureSlot.Digit ? isFill(character) : isPadding(character);
}

/** What replaces a suppressed zero. */
// @inline
function isFill(character: i32): bool {
  return character === BLANK || character === ASTERISK;
}

/** Fill, or a sign or currency symbol that has floated up to the first digit. */
// @inline
function isPadding(character: i32): bool {
  return isFill(character) || character === CURRENCY || isSign(character);
}

// @inline
function isSign(character: i32): bool {
  return character === PLUS || character === MINUS;
}

// @inline
function isCreditOrFill(first: i32, second: i32): bool {
  return (
    (first === UPPER_C && second === UPPER_R) ||
    (first === UPPER_D && second === UPPER_B) ||
    (isFill(first) && isFill(second))
  );
}

// @inline
function afterContinuationBytes(from: usize, end: usize): usize {
  let at = from;
  while (at < end && (load<u8>(at) & 0xc0) === 0x80) at++;
  return at;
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
  if (isSign(sign)) at++;
  else {
    sign = load<u8>(end - 1);
    if (isSign(sign)) end--;
  }
  while (at < end && <i32>load<u8>(at) === BLANK) at++;

  // The decimal places that the column's scale still wants.
  let owed = int(col, Col.Scale);
  let whole = end;
  if (has(col, Flag.Exponent)) {
    let mark = at;
    while (mark < end && (<i32>load<u8>(mark) | LOWER_CASE_BIT) !== LOWER_E) mark++;
    if (mark < end) {
      const power = exponentAt(mark + 1, end);
      if (power === NO_EXPONENT) return INVALID;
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
    if (digit > 9 && at === end - 1 && has(col, Flag.Overpunched) && !isSign(sign)) {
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
  let at = isSign(sign) ? from + 1 : from;
  if (at >= end || end - at > MAX_EXPONENT_DIGITS) return NO_EXPONENT;
  let power = 0;
  for (; at < end; at++) {
    if (<u32>(<i32>load<u8>(at) - ZERO) > 9) return NO_EXPONENT;
    power = 10 * power + <i32>load<u8>(at) - ZERO;
  }
  return sign === MINUS ? -power : power;
}

/** 0 to 9 for `{` and A to I, 10 to 19 for `}` and J to R, otherwise -1. */
function overpunch(character: i32): i32 {
  if (character === LEFT_BRACE) return 0;
  if (character === RIGHT_BRACE) return 10;
  if (character < UPPER_A || character > UPPER_R) return -1;
  return character < UPPER_J ? 1 + character - UPPER_A : 11 + character - UPPER_J;
}

// @inline
function pointOf(col: usize): i32 {
  return has(col, Flag.DecimalComma) ? COMMA : PERIOD;
}

// @inline
function separatorOf(col: usize): i32 {
  return has(col, Flag.DecimalComma) ? PERIOD : COMMA;
}

function isBlank(from: usize, end: usize): bool {
  for (let at = from; at < end; at++) if (<i32>load<u8>(at) !== BLANK) return false;
  return true;
}
