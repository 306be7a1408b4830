import { hex } from '../../engine/batch/explain.js';
import { Sign } from '../../engine/kernels/page-abi.js';
import { blankOf, signOf, zeroOf } from '../../engine/plan/page-tables.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import { type Item, maxLength } from '../../model/layout.js';
import type { CodePage } from '../../text/codepages.js';
import { Sort, sortsOf, spread } from '../sense/bytes.js';
import { type Fit, fitOf, scoreOf } from '../sense/fit.js';
import { Credit, type JudgedRecord, judge, type Verdict } from '../sense/values.js';

/** What a field's bytes can be seen to be, whatever it is declared as. */
export type Usage = 'zoned' | 'packed' | 'text' | 'binary';

/** The fields after `item` lie `by` bytes later in the file than in the copybook. */
export interface Shift {
  item: Item;
  by: number;
  /** The bytes cannot tell the fields from this one to `item` apart as the cause. */
  earliest: Item;
  /** What the item's bytes look like at their new length, if they are a number. */
  usage?: Usage;
  /** All the fields are shifted, `item` being the first. */
  leading?: boolean;
  /** The shift makes the layout as long as the records. */
  whole?: boolean;
}

const NEAR = 12;
/** Values to decode in all, which bounds the time that a wide layout takes. */
const BUDGET = 250_000;
const NUMBER_CREDIT: Record<Usage, number> = {
  packed: Credit.Proven,
  zoned: Credit.Proven,
  binary: Credit.Likely,
  text: 0,
};

/** The one change of a field's length that makes the records fit, if there is one. */
export function findShift(all: readonly Buffer[], rules: DecodeRules, fit: Fit): Shift | undefined {
  const records = spread(fit.judged, 12);
  const items = [...new Set(records.flatMap(({ verdicts }) => verdicts.map(({ field }) => field.item)))].sort(
    (a, b) => a.offset - b.offset,
  );
  const longest = all.reduce((most, record) => Math.max(most, record.length), 0);
  const excess = longest - maxLength(rules.lookup.layout);
  const firstBad = fit.troubles.find(({ flaw }) => flaw !== 'indented') ?? fit.troubles[0];
  const centre = firstBad ? items.indexOf(firstBad.item) : items.length - 1;
  // In an array, a field after the first bad one may have moved it in the next element.
  const array = firstBad && rules.lookup.chain(firstBad.item).find(({ occurs }) => occurs);
  const last = items.findLastIndex((item) => array && rules.lookup.chain(item).includes(array));
  const byNearness = items.slice(0, Math.max(centre + 2, Math.min(centre + 5, last + 1))).reverse();
  const small = Array.from({ length: 2 * NEAR }, (_, i) => (i % 2 ? -1 : 1) * ((i >> 1) + 1));
  const edits = [
    ...(excess ? byNearness.map((item) => ({ item, by: excess })) : []),
    ...(firstBad ? byNearness.slice(0, 8) : []).flatMap((item) => [...small, -item.length].map((by) => ({ item, by }))),
  ].filter(({ item, by }) => item.length + by >= 0);

  const before = records.reduce((sum, record) => sum + scoreOf(record), 0) / records.length;
  const leading = firstBad && findLeading(records, rules, [excess, ...small]);
  const cost = records.reduce((sum, { verdicts }) => sum + verdicts.length, 1);
  const tried = edits.slice(0, Math.max(8, BUDGET / cost)).map(({ item, by }) => {
    const resized = records.map((record) => bytesOf(record, item, by));
    const usage =
      item.length + by > 0
        ? usageOf(
            resized.filter((bytes) => bytes !== undefined),
            rules.page,
          )
        : undefined;
    const spliced = records.map((record) => splice(record, item, by, rules.page));
    const scores = judge(spliced, rules).map((record, i) =>
      scoreOf(excuse(record, { item, by, usage }, resized[i], rules.page)),
    );
    // The shift that also explains the record's length is the likelier.
    const score = scores.reduce((sum, one) => sum + one, 0) / scores.length + (by === excess ? 0.02 : 0);
    return { item, by, usage, spliced, score };
  });
  const best = tried.reduce<(typeof tried)[number] | undefined>(
    (a, b) => (!a || b.score > a.score + 1e-9 ? b : a),
    undefined,
  );
  if (
    leading &&
    leading.score > Math.max(before + 0.025, (best?.score ?? 0) + (leading.by < 0 ? -0.02 : 0.002)) &&
    items[0]
  ) {
    return { item: items[0], earliest: items[0], by: leading.by, leading: true };
  }
  if (!best || best.score < before + 0.025 || (best.item === items.at(-1) && !firstBad)) return undefined;
  const left = fitOf(best.spliced, rules).troubles.filter(
    ({ item, flaw }) => item !== best.item && flaw !== 'indented',
  );
  if (
    left.length > 0 &&
    (left.some(({ flaw }) => flaw === 'invalid' || flaw === 'split') || left.length >= fit.troubles.length)
  )
    return undefined;

  const equals = [
    ...new Set(tried.filter(({ by, score }) => by === best.by && score > best.score - 0.002).map(({ item }) => item)),
  ];
  equals.sort((a, b) => a.offset - b.offset);
  const numeric =
    best.usage !== undefined &&
    best.usage !== 'text' &&
    (best.item.storage?.kind !== 'text' || best.usage === 'packed');
  const usage = numeric && equals.length === 1 ? best.usage : undefined;
  return { item: equals.at(-1) as Item, earliest: equals[0] as Item, by: best.by, usage, whole: best.by === excess };
}

/** The shift of whole records that fits best. A negative one must drop whole fields, or it is the first one's length. */
function findLeading(
  records: JudgedRecord[],
  rules: DecodeRules,
  shifts: number[],
): { by: number; score: number } | undefined {
  const starts = new Set(records[0]?.verdicts.map(({ field }) => field.at));
  const length = maxLength(rules.lookup.layout);
  const tried = shifts.flatMap((by) => {
    if (by === 0 || (by < 0 && (by !== -4 || !starts.has(4)))) return [];
    const moved = records.map(({ bytes }) =>
      Buffer.concat([Buffer.alloc(Math.max(0, -by)), bytes.subarray(Math.max(0, by))]).subarray(0, length),
    );
    const { fits, score, troubles } = fitOf(moved, rules);
    return fits && troubles.every(({ at }) => at > 0) ? [{ by, score }] : [];
  });
  return tried.sort((a, b) => b.score - a.score)[0];
}

function startOf({ verdicts }: JudgedRecord, item: Item): number | undefined {
  return verdicts.find(({ field }) => field.item === item)?.field.at;
}

function bytesOf(record: JudgedRecord, item: Item, by: number): Buffer | undefined {
  const at = startOf(record, item);
  return at === undefined ? undefined : record.bytes.subarray(at, at + item.length + by);
}

/** The record as it would be if the item had the copybook's length, in every element of an array. */
function splice({ bytes, verdicts }: JudgedRecord, item: Item, by: number, page: CodePage): Buffer {
  const ends = verdicts
    .filter(({ field }) => field.item === item)
    .map(({ field }, i) => field.at + item.length + i * by);
  const padding = Buffer.alloc(Math.max(0, -by), item.storage?.kind === 'zoned' ? zeroOf(page) : blankOf(page));
  let from = 0;
  const pieces = ends.flatMap((end) => {
    // A binary number may count an array, and its value is in its last bytes.
    const cut = item.storage?.kind === 'binary' && by > 0 ? end - item.length : Math.min(end, end + by);
    const kept = bytes.subarray(from, cut);
    from = cut + Math.max(0, by);
    return [kept, padding];
  });
  return Buffer.concat([...pieces, bytes.subarray(from)]);
}

/** The changed field was cut or padded to make the rest fit, so it is judged on its bytes at their new length. */
function excuse(
  record: JudgedRecord,
  { item, by, usage }: Omit<Shift, 'earliest'>,
  resized: Buffer | undefined,
  page: CodePage,
): JudgedRecord {
  const creditOf = ({ field, credit }: Verdict): number => {
    if (item.length + by === 0) return Credit.Likely;
    if (usage === 'packed') return Credit.Proven;
    if (item.storage?.kind === 'text') {
      if (by > 0 && usage === undefined) return credit - 0.1;
      if (resized?.at(-1) === blankOf(page)) return credit;
      // Text that fills its new length, after what was padding, belongs to the next field.
      const resumes = by > 0 && record.bytes[field.at + item.length - 1] === blankOf(page);
      return Math.min(credit, resumes ? Credit.Empty : Credit.Likely);
    }
    const asNumber = usage ? NUMBER_CREDIT[usage] : 0;
    return by > 0 ? Math.max(asNumber, credit - 0.05) : asNumber;
  };
  const verdicts = record.verdicts.map((verdict) =>
    verdict.field.item === item ? { ...verdict, credit: creditOf(verdict) } : verdict,
  );
  return { ...record, verdicts };
}

/** What nearly all of a field's values look like. */
export function usageOf(values: Buffer[], page: CodePage): Usage | undefined {
  const sorts = sortsOf(page);
  const isDigit = (byte: number): boolean => sorts[byte] === Sort.Digit;
  const tests: Record<Usage, (bytes: Buffer) => boolean> = {
    zoned: (bytes) =>
      isDigit(bytes[0] ?? 0) &&
      bytes.subarray(0, -1).every(isDigit) &&
      !(signOf(page, bytes.at(-1) ?? 0) & Sign.Invalid),
    packed: (bytes) => /^\d+[CDF]$/.test(hex(bytes)) && bytes[0] !== blankOf(page),
    text: (bytes) => bytes.every((byte) => (sorts[byte] as number) > Sort.Control),
    binary: (bytes) =>
      [2, 4, 8].includes(bytes.length) &&
      ((bytes[0] as number) < 0x28 || bytes[0] === 0xff) &&
      sorts[bytes.at(-1) as number] !== Sort.Digit,
  };
  return (Object.keys(tests) as Usage[]).find(
    (usage) => values.length > 0 && values.filter(tests[usage]).length >= 0.9 * values.length,
  );
}
