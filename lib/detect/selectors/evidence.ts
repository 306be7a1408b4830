import { type FieldValue, Trial } from '../../engine/batch/trial.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import { extent, type Item, walk } from '../../model/layout.js';
import { viewSets } from '../../model/lookup.js';

/** A record with every view of it decoded. */
export interface Decoded {
  bytes: Buffer;
  values: Map<Item, FieldValue[]>;
}

/** One place where a set of views lies: one in each record, or one in each element of an array. */
export interface Spot {
  record: Decoded;
  start: number;
  end: number;
}

/** How well a view reads a spot. A point is very roughly a bit of evidence. */
export interface Verdict {
  /** Values for which `convert` would reject the record. */
  invalid: number;
  /** Points for what data laid out this way would seldom show. */
  flaws: number;
  /** Points for what data laid out another way would seldom show. */
  merits: number;
}

export const costOf = ({ flaws, merits }: Verdict): number => flaws - merits;

const INVALID = 40;
const BINARY_IN_TEXT = 20;
const WRONG_LENGTH = 12;
const DATA_IN_FILLER = 12;

export function decodeViews(records: Buffer[], rules: DecodeRules, when: DecodeRules['when'] = new Map()): Decoded[] {
  const trial = new Trial({ ...rules, when, dates: new Map(), trim: 'none', flatten: false });
  return trial.read(records).map(({ fields }, i) => {
    const values = new Map<Item, FieldValue[]>();
    for (const field of fields) {
      const same = values.get(field.item);
      if (same) same.push(field);
      else values.set(field.item, [field]);
    }
    return { bytes: records[i] as Buffer, values };
  });
}

export function valuesIn({ record, start, end }: Spot, item: Item): FieldValue[] {
  return (record.values.get(item) ?? []).filter(({ at }) => at >= start && at < end);
}

/** `lengthTells` is for records that vary in length and end with this view. */
export function judge(view: Item, spot: Spot, rules: DecodeRules, lengthTells: boolean): Verdict {
  const verdict = judgeItem(view, spot, rules);
  const { bytes } = spot.record;
  const fields = [...walk([view])].flatMap((item) => valuesIn(spot, item)).sort((a, b) => a.at - b.at);
  const unnamed = (from: number, to: number): void => {
    if (!isPadding(bytes.subarray(from, Math.max(from, to)), rules)) verdict.flaws += DATA_IN_FILLER;
  };
  let reached = spot.start;
  for (const { at, item } of fields) {
    if (at > reached) unnamed(reached, at);
    reached = Math.max(reached, at + item.length);
  }
  unnamed(reached, spot.end);
  if (lengthTells && bytes.length !== reached && bytes.length !== spot.start + extent(view)) {
    verdict.flaws += WRONG_LENGTH;
  }
  return verdict;
}

function judgeItem(item: Item, spot: Spot, rules: DecodeRules): Verdict {
  const parts = item.storage
    ? valuesIn(spot, item).map((field) => judgeField(field, spot.record.bytes, rules))
    : viewSets(item.children).map((set) =>
        set.map((view) => judgeItem(view, spot, rules)).reduce((a, b) => (costOf(b) < costOf(a) ? b : a)),
      );
  const sum = { invalid: 0, flaws: 0, merits: 0 };
  for (const { invalid, flaws, merits } of parts) {
    sum.invalid += invalid;
    sum.flaws += flaws;
    sum.merits += merits;
  }
  return sum;
}

const flaw = (flaws: number): Verdict => ({ invalid: 0, flaws, merits: 0 });
const merit = (merits: number): Verdict => ({ invalid: 0, flaws: 0, merits });

function judgeField(field: FieldValue, record: Buffer, rules: DecodeRules): Verdict {
  const { item, at, value } = field;
  const { storage, length } = item;
  const bytes = record.subarray(at, at + length);
  if (field.invalid) {
    // Digits padded like text are a careless program's number, in the right place.
    const careless = storage?.kind === 'zoned' && /^\d+[ \0]+$/.test(textOf(bytes, rules));
    return { invalid: 1, flaws: careless ? 4 : INVALID, merits: 0 };
  }
  if (!storage || at >= record.length) return flaw(0);
  // Optional numbers are often left blank, and an unused array has many.
  if (value === null) return flaw(item.occurs ? 0 : 1);
  switch (storage.kind) {
    case 'decfloat':
    case 'digits':
    case 'parse-status':
      return flaw(0);
    case 'text':
    case 'varying':
      if (field.column.reader.type.kind !== 'string') return flaw(0);
      return judgeText(value, textOf(record.subarray(Math.max(0, at - 1), at), rules), item);
    case 'zoned': {
      const digitsOnly = /^[ \d]+$/.test(textOf(bytes, rules));
      if (storage.national) return merit(length);
      if (!storage.signed) return digitsOnly ? merit(2 + length / 3) : flaw(6);
      // A mainframe always writes the sign of a signed field; other systems leave out a plus.
      if (digitsOnly) return rules.page.family === 'ebcdic' ? flaw(1) : merit(1 + length / 3);
      return merit(4 + length / 3);
    }
    case 'packed':
      return merit(2 * length);
    case 'edited':
      return merit(4 + length / 3);
    case 'float':
      return flaw(/^[ -~]+$/.test(textOf(bytes, rules)) ? 8 : 0);
    case 'binary': {
      if (/^[ -~]+$/.test(textOf(bytes, rules))) return flaw(2 * length);
      const digits = value.replace(/\D/g, '').replace(/^0+/, '').length;
      if (!storage.native && digits > storage.digits + Math.max(0, -storage.scale)) return flaw(8);
      return merit(digits === 0 ? 0 : 3);
    }
  }
}

function judgeText(padded: string, before: string, { storage, length }: Item): Verdict {
  let end = padded.length;
  while (end > 0 && (padded[end - 1] === ' ' || padded[end - 1] === '\0')) end--;
  const text = padded.slice(0, end);
  // High-values are an EBCDIC control character.
  if (/^(\x9f*|ÿ*)$/.test(text)) return flaw(0);
  // A short text field is often a switch that holds any byte.
  if (/[^\P{Cc}\0]/u.test(text)) return flaw(length <= 2 ? 6 : BINARY_IN_TEXT);

  let flaws = 0;
  const body = text.replace(/^[ \0]+/, '');
  const justified = storage?.kind === 'text' && storage.justified;
  if (body !== text && !justified) flaws += /^ +[\d.,+-]+$/.test(text) ? 2 : 6;
  // Padding inside a value is where another layout's field ended.
  flaws += Math.min(24, 8 * (body.match(/[ \0]{3,}|\0+/g)?.length ?? 0));
  if (/\p{L}/u.test(before) && /^\p{Ll}/u.test(text)) flaws += 8;
  else if (/^[.,:)/-]./.test(text) && /[\p{L}\d]/u.test(before)) flaws += 3;
  if (flaws > 0) return flaw(flaws);
  if (/^(\d{4}([-/.])\d\d\2\d\d|\d\d([-/.])\d\d\3\d{4})($|[ T-]\d\d[:.]\d\d[:.]\d\d)/.test(text)) return merit(6);
  if (before === ' ' || before === '\0') return merit(4);
  return merit(/\p{Lu}{2}/u.test(before + text[0]) ? 0 : 1);
}

function textOf(bytes: Buffer, { page }: DecodeRules): string {
  let text = '';
  for (const byte of bytes) text += String.fromCharCode(page.single[byte] as number);
  return text;
}

function isPadding(bytes: Buffer, { page }: DecodeRules): boolean {
  return bytes.every((byte) => byte === bytes[0]) || bytes.every((byte) => byte === 0 || page.single[byte] === 0x20);
}
