import { explain, hex } from '../../engine/batch/explain.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import { type Item, maxLength, walk } from '../../model/layout.js';
import { printable } from '../../model/problem.js';
import { type Fit, fitOf, type Trouble } from '../sense/fit.js';
import { findPeriod } from '../sense/period.js';
import { findShift, type Shift, usageOf } from './shift.js';

export interface Misfit {
  message: string;
  field?: string;
}

/** Where file and copybook part, and what would make them fit. Undefined when they do fit. */
export function explainMisfit(records: readonly Buffer[], rules: DecodeRules): string | undefined {
  const fit = fitOf(records, rules);
  if (fit.fits) return undefined;
  const recut = recutRecords(records, rules);
  if (!recut) return describeMisfit(records, rules, fit).message;
  const length = recut[0]?.length;
  const lead = `The bytes repeat every ${length}, and the records were read as ${records[0]?.length} bytes long.`;
  const better = fitOf(recut, rules);
  return `${lead}\n  ${better.fits ? `The copybook fits with --record-length ${length}.` : describeMisfit(recut, rules, better).message}`;
}

/** Fixed records cut at the wrong length drift, which hides the field at fault. */
function recutRecords(records: readonly Buffer[], rules: DecodeRules): Buffer[] | undefined {
  const length = records[0]?.length ?? 0;
  if (records.some((record) => record.length !== length)) return undefined;
  const bytes = Buffer.concat(records.slice(0, Math.ceil(65536 / Math.max(1, length))));
  const period = findPeriod(bytes, rules.page)?.length;
  if (!period || period === length || length % period === 0) return undefined;
  return Array.from({ length: Math.floor(bytes.length / period) }, (_, i) =>
    bytes.subarray(i * period, (i + 1) * period),
  );
}

function lastAdvice(field: Item, { lookup, when }: DecodeRules): string {
  const view = lookup.chain(field).find((item) => when.has(item));
  const suspect = view && `the condition for ${view.name} may also choose records of another type, or `;
  return `No one shift mends it: ${suspect ?? ''}this may be the copybook of another file.`;
}

export function describeMisfit(records: readonly Buffer[], rules: DecodeRules, fit: Fit): Misfit {
  const length = maxLength(rules.lookup.layout);
  const longest = records.reduce((most, record) => Math.max(most, record.length), 0);
  const shift = fit.troubles[0]?.flaw === 'unclaimed' ? undefined : findShift(records, rules, fit);
  // Text that is indented or binary before the shift is just how that field is.
  const trouble =
    fit.troubles.find(({ item, flaw }) => (shift ? item.offset >= shift.item.offset : flaw !== 'indented')) ??
    fit.troubles[0];
  const lines = trouble ? describeTrouble(trouble, fit) : [];
  if (shift) lines.push(describeShift(shift, rules));
  else if (trouble) lines.push(usageAdvice(trouble, fit, rules) ?? lastAdvice(trouble.item, rules));
  else if (fit.overlong > 0) {
    lines.push(
      `Records have up to ${longest} bytes, and the copybook describes only the first ${length}. ${lastField(rules)?.name} may be too short, or more fields follow it.`,
    );
  } else
    lines.push(
      `${Math.round(100 * fit.invalid)}% of the sampled records are invalid, at no one field. Check the record length and format.`,
    );
  return {
    message: lines.join('\n  '),
    field: (trouble?.item ?? shift?.item ?? (fit.overlong > 0 ? lastField(rules) : undefined))?.name,
  };
}

/** Values can all look right although a field of text has the wrong length. The record's own length then gives it away. */
export function describeResize(records: readonly Buffer[], rules: DecodeRules, fit: Fit): Misfit | undefined {
  const length = records[0]?.length ?? 0;
  const excess = length - maxLength(rules.lookup.layout);
  if (excess === 0 || records.length < 3 || records.some((record) => record.length !== length)) return undefined;
  const shift = findShift(records, rules, fit);
  return shift?.whole ? { message: describeShift(shift, rules), field: shift.item.name } : undefined;
}

function lastField({ lookup }: DecodeRules): Item | undefined {
  return [...walk(lookup.layout.records)].findLast(({ storage, level }) => storage && level !== 66);
}

const FLAWS = {
  control: 'holds bytes that are not text',
  split: "ends with the start of the next field's text",
  indented: 'starts with blanks',
  letters: 'is binary, but its bytes are text',
  count: 'gives an array that ends before the record does',
  unclaimed: 'has a value that no `when` condition claims',
};

export function describeTrouble({ item, flaw, count, seen, record, at }: Trouble, fit: Fit): string[] {
  const bytes = record.subarray(at, at + item.length);
  const column = fit.judged.flatMap(({ verdicts }) => verdicts).find(({ field }) => field.item === item)?.field;
  const refusal =
    column && fit.judged.some(({ verdicts }) => verdicts.some(({ field }) => field.item === item && field.invalid));
  const problem =
    flaw !== 'invalid'
      ? FLAWS[flaw]
      : refusal
        ? explain(column.column, bytes).problem
        : 'is not a count that its array allows';
  const shown = flaw === 'split' ? bytes.subarray(-16) : bytes.subarray(0, 16);
  const single = column?.column.reader.page.single;
  const text = printable(Array.from(shown, (byte) => String.fromCodePoint(Math.max(0, single?.[byte] ?? 0))).join(''));
  const from = at + shown.byteOffset - bytes.byteOffset;
  return [
    `${item.name} (line ${item.place.line}, offset ${at}) ${problem}, in ${count} of ${seen} sampled values.`,
    `bytes ${from}-${from + shown.length - 1}  ${hex(shown, ' ')}  "${text}"`,
  ];
}

const bytesOf = (count: number): string => `${count} byte${count === 1 ? '' : 's'}`;

function describeShift({ item, by, usage, earliest, leading, whole }: Shift, rules: DecodeRules): string {
  if (leading && by > 0)
    return `Every field fits ${bytesOf(by)} later. If each record starts with something else, give --record-prefix ${by}.`;
  if (leading) {
    const descriptor = by === -4 ? ' If they describe the record descriptor, remove them or give --length-field.' : '';
    return `Every field fits ${bytesOf(-by)} earlier: the records lack the copybook's first bytes.${descriptor}`;
  }
  const length = item.length + by;
  const total = whole ? `, for a record of ${maxLength(rules.lookup.layout) + by}` : '';
  const lead = `The fields after ${item.name} fit ${bytesOf(Math.abs(by))} ${by > 0 ? 'later' : 'earlier'}${total}: `;
  if (length === 0) return `${lead}the file seems not to have ${item.name}.`;
  if (usage) return `${lead}${item.name} looks like ${usage} of ${bytesOf(length)}, not ${item.length}.`;
  if (earliest !== item)
    return `${lead}a field from ${earliest.name} to ${item.name} is too ${by > 0 ? 'short, or one is missing' : 'long'}.`;
  const resized = `${item.name} has ${bytesOf(length)} and not ${item.length}`;
  if (by < 0) return `${lead}${length > 0 ? resized : 'the file lacks some of the fields up to it'}.`;
  return `${lead}${item.storage?.kind === 'text' ? `${resized}, or ` : ''}the copybook lacks a field of ${bytesOf(by)} after it.`;
}

/** What a field's bytes look like, when that is not what it is declared to be. */
export function usageAdvice({ item }: { item: Item }, fit: Fit, rules: DecodeRules): string | undefined {
  const values = fit.judged.flatMap(({ bytes, verdicts }) =>
    verdicts
      .filter(({ field }) => field.item === item)
      .map(({ field }) => bytes.subarray(field.at, field.at + item.length)),
  );
  const usage = usageOf(values, rules.page);
  const declared = { packed: 'packed', zoned: 'a zoned', text: 'text', binary: 'a binary' }[
    item.storage?.kind as string
  ];
  return usage && !(declared && usage.startsWith(declared))
    ? `Its bytes look like ${usage}: check its picture and usage.`
    : undefined;
}
