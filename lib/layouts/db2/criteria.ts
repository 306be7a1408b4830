// WHEN, NULLIF and DEFAULTIF: from a card's tests to the bytes that they compare.
import { type Comparand, type Item, MAX_RECORD_LENGTH, type TableColumn } from '../../model/layout.js';
import { cardError, type SourceLine } from '../../model/problem.js';
import { suggest } from '../../model/suggest.js';
import type { SqlColumn } from '../../sql/model.js';
import { type CodePage, doubleBytePage, encodeText, findCodePage } from '../../text/codepages.js';
import type { Constant, Field, Test } from './model.js';

const MAX_TESTED = 255;

/** What a test can refer to in a record. */
export interface Places {
  named: Map<string, Item>;
  /** The offsets of the fields whose length moves those after them. */
  moving: number[];
  page: CodePage;
  delimited: boolean;
}

/** A test of the text of a varying field, or else of fixed bytes, to whose length `hex` is padded. */
interface Criterion extends Comparand {
  offset: number;
  varying?: Item;
}

/** The bytes that a WHEN asks for. */
export function selectionOf(when: Test, places: Places): { offset: number; hex: string } {
  const refuse = (what: string): never => {
    throw cardError(when.place, `WHEN ${what} is not supported`, 'Remove it, and choose the rows with --only.');
  };
  if (places.delimited) refuse('in a delimited file');
  const { offset, hex, varying } = resolve(when, 'WHEN', places);
  const moved = typeof when.where === 'string' && places.moving.some((at) => at < offset);
  return varying || moved ? refuse('on a field of varying length or place') : { offset, hex };
}

/** Gives a field's NULLIF or DEFAULTIF its effect on the item's column. */
export function applyTest(field: Field, item: Item, source: SqlColumn, places: Places): void {
  const [test, column] = [field.nullIf as Test, item.column as TableColumn];
  const clause = field.defaulted ? 'DEFAULTIF' : 'NULLIF';
  const refuse = (why: string, remedy: string): never => {
    throw cardError(test.place, `the ${clause} of ${field.name} is not supported, since ${why}`, remedy);
  };
  const toNull = 'Write NULLIF in its place to get nulls.';
  const { offset, hex, pad, varying } = resolve(test, clause, places);
  const value = field.defaulted ? defaultOf(source) : null;
  if (value === undefined) refuse('its column has no default that is a plain number, text or date', toNull);
  const range = { offset: offset - item.offset, length: hex.length / 2 };

  if (varying === item) {
    column.replaceIf = { hex, pad, value: value ?? null };
    // An empty field is otherwise null, but here it may be just what the card asks about.
    const asksForEmpty = Buffer.from(hex, 'hex').every((byte) => byte === pad);
    if (places.delimited && asksForEmpty) column.nullIf = undefined;
  } else if (typeof value === 'string') {
    if (varying || range.offset < 0 || range.offset + range.length > item.length)
      refuse('it tests bytes outside the field', toNull);
    column.replaceIf = { hex, pad, range, value };
  } else if (varying) {
    if (!places.delimited) refuse('it tests another field of varying length', 'Test its bytes by their position.');
    column.nullBy = { hex, pad, item: varying };
  } else {
    const [from, to] = [Math.min(offset, item.offset), Math.max(offset, item.offset)];
    const fromStart = places.moving.some((at) => at >= from && at < to);
    if (fromStart && offset > (places.moving[0] as number))
      throw cardError(
        field.place,
        `a field of varying length lies between ${field.name} and its null indicator`,
        'Unload again without NOPAD.',
      );
    column.nullIf = { offset, hex, fromStart, strict: test.strict ?? false };
  }
}

/** Undefined when there is none, or it is not a constant. */
function defaultOf({ default: written, nullable, generated }: SqlColumn): string | null | undefined {
  if (generated) return undefined;
  if (written === undefined) return nullable ? null : undefined;
  if (written.toUpperCase() === 'NULL') return null;
  const [, sign, whole, fraction = ''] = /^([+-]?) *(?=\.?\d)(\d*)(\.\d*)?$/.exec(written) ?? [];
  if (sign !== undefined) return sign + (whole || '0') + fraction;
  return /^'((?:[^']|'')*)'$/.exec(written)?.[1]?.replaceAll("''", "'");
}

function resolve({ where, value, place }: Test, clause: string, { named, page, delimited }: Places): Criterion {
  const item = typeof where === 'string' ? named.get(where) : undefined;
  if (typeof where === 'string' && !item)
    throw cardError(place, `the card has no field ${where}`, suggest(where, named.keys(), 'Check the name.'));
  if (delimited && !item)
    throw cardError(place, `${clause} tests a position, and a delimited record has none`, "Give a field's name.");
  const own = item?.codepage ? findCodePage(item.codepage) : page;
  const { storage } = item?.children[1] ?? item ?? {};
  const isGraphic = storage?.kind === 'text' && storage.encoding === 'dbcs';
  if (isGraphic && 'text' in value && (value.text.trim() || doubleBytePage(own)?.kind === 'utf16'))
    throw cardError(place, `${clause} compares the graphic field ${where} with characters`, "Write them as X'…'.");
  const bytes = Buffer.from(constantBytes(value, own, place));
  // LOAD pads characters with blanks, and hexadecimal with zeros.
  const blank = own.family === 'ebcdic' ? 0x40 : 0x20;
  const pad = 'hex' in value ? 0 : blank;
  if (item?.storage?.kind === 'varying') return { offset: item.offset, hex: bytes.toString('hex'), pad, varying: item };

  const { start = 1, end = start + bytes.length - 1 } = typeof where === 'string' ? {} : where;
  const length = item?.length ?? end - start + 1;
  if (bytes.length > length || length < 1 || length > MAX_TESTED || end > MAX_RECORD_LENGTH) {
    throw cardError(
      place,
      `${clause} compares a constant of ${bytes.length} bytes with ${length}`,
      `A test may take in up to ${MAX_TESTED} bytes.`,
    );
  }
  const padded = Buffer.alloc(length, pad);
  padded.set(bytes);
  return { offset: item?.offset ?? start - 1, hex: padded.toString('hex'), pad };
}

export function constantBytes(constant: Constant, page: CodePage, place: SourceLine): Uint8Array {
  const bytes = 'hex' in constant ? Buffer.from(constant.hex, 'hex') : encodeText(page, constant.text);
  if (!bytes) throw cardError(place, `code page ${page.name} cannot spell this constant`, "Write it as X'…'.");
  return bytes;
}
