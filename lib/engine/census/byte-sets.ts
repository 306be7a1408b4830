import type { CodePage } from '../../text/codepages.js';
import { Bytes, Wanted } from '../kernels/census-abi.js';
import { blankOf, zeroOf } from '../plan/page-tables.js';
import { EXAMPLES_PER_BYTE } from './counts.js';

/** The characters that lie at the same bytes in nearly every page of a family. */
const INVARIANT = /[\w .,<(+&*);\-/%>?:'="]/;
/** Free text has these, and they are no sign of a number. */
const WHITE_SPACE = /[\t\n\r\x85]/;
const SHIFTS = [0x0e, 0x0f];
const PACKED_ZERO_ENDS = [0x0c, 0x0f];

const BYTES = Array.from({ length: 256 }, (_, byte) => byte);

export const characterOf = ({ single }: CodePage, byte: number): string =>
  (single[byte] as number) < 0 ? '' : String.fromCodePoint(single[byte] as number);

function isControl(page: CodePage, byte: number): boolean {
  // In a mixed page or UTF-8, the higher bytes may be halves of characters.
  if (page.kind !== 'single' && (byte >= blankOf(page) || (page.kind === 'mixed' && SHIFTS.includes(byte))))
    return false;
  const character = characterOf(page, byte);
  return /\p{Cc}/u.test(character) && !WHITE_SPACE.test(character);
}

function isNational(page: CodePage, byte: number): boolean {
  // Cobrix's pages have lost their national characters on purpose.
  if (page.kind !== 'single' || page.javaTrim || isControl(page, byte)) return false;
  const character = characterOf(page, byte);
  if (page.family === 'ascii') return byte >= 0x80 || character === '{' || character === '}';
  return !INVARIANT.test(character) && !WHITE_SPACE.test(character);
}

/** As `inSet` in the kernels reads it. */
function setOf(bytes: number[]): Buffer {
  const set = Buffer.alloc(32);
  for (const byte of bytes) {
    const row = (byte & 15) + 16 * (byte >> 7);
    set[row] = (set[row] as number) | (1 << ((byte >> 4) & 7));
  }
  return set;
}

/** Each bit stands for one pattern of low nibbles. There are eight, so the lowest rows, of control bytes, may get none. */
function nibbleTablesOf(plain: number[]): Buffer {
  const tables = Buffer.alloc(32);
  const patterns: string[] = [];
  for (let high = 15; high >= 0; high--) {
    const lows = plain.filter((byte) => byte >> 4 === high).map((byte) => byte & 15);
    if (lows.length > 0 && !patterns.includes(`${lows}`)) patterns.push(`${lows}`);
    const index = patterns.indexOf(`${lows}`);
    if (index < 0 || index >= 8) continue;
    tables[16 + high] = 1 << index;
    for (const low of lows) tables[low] = (tables[low] as number) | (1 << index);
  }
  return tables;
}

const made = new WeakMap<CodePage, { bytes: Buffer; wanted: Buffer }>();

/** The `Bytes` block of a page, and the `Wanted` block with which each of its fields starts. */
export function byteSetsOf(page: CodePage): { bytes: Buffer; wanted: Buffer } {
  const sets = made.get(page) ?? makeSets(page);
  made.set(page, sets);
  return sets;
}

function makeSets(page: CodePage): { bytes: Buffer; wanted: Buffer } {
  const control = BYTES.filter((byte) => isControl(page, byte));
  const national = BYTES.filter((byte) => isNational(page, byte));
  const [plusZero, minusZero] = page.family === 'ebcdic' ? [0xc0, 0xd0] : [0x7b, 0x7d];
  const spelling = (pattern: RegExp): number[] => BYTES.filter((byte) => pattern.test(characterOf(page, byte)));
  const bytes = Buffer.alloc(Bytes.Size);
  bytes.set(setOf([0, 0xff, 0x20, blankOf(page), zeroOf(page), plusZero, ...PACKED_ZERO_ENDS]), Bytes.Fill);
  bytes.set(setOf(control), Bytes.Control);
  bytes.set(setOf([...control, ...national]), Bytes.Unusual);
  bytes.set(setOf(spelling(/[\d.,]/)), Bytes.Numeric);
  bytes.set(setOf(spelling(/[A-Z]/)), Bytes.Capitals);
  bytes.set(
    nibbleTablesOf(BYTES.filter((byte) => !control.includes(byte) && !national.includes(byte))),
    Bytes.PlainByLow,
  );
  bytes[Bytes.Blank] = blankOf(page);
  bytes[Bytes.Zero] = zeroOf(page);
  // Where those bytes are letters, as in German, they are no sign of a number.
  const signs = /\p{L}/u.test(characterOf(page, plusZero)) ? [-1, -1] : [plusZero, minusZero];
  bytes.writeInt32LE(signs[0] as number, Bytes.PlusZero);
  bytes.writeInt32LE(signs[1] as number, Bytes.MinusZero);

  const wanted = Buffer.alloc(Wanted.Size);
  wanted.set(setOf(national), Wanted.Set);
  for (const byte of national) wanted[Wanted.Quotas + byte] = EXAMPLES_PER_BYTE;
  return { bytes, wanted };
}
