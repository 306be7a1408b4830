// How well a copybook that fits reads a file, on a scale that does not favour types that cannot fail.
import type { FieldValue } from '../../engine/batch/trial.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import { type Layout, maxLength, walk } from '../../model/layout.js';
import { traitsOf } from '../../model/storages.js';
import type { SampleReading } from '../diagnose/unframed.js';
import { costOf, type DecodedRecord, decodeViews, scoreView } from '../selectors/evidence.js';
import { spread } from '../sense/bytes.js';
import { type LayoutFit, scoreOf } from '../sense/fit.js';
import { Confidence, type FieldScore } from '../sense/values.js';

export interface Rating {
  /** Up to about 100, and comparable between copybooks. */
  points: number;
  /** From -1 to 1: how far values start, end and are padded where the layout says. Validity alone cannot tell. */
  alignment: number;
}

/** Below this, little speaks for the copybook. */
export const WEAK_ALIGNMENT = 0.25;

const JUDGED = 48;
/** The points of a rating that come from valid values. */
const SCORE_WEIGHT = 60;
/** The rest come from alignment, which tells apart copybooks that are both valid. */
const ALIGNMENT_WEIGHT = 40;
/** Points lost if every record is invalid. */
const INVALID_PENALTY = 20;
/** Records judged however wide the layout is. */
const MIN_JUDGED = 4;
/** Bounds the time that a wide layout takes. */
const JUDGED_VALUES = 20_000;
/** Added for each record, to keep a layout with little to check near zero. */
const PRIOR_POINTS = 4;

/** A few invalid records are bad data, which only a copybook with numbers can notice, so they count once and lightly. */
export function ratingOf({ rules, fit }: SampleReading, most = JUDGED): Rating {
  const valid = fit.judged.filter(({ fault }) => !fault);
  const judged = valid.length > 0 ? valid : fit.judged;
  const alignment = alignmentOf(
    judged.map(({ bytes }) => bytes),
    rules,
    most,
  );
  const points = SCORE_WEIGHT * meanScore(judged) + ALIGNMENT_WEIGHT * alignment - INVALID_PENALTY * fit.invalid;
  return { points, alignment };
}

/** The bytes of a record in which a wrong value would show. */
export function checkedBytes({ records }: Layout): number {
  const checked = [...walk(records)].filter(
    ({ storage, filler }) =>
      storage && !filler && (storage.kind === 'binary' ? !storage.native : traitsOf(storage).checkable),
  );
  return checked.reduce((sum, { length }) => sum + length, 0);
}

function meanScore(judged: LayoutFit['judged']): number {
  // COMP-5 has no picture to exceed, so exceeding one must not count against COMP.
  const evened = (score: FieldScore): FieldScore =>
    score.field.item.storage?.kind === 'binary' && !score.anomaly && score.confidence === Confidence.Doubtful
      ? { ...score, confidence: Confidence.Likely }
      : score;
  const scores = judged.map((record) => scoreOf({ ...record, fieldScores: record.fieldScores.map(evened) }));
  return scores.reduce((sum, score) => sum + score, 0) / Math.max(1, scores.length);
}

function alignmentOf(records: Buffer[], rules: DecodeRules, most: number): number {
  const { layout } = rules.lookup;
  const values = [...walk(layout.records)].length;
  const judged = spread(records, Math.max(MIN_JUDGED, Math.min(most, Math.floor(JUDGED_VALUES / values))));
  let [flaws, merits] = [0, 0];
  for (const record of decodeViews(judged, rules).map(withoutBinaryPictures)) {
    const region = { record, start: 0, end: Math.max(record.bytes.length, maxLength(layout)) };
    const scores = layout.records.map((view) => scoreView(view, region, rules, false));
    const best = scores.reduce((a, b) => (costOf(b) < costOf(a) ? b : a));
    flaws += best.flaws;
    merits += best.merits;
  }
  return (merits - flaws) / (merits + flaws + PRIOR_POINTS * Math.max(1, judged.length));
}

/** Whatever its picture, a binary number speaks for a layout when it is modest, and says nothing when it fills its bytes. */
function withoutBinaryPictures({ bytes, values }: DecodedRecord): DecodedRecord {
  const evened = (field: FieldValue): FieldValue => {
    const { item, value } = field;
    if (item.storage?.kind !== 'binary' || value === null) return field;
    const roomInDigits = Math.floor(Math.log10(2 ** (8 * item.length - 1)));
    const modest = value.replace(/\D/g, '').replace(/^0+/, '').length <= roomInDigits;
    return { ...field, item: { ...item, storage: { ...item.storage, native: true } }, value: modest ? value : '0' };
  };
  return { bytes, values: new Map([...values].map(([item, fields]) => [item, fields.map(evened)])) };
}
