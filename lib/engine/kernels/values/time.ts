import { INVALID, NULL } from '../memory';
import { printDigits } from '../print/format';

/** A time of day as `13.30.05`, `13:30:05`, `133005` or `1:30 PM`, to the text `13:30:05`. */
export function readTime(text: usize, to: usize, out: usize): i32 {
  if (text === to) return NULL;
  const suffix = to - text > 3 ? load<u32>(to - 3) & 0xffffff : 0;
  const afternoon = suffix === 0x4d5020;
  const twelveHour = afternoon || suffix === 0x4d4120;
  const end = twelveHour ? to - 3 : to;
  let at = text;
  let clock = 0;
  for (let part = 0; part < 3; part++) {
    if (part > 0 && at < end && (load<u8>(at) === 0x2e || load<u8>(at) === 0x3a)) at++;
    else if (part === 2 && at === end) {
      clock *= 100;
      break;
    }
    let digits = 0;
    let value = 0;
    for (; digits < 2 && at < end && <u32>(<i32>load<u8>(at) - 0x30) <= 9; digits++)
      value = 10 * value + <i32>load<u8>(at++) - 0x30;
    if (digits < (part === 0 ? 1 : 2) || value > 59) return INVALID;
    clock = 100 * clock + value;
  }
  if (twelveHour) {
    if (clock >= 130000 || (clock < 10000 && (afternoon || clock > 0))) return INVALID;
    // Db2 writes the start of a day as 00:00 AM, and its end as 12:00 AM.
    clock = clock === 120000 && !afternoon ? 240000 : (clock % 120000) + (afternoon ? 120000 : 0);
  }
  if (at !== end || clock > 240000) return INVALID;
  store<i32>(out, 8);
  store<u64>(out, 0x3a3a3a3a3a3a3a3a, 4);
  printDigits(clock / 10000, 2, out + 4);
  printDigits((clock / 100) % 100, 2, out + 7);
  printDigits(clock % 100, 2, out + 10);
  return 12;
}

/** Two digits to a byte and no sign, as Db2 stores dates and times, to text. */
export function readDigits(at: usize, length: i32, out: usize): i32 {
  for (let i = 0; i < length; i++) {
    const byte = <i32>load<u8>(at + i);
    if (byte >> 4 > 9 || (byte & 15) > 9) return INVALID;
    store<u16>(out + 2 * i, 0x3030 | (byte >> 4) | ((byte & 15) << 8), 4);
  }
  store<i32>(out, 2 * length);
  return 4 + 2 * length;
}
