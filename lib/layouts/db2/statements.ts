// How the INTO TABLE clauses of one card bear on each other.
import { cardError } from '../../model/problem.js';
import { findCodePage } from '../../text/codepages.js';
import { constantBytes } from './criteria.js';
import type { Into } from './model.js';

/** What UNICODE allows as its single-byte, mixed and double-byte CCSID, besides none. */
const UNICODE_CCSIDS = [[367, 1208], [1208], [1200]];
const NO_CCSID = [0, 65534];
const ONE_STATEMENT = 'Keep only the statement that is for this file.';

const nameOf = ({ names }: Into): string => names.join('.');

/** The first clause for each table. A card repeats its table for each partition. */
export function distinct(intos: Into[]): Into[] {
  const seen = new Map<string, Into>();
  for (const into of intos) if (!seen.has(nameOf(into))) seen.set(nameOf(into), into);
  return [...seen.values()];
}

/** Refuses the `wanted` clauses unless one file can be read by them all, and by every repeat of them among `all`. */
export function checkTogether(wanted: Into[], all: Into[]): void {
  const firsts = new Map(wanted.map((into) => [nameOf(into), { into, meaning: meaningOf(into) }]));
  for (const into of all) {
    const first = firsts.get(nameOf(into));
    if (!first) continue;
    if (into.options.refused) throw into.options.refused;
    checkCcsids(into);
    if (into !== first.into && meaningOf(into) !== first.meaning)
      throw cardError(
        into.place,
        `this INTO TABLE ${nameOf(into)} describes other records than the one at line ${first.into.place.line}`,
        `${ONE_STATEMENT} For two kinds of record in one file, give each a table of its own in card and DDL.`,
      );
  }
  wanted.forEach((into, i) => {
    const rival = wanted.find((other, j) => j < i && !areExclusive(other, into));
    if (rival)
      throw cardError(
        into.place,
        `WHEN does not tell the records of ${nameOf(into)} from those of ${nameOf(rival)}`,
        'Give --table with the one that the file holds.',
      );
    if (into.options.ieee !== wanted[0]?.options.ieee)
      throw cardError(into.place, 'the LOAD statements differ in FLOAT', 'Give --table, and convert one at a time.');
  });
}

/** All that bears on values, without the lines that it is on. */
function meaningOf({ options, when, fields }: Into): string {
  const { encoding = 'EBCDIC', ccsids, ieee, spanned, delimited } = options;
  const meaning = [encoding, ccsids, ieee, spanned, delimited, when, fields];
  return JSON.stringify(meaning, (key, value) => (key === 'place' ? undefined : value));
}

function checkCcsids({ options: { encoding, ccsids = [] }, place }: Into): void {
  const alien = ccsids.find((ccsid, i) => !NO_CCSID.includes(ccsid) && !UNICODE_CCSIDS[i]?.includes(ccsid));
  if (encoding === 'UNICODE' && alien)
    throw cardError(place, `CCSID ${alien} is not supported there with UNICODE`, 'Write CCSID(367,1208,1200).');
}

/** Whether no record can meet both WHENs. An OBID is unique only in its database, so two tables may well share one. */
export function areExclusive(a: Into, b: Into): boolean {
  const [one, other] = [askedFor(a), askedFor(b)];
  if (!one || !other || one.field !== other.field) return false;
  return one.bytes.some((byte, i) => (other.bytes[one.start + i - other.start] ?? byte) !== byte);
}

const asked = new WeakMap<Into, { field?: string; start: number; bytes: Uint8Array }>();

/** The bytes that a WHEN asks for, from a position, or from the start of a field whose own is not stated. */
function askedFor(into: Into): ReturnType<typeof asked.get> {
  const { when, fields, options } = into;
  if (!when || asked.has(into)) return asked.get(into);
  const { where, value, place } = when;
  const index = fields?.findIndex(({ name }) => name === where) ?? -1;
  const { start: stated, end, skip } = (typeof where === 'string' ? fields?.[index]?.position : where) ?? {};
  const start = stated ?? (index === 0 ? 1 + (skip ?? 0) : undefined);
  const page = findCodePage((options.encoding ?? 'EBCDIC') === 'EBCDIC' ? '037' : 'utf-8');
  const constant = constantBytes(value, page, place);
  // One byte of padding is enough to tell a constant from a longer one that begins with it.
  const length = start && end ? end - start + 1 : (fields?.[index]?.sizes[0] ?? 0);
  const pad = 'hex' in value ? [0] : constantBytes({ text: ' ' }, page, place);
  const bytes = Uint8Array.from([...constant, ...(length > constant.length ? pad : [])]);
  return asked.set(into, { field: start ? undefined : String(where), start: start ?? 0, bytes }).get(into);
}
