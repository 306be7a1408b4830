// Records that are shorter in the middle than their layout says, so that the later fields are sought too late.
import { extent, type Item, isElastic, maxLength, walk } from '../../model/layout.js';
import type { Problem } from '../../model/problem.js';
import type { FormatCandidate } from './candidates.js';

/** The share of the records that must end exactly where their lengths say. The others may be headers. */
const MIN_EXACT_SHARE = 0.8;

const fieldFrom = (record: Item, start: number): Item | undefined =>
  [...walk(record.children)].find(({ storage, filler, offset }) => storage && !filler && offset >= start);

/** A refusal, if each record lacks just the room that its level 49 texts leave unused. */
export function findUnpadded({ rules, fit }: FormatCandidate): Problem | undefined {
  const { layout } = rules.lookup;
  const items = [...walk(layout.records)];
  const varying = items.filter(({ storage }) => storage?.kind === 'varying');
  const [first] = varying;
  const after = first && fieldFrom(layout.records[0] as Item, first.offset + first.length);
  if (!after || layout.stated || layout.records.length > 1 || items.some(isElastic)) return undefined;

  const isExact = (record: Buffer): boolean => {
    let unused = 0;
    for (const { offset, children } of varying) {
      const [count, text] = children as [Item, Item];
      if (offset - unused + count.length > record.length) return false;
      const used = record.readUIntBE(offset - unused, count.length);
      if (used > text.length) return false;
      unused += text.length - used;
    }
    return record.length === maxLength(layout) - unused;
  };
  const records = fit.judged.map(({ bytes }) => bytes);
  const exact = records.filter(isExact);
  const [count, text] = first.children as [Item, Item];
  const moved = exact.some((record) => record.readUIntBE(first.offset, count.length) < text.length);
  if (!moved || exact.length < MIN_EXACT_SHARE * records.length) return undefined;
  return {
    code: 'misfit',
    field: first.name,
    cause: `${first.name} is not padded to its ${text.length} bytes, so ${after.name} is not where the copybook puts it`,
    remedy: `For a Db2 unload, give --ddl with --load-card or --unload nopad. Otherwise describe ${text.name} as PIC X OCCURS 0 TO ${text.length} DEPENDING ON ${count.name}, at another level than 49.`,
  };
}

/** A field that follows views with counted arrays has one place, after their greatest size. */
export function cutAfterViews({ rules, records }: FormatCandidate): Problem | undefined {
  for (const record of rules.lookup.layout.records) {
    for (const view of walk(record.children)) {
      if (!view.redefines || ![...walk([view, view.redefines])].some(isElastic)) continue;
      const after = fieldFrom(record, view.offset + Math.max(extent(view), extent(view.redefines)));
      const sole = rules.lookup.layout.records.length === 1 && !rules.reserveMax;
      if (!after || !sole || rules.lookup.chain(after).some(({ redefines }) => redefines)) continue;
      const cut = records.filter(({ length }) => length > view.offset && length <= after.offset).length;
      if (cut === 0) continue;
      return {
        code: 'short-records',
        field: after.name,
        cause: `${after.name} is sought after the greatest size of ${view.redefines.name} and its REDEFINES, and ${cut} sampled records end before that`,
        remedy: `If it follows the counted elements, end each view with a field of its own in place of ${after.name}.`,
      };
    }
  }
  return undefined;
}
