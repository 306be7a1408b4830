import type { DecodeRules } from '../../engine/plan/rules.js';
import { extent, isElastic, maxLength, walk } from '../../model/layout.js';
import { trialOf } from './values.js';

/** Blanks, zeros and high-values in either family, and the signs of a zero. */
const FILL = new Set([0x00, 0x20, 0x40, 0xff, 0x30, 0xf0, 0xc0, 0x0c, 0x0f, 0x7b]);
/** Bounds the records that are decoded. */
const JUDGED_BYTES = 32 * 1024;
const MOST_JUDGED = 128;
/** One record may be a header. */
const MIN_VOTES = 2;

/**
 * Whether the room that short arrays leave lies in the arrays, and not at the end of the record. Unused room holds
 * fill, or what the record before left there; only fields hold new data.
 */
export function hasUnusedSlots(all: Buffer[], counted: DecodeRules, reserved: DecodeRules): boolean {
  const { layout } = reserved.lookup;
  const length = maxLength(layout);
  const arrays = [...walk(layout.records)].filter(isElastic);
  const records = all.slice(0, Math.min(MOST_JUDGED, Math.ceil(JUDGED_BYTES / length) + MIN_VOTES));
  let [short, inSlots, against] = [0, 0, 0];
  for (const [i, { fields }] of trialOf(reserved).read(records).entries()) {
    const record = records[i] as Buffer;
    const end = trialOf(counted).measure(record, 0, record.length);
    if (record.length < length || end < 1 || end >= length) continue;
    const unused = new Uint8Array(length);
    for (const array of arrays) unused.fill(1, array.offset, array.offset + extent(array));
    for (const { at, item } of fields) unused.fill(0, at, at + item.length);
    const isNew = (byte: number, at: number): boolean => !FILL.has(byte) && byte !== records[i - 1]?.[at];
    const newInTail = record.some((byte, at) => at >= end && at < length && isNew(byte, at));
    const newInSlots = record.some((byte, at) => unused[at] && isNew(byte, at));
    short++;
    if (newInSlots) against++;
    else if (newInTail) inSlots++;
  }
  return inSlots > 0 && inSlots >= Math.min(MIN_VOTES, short) && inSlots > MIN_VOTES * against;
}
