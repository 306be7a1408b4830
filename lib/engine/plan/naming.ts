import { type Item, walk } from '../../model/layout.js';
import type { DecodeRules } from './rules.js';

/** A column's name; `hoist` for a group whose fields move up to its parent; or `drop`. */
export type Naming = (item: Item) => { name: string } | 'hoist' | 'drop';

/** `view` is the record type that the table is for, when there is a table for each. */
export function namingOf({ lookup, cobrix, dates, masks }: DecodeRules, view: Item | undefined): Naming {
  const { records } = lookup.layout;
  // A record of nothing but FILLER only reserves room, and does not count as a second one.
  const named = records.filter((record) => [...walk([record])].some((item) => item.storage && !item.filler));
  const fillers = new Map<Item, string>();
  let [values, groups] = [0, 0];
  for (const item of cobrix ? walk(records) : []) {
    if (item.filler) fillers.set(item, item.storage ? `FILLER_P${++values}` : `FILLER_${++groups}`);
  }

  return (item) => {
    if (item.hidden) return 'drop';
    const isGroup = !item.storage && !dates.has(item);
    if (!isGroup && masks?.of(item) === 'drop') return 'drop';
    if (cobrix && item.filler) {
      return (isGroup ? cobrix.keepGroupFillers : cobrix.keepValueFillers)
        ? { name: fillers.get(item) as string }
        : 'drop';
    }
    if (item.filler) return isGroup ? 'hoist' : 'drop';
    const isRoot = cobrix ? !cobrix.keepRoot && !lookup.parent(item) : named.length === 1 && named[0] === item;
    return isGroup && !item.occurs && (isRoot || item === view)
      ? 'hoist'
      : { name: item.column ? item.name : item.name.replaceAll('-', '_') };
  };
}
