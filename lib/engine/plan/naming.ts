import { type Item, walk } from '../../model/layout.js';
import type { DecodeRules } from './rules.js';

/** A column's name; `hoist` for a group whose fields move up to its parent; or `drop`. */
export type Naming = (item: Item) => { name: string } | 'hoist' | 'drop';

/** `view` is the record type that the table is for, when there is a table for each. */
export function namingOf(rules: DecodeRules, view: Item | undefined): Naming {
  const { lookup, numberedFillers, hoistRecords, dates, masks } = rules;
  const { records } = lookup.layout;
  // A record of nothing but FILLER only reserves room, and does not count as a second one.
  const named = records.filter((record) => [...walk([record])].some((item) => item.storage && !item.filler));
  const fillers = new Map<Item, string>();
  let [values, groups] = [0, 0];
  for (const item of numberedFillers ? walk(records) : []) {
    if (item.filler) fillers.set(item, item.storage ? `FILLER_P${++values}` : `FILLER_${++groups}`);
  }

  const isHoistedRecord = (item: Item): boolean => {
    if (hoistRecords === 'sole') return named.length === 1 && named[0] === item;
    return hoistRecords === 'all' && !lookup.parent(item);
  };

  return (item) => {
    if (item.hidden) return 'drop';
    const isGroup = !item.storage && !dates.has(item);
    if (!isGroup && masks?.of(item) === 'drop') return 'drop';
    if (numberedFillers && item.filler) {
      const kept = isGroup ? numberedFillers.groups : numberedFillers.fields;
      return kept ? { name: fillers.get(item) as string } : 'drop';
    }
    if (item.filler) return isGroup ? 'hoist' : 'drop';
    if (isGroup && !item.occurs && (isHoistedRecord(item) || item === view)) return 'hoist';
    return { name: item.column ? item.name : item.name.replaceAll('-', '_') };
  };
}
