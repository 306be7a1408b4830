import { walk } from '../../model/layout.js';
import type { Lookup } from '../../model/lookup.js';

/** Bounds the time spent on decoding every view. */
const MAX_VALUES = 150_000;
/** A field with more values than this is no record type. */
const MAX_TAGS = 64;
/** The records kept for each value of a field that may be one. */
const EACH_TAG = 4;
/** Kept however wide the layout is. */
const MIN_RECORDS = 20;
/** Only fields this short are searched for rare values. */
const MAX_TAG_BYTES = 8;
/** And only the first so many of them. */
const MAX_TAG_FIELDS = 100;

/** As many records as can be judged quickly, spread evenly, with some of every rare type among them. */
export function sampleRecords(records: Buffer[], lookup: Lookup, most: number): Buffer[] {
  const fields = [...walk(lookup.layout.records)].filter(({ storage, filler }) => storage && !filler);
  const values = fields.reduce(
    (sum, field) => sum + lookup.chain(field).reduce((count, { occurs }) => count * (occurs?.max ?? 1), 1),
    0,
  );
  const room = Math.max(MIN_RECORDS, Math.min(most, Math.floor(MAX_VALUES / values)));
  if (records.length <= room) return records;

  const kept = new Set(Array.from({ length: room }, (_, i) => Math.round((i * (records.length - 1)) / (room - 1))));
  const places = new Map(fields.map(({ offset, length }) => [`${offset} ${length}`, { offset, length }]));
  const short = [...places.values()]
    .filter(({ length }) => length <= MAX_TAG_BYTES)
    .sort((a, b) => a.offset - b.offset);
  for (const { offset, length } of short.slice(0, MAX_TAG_FIELDS)) {
    const seen = new Map<string, number[]>();
    for (let i = 0; i < records.length && seen.size <= MAX_TAGS; i++) {
      const tag = (records[i] as Buffer).toString('latin1', offset, offset + length);
      const same = seen.get(tag);
      if (!same) seen.set(tag, [i]);
      else if (same.length < EACH_TAG) same.push(i);
    }
    if (seen.size <= MAX_TAGS && kept.size < 2 * room) for (const i of [...seen.values()].flat()) kept.add(i);
  }
  return records.filter((_, i) => kept.has(i));
}
