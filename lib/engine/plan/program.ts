import { type Item, isElastic, walk } from '../../model/layout.js';
import type { Lookup } from '../../model/lookup.js';
import { viewSets } from '../../model/lookup.js';
import { layoutError } from '../../model/problem.js';
import { Op } from '../kernels/abi.js';
import type { Probe } from './columns.js';

/** Eight bytes of the program's own state: a saved place, or a counter. */
export type Cell = { cell: number };
export type Label = { at?: number };
export type Operand = number | Cell | Label | { frame: number } | { probe: Probe } | Uint8Array;

/** A program for kernels/records/locate.ts, with its addresses still symbolic so that planning needs no kernel. */
export class Program {
  readonly words: Operand[] = [];
  /** The most entries that one record can put in each frame. */
  readonly frames: number[] = [];
  /** Fields that steer the program, as opposed to columns. */
  readonly probes: Probe[] = [];
  cells = 0;
  readonly #start: Cell;
  #marks: { item: Item; where: 'inside' | 'after'; mark: Cell }[] = [];

  constructor(readonly lookup: Lookup) {
    this.#start = this.save();
  }

  add(op: Op, ...operands: Operand[]): void {
    this.words.push(op, ...operands);
  }

  place(label: Label): Label {
    label.at = 4 * this.words.length;
    return label;
  }

  cell(): Cell {
    return { cell: this.cells++ };
  }

  frame(instances: number): number {
    return this.frames.push(instances) - 1;
  }

  probe(probe: Probe): Operand {
    this.probes.push(probe);
    return { probe };
  }

  save(): Cell {
    const mark = this.cell();
    this.add(Op.Save, mark);
    return mark;
  }

  /** Remembers the base inside an array's element or after a varying item, for counters and conditions there. */
  mark(item: Item, where: 'inside' | 'after'): Cell {
    const mark = this.save();
    this.#marks.push({ item, where, mark });
    return mark;
  }

  /** Marks made in code that some records skip are forgotten after it. */
  scoped<T>(body: () => T): T {
    const known = this.#marks.length;
    const result = body();
    this.#marks.length = known;
    return result;
  }

  /** The mark from which `field` can be found at this point of the program. */
  markFor(field: Item, user: Item): Cell {
    const needed = this.#site(field);
    const found = needed
      ? this.#marks.findLast(({ item, where }) => item === needed.item && where === needed.where)
      : undefined;
    if (!field.occurs && (found || !needed)) return found?.mark ?? this.#start;
    throw layoutError(
      user.place,
      `${user.name} depends on ${field.name}, whose place is not known at that point`,
      'Use a field that comes before any array of varying size, and lies in no array but those around this item.',
    );
  }

  #site(field: Item): { item: Item; where: 'inside' | 'after' } | undefined {
    for (const link of this.lookup.chain(field)) {
      if (link !== field && link.occurs) return { item: link, where: 'inside' };
      if (!this.lookup.parent(link)) break;
      const sets = viewSets(this.lookup.siblings(link));
      const before = sets.slice(
        0,
        sets.findIndex((set) => set.includes(link)),
      );
      const varying = before.findLast((set) => set.some(varies));
      if (varying) return { item: varying[0] as Item, where: 'after' };
    }
    return undefined;
  }
}

/** Whether an item's size depends on the record. */
export function varies(item: Item): boolean {
  for (const inner of walk([item])) if (isElastic(inner)) return true;
  return false;
}
