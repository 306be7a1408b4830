import type { DecodeRules } from '../../engine/plan/rules.js';
import { type Item, maxLength, walk } from '../../model/layout.js';
import { spread } from './bytes.js';
import { spell } from './spelling.js';
import { type Anomaly, Confidence, type JudgedRecord, judge, trialOf } from './values.js';

export interface LayoutFit {
  fits: boolean;
  /** From 0 to 1, and comparable between copybooks. */
  score: number;
  /** The share of the records that `convert` would reject. */
  invalid: number;
  /** The share of the records with data after the layout's last byte. */
  overlong: number;
  /** Fields that are often wrong in the same way, in the order of their bytes. */
  suspects: SuspectField[];
  judged: JudgedRecord[];
}

export interface SuspectField {
  item: Item;
  /** `count`: the record goes on after the array that this field counts. */
  anomaly: Anomaly | 'unclaimed' | 'count';
  /** Of `seen` values. */
  count: number;
  seen: number;
  /** The first record to show it, and where. */
  record: Buffer;
  at: number;
}

/**
 * Up to this share of invalid records is bad data. More is a bad copybook. Halving it changes the result for Cobrix's
 * test19.
 */
export const MAX_INVALID_SHARE = 0.2;
const USUAL_RECORDS = 64;
/** Wide records are judged in smaller numbers, to this many bytes for the usual count. */
const JUDGED_BYTES = 64 * 1024;
/** Judged however wide they are, so that one bad record is not the whole sample. */
const MIN_JUDGED = 4;
/** In fewer records, text may run across a field's edge by chance. */
const MIN_SHIFTED_RECORDS = 3;
/** If every record is invalid, the score loses one part in this many. */
const INVALID_DISCOUNT = 2;
/** The same for data past the layout, which is the lesser fault. */
const OVERLONG_DISCOUNT = 4;
/** A binary number this short is often two letters by chance. */
const HALFWORD_BYTES = 2;
/** So are a few values of a longer one. */
const CHANCE_SPELLINGS = 2;
/** A binary field is really text when more than this share of its values are. */
const SPELLED_SHARE = 0.8;
/** The share of the text fields that may hold binary bytes on purpose. */
const MAX_CONTROL_FIELDS = 0.25;
/** Fields of either kind that may hold the other kind, in any layout. */
const ODD_FIELDS_ALLOWED = 2;
/** The share of the text fields that is allowed beyond those. */
const MAX_ODD_FIELDS = 0.125;
/** A shift indents nearly all of a field's values. */
const ALWAYS_INDENTED = 0.9;
/** The share of the records that may go on past their array before the count is blamed. */
const MAX_MISCOUNTED_SHARE = 2 * MAX_INVALID_SHARE;
/** Odd but valid values are common, so a field is suspect only above this share. */
const MAX_FLAWED_SHARE = 0.4;

/** A mean of equal scores can fall just short of them. */
const ROUNDING = 1e-9;

/** Whether a layout describes these records, judged on their values. */
export function fitOf(records: readonly Buffer[], rules: DecodeRules, most = USUAL_RECORDS): LayoutFit {
  const length = maxLength(rules.lookup.layout);
  const judged = judge(
    spread(records, Math.min(most, Math.max(MIN_JUDGED, Math.ceil((JUDGED_BYTES * most) / USUAL_RECORDS / length)))),
    rules,
  );
  const share = (test: (record: JudgedRecord) => unknown): number =>
    judged.filter(test).length / Math.max(1, judged.length);
  const invalid = share(({ fault }) => fault);
  const miscounts = miscountsOf(judged, rules);
  const overlong = share(({ bytes }) => hasData(bytes.subarray(length)));
  const found = suspectsOf(judged);
  const suspects = found.some(({ anomaly }) => anomaly === 'invalid') ? found : [...found, ...miscounts];
  const texts = new Set(judged.flatMap(({ fieldScores }) => fieldScores.map(({ field }) => field.item).filter(isText)))
    .size;
  const unexplained = suspects.filter((suspect) => !isRightJustified(suspect, judged, rules));
  const shifted = judged.length >= MIN_SHIFTED_RECORDS && looksShifted(unexplained, texts);
  const mean = judged.reduce((sum, record) => sum + scoreOf(record), 0) / Math.max(1, judged.length);
  const score =
    judged.length === 0
      ? Confidence.Empty
      : mean * (1 - invalid / INVALID_DISCOUNT) * (1 - overlong / OVERLONG_DISCOUNT);
  const fits =
    invalid <= MAX_INVALID_SHARE &&
    overlong <= MAX_INVALID_SHARE &&
    !looksGarbled(suspects, texts) &&
    !shifted &&
    miscounts.length === 0 &&
    score >= Confidence.Doubtful - ROUNDING;
  return { fits, score, invalid, overlong, suspects, judged };
}

const isText = (item: Item): boolean => item.storage?.kind === 'text';

const having = (suspects: SuspectField[], ...anomalies: SuspectField['anomaly'][]): number =>
  suspects.filter(({ anomaly }) => anomalies.includes(anomaly)).length;

/** One text field may well hold a binary key. Many such are fields out of place. `texts` counts the text fields. */
function looksGarbled(suspects: SuspectField[], texts: number): boolean {
  const spelled = suspects.some(
    ({ anomaly, item, count, seen }) =>
      anomaly === 'letters' && item.length > HALFWORD_BYTES && count > Math.max(CHANCE_SPELLINGS, SPELLED_SHARE * seen),
  );
  return (
    spelled ||
    having(suspects, 'control') > texts * MAX_CONTROL_FIELDS ||
    having(suspects, 'letters', 'control') > ODD_FIELDS_ALLOWED + texts * MAX_ODD_FIELDS
  );
}

/** Every value reaches the field's end, and they are numbers or start at different columns. A shift gives one indent. */
function isRightJustified({ item, anomaly }: SuspectField, judged: JudgedRecord[], { page }: DecodeRules): boolean {
  if (anomaly !== 'indented') return false;
  const values = judged
    .flatMap(({ bytes, fieldScores }) =>
      fieldScores
        .filter(({ field }) => field.item === item)
        .map(({ field: { at } }) => spell(page, bytes.subarray(at, at + item.length))),
    )
    .filter((value) => value.trim() !== '');
  if (values.every((value) => /^ *[-+$]?[\d,.]*\d(?:[-+ %]|CR|DB)?$/.test(value))) return true;
  const indents = new Set(values.map((value) => value.search(/\S/)));
  return indents.size > 1 && values.every((value) => /\S$/.test(value) && !/\S {2}/.test(value));
}

/** One text field may well be right-justified. Half of them are not. */
function looksShifted(suspects: SuspectField[], texts: number): boolean {
  return (
    having(suspects, 'split') > 0 || having(suspects, 'indented') >= Math.max(2, texts / 2) || sameIndent(suspects)
  );
}

/** Right-justified fields have indents of their own. Shifted ones share one. */
function sameIndent(suspects: SuspectField[]): boolean {
  const indents = suspects
    .filter(({ anomaly, count, seen }) => anomaly === 'indented' && count >= ALWAYS_INDENTED * seen)
    .map(({ record, at, item }) => ({
      item,
      indent: record.subarray(at).findIndex((byte) => byte !== record[at]),
      end: record[at + item.length - 1] === record[at],
    }));
  return indents.some((one) => one.end && indents.some((other) => other !== one && other.indent === one.indent));
}

/** Records that vary in length should end where their counts say. Fixed ones may hold anything after that. */
function miscountsOf(judged: JudgedRecord[], rules: DecodeRules): SuspectField[] {
  const { records } = rules.lookup.layout;
  const item = [...walk(records)].find(({ occurs }) => occurs?.dependingOn)?.occurs?.dependingOn;
  const varied = judged.some(({ bytes }) => bytes.length !== judged[0]?.bytes.length);
  if (!item || !varied || rules.reserveMax || (records.length > 1 && rules.when.size === 0)) return [];
  const longer = judged.filter(({ bytes }) => {
    const length = trialOf(rules).measure(bytes, 0, bytes.length);
    return length > 0 && hasData(bytes.subarray(length));
  });
  if (!longer[0] || longer.length <= MAX_MISCOUNTED_SHARE * judged.length) return [];
  return [
    { item, anomaly: 'count', count: longer.length, seen: judged.length, record: longer[0].bytes, at: item.offset },
  ];
}

/** Padding is one byte over and over. */
export function hasData(bytes: Buffer): boolean {
  return (
    bytes.some((byte) => byte !== bytes[0]) || (bytes.length > 0 && ![0, 0x20, 0x40, 0xff].includes(bytes[0] as number))
  );
}

/** A long field is more evidence than a short one, but not in proportion. */
export function scoreOf({ fieldScores, spare }: JudgedRecord): number {
  const [blank, used] = [Math.sqrt(spare.blank) / 2, Math.sqrt(spare.used)];
  let [sum, total] = [Confidence.Likely * blank + Confidence.Doubtful * used, blank + used];
  for (const { field, confidence } of fieldScores) {
    const weight = Math.sqrt(field.item.length);
    sum += weight * confidence;
    total += weight;
  }
  return total > 0 ? sum / total : Confidence.Doubtful;
}

function suspectsOf(judged: JudgedRecord[]): SuspectField[] {
  const tallies = new Map<Item, { seen: number; anomalies: Map<SuspectField['anomaly'], SuspectField> }>();
  const note = (item: Item, record: Buffer, at: number, anomaly: SuspectField['anomaly'] | undefined): void => {
    const tally = tallies.get(item) ?? { seen: 0, anomalies: new Map() };
    tallies.set(item, tally);
    tally.seen++;
    if (!anomaly) return;
    const suspect = tally.anomalies.get(anomaly) ?? { item, anomaly, count: 0, seen: 0, record, at };
    tally.anomalies.set(anomaly, suspect);
    suspect.count++;
  };
  for (const { bytes, fieldScores, fault } of judged) {
    // A count out of range or an unclaimed record type is a valid value all the same.
    const refused = fault && (fault.unclaimed ? 'unclaimed' : 'invalid');
    for (const { field, anomaly } of fieldScores)
      note(field.item, bytes, field.at, field.item === fault?.item && field.at === fault.at ? refused : anomaly);
  }
  return [...tallies.values()]
    .flatMap(({ seen, anomalies }) => [...anomalies.values()].map((suspect) => ({ ...suspect, seen })))
    .filter(
      ({ anomaly, count, seen }) =>
        count > seen * (anomaly === 'invalid' || anomaly === 'unclaimed' ? MAX_INVALID_SHARE : MAX_FLAWED_SHARE),
    )
    .sort((a, b) => a.item.offset - b.item.offset);
}
