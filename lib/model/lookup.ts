import { type ConditionName, type Item, type Layout, walk } from './layout.js';
import { IronlakeError } from './problem.js';
import { suggest } from './suggest.js';

/** Finds items by the names that people type: any letter case, `-` or `_`, `GROUP.FIELD` or `FIELD OF GROUP`. */
export class Lookup {
  readonly #parents = new Map<Item, Item>();
  readonly #named = new Map<string, Item[]>();

  constructor(readonly layout: Layout) {
    for (const item of walk(layout.records)) {
      for (const child of item.children) this.#parents.set(child, item);
      if (item.filler) continue;
      const same = this.#named.get(plain(item.name));
      if (same) same.push(item);
      else this.#named.set(plain(item.name), [item]);
    }
  }

  parent(item: Item): Item | undefined {
    return this.#parents.get(item);
  }

  /** The item and all that contain it, innermost first. */
  chain(item: Item): Item[] {
    const chain: Item[] = [];
    for (let at: Item | undefined = item; at; at = this.#parents.get(at)) chain.push(at);
    return chain;
  }

  siblings(item: Item): Item[] {
    return this.#parents.get(item)?.children ?? this.layout.records;
  }

  /** The items that describe the same bytes as this one, itself included. */
  views(item: Item): Item[] {
    if (!this.#parents.has(item)) return this.layout.records;
    const first = item.redefines ?? item;
    return this.siblings(item).filter((other) => (other.redefines ?? other) === first);
  }

  all(name: string): Item[] {
    const [own, ...outer] = qualifiers(name);
    return (this.#named.get(own as string) ?? []).filter((item) => this.#within(this.chain(item).slice(1), outer));
  }

  /** The one item of this name. `option` says who asked; among namesakes, the one nearest to `near` wins. */
  find(name: string, option: string, near?: Item): Item {
    const found = this.#nearest(this.all(name), (item) => item, near);
    if (found.length === 1) return found[0] as Item;
    if (found.length > 1) {
      const paths = found.slice(0, 4).map((item) => this.path(item));
      throw new IronlakeError({
        code: 'unknown-field',
        where: option,
        cause: `${name} names ${found.length} fields`,
        remedy: `Write one of ${paths.join(', ')}.`,
      });
    }
    const names = [...this.#named.values()].map((items) => (items[0] as Item).name);
    const remedy = suggest(name, names, '`ironlake layout` lists the fields.');
    throw new IronlakeError({
      code: 'unknown-field',
      where: option,
      cause: `the layout has no field named ${name}`,
      remedy,
    });
  }

  /** The level 88s of this name that are nearest to `near`. */
  conditions(name: string, near: Item): { item: Item; condition: ConditionName }[] {
    const [own, ...outer] = qualifiers(name);
    const found = [...walk(this.layout.records)].flatMap((item) =>
      item.conditions
        .filter((condition) => plain(condition.name) === own && this.#within(this.chain(item), outer))
        .map((condition) => ({ item, condition })),
    );
    return this.#nearest(found, ({ item }) => item, near);
  }

  path(item: Item): string {
    const named = this.chain(item).filter((link) => !link.filler);
    return named.reduce((inner, link) => (inner ? `${link.name}.${inner}` : link.name), '');
  }

  #within(chain: Item[], outer: string[]): boolean {
    let matched = 0;
    for (const link of chain) if (plain(link.name) === outer[matched]) matched++;
    return matched === outer.length;
  }

  #nearest<T>(found: T[], itemOf: (one: T) => Item, near: Item | undefined): T[] {
    for (const around of near ? this.chain(near) : []) {
      const inside = found.filter((one) => this.chain(itemOf(one)).includes(around));
      if (inside.length > 0) return inside;
    }
    return found;
  }
}

/** Siblings in runs that share their bytes: an item, then those that redefine it. */
export function viewSets(items: readonly Item[]): Item[][] {
  const sets = new Map<Item, Item[]>();
  for (const item of items) {
    const set = item.redefines && sets.get(item.redefines);
    if (set) set.push(item);
    else sets.set(item, [item]);
  }
  return [...sets.values()];
}

function plain(name: string): string {
  return name.trim().toUpperCase().replaceAll('_', '-');
}

/** Innermost first. */
function qualifiers(name: string): string[] {
  return name.split(/\s+(?:of|in)\s+/i).flatMap((part) => part.split('.').reverse().map(plain));
}
