// The next row of some columns, with every value as text.
import type { Column, Node } from '../../../engine/plan/columns.js';
import type { ScalarType } from '../../../model/types.js';
import type { ColumnCursor } from '../../../reference/fast/cursor.js';
import type { Cell, Row } from '../../../reference/row.js';
import { Malformed } from './encodings.js';

/** `rep` is the repetition level that each column's next slot must have. */
type Read = (rep: number) => Cell;

export function rowAssembler(nodes: Node[], cursors: ColumnCursor[]): () => Row {
  let next = 0;
  const members = (children: Node[]): ((rep: number) => Row) => {
    const reads = children.map((child) => [child.name, compile(child)] as const);
    return (rep) => Object.fromEntries(reads.map(([name, read]) => [name, read(rep)]));
  };

  function compile(node: Node): Read {
    const from = next;
    if (node.kind === 'column') return valueReader(node, cursors[next++] as ColumnCursor);
    const inner = node.kind === 'struct' ? members(node.children) : compile(node.element);
    const own = cursors.slice(from, next);
    const first = own[0] as ColumnCursor;
    const floor = node.def - (node.kind === 'list' ? 2 : 1);
    return (rep) => {
      const def = first.defs[first.slot] ?? -1;
      if (def < node.def) {
        for (const cursor of own) if (takeSlot(cursor, rep) !== def || def < floor) throw disagreement();
        return def > floor ? [] : null;
      }
      if (node.kind === 'struct') return inner(rep);
      const elements = [inner(rep)];
      while (first.reps[first.slot] === node.rep) elements.push(inner(node.rep));
      return elements;
    };
  }

  const row = members(nodes);
  return () => row(0);
}

export const disagreement = (): Malformed => new Malformed("its columns disagree on a row's shape");

function takeSlot(cursor: ColumnCursor, rep: number): number {
  if (cursor.reps[cursor.slot] !== rep) throw disagreement();
  return cursor.defs[cursor.slot++] as number;
}

function valueReader({ def, reader: { type } }: Column, cursor: ColumnCursor): Read {
  return (rep) => {
    const found = takeSlot(cursor, rep);
    if (found === def) return textOf(cursor, cursor.value++, type);
    if (found !== def - 1) throw disagreement();
    return null;
  };
}

/** As JSON Lines spells it. */
function textOf(cursor: ColumnCursor, index: number, type: ScalarType): string {
  const { bytes, starts, ends, words } = cursor;
  switch (type.kind) {
    case 'string':
    case 'binary':
      return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString(
        type.kind === 'string' ? 'utf8' : 'base64',
        starts[index],
        ends[index],
      );
    case 'float':
    case 'double': {
      const view = new DataView(words.buffer, words.byteOffset + 8 * index, 8);
      const value = type.kind === 'float' ? view.getFloat32(0, true) : view.getFloat64(0, true);
      return Object.is(value, -0) ? '-0.0' : String(value);
    }
    case 'date':
      return isoOf(cursor.bigint(index) * 86_400_000n).slice(0, -'T00:00:00.000Z'.length);
    case 'timestamp':
    case 'timestamp_ntz': {
      const value = cursor.bigint(index);
      const micros = ((value % 1_000_000n) + 1_000_000n) % 1_000_000n;
      return `${isoOf((value - micros) / 1000n).slice(0, -'000Z'.length)}${String(micros).padStart(6, '0')}${type.kind === 'timestamp' ? 'Z' : ''}`;
    }
    default: {
      const small = cursor.number(index);
      return withPoint(
        String(Number.isNaN(small) ? cursor.bigint(index) : small),
        type.kind === 'decimal' ? type.scale : 0,
      );
    }
  }
}

function isoOf(milliseconds: bigint): string {
  const date = new Date(Number(milliseconds));
  if (Number.isNaN(date.getTime())) throw new Malformed('a date is beyond any calendar');
  return date.toISOString();
}

/** An integer's digits, of which the last `scale` are decimals. */
export function withPoint(integer: string, scale: number): string {
  if (scale === 0) return integer;
  const digits = integer.replace('-', '').padStart(scale + 1, '0');
  return `${integer.startsWith('-') ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}
