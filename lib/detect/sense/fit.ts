import type { DecodeRules } from '../../engine/plan/rules.js';
import { type Item, maxLength, walk } from '../../model/layout.js';
import { spread } from './bytes.js';
import { Credit, type Flaw, type JudgedRecord, judge, trialOf } from './values.js';

export interface Fit {
  fits: boolean;
  /** From 0 to 1, and comparable between copybooks. */
  score: number;
  /** The share of the records that `convert` would reject. */
  invalid: number;
  /** The share of the records with data after the layout's last byte. */
  overlong: number;
  /** Fields that are often wrong in the same way, in the order of their bytes. */
  troubles: Trouble[];
  judged: JudgedRecord[];
}

export interface Trouble {
  item: Item;
  /** `count`: the record goes on after the array that this field counts. */
  flaw: Flaw | 'unclaimed' | 'count';
  /** Of `seen` values. */
  count: number;
  seen: number;
  /** The first record to show it, and where. */
  record: Buffer;
  at: number;
}

/** Up to this share of invalid records is bad data. More is a bad copybook. */
export const MAX_INVALID_SHARE = 0.2;
const JUDGED_BYTES = 64 * 1024;

/** Whether a layout describes these records, judged on their values. */
export function fitOf(records: readonly Buffer[], rules: DecodeRules, most = 64): Fit {
  const length = maxLength(rules.lookup.layout);
  const judged = judge(
    spread(records, Math.min(most, Math.max(4, Math.ceil((JUDGED_BYTES * most) / 64 / length)))),
    rules,
  );
  const share = (test: (record: JudgedRecord) => unknown): number =>
    judged.filter(test).length / Math.max(1, judged.length);
  const invalid = share(({ fault }) => fault);
  const miscounts = miscountsOf(judged, rules);
  const overlong = share(({ bytes }) => hasData(bytes.subarray(length)));
  const found = troublesOf(judged);
  const troubles = found.some(({ flaw }) => flaw === 'invalid') ? found : [...found, ...miscounts];
  const texts = new Set(judged.flatMap(({ verdicts }) => verdicts.map(({ field }) => field.item).filter(isText)));
  const having = (...flaws: Trouble['flaw'][]): number => troubles.filter(({ flaw }) => flaws.includes(flaw)).length;
  // One text field may well hold a binary key, or be right-justified. Many such are fields out of place.
  const spelled = troubles.some(
    ({ flaw, item, count, seen }) => flaw === 'letters' && item.length > 2 && count > Math.max(2, 0.8 * seen),
  );
  const garbled = spelled || having('control') > texts.size / 4 || having('letters', 'control') > 2 + texts.size / 8;
  const shifted =
    judged.length >= 3 &&
    (having('split') > 0 || having('indented') >= Math.max(2, texts.size / 2) || sameIndent(troubles));
  const mean = judged.reduce((sum, record) => sum + scoreOf(record), 0) / Math.max(1, judged.length);
  const score = judged.length === 0 ? Credit.Empty : mean * (1 - invalid / 2) * (1 - overlong / 4);
  const fits =
    invalid <= MAX_INVALID_SHARE &&
    overlong <= MAX_INVALID_SHARE &&
    !garbled &&
    !shifted &&
    miscounts.length === 0 &&
    score >= Credit.Doubtful;
  return { fits, score, invalid, overlong, troubles, judged };
}

const isText = (item: Item): boolean => item.storage?.kind === 'text';

/** Right-justified fields have indents of their own. Shifted ones share one. */
function sameIndent(troubles: Trouble[]): boolean {
  const indents = troubles
    .filter(({ flaw, count, seen }) => flaw === 'indented' && count >= 0.9 * seen)
    .map(({ record, at, item }) => ({
      item,
      indent: record.subarray(at).findIndex((byte) => byte !== record[at]),
      end: record[at + item.length - 1] === record[at],
    }));
  return indents.some((one) => one.end && indents.some((other) => other !== one && other.indent === one.indent));
}

/** Records that vary in length should end where their counts say. Fixed ones may hold anything after that. */
function miscountsOf(judged: JudgedRecord[], rules: DecodeRules): Trouble[] {
  const { records } = rules.lookup.layout;
  const item = [...walk(records)].find(({ occurs }) => occurs?.dependingOn)?.occurs?.dependingOn;
  const varied = judged.some(({ bytes }) => bytes.length !== judged[0]?.bytes.length);
  if (!item || !varied || rules.reserveMax || (records.length > 1 && rules.when.size === 0)) return [];
  const longer = judged.filter(({ bytes }) => {
    const length = trialOf(rules).measure(bytes, 0, bytes.length);
    return length > 0 && hasData(bytes.subarray(length));
  });
  if (!longer[0] || longer.length <= 2 * MAX_INVALID_SHARE * judged.length) return [];
  return [{ item, flaw: 'count', count: longer.length, seen: judged.length, record: longer[0].bytes, at: item.offset }];
}

/** Padding is one byte over and over. */
function hasData(bytes: Buffer): boolean {
  return (
    bytes.some((byte) => byte !== bytes[0]) || (bytes.length > 0 && ![0, 0x20, 0x40, 0xff].includes(bytes[0] as number))
  );
}

/** A long field is more evidence than a short one, but not in proportion. */
export function scoreOf({ verdicts, spare }: JudgedRecord): number {
  const [blank, used] = [Math.sqrt(spare.blank) / 2, Math.sqrt(spare.used)];
  let [sum, total] = [Credit.Likely * blank + Credit.Doubtful * used, blank + used];
  for (const { field, credit } of verdicts) {
    const weight = Math.sqrt(field.item.length);
    sum += weight * credit;
    total += weight;
  }
  return total > 0 ? sum / total : Credit.Doubtful;
}

function troublesOf(judged: JudgedRecord[]): Trouble[] {
  const tallies = new Map<Item, { seen: number; flaws: Map<Trouble['flaw'], Trouble> }>();
  const note = (item: Item, record: Buffer, at: number, flaw: Trouble['flaw'] | undefined): void => {
    const tally = tallies.get(item) ?? { seen: 0, flaws: new Map() };
    tallies.set(item, tally);
    tally.seen++;
    if (!flaw) return;
    const trouble = tally.flaws.get(flaw) ?? { item, flaw, count: 0, seen: 0, record, at };
    tally.flaws.set(flaw, trouble);
    trouble.count++;
  };
  for (const { bytes, verdicts, fault } of judged) {
    // A count out of range or an unclaimed record type is a valid value all the same.
    const refused = fault && (fault.unclaimed ? 'unclaimed' : 'invalid');
    for (const { field, flaw } of verdicts)
      note(field.item, bytes, field.at, field.item === fault?.item && field.at === fault.at ? refused : flaw);
  }
  return [...tallies.values()]
    .flatMap(({ seen, flaws }) => [...flaws.values()].map((trouble) => ({ ...trouble, seen })))
    .filter(
      ({ flaw, count, seen }) => count > seen * (flaw === 'invalid' || flaw === 'unclaimed' ? MAX_INVALID_SHARE : 0.4),
    )
    .sort((a, b) => a.item.offset - b.item.offset);
}
