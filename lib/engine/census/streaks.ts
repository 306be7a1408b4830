// Some signs come by chance in one value of five, so only an unbroken streak of them means anything. The streak that
// ends a file shows a copybook that is wrong throughout, and one that is wrong from some record on. It is found by
// looking back from the end of each batch until a value breaks it, which with a true copybook is at once.

import type { CodePage } from '../../text/codepages.js';
import { blankOf } from '../plan/page-tables.js';
import { characterOf } from './byte-sets.js';
import type { StreakName } from './counts.js';
import type { FieldWatch } from './watches.js';

/** True if the value shows the sign, false if it breaks the streak, and undefined if it says nothing. */
export type StreakTest = (value: Buffer, nextByte: number | undefined) => boolean | undefined;

/** The streaks that are looked for in a field. */
export function streakTestsOf(watch: FieldWatch): [StreakName, StreakTest][] {
  const { kind, length, reader } = watch;
  if (length < 2) return [];
  const spell = spellerOf(reader.page);
  if (kind === 'text') {
    const start = watch.before?.storage?.kind === 'zoned' ? AFTER_NUMBER : MID_WORD;
    const midWord: StreakTest = (value) => watch.offset > 0 && start.test(spell(value));
    const runsOn: StreakTest = (value, next = 0) =>
      RUNS_ON.test(spell(value.subarray(-SPELLED_BYTES)) + spell(Buffer.of(next)));
    return [
      ['packed', isPacked],
      ['midWord', midWord],
      ['runsOn', runsOn],
      ['cutDate', (value) => CUT_DATE.test(spell(value))],
    ];
  }
  if (kind !== 'binary') return [];
  const inOrder = (value: Buffer): Buffer => (watch.littleEndian ? Buffer.from(value).reverse() : value);
  return [
    ['packed', isPacked],
    ['text', (value) => /^[A-Za-z\d ]+$/.test(spell(value))],
    ['swapped', (value) => isSwapped(inOrder(value), watch)],
    ['lowByteEmpty', (value) => [0, blankOf(reader.page)].includes(inOrder(value).at(-1) as number)],
  ];
}

/** The end of a code or number before a word (`7Alice`, `RAlice`, `12ALICE`), or a name less its start (`lice Smith`). */
const MID_WORD = /^([A-Z\d]{1,8}[A-Z][a-z]|\d{1,8}[A-Z]{4}|[a-z]+ [A-Z][a-z])/;
/** After a zoned number, digits before any word or code are likelier its last ones than part of the text. */
const AFTER_NUMBER = new RegExp(`${MID_WORD.source}|^\\d{1,2}([A-Z]{2,}|[a-z]{3,})( |$)`);
/** A capitalised word starts straight after a code or number, and goes on in the next field: `4711Dep|osit`. */
const RUNS_ON = /[A-Z\d][A-Z][a-z]+$/;
/** The field ends before a date's day does: `2019-09-2`. */
const CUT_DATE = /^(19|20)\d\d-[01]\d-[0-3]?$/;
/** Of a value: more than any test looks at. */
const SPELLED_BYTES = 16;

const characters = new WeakMap<CodePage, string[]>();

function spellerOf(page: CodePage): (value: Buffer) => string {
  const table = characters.get(page) ?? Array.from({ length: 256 }, (_, byte) => characterOf(page, byte) || '\0');
  characters.set(page, table);
  return (value) => {
    let text = '';
    for (let at = 0; at < Math.min(value.length, SPELLED_BYTES); at++) text += table[value[at] as number];
    return text;
  };
}

function isPacked(value: Buffer): boolean {
  const last = value[value.length - 1] as number;
  const sign = last & 15;
  if ((sign !== 0xc && sign !== 0xd && sign !== 0xf) || last >= 0xa0) return false;
  return value.subarray(0, -1).every((byte) => byte < 0xa0 && (byte & 15) < 10);
}

const isSignByte = (byte: number | undefined): boolean => byte === 0 || byte === 0xff;

/** `value` is big-endian as it is read. */
function isSwapped(value: Buffer, { limit, signed }: FieldWatch): boolean | undefined {
  if (isSignByte(value[0]) && !isSignByte(value.at(-1))) return false;
  const fits = (bytes: Buffer): boolean => {
    const unsigned = BigInt(`0x${bytes.toString('hex')}`);
    const number = signed ? BigInt.asIntN(8 * bytes.length, unsigned) : unsigned;
    return number <= limit && -number <= limit;
  };
  if (!fits(Buffer.from(value).reverse())) return false;
  if (isSignByte(value[0])) return undefined;
  return isSignByte(value.at(-1)) || !fits(value) || undefined;
}
