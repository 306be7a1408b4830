import { hex } from '../../engine/batch/explain.js';
import { Sign } from '../../engine/kernels/page-abi.js';
import { blankOf, signOf, zeroOf } from '../../engine/plan/page-tables.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import { type Item, maxLength } from '../../model/layout.js';
import type { CodePage } from '../../text/codepages.js';
import { ByteClass, byteClassesOf, spread } from '../sense/bytes.js';
import { fitOf, type LayoutFit, scoreOf } from '../sense/fit.js';
import { RDW_BYTES } from '../sense/framings.js';
import { Confidence, type FieldScore, type JudgedRecord, judge } from '../sense/values.js';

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

/** A field is tried up to this many bytes longer and shorter. */
const NEAR = 12;
/** 1, -1, 2, -2 and so on. */
const SMALL_SHIFTS = Array.from({ length: 2 * NEAR }, (_, i) => (i % 2 ? -1 : 1) * ((i >> 1) + 1));
/** Values to decode in all, which bounds the time that a wide layout takes. */
const BUDGET = 250_000;
const NUMBER_CONFIDENCE: Record<Usage, number> = {
  packed: Confidence.Proven,
  zoned: Confidence.Proven,
  binary: Confidence.Likely,
  text: 0,
};

interface Resize {
  item: Item;
  by: number;
}

interface ScoredResize extends Resize {
  usage?: Usage;
  /** The records with the change undone, as the copybook would have them. */
  spliced: Buffer[];
  score: number;
}

/** Judged again for every change that is tried. */
const JUDGED_RECORDS = 12;
/** Tried however wide the layout is. */
const MIN_RESIZES = 8;
/** Keeps the likelier of two changes whose scores differ only by rounding. */
const ROUNDING = 1e-9;
/** What a shift must add to the score. Cutting bytes out of any record gains a little. */
const MIN_GAIN = 0.025;
/** A copybook that describes the descriptor is commoner than a first field that the file lacks. */
const MISSING_RDW_BONUS = 0.02;
/** Scores this close cannot tell two changes apart. */
const SCORE_TIE = 0.002;
/** In an array, the fields that are tried from the first bad one on. */
const ARRAY_REACH = 5;
/** The fields that are tried at every small shift. */
const NEAREST_FIELDS = 8;
/** The shift that also explains the record's length is the likelier. */
const WHOLE_RECORD_BONUS = 0.02;
/** For lengthening text over bytes that look like nothing. */
const BINARY_TAIL_PENALTY = 0.1;
/** For lengthening a number that was valid as it stood. */
const LONGER_NUMBER_PENALTY = 0.05;
/** A positive binary number within its picture starts below this byte: 9999 is 270F. */
const SMALL_HIGH_BYTE = 0x28;
/**
 * The share of a field's values that must look alike, which allows for a blank or a header. Doubling it changes the
 * result for the test "headers, prefixes and skipped records do not count against the fit".
 */
const USAGE_SHARE = 0.9;

/** The one change of a field's length that makes the records fit, if there is one. */
export function findShift(all: readonly Buffer[], rules: DecodeRules, fit: LayoutFit): Shift | undefined {
  const records = spread(fit.judged, JUDGED_RECORDS);
  const items = [...new Set(records.flatMap(({ fieldScores }) => fieldScores.map(({ field }) => field.item)))].sort(
    (a, b) => a.offset - b.offset,
  );
  const longest = all.reduce((most, record) => Math.max(most, record.length), 0);
  const excess = longest - maxLength(rules.lookup.layout);
  const firstBad = fit.suspects.find(({ anomaly }) => anomaly !== 'indented') ?? fit.suspects[0];

  const cost = records.reduce((sum, { fieldScores }) => sum + fieldScores.length, 1);
  const tried = resizesToTry(items, firstBad?.item, excess, rules)
    .slice(0, Math.max(MIN_RESIZES, BUDGET / cost))
    .map((resize) => scoreResize(resize, records, excess, rules));
  const best = tried.reduce<ScoredResize | undefined>(
    (a, b) => (!a || b.score > a.score + ROUNDING ? b : a),
    undefined,
  );
  const needed = records.reduce((sum, record) => sum + scoreOf(record), 0) / records.length + MIN_GAIN;

  const leading = firstBad && findLeading(records, rules, [excess, ...SMALL_SHIFTS]);
  if (leading && items[0]) {
    const toBeat = (best?.score ?? 0) + (leading.by < 0 ? -MISSING_RDW_BONUS : SCORE_TIE);
    if (leading.score > Math.max(needed, toBeat))
      return { item: items[0], earliest: items[0], by: leading.by, leading: true };
  }
  if (!best || best.score < needed || (best.item === items.at(-1) && !firstBad)) return undefined;
  return mends(best, fit, rules) ? shiftOf(best, tried, excess) : undefined;
}

/** The likeliest first: by the records' excess length, then by a few bytes, working back from the first bad field. */
function resizesToTry(items: Item[], firstBad: Item | undefined, excess: number, { lookup }: DecodeRules): Resize[] {
  const centre = firstBad ? items.indexOf(firstBad) : items.length - 1;
  // In an array, a field after the first bad one may have moved it in the next element.
  const array = firstBad && lookup.chain(firstBad).find(({ occurs }) => occurs);
  const last = items.findLastIndex((item) => array && lookup.chain(item).includes(array));
  const byNearness = items.slice(0, Math.max(centre + 2, Math.min(centre + ARRAY_REACH, last + 1))).reverse();
  const nearest = firstBad ? byNearness.slice(0, NEAREST_FIELDS) : [];
  return [
    ...(excess ? byNearness.map((item) => ({ item, by: excess })) : []),
    ...nearest.flatMap((item) => [...SMALL_SHIFTS, -item.length].map((by) => ({ item, by }))),
  ].filter(({ item, by }) => item.length + by >= 0);
}

function scoreResize({ item, by }: Resize, records: JudgedRecord[], excess: number, rules: DecodeRules): ScoredResize {
  const resized = records.map((record) => bytesOf(record, item, by));
  const present = resized.filter((bytes) => bytes !== undefined);
  const usage = item.length + by > 0 ? usageOf(present, rules.page) : undefined;
  const spliced = records.map((record) => splice(record, item, by, rules.page));
  const scores = judge(spliced, rules).map((record, i) =>
    scoreOf(rescoreResized(record, { item, by, usage }, resized[i], rules.page)),
  );
  const score = scores.reduce((sum, one) => sum + one, 0) / scores.length + (by === excess ? WHOLE_RECORD_BONUS : 0);
  return { item, by, usage, spliced, score };
}

/** Whether the other fields are left with fewer faults, and none that is grave. */
function mends(resize: ScoredResize, before: LayoutFit, rules: DecodeRules): boolean {
  const left = fitOf(resize.spliced, rules).suspects.filter(
    ({ item, anomaly }) => item !== resize.item && anomaly !== 'indented',
  );
  if (left.length === 0) return true;
  return (
    left.length < before.suspects.length && !left.some(({ anomaly }) => anomaly === 'invalid' || anomaly === 'split')
  );
}

/** Widens the best change to all the fields that would do as well. */
function shiftOf(best: ScoredResize, tried: ScoredResize[], excess: number): Shift {
  const tied = tried.filter(({ by, score }) => by === best.by && score > best.score - SCORE_TIE);
  const equals = [...new Set(tied.map(({ item }) => item))].sort((a, b) => a.offset - b.offset);
  // Text may be all digits, but is never packed.
  const numeric = best.item.storage?.kind === 'text' ? best.usage === 'packed' : best.usage !== 'text';
  const usage = numeric && equals.length === 1 ? best.usage : undefined;
  return { item: equals.at(-1) as Item, earliest: equals[0] as Item, by: best.by, usage, whole: best.by === excess };
}

/** The shift of whole records that fits best. A negative one must drop whole fields, or it is the first one's length. */
function findLeading(
  records: JudgedRecord[],
  rules: DecodeRules,
  shifts: number[],
): { by: number; score: number } | undefined {
  const starts = new Set(records[0]?.fieldScores.map(({ field }) => field.at));
  const length = maxLength(rules.lookup.layout);
  const tried = shifts.flatMap((by) => {
    if (by === 0 || (by < 0 && (by !== -RDW_BYTES || !starts.has(RDW_BYTES)))) return [];
    const moved = records.map(({ bytes }) =>
      Buffer.concat([Buffer.alloc(Math.max(0, -by)), bytes.subarray(Math.max(0, by))]).subarray(0, length),
    );
    const { fits, score, suspects } = fitOf(moved, rules);
    return fits && suspects.every(({ at }) => at > 0) ? [{ by, score }] : [];
  });
  return tried.sort((a, b) => b.score - a.score)[0];
}

function startOf({ fieldScores }: JudgedRecord, item: Item): number | undefined {
  return fieldScores.find(({ field }) => field.item === item)?.field.at;
}

function bytesOf(record: JudgedRecord, item: Item, by: number): Buffer | undefined {
  const at = startOf(record, item);
  return at === undefined ? undefined : record.bytes.subarray(at, at + item.length + by);
}

/** The record as it would be if the item had the copybook's length, in every element of an array. */
function splice({ bytes, fieldScores }: JudgedRecord, item: Item, by: number, page: CodePage): Buffer {
  const ends = fieldScores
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
function rescoreResized(
  record: JudgedRecord,
  { item, by, usage }: Omit<Shift, 'earliest'>,
  resized: Buffer | undefined,
  page: CodePage,
): JudgedRecord {
  const confidenceOf = ({ field, confidence }: FieldScore): number => {
    if (item.length + by === 0) return Confidence.Likely;
    if (usage === 'packed') return Confidence.Proven;
    if (item.storage?.kind === 'text') {
      if (by > 0 && usage === undefined) return confidence - BINARY_TAIL_PENALTY;
      if (resized?.at(-1) === blankOf(page)) return confidence;
      // Text that fills its new length, after what was padding, belongs to the next field.
      const resumes = by > 0 && record.bytes[field.at + item.length - 1] === blankOf(page);
      return Math.min(confidence, resumes ? Confidence.Empty : Confidence.Likely);
    }
    const asNumber = usage ? NUMBER_CONFIDENCE[usage] : 0;
    return by > 0 ? Math.max(asNumber, confidence - LONGER_NUMBER_PENALTY) : asNumber;
  };
  const fieldScores = record.fieldScores.map((fieldScore) =>
    fieldScore.field.item === item ? { ...fieldScore, confidence: confidenceOf(fieldScore) } : fieldScore,
  );
  return { ...record, fieldScores };
}

/** What nearly all of a field's values look like. */
export function usageOf(values: Buffer[], page: CodePage): Usage | undefined {
  const classes = byteClassesOf(page);
  const isDigit = (byte: number): boolean => classes[byte] === ByteClass.Digit;
  const tests: Record<Usage, (bytes: Buffer) => boolean> = {
    zoned: (bytes) =>
      isDigit(bytes[0] ?? 0) &&
      bytes.subarray(0, -1).every(isDigit) &&
      !(signOf(page, bytes.at(-1) ?? 0) & Sign.Invalid),
    packed: (bytes) => /^\d+[CDF]$/.test(hex(bytes)) && bytes[0] !== blankOf(page),
    text: (bytes) => bytes.every((byte) => (classes[byte] as number) > ByteClass.Control),
    binary: (bytes) =>
      [2, 4, 8].includes(bytes.length) &&
      ((bytes[0] as number) < SMALL_HIGH_BYTE || bytes[0] === 0xff) &&
      classes[bytes.at(-1) as number] !== ByteClass.Digit,
  };
  return (Object.keys(tests) as Usage[]).find(
    (usage) => values.length > 0 && values.filter(tests[usage]).length >= USAGE_SHARE * values.length,
  );
}
