import { Entry } from '../abi';
import { Bytes, Example, Sign, Wanted, Watch, WatchFlag } from '../census-abi';
import { int, ptr, put } from '../memory';
import { countData } from './gaps';
import { addSeen, anyIn, firstLanes, firstOf, hasNulls, isNull, lastOf, markOf, tally } from './tally';

/** The top bit of a record's mark: a field so far has had a character of several bytes. */
const ACCENTED: i32 = 1 << 31;

/** Where the next example goes. */
let examples: usize = 0;

/** Text of a fixed length. Lists examples of unusual characters from `list` on, and gives the list's end. */
export function watchText(watch: usize, list: usize): usize {
  const col = ptr(watch, Watch.Col);
  const page = ptr(watch, Watch.Bytes);
  const last = lastOf(ptr(watch, Watch.Frame));
  const offset = int(watch, Watch.Offset);
  const most = int(watch, Watch.Length);
  const blank = int(page, Bytes.Blank);
  const blanks = i8x16.splat(<i8>blank);
  const byLow = v128.load(page, Bytes.PlainByLow);
  const byHigh = v128.load(page, Bytes.PlainByHigh);
  const nulls = hasNulls(col);
  let seen = 0;
  let lastFilled: usize = 0;
  examples = list;
  for (let entry = firstOf(ptr(watch, Watch.Frame)); entry < last; entry += Entry.Size) {
    if (nulls && isNull(col, entry)) continue;
    const at = ptr(entry, Entry.Base) + offset;
    const room = <i32>(ptr(entry, Entry.End) - at);
    const length = min(most, room);
    if (!isPlain(at, length, byLow, byHigh)) countUnusual(watch, entry, at, length);

    // A blank is a single bit, so one test finds low-values too.
    if ((load<u8>(at) | blank) === blank) {
      if (!countIndent(watch, entry, at, length)) continue;
    } else if ((room > most || offset > 0) && length === most && most > 3) {
      const ending = v128.load(at + most - 16);
      const padding = i8x16.bitmask(i8x16.eq(v128.or(ending, blanks), blanks)) >> max(0, 16 - most);
      // The text reaches the field's end, with two blanks in a row not far before.
      const full = (padding >> (min(most, 16) - 1)) ^ 1;
      if ((full & <i32>((padding & (padding >> 1)) !== 0)) !== 0) tally(watch, Sign.Gapped, entry);
    }
    seen++;
    lastFilled = entry;
  }
  addSeen(watch, seen, lastFilled);
  return examples;
}

/** A length and its text, and if `Watch.Limit` is set, the room that the text leaves. */
export function watchVarying(watch: usize, list: usize): usize {
  const col = ptr(watch, Watch.Col);
  const page = ptr(watch, Watch.Bytes);
  const last = lastOf(ptr(watch, Watch.Frame));
  const prefix = int(watch, Watch.Aux);
  const most = int(watch, Watch.Length) - prefix;
  const swap = (int(watch, Watch.Flags) & WatchFlag.LittleEndian) === 0;
  const padded = int(watch, Watch.Limit) !== 0;
  const nulls = hasNulls(col);
  let seen = 0;
  examples = list;
  for (let entry = firstOf(ptr(watch, Watch.Frame)); entry < last; entry += Entry.Size) {
    if (nulls && isNull(col, entry)) continue;
    const at = ptr(entry, Entry.Base) + int(watch, Watch.Offset) + prefix;
    const room = min(most, <i32>(ptr(entry, Entry.End) - at));
    const word = prefix === 2 ? <u32>load<u16>(at - 2) : load<u32>(at - 4);
    const length = <i32>(swap ? bswap<u32>(word) >> (32 - 8 * prefix) : word) * int(watch, Watch.Stride);
    if (length > room) tally(watch, Sign.Cut, entry);
    if (
      length > 0 &&
      room > 0 &&
      !isPlain(at, min(length, room), v128.load(page, Bytes.PlainByLow), v128.load(page, Bytes.PlainByHigh))
    )
      countUnusual(watch, entry, at, min(length, room));
    if (!padded || length >= room) continue;
    seen++;
    if (anyIn(page + Bytes.Fill, at + length, room - length, true)) countData(watch, entry, at + length, 1);
  }
  addSeen(watch, seen, 0);
  return examples;
}

/** A quicker test than `anyIn`, for the bytes that nearly all text keeps to. It may miss some that are plain too. */
// @inline
function isPlain(at: usize, length: i32, byLow: v128, byHigh: v128): bool {
  const whole = (length - 1) & ~15;
  let plain = v128.or(plainLanes(v128.load(at + whole), byLow, byHigh), v128.not(firstLanes(length - whole)));
  for (let i = 0; i < whole; i += 16) plain = i8x16.min_u(plain, plainLanes(v128.load(at + i), byLow, byHigh));
  return i8x16.all_true(plain);
}

// @inline
function plainLanes(bytes: v128, byLow: v128, byHigh: v128): v128 {
  const nibble = i8x16.splat(15);
  return v128.and(
    i8x16.swizzle(byLow, v128.and(bytes, nibble)),
    i8x16.swizzle(byHigh, v128.and(i16x8.shr_u(bytes, 4), nibble)),
  );
}

/** False when the text is nothing but padding. */
// @inline
function countIndent(watch: usize, entry: usize, at: usize, length: i32): bool {
  const page = ptr(watch, Watch.Bytes);
  const indent = paddingAt(at, length, int(page, Bytes.Blank));
  if (indent === length) return false;
  // Numbers in text are often set to the right.
  if (!isNumber(page, at + indent, length - indent)) {
    tally(watch, Sign.Indented, entry);
    put(watch, Watch.Indents, int(watch, Watch.Indents) | (1 << min(indent, 30)));
  }
  return true;
}

/** How many blanks and low-values the bytes begin with. */
// @inline
function paddingAt(at: usize, length: i32, blank: i32): i32 {
  const blanks = i8x16.splat(<i8>blank);
  for (let i = 0; i < length; i += 16) {
    const kept = i8x16.bitmask(i8x16.ne(v128.or(v128.load(at + i), blanks), blanks));
    if (kept !== 0) return min(i + ctz(kept), length);
  }
  return length;
}

// @inline
function isDigit(page: usize, at: usize): bool {
  return <u32>(load<u8>(at) ^ int(page, Bytes.Zero)) < 10;
}

/** Digits to the end, with any sign before them and any points or commas among them. */
// @inline
function isNumber(page: usize, at: usize, length: i32): bool {
  if (!isDigit(page, at + length - 1)) return false;
  return length === 1 || !anyIn(page + Bytes.Numeric, at + 1, length - 1, true);
}

function countUnusual(watch: usize, entry: usize, at: usize, whole: i32): void {
  const page = ptr(watch, Watch.Bytes);
  let length = whole;
  if (anyIn(page + Bytes.Control, at, length, false)) {
    // Low-values and high-values at the end are padding, and anywhere else are no text.
    const blank = int(page, Bytes.Blank);
    while (length > 0 && ((load<u8>(at + length - 1) | blank) === blank || load<u8>(at + length - 1) === 0xff))
      length--;
    if (anyIn(page + Bytes.Control, at, length, false)) {
      tally(watch, Sign.Control, entry);
      return;
    }
  }
  if (!anyIn(page + Bytes.Unusual, at, length, false)) return;
  if (isOverpunched(page, at, length)) {
    tally(watch, Sign.Overpunched, entry);
    return;
  }
  tally(watch, Sign.National, entry);
  const wanted = ptr(watch, Watch.Wanted);
  if (anyIn(wanted + Wanted.Set, at, length, false)) listExamples(wanted, entry, at, at + length);
}

// @inline
function isSignedZero(page: usize, at: usize): bool {
  return <i32>load<u8>(at) === int(page, Bytes.PlusZero) || <i32>load<u8>(at) === int(page, Bytes.MinusZero);
}

/** Digits and then a signed zero, or a signed zero with no partner before a word. */
// @inline
function isOverpunched(page: usize, at: usize, length: i32): bool {
  if (length < 2) return false;
  if (isSignedZero(page, at)) {
    for (let i = 1; i < length; i++) if (isSignedZero(page, at + i)) return false;
    return (
      !anyIn(page + Bytes.Unusual, at + 1, length - 1, false) &&
      length > 3 &&
      anyIn(page + Bytes.Capitals, at + 1, 1, false)
    );
  }
  if (!isSignedZero(page, at + length - 1)) return false;
  for (let i = 0; i < length - 1; i++) if (!isDigit(page, at + i)) return false;
  return true;
}

function listExamples(wanted: usize, entry: usize, from: usize, end: usize): void {
  for (let at = from; at < end; at++) {
    const byte = <usize>load<u8>(at);
    const quota = load<u8>(wanted + Wanted.Quotas + byte);
    if (quota === 0) continue;
    store<u8>(wanted + Wanted.Quotas + byte, quota - 1);
    const row = wanted + Wanted.Set + (byte & 15) + ((byte >> 7) << 4);
    if (quota === 1) store<u8>(row, load<u8>(row) & ~(1 << (<u8>((byte >> 4) & 7))));
    put(examples, Example.Entry, entry);
    put(examples, Example.Address, at);
    put(examples, Example.End, end);
    examples += Example.Size;
  }
}

/** For each field of a UTF-8 line, in their order: whether it starts late, and whether an accent came before it. */
export function watchAccents(watch: usize): void {
  const last = lastOf(ptr(watch, Watch.Frame));
  const blank = int(ptr(watch, Watch.Bytes), Bytes.Blank);
  for (let entry = firstOf(ptr(watch, Watch.Frame)); entry < last; entry += Entry.Size) {
    const at = ptr(entry, Entry.Base) + int(watch, Watch.Offset);
    const length = min(int(watch, Watch.Length), <i32>(ptr(entry, Entry.End) - at));
    if (length <= 0) continue;
    const mark = load<i32>(markOf(entry));
    const indent = paddingAt(at, length, blank);
    if (indent > 0 && indent < length) tally(watch, mark & ACCENTED ? Sign.AccentShifted : Sign.Unshifted, entry);
    let high = 0;
    for (let i = 0; i < length; i += 16) high |= i8x16.bitmask(v128.and(v128.load(at + i), firstLanes(length - i)));
    if (high !== 0) store<i32>(markOf(entry), mark | ACCENTED);
  }
}
