// Finds the fields of one record. Encoding, generating and verifying differ only in what guides them.
import type { DecodeRules } from '../engine/plan/rules.js';
import { testedItems } from '../model/condition.js';
import { extent, type Item, isElastic, walk } from '../model/layout.js';
import { viewSets } from '../model/lookup.js';

/** One occurrence of an item. */
export interface Slot {
  item: Item;
  at: number;
  /** One for each array around it. */
  indexes: number[];
  /** Under a view that no `when` chooses. */
  speculative: boolean;
}

export interface Guide {
  /** The elements of an array with DEPENDING ON, or undefined if that cannot be told. */
  count(array: Slot): number | undefined;
  /** Those of these views to go into. */
  views(candidates: Item[], indexes: number[], speculative: boolean): Item[];
  /** For a field whose length varies, gives the bytes that it takes, or undefined if that cannot be told. */
  field(slot: Slot): number | undefined;
  array?(array: Slot, count: number): void;
}

export class Walker {
  /** How far the fields reach. */
  reach = 0;
  /** A size was unknown, so nothing after it can be placed. */
  lost = false;
  /** What the arrays so far have added to, or taken from, the layout's offsets. */
  #shift = 0;
  #offset = 0;
  #guide!: Guide;
  readonly #sets = new Map<Item[], Item[][]>();
  /** The items that others refer to, and where each was last seen. */
  readonly #watched = new Set<Item>();
  readonly #seen = new Map<Item, number>();

  /** `view` is the record type to take, when there is a table for each. */
  constructor(
    readonly rules: DecodeRules,
    readonly view?: Item,
  ) {
    for (const { occurs, renames } of walk(rules.lookup.layout.records))
      for (const item of [occurs?.dependingOn, renames]) if (item) this.#watched.add(item);
    for (const item of [...rules.when.values()].flatMap(testedItems)) this.#watched.add(item);
  }

  walk(guide: Guide): void {
    this.#guide = guide;
    this.#shift = this.reach = 0;
    this.lost = false;
    this.#seen.clear();
    this.#views(this.rules.lookup.layout.records, [], false);
  }

  /** Where an item lies, seen from the one in hand. */
  where(item: Item): number {
    return (item.offset < this.#offset ? this.#seen.get(item) : undefined) ?? item.offset + this.#shift;
  }

  #views(set: Item[], indexes: number[], speculative: boolean): void {
    const { when } = this.rules;
    if (set.length === 1 && !when.has(set[0] as Item)) {
      this.#item(set[0] as Item, indexes, speculative);
      return;
    }
    const chosen = set.filter((item) => when.has(item));
    const [shift, lost] = [this.#shift, this.lost];
    this.#offset = (set[0] as Item).offset;
    const own = this.view && set.includes(this.view) ? [this.view] : undefined;
    for (const item of own ?? this.#guide.views(chosen.length > 0 ? chosen : set, indexes, chosen.length === 0)) {
      this.#item(item, indexes, speculative || chosen.length === 0);
      [this.#shift, this.lost] = [shift, lost];
    }
    // With nothing to choose among them, the record has room for every view.
    if (chosen.length === 0 && !lost)
      this.reach = set.reduce((reach, item) => Math.max(reach, item.offset + extent(item) + shift), this.reach);
  }

  #item(item: Item, indexes: number[], speculative: boolean): void {
    const { occurs } = item;
    if (this.lost) return;
    if (!occurs) {
      this.#occurrence(item, indexes, speculative);
      return;
    }
    const before = this.#shift;
    this.#offset = item.offset;
    const slot = { item, at: item.offset + before, indexes, speculative };
    const count = occurs.dependingOn ? this.#guide.count(slot) : occurs.max;
    if (count !== undefined) this.#guide.array?.(slot, count);
    for (let i = 0; i < (count ?? 0) && !this.lost; i++) {
      this.#occurrence(item, [...indexes, i], speculative);
      this.#shift += item.length;
    }
    if (this.rules.reserveMax) this.#shift = before;
    else this.#shift -= extent(item);
    this.lost ||= count === undefined && !this.rules.reserveMax;
    if (!this.lost) this.reach = Math.max(this.reach, item.offset + extent(item) + this.#shift);
  }

  #occurrence(item: Item, indexes: number[], speculative: boolean): void {
    const at = item.offset + this.#shift;
    if (this.#watched.has(item)) this.#seen.set(item, at);
    if (item.storage || item.children.length === 0 || this.rules.dates.has(item)) {
      const used = this.#guide.field({ item, at, indexes, speculative });
      const elastic = item.storage?.kind === 'varying' && isElastic({ ...item, occurs: undefined });
      if (elastic && used === undefined) this.lost = true;
      else if (elastic) this.#shift -= item.length - (used as number);
      this.reach = Math.max(this.reach, item.offset + item.length + this.#shift);
      return;
    }
    let sets = this.#sets.get(item.children);
    if (!sets) {
      sets = viewSets(item.children);
      this.#sets.set(item.children, sets);
    }
    for (const set of sets) this.#views(set, indexes, speculative);
    for (const alias of item.aliases ?? []) {
      const first = alias.renames ?? alias;
      this.#guide.field({
        item: alias,
        at: (this.#seen.get(first) ?? first.offset) + alias.offset - first.offset,
        indexes,
        speculative: true,
      });
    }
  }
}
