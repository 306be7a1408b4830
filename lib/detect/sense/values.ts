import { type FieldValue, Trial } from '../../engine/batch/trial.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import type { Item, Literal } from '../../model/layout.js';
import { isLetter, Sort, sortsOf } from './bytes.js';

/**
 * `control`: text with control bytes. `split`: text that ends with the start of the next field's word.
 * `indented`: text that starts late. `letters`: a binary number whose bytes are text.
 */
export type Flaw = 'invalid' | 'control' | 'split' | 'indented' | 'letters';

/** How far one value speaks for the layout, from 0 to 1. */
export interface Verdict {
  field: FieldValue;
  credit: number;
  flaw?: Flaw;
}

export interface JudgedRecord {
  bytes: Buffer;
  /** Where views overlap, only the fields that read best. */
  verdicts: Verdict[];
  /** The field for which `convert` would reject or null something. */
  fault?: { item: Item; at: number; unclaimed: boolean };
  /** The bytes that no field reads: filler, slack and whatever follows the layout. */
  spare: { blank: number; used: number };
}

/** Bytes that any layout would accept say little for this one. */
export const Credit = { Proven: 1, Padded: 0.9, Likely: 0.8, Empty: 0.6, Doubtful: 0.4, Unlikely: 0.1 } as const;

const trials = new WeakMap<DecodeRules, Trial>();

export function trialOf(rules: DecodeRules): Trial {
  const trial = trials.get(rules) ?? new Trial(rules);
  trials.set(rules, trial);
  return trial;
}

/** Decodes records with the real kernels and weighs every value. */
export function judge(records: readonly Buffer[], rules: DecodeRules): JudgedRecord[] {
  const sorts = sortsOf(rules.page);
  return trialOf(rules)
    .read(records)
    .map(({ fields, fault }, i) => {
      const bytes = records[i] as Buffer;
      const covered = new Uint8Array(bytes.length);
      const all = fields.filter(({ at }) => at < bytes.length).map((field) => verdictOf(field, bytes));
      const rivals = all.filter(({ field }) => field.column.speculative).sort((a, b) => b.credit - a.credit);
      const verdicts = [...all.filter(({ field }) => !field.column.speculative), ...rivals].filter(({ field }) => {
        const end = Math.min(bytes.length, field.at + field.item.length);
        if (field.column.speculative) {
          const taken = covered.indexOf(1, field.at);
          if (taken >= 0 && taken < end) return false;
        }
        covered.fill(1, field.at, end);
        return true;
      });
      const spare = spareOf(bytes, covered, sorts);
      const invalid = fields.find((field) => field.invalid && !field.column.speculative);
      const refused = fault?.probe.item && {
        item: fault.probe.item,
        at: fault.at,
        unclaimed: fault.probe.role === 'claim',
      };
      return {
        bytes,
        verdicts,
        spare,
        fault: refused || (invalid && { item: invalid.item, at: invalid.at, unclaimed: false }),
      };
    });
}

function spareOf(bytes: Buffer, covered: Uint8Array, sorts: Uint8Array): JudgedRecord['spare'] {
  let blank = 0;
  let used = 0;
  for (let at = covered.indexOf(0); at >= 0 && at < bytes.length; at++) {
    if (covered[at]) continue;
    const sort = sorts[bytes[at] as number];
    if (sort === Sort.Blank || sort === Sort.Low || (sort === Sort.Digit && bytes[at] === bytes[at - 1])) blank++;
    else used++;
  }
  return { blank, used };
}

function verdictOf(field: FieldValue, record: Buffer): Verdict {
  if (field.invalid) return { field, credit: 0, flaw: 'invalid' };
  const verdict = { field, ...weigh(field, record) };
  if (verdict.flaw || field.value === null || field.item.conditions.length === 0) return verdict;
  // Level 88s often name only some of the values.
  return { field, credit: isNamed(field.item, field.value) ? Credit.Proven : Math.min(verdict.credit, 0.5) };
}

type Weight = Omit<Verdict, 'field'>;

function weigh(field: FieldValue, record: Buffer): Weight {
  const { item, value, at, column } = field;
  const { storage } = item;
  const { page, type } = column.reader;
  if (value === null || type.kind === 'binary') return { credit: Credit.Empty };
  const sorts = sortsOf(page);
  switch (storage?.kind) {
    case 'zoned':
      return { credit: sorts[record[at] as number] === Sort.Blank ? Credit.Likely : Credit.Proven };
    case 'packed':
    case 'edited':
      return { credit: Credit.Proven };
    case 'float': {
      const size = Math.abs(Number(value));
      return { credit: size === 0 || (size > 1e-12 && size < 1e18) ? Credit.Likely : Credit.Doubtful };
    }
    case 'binary': {
      if (!exceedsPicture(field)) return { credit: Credit.Likely };
      const bytes = record.subarray(at, at + item.length);
      const text = bytes.every((byte) => (sorts[byte] as number) >= Sort.Digit || sorts[byte] === Sort.Blank);
      if (text) return { credit: Credit.Unlikely, flaw: 'letters' };
      return { credit: storage.native ? Credit.Likely : Credit.Doubtful };
    }
    default:
      if (type.kind !== 'string' || item.column?.meaning) return { credit: Credit.Proven };
      if (storage?.kind === 'text' && !storage.encoding && page.kind !== 'utf16' && page.kind !== 'dbcs') {
        return weighText(field, record, storage.justified ?? false);
      }
      return /[^\P{Cc}\0]/u.test(value) ? { credit: Credit.Unlikely, flaw: 'control' } : { credit: Credit.Likely };
  }
}

/** Whether a binary number has more digits than its picture. */
export function exceedsPicture({ item: { storage }, value }: FieldValue): boolean {
  if (storage?.kind !== 'binary' || value === null) return false;
  return value.replace(/\D/g, '').replace(/^0+/, '').length > storage.digits + Math.max(0, -storage.scale);
}

function weighText({ at, item, column }: FieldValue, record: Buffer, justified: boolean): Weight {
  const { page } = column.reader;
  const sorts = sortsOf(page);
  const sortAt = (index: number): number | undefined => sorts[record[index] as number];
  const limit = Math.min(record.length, at + item.length);
  let end = limit;
  while (end > at && (sortAt(end - 1) === Sort.Blank || record[end - 1] === 0 || record[end - 1] === 0xff)) end--;
  if (end === at) return { credit: Credit.Empty };

  let [foreign, plain] = [0, 0];
  for (let i = at; i < end; i++) {
    const sort = sortAt(i) as number;
    if (sort <= Sort.Control) return { credit: Credit.Unlikely, flaw: 'control' };
    if (sort === Sort.Foreign) foreign++;
    else if (sort >= Sort.Digit) plain++;
  }
  if (justified) return { credit: Credit.Likely };
  if (end === limit && isLetter(sortAt(end - 1)) && isLetter(sortAt(end))) {
    let word = end - 1;
    while (word > at && sortAt(word - 1) !== Sort.Blank) word--;
    const afterGap = word - 2 >= at && sortAt(word - 2) === Sort.Blank;
    // Right-justified text has a gap too, but nothing before it.
    if (afterGap && sortAt(at) !== Sort.Blank) return { credit: Credit.Unlikely, flaw: 'split' };
  }
  if (sortAt(at) === Sort.Blank) return { credit: Credit.Doubtful, flaw: 'indented' };
  if (sortAt(at) === Sort.Lower && isLetter(sortAt(at - 1))) return { credit: Credit.Empty };
  if (page.kind === 'single' && (foreign > plain || (plain === 0 && record[at] !== record[end - 1])))
    return { credit: Credit.Empty };
  // Too slight to choose a reading by, but enough to tell which of two neighbours has the wrong length.
  let digits = at;
  while (digits < end && sortAt(digits) === Sort.Digit) digits++;
  const continues =
    sortAt(at) === Sort.Lower ||
    (sortAt(at - 1) === Sort.Digit && digits > at && digits < end && isLetter(sortAt(digits)));
  return { credit: (sortAt(limit - 1) === Sort.Blank ? Credit.Padded : Credit.Likely) - (continues ? 0.05 : 0) };
}

function isNamed({ conditions, storage }: Item, value: string): boolean {
  const numeric = storage?.kind !== 'text';
  const plain = (text: string): string | number => (numeric ? Number(text) : text.trimEnd());
  const of = (literal: Literal): string | number => {
    if (literal.kind !== 'figurative') return plain(literal.value);
    return plain(literal.value === 'zero' ? '0'.repeat(value.length) : '');
  };
  const own = plain(value);
  return conditions.some(({ values }) => values.some(({ from, thru = from }) => own >= of(from) && own <= of(thru)));
}
