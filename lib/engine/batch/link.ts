import { Col, Entry, Flag, Frame } from '../kernels/abi.js';
import { type Column, formOf, type Probe, scaleOf, widthOf } from '../plan/columns.js';
import { fastPathFor } from '../plan/fast-paths.js';
import { applyMask } from '../plan/masks.js';
import type { Operand, Program } from '../plan/program.js';
import type { FieldReader } from '../plan/reader.js';
import { wideBytes } from './arena.js';
import type { Batch } from './batch.js';
import { valueText } from './value-text.js';

/** Where a plan lies in the kernels' memory. The columns come first among the probes. */
export interface Linked {
  program: number;
  frames: number;
  framesEnd: number;
  first: number;
  columnsEnd: number;
  probesEnd: number;
  probes: Probe[];
}

/** Lays out a program and its columns for batches of this one's capacity. */
export function link(program: Program, columns: Column[], batch: Batch): Linked {
  const { arena, capacity } = batch;
  const frames = arena.allocate(program.frames.length * Frame.Size);
  program.frames.forEach((instances, i) => {
    const frame = frames + i * Frame.Size;
    for (const list of [Frame.First, Frame.Present])
      arena.set(frame + list, arena.allocate(capacity * instances * Entry.Size));
    arena.set(frame + Frame.Defs, arena.allocate(capacity * instances));
  });

  const probes = [...columns, ...program.probes];
  const first = arena.allocate(probes.length * Col.Size);
  const addresses = new Map(probes.map((probe, i) => [probe, first + i * Col.Size]));
  for (const [{ reader, role, lenient }, col] of addresses) {
    const flags = role === 'value' ? reader.flags : reader.flags & ~Flag.Totalled;
    writeReader(reader, flags | (lenient ? Flag.Lenient : 0), col, batch);
  }
  columns.forEach((column, i) => {
    const col = first + i * Col.Size;
    arena.set(col + Col.Frame, frames + column.frame * Frame.Size);
    const { fastPath, pattern } = fastPathFor(column.reader);
    arena.set(col + Col.FastPath, fastPath);
    if (pattern) arena.set(col + Col.Pattern, arena.store(pattern));
    arena.set(col + Col.MaxDef, column.def);
    arena.set(col + Col.Defs, arena.allocate(capacity * column.instances));
    arena.set(col + Col.Values, arena.allocate(capacity * column.instances * column.reader.maxSize));
  });

  const cells = arena.allocate(8 * program.cells);
  const resolve = (operand: Operand): number => {
    if (typeof operand === 'number') return operand;
    if (operand instanceof Uint8Array) return arena.store(operand);
    if ('cell' in operand) return cells + 8 * operand.cell;
    if ('frame' in operand) return frames + operand.frame * Frame.Size;
    return ('probe' in operand ? addresses.get(operand.probe) : operand.at) as number;
  };
  return {
    program: arena.store(Int32Array.from(program.words, resolve)),
    frames,
    framesEnd: frames + program.frames.length * Frame.Size,
    first,
    columnsEnd: first + columns.length * Col.Size,
    probesEnd: first + probes.length * Col.Size,
    probes,
  };
}

/** The most memory that one record can need. */
export function bytesPerRecord(program: Program, columns: Column[]): number {
  const entries = program.frames.reduce((sum, instances) => sum + instances * (2 * Entry.Size + 1), 0);
  return columns.reduce((sum, column) => sum + column.instances * (1 + column.reader.maxSize), entries);
}

function writeReader(reader: FieldReader, flags: number, col: number, batch: Batch): void {
  const { arena } = batch;
  arena.set(col + Col.Kind, reader.kind);
  arena.set(col + Col.Offset, reader.offset);
  arena.set(col + Col.Length, reader.length);
  arena.set(col + Col.Flags, flags);
  arena.set(col + Col.Width, widthOf(reader.type));
  arena.set(col + Col.Scale, scaleOf(reader.type));
  arena.set(col + Col.Form, formOf(reader.type));
  arena.set(col + Col.Page, batch.page(reader.page));
  arena.set(col + Col.Power, reader.power ?? 0);
  if (reader.given) arena.set(col + Col.Aux, batch.given(reader.given, reader.length));
  if (reader.table) arena.set(col + Col.Aux, arena.store(reader.table));
  if (reader.nullIf) {
    const { offset, hex, fromStart, strict } = reader.nullIf;
    arena.set(col + Col.Flags, flags | (fromStart ? Flag.NullFromStart : 0) | (strict ? Flag.StrictNull : 0));
    arena.set(col + Col.NullBytes, arena.store(Buffer.from(hex, 'hex')));
    arena.set(col + Col.NullLength, hex.length / 2);
    arena.set(col + Col.NullAt, fromStart ? offset : offset - reader.offset);
  }
  arena.set(col + Col.Least, reader.least ?? 0);
  if (reader.limit) arena.bytes.set(wideBytes(reader.limit), col + Col.Limit);
  if (reader.flags & Flag.OverlapsMask) arena.set(col + Col.Scratch, arena.allocate(reader.length));
  if (reader.inner) {
    const { mask } = reader;
    const { type } = reader.inner;
    if (mask) arena.maskers.set(col, (value) => applyMask(mask, valueText(arena, value, type), arena.maskKey));
    const inner = arena.allocate(Col.Size);
    writeReader(reader.inner, reader.inner.flags, inner, batch);
    arena.set(col + Col.Inner, inner);
    // Beyond the inner value, `readThroughText` needs room to print a number with leading zeros.
    arena.set(col + Col.Scratch, arena.allocate(reader.inner.maxSize + 128));
  }
}
