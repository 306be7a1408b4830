import type { FieldValue } from '../../engine/batch/trial.js';
import { extent, type Item, walk } from '../../model/layout.js';
import type { Lookup } from '../../model/lookup.js';
import { traitsOf } from '../../model/storages.js';
import { secretByName } from '../pairing/sensitive-names.js';
import type { Region } from './evidence.js';
import { isQuantity, priorOf, TYPE_NAME_POINTS } from './names.js';

/** A field that might select among a set of views. */
export interface SelectorField {
  /** The field, and any that other views of the set have at the same place. */
  twins: Item[];
  /** Its value in each region, as a condition would write it. */
  literals: string[];
  /** Points from its name and place. */
  prior: number;
  /** Those from its name and level 88s alone. */
  named: number;
  /** It comes first in the record or in the views. */
  leads: boolean;
  inside: boolean;
}

/** A longer field is data, and no record type. */
const MAX_LENGTH = 32;
/** For coming first in the record or in the views, where record types usually are. */
export const LEADING_POINTS = 4;
/** A field this short gains a point, which breaks ties. */
const SHORT_CODE_BYTES = 2;

export function selectorFieldsFor(set: Item[], regions: Region[], lookup: Lookup): SelectorField[] {
  const first = set[0] as Item;
  const above = lookup.chain(first).slice(1);
  const inside = new Set(walk(set));
  // Other views of what contains the set describe other records.
  const foreign = new Set(walk(above.flatMap((item) => lookup.views(item).filter((view) => view !== item))));
  const size = Math.max(...set.map(extent));
  const places = new Map<string, Item[]>();
  for (const item of walk(lookup.layout.records)) {
    // A condition would put the secret's values on show.
    if (!canSelect(item) || secretByName(item) || foreign.has(item)) continue;
    // A field that fills the set is what the views spell in different ways.
    if (inside.has(item) && item.length >= size) continue;
    if (lookup.chain(item).some((link) => link.occurs && !above.includes(link))) continue;
    const key = [inside.has(item), item.offset, item.length, item.storage?.kind].join();
    places.set(key, [...(places.get(key) ?? []), item]);
  }

  return [...places.values()].flatMap((twins) => {
    const field = twins[0] as Item;
    const leads = field.offset === 0 || (inside.has(field) && field.offset === first.offset);
    const named = twins.reduce((most, twin) => Math.max(most, priorOf(twin)), 0);
    // A field of one view alone is that view's data, unless it stands or is named like a tag.
    if (inside.has(field) && twins.length < 2 && !leads && named < TYPE_NAME_POINTS) return [];
    if (twins.every(isQuantity)) return [];
    const array = lookup.chain(field).find((link) => link.occurs);
    const literals = regions.map((region) => {
      const values = region.record.values.get(field) ?? [];
      const value = array && field.offset >= first.offset ? values.find(({ at }) => at >= region.start) : undefined;
      return literalOf(
        value ?? (array ? values.findLast(({ at }) => at < region.start) : values[0]),
        region.record.bytes,
      );
    });
    if (literals.includes(undefined)) return [];
    const prior =
      named +
      (leads ? LEADING_POINTS : 0) +
      (twins.length > 1 && inside.has(field) ? 1 : 0) +
      (field.length <= SHORT_CODE_BYTES ? 1 : 0);
    return [{ twins, literals: literals as string[], prior, named, leads, inside: inside.has(field) }];
  });
}

function canSelect({ storage, filler, length, level }: Item): boolean {
  if (!storage || filler || level === 66 || length > MAX_LENGTH) return false;
  if (storage.kind === 'text') return true;
  return traitsOf(storage).plainNumber && 'scale' in storage && storage.scale === 0;
}

export const quoted = (text: string): string => `'${text.replaceAll("'", "''") || ' '}'`;

function literalOf(field: FieldValue | undefined, record: Buffer): string | undefined {
  if (!field) return undefined;
  const { item, at, value, column } = field;
  const hex = `X'${record.toString('hex', at, at + item.length).toUpperCase()}'`;
  if (item.storage?.kind !== 'text') return at + item.length > record.length ? undefined : (value ?? hex);
  if (at >= record.length) return quoted('');
  const text = value?.replace(/[ \0]+$/, '');
  return text === undefined || column.reader.type.kind !== 'string' || /\p{C}/u.test(text) ? hex : quoted(text);
}
