import type { Item } from '../../model/layout.js';
import { copybookError } from '../../model/problem.js';
import { suggest } from '../../model/suggest.js';
import { limitError, MAX_NAMESAKES } from './limits.js';
import { type Reference, sameName } from './syntax.js';

/** An item and the groups around it, innermost first. */
export type Lineage = [Item, ...Item[]];

/** The items of one record, for the clauses that refer to them. */
export class Names {
  readonly all: Lineage[];
  readonly #record: Item;
  readonly #byName = new Map<string, Lineage[]>();

  constructor(record: Item) {
    this.#record = record;
    this.all = [...lineages([record])];
    for (const lineage of this.all) {
      const key = lineage[0].name.toUpperCase();
      const namesakes = this.#byName.get(key) ?? [];
      namesakes.push(lineage);
      if (!lineage[0].filler) this.#byName.set(key, namesakes);
    }
  }

  has(name: string): boolean {
    return this.#byName.has(name.toUpperCase());
  }

  /** The one item that `clause` refers to. */
  find({ name, qualifiers, place }: Reference, clause: string): Lineage {
    const written = [name, ...qualifiers.slice(0, 8)].join(' OF ');
    const namesakes = this.#byName.get(name.toUpperCase()) ?? [];
    if (namesakes.length > MAX_NAMESAKES) {
      throw limitError(
        place,
        `more than ${MAX_NAMESAKES} fields are named ${name}`,
        'Give this one a name of its own.',
      );
    }
    const [found, other] = namesakes.filter((lineage) => qualifies(lineage, qualifiers));
    if (!found) {
      const others = this.all.map(([item]) => item.name).filter((known) => known.length > 1 && !sameName(known, name));
      throw copybookError(
        place,
        `${clause} names ${written}, which is not a field of ${this.#record.name}`,
        suggest(name, others.slice(0, 2000), 'Name a field of the same record.'),
      );
    }
    if (other) {
      throw copybookError(
        place,
        `${written} could be the field on line ${found[0].place.line} or the one on line ${other[0].place.line}`,
        `Name its group too: ${clause} ${name} OF group.`,
      );
    }
    return found;
  }
}

function* lineages(lineage: Lineage): Generator<Lineage> {
  yield lineage;
  for (const child of lineage[0].children) yield* lineages([child, ...lineage]);
}

/** Qualifiers name groups from the inside out, and may skip some. */
function qualifies([, ...groups]: Lineage, qualifiers: readonly string[]): boolean {
  let matched = 0;
  for (const group of groups) if (sameName(group.name, qualifiers[matched] ?? '')) matched++;
  return matched === qualifiers.length;
}
