import { Entry } from '../abi';
import { Bytes, Sign, Watch, WatchFlag } from '../census-abi';
import { allAre, int, ptr } from '../memory';
import { addSeen, firstOf, hasNulls, isNull, lastOf, tally } from './tally';

/** Up to eight bytes. */
export function watchBinary(watch: usize): void {
  const col = ptr(watch, Watch.Col);
  const last = lastOf(ptr(watch, Watch.Frame));
  const offset = int(watch, Watch.Offset);
  const length = int(watch, Watch.Length);
  const unused = <u64>(64 - 8 * length);
  const little = (int(watch, Watch.Flags) & WatchFlag.LittleEndian) !== 0;
  const limit = load<u64>(watch, Watch.Limit);
  // Adding the limit to a signed value leaves one unsigned comparison for both of its bounds.
  const below: u64 = int(watch, Watch.Flags) & WatchFlag.Signed ? limit : 0;
  const nulls = hasNulls(col);
  let seen = 0;
  let lastFilled: usize = 0;
  for (let entry = firstOf(ptr(watch, Watch.Frame)); entry < last; entry += Entry.Size) {
    if (nulls && isNull(col, entry)) continue;
    const at = ptr(entry, Entry.Base) + offset;
    const word = load<u64>(at);
    const value = <i64>(little ? word << unused : bswap<u64>(word)) >> unused;
    seen += <i32>(value !== 0);
    lastFilled = select<usize>(entry, lastFilled, value !== 0);
    if (<u64>value + below <= limit + below) continue;
    // An unsigned picture can reach the top bit, as 9(2) does not but 9(10) in five bytes may.
    if (below === 0 && ((<u64>value) << unused) >> unused <= limit) continue;
    tally(watch, Sign.Beyond, entry);
    if (allAre(at, length, int(ptr(watch, Watch.Bytes), Bytes.Blank))) tally(watch, Sign.Blank, entry);
    else if (below === 0 && value < 0 && <u64>-value <= limit) tally(watch, Sign.Negative, entry);
  }
  addSeen(watch, seen, lastFilled);
}

/** Hexadecimal exponents beyond these give magnitudes under 1e-24 or over 1e24, which no business has. */
const LEAST_EXPONENT: u64 = 64 - 20;
const GREATEST_EXPONENT: u64 = 64 + 20;
/** A round number has at most four decimals. */
const ROUND: f64 = 10000;
/** Above this, a double has so few bits for its fraction that it is round by chance. */
const GREATEST_ROUND: f64 = 1e9;

export function watchHexFloat(watch: usize): void {
  const col = ptr(watch, Watch.Col);
  const last = lastOf(ptr(watch, Watch.Frame));
  const length = int(watch, Watch.Length);
  const nulls = hasNulls(col);
  let seen = 0;
  for (let entry = firstOf(ptr(watch, Watch.Frame)); entry < last; entry += Entry.Size) {
    if (nulls && isNull(col, entry)) continue;
    const at = ptr(entry, Entry.Base) + int(watch, Watch.Offset);
    const word = length === 4 ? (<u64>bswap<u32>(load<u32>(at))) << 32 : bswap<u64>(load<u64>(at));
    const exponent = (word >> 56) & 127;
    const fraction = word & 0x00ffffffffffffff;
    // Zero may keep an exponent.
    if (fraction === 0 && (exponent === 0 || exponent === 64)) continue;
    seen++;
    if (allAre(at, length, int(ptr(watch, Watch.Bytes), Bytes.Blank))) tally(watch, Sign.Blank, entry);
    // The hardware leaves no zero as the first digit of a result.
    else if (fraction >> 52 === 0 || exponent < LEAST_EXPONENT || exponent > GREATEST_EXPONENT)
      tally(watch, Sign.NotHex, entry);
    else if (length === 8 && isRoundOnlyAsIeee(word, fraction, exponent)) tally(watch, Sign.RoundAsIeee, entry);
  }
  addSeen(watch, seen, 0);
}

/** The two readings differ by little more than a power of two, so a round hexadecimal float can be a round IEEE one too. */
// @inline
function isRoundOnlyAsIeee(word: u64, fraction: u64, exponent: u64): bool {
  const ieee = abs(reinterpret<f64>(word));
  if (<u16>word === 0 || ieee >= GREATEST_ROUND || nearest(ieee * ROUND) / ROUND !== ieee) return false;
  const hex = <f64>(<i64>fraction) * reinterpret<f64>((1023 + 4 * (exponent - 64) - 56) << 52) * ROUND;
  return abs(hex - nearest(hex)) > 1e-6;
}

/** Of at least seven digits. A digit before three zeros is often the last of the field before it, unless the amount is round. */
export function watchAmount(watch: usize): void {
  const last = lastOf(ptr(watch, Watch.Frame));
  const offset = int(watch, Watch.Offset);
  const length = int(watch, Watch.Length);
  let seen = 0;
  for (let entry = firstOf(ptr(watch, Watch.Frame)); entry < last; entry += Entry.Size) {
    const at = ptr(entry, Entry.Base) + offset;
    if (at + length > ptr(entry, Entry.End)) continue;
    seen++;
    const first = load<u32>(at) & 0x0f0f0f0f;
    const second = load<u32>(at, 1) & 0x0f0f0f0f;
    const hollow = <i32>(first - 1 < 15) | <i32>(second - 1 < 15 && (first & 15) !== 0);
    if (hollow && (load<u16>(at + length - 2) & 0x0f0f) !== 0) tally(watch, Sign.Hollow, entry);
  }
  addSeen(watch, seen, 0);
}

/** Two blanks are four valid packed digits. A packed number that starts with them, and then with a third or zeros. */
export function watchPacked(watch: usize): void {
  const last = lastOf(ptr(watch, Watch.Frame));
  const offset = int(watch, Watch.Offset);
  const length = int(watch, Watch.Length);
  const blank = int(ptr(watch, Watch.Bytes), Bytes.Blank);
  let seen = 0;
  for (let entry = firstOf(ptr(watch, Watch.Frame)); entry < last; entry += Entry.Size) {
    const at = ptr(entry, Entry.Base) + offset;
    // A field of nothing but blanks is null.
    if (at + length > ptr(entry, Entry.End) || <i32>load<u8>(at + length - 1) === blank) continue;
    seen++;
    const third = <i32>load<u8>(at, 2);
    if (allAre(at, 2, blank) && (third === blank || third === 0)) tally(watch, Sign.Blank, entry);
  }
  addSeen(watch, seen, 0);
}
