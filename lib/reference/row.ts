// Where each field's values are in a row.
import type { Column, Node } from '../engine/plan/columns.js';
import { type Item, walk } from '../model/layout.js';
import type { Lookup } from '../model/lookup.js';
import { refuseValue } from './codec.js';
import type { Slot } from './walker.js';

/** Parsed JSON in which every number is text. */
export type Row = { [name: string]: Cell };
export type Cell = string | boolean | null | undefined | Cell[] | Row;

/** The way from a row to one column's values. */
interface ColumnPath {
  column: Column;
  /** A name for each struct, and null for each list. */
  steps: (string | null)[];
  /** For a flattened column, the subscripts that it stands for. */
  fixed: number[];
}

export class RowShape {
  /** The columns that are not in the record. */
  readonly given: Column[] = [];
  /** Each column's names from the top, joined by dots. */
  readonly names: string[] = [];
  readonly #own = new Map<Item, ColumnPath[]>();
  readonly #under = new Map<Item, ColumnPath[]>();

  constructor(
    nodes: Node[],
    readonly lookup: Lookup,
  ) {
    const add = (node: Node, steps: ColumnPath['steps']): void => {
      if (node.kind === 'column') this.names.push(steps.filter((step) => step !== null).join('.'));
      if (node.kind === 'list') add(node.element, [...steps, null]);
      else if (node.kind === 'struct') for (const child of node.children) add(child, [...steps, child.name]);
      else if (!node.item) this.given.push(node);
      else {
        const places = this.#own.get(node.item) ?? [];
        const sizes = steps.includes(null) ? [] : this.#sizes(node.item);
        const fixed = sizes.map(
          (size, i) => Math.floor(places.length / sizes.slice(i + 1).reduce((a, b) => a * b, 1)) % size,
        );
        places.push({ column: node, steps, fixed });
        this.#own.set(node.item, places);
      }
    };
    for (const node of nodes) add(node, [node.name]);
  }

  #sizes(item: Item): number[] {
    return this.lookup
      .chain(item)
      .flatMap(({ occurs }) => occurs?.max ?? [])
      .reverse();
  }

  place({ item, indexes }: Slot): ColumnPath | undefined {
    const places = this.#own.get(item);
    if (!places || places.length === 1) return places?.[0];
    const sizes = this.#sizes(item);
    return places[indexes.reduce((sum, index, i) => sum * (sizes[i] as number) + index, 0)];
  }

  /** Takes the value out of the row, so that whatever is left at the end has no field. */
  take(row: Row, { steps }: ColumnPath, indexes: number[]): string | null {
    const [holder, key] = reach(row, steps, indexes);
    const value = holder?.[key] ?? null;
    if (typeof value === 'object' && value !== null)
      refuseValue('is a list or an object, and the field holds one value');
    if (holder && value !== null) holder[key] = null;
    return value === null ? null : String(value);
  }

  /** What the row has under an item: values, or for arrays within it, lists. */
  cells(row: Row, item: Item, indexes: number[]): { cell: Cell; place: ColumnPath }[] {
    let places = this.#under.get(item);
    if (!places) {
      places = [...walk([item])].flatMap((inner) => this.#own.get(inner) ?? []);
      this.#under.set(item, places);
    }
    return places.flatMap((place) => {
      if (place.fixed.length > 0 && indexes.some((index, i) => index !== place.fixed[i])) return [];
      const [holder, key] = reach(row, place.steps, indexes);
      return { cell: holder?.[key], place };
    });
  }

  /** The lengths of the lists that stand for an array. One array has several when it is under a FILLER. */
  lengths(row: Row, { item, indexes }: Slot): number[] {
    return this.cells(row, item, indexes).flatMap(({ cell }) => (Array.isArray(cell) ? cell.length : []));
  }
}

/** The object that holds a value, and its key there. With too few indexes, the value is a list. */
function reach(row: Row, steps: ColumnPath['steps'], indexes: number[]): [holder: Row | undefined, key: string] {
  let holder = row;
  let key = steps[0] as string;
  let depth = 0;
  for (let i = 1; i < steps.length; i++) {
    const step = steps[i];
    if (step === null && depth === indexes.length) break;
    const inner = Object.hasOwn(holder, key) ? holder[key] : undefined;
    if (typeof inner !== 'object' || inner === null) return [undefined, key];
    holder = inner as Row;
    key = step ?? (indexes[depth++] as unknown as string);
  }
  return [Object.hasOwn(holder, key) ? holder : undefined, key];
}

export function pathOf({ steps }: ColumnPath, indexes: number[]): string {
  let depth = 0;
  return steps
    .map((step, i) => {
      if (step === null) return `[${indexes[depth++]}]`;
      return i > 0 ? `.${step}` : step;
    })
    .join('');
}

/** The first value that has not been taken. */
export function leftOver(cell: Cell): [path: string, value: string] | undefined {
  if (cell === null || cell === undefined) return undefined;
  if (typeof cell !== 'object') return ['', String(cell)];
  for (const key in cell) {
    const found = leftOver((cell as Row)[key]);
    if (found) return [(Array.isArray(cell) ? `[${key}]` : `.${key}`) + found[0], found[1]];
  }
  return undefined;
}

/** JSON with each number kept as its text, since a double would lose digits. */
export const parseRow = (line: string): Row =>
  JSON.parse(
    line.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|(-?\d[\d.eE+-]*)/g, (all, number) => (number ? `"${number}"` : all)),
  );
