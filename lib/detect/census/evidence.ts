// When a count is enough to be a finding.

import { basename } from 'node:path';
import { type Streak, type Tally, VARIED, type WatchCounts } from '../../engine/census/counts.js';
import type { FieldWatch } from '../../engine/census/watches.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import type { ProblemCode } from '../../model/codes.js';
import type { Finding } from '../../model/finding.js';
import type { Item } from '../../model/layout.js';
import type { Settled } from '../../options/options.js';
import { counted } from './records.js';

export interface Counted {
  watch: FieldWatch;
  counts: WatchCounts;
}

export interface Context {
  rules: DecodeRules;
  dataset: Settled;
  /** Of the file, and of this table. */
  records: number;
  rows: number;
}

/** A sign that true data shows now and then counts from this many records, if it is in this share of those between its first and last. */
const DENSE = { least: 3, share: 0.3 };
/** Chance gives so many different values in a row about once in 100,000 fields. Fewer do if they are all there are. */
const STREAK = { distinct: 7, whole: 4 };

export function finding(code: ProblemCode, item: Item, tally: Tally, cause: string, remedy: string): Finding {
  const where = { file: basename(item.place.file), line: item.place.line, text: item.place.text?.replace(/\s+/g, ' ') };
  return { code, where, field: item.name, cause: `${item.name} ${cause}`, ...counted(tally), remedy };
}

export const convincing = (streak: Streak | undefined): Streak | undefined =>
  streak && streak.distinct.length >= (streak.unbroken ? STREAK.whole : STREAK.distinct) ? streak : undefined;

/** Only the records in which the field is filled can show the sign. */
export function dense(
  tally: Tally | undefined,
  { seen }: WatchCounts,
  { records }: Context,
  share = DENSE.share,
): Tally | undefined {
  if (!tally || tally.count < DENSE.least) return undefined;
  return tally.count >= share * (tally.last - tally.first + 1) * Math.min(1, seen / records) ? tally : undefined;
}

/** Data that is the same wherever the gap is there is a constant, which tells nothing. */
export function varyingData({ signs, hash, seen }: WatchCounts, perRecord = true): Tally | undefined {
  const data = signs?.data;
  return data && (hash === VARIED || (perRecord && data.count < seen)) ? data : undefined;
}

export const OTHER_VERSION = 'The copybook may be of another version than the file.';
