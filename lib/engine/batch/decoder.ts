import { maxLength } from '../../model/layout.js';
import { Col, Flag, Frame, Row } from '../kernels/abi.js';
import { type Column, columnsOf, type Node, type Probe, pathsOf, scaleOf } from '../plan/columns.js';
import type { DecodePlan } from '../plan/placement.js';
import type { Arena } from './arena.js';
import type { Batch } from './batch.js';
import { type Linked, link } from './link.js';
import { type Routes, SKIPPED } from './router.js';
import { decimalText } from './value-text.js';

/** Why a record of the batch was set aside. */
export interface Fault {
  index: number;
  probe: Probe;
  /** Where the field starts in the record. */
  at: number;
}

/** What a table got from a batch. Its values stay in the kernels' memory until the next batch. */
export interface Decoded {
  rows: number;
  faults: Fault[];
}

/** Turns the records of a batch into one table's columns, which stay in the kernels' memory. */
export class Decoder {
  readonly arena: Arena;
  readonly nodes: Node[];
  readonly columns: Column[];
  readonly paths: string[];
  readonly linked: Linked;
  /** The records that are selected. */
  #rows = 0;
  readonly #selected: number;
  /** The masked fields, if any column could show their bytes, and a mark for each byte of each record. */
  readonly #covers: DecodePlan['covers'];
  readonly #marks: number;
  readonly #length: number;
  readonly #alone: boolean;

  constructor(
    plan: DecodePlan,
    readonly batch: Batch,
    tables = 1,
  ) {
    this.#alone = tables === 1;
    this.arena = batch.arena;
    this.nodes = plan.nodes;
    this.columns = columnsOf(plan.nodes);
    this.paths = pathsOf(plan.nodes);
    this.linked = link(plan.program, this.columns, batch);
    this.#selected = this.arena.allocate(4 * batch.capacity);
    this.#covers = this.columns.some(({ reader }) => reader.flags & Flag.OverlapsMask) ? plan.covers : [];
    this.#length = maxLength(plan.program.lookup.layout);
    this.#marks = this.arena.allocate(this.#covers.length > 0 ? batch.capacity * this.#length : 0);
  }

  /** The address of a column's block. */
  address(index: number): number {
    return this.linked.first + index * Col.Size;
  }

  /** Decodes the records that are routed to this table, leaving out the invalid ones. */
  decode(routes: Routes, table: number): Decoded {
    const marked = this.arena.kernels.faults;
    marked.value = 0;
    this.#select(routes, table);
    this.#run();
    const faults = marked.value > 0 ? this.#takeFaults() : [];
    // Rejects are rare, so decoding again without them is cheaper than making every kernel able to undo a row.
    if (faults.length > 0) this.#run();
    this.arena.kernels.accept(this.linked.first, this.linked.probesEnd);
    return { rows: this.#rows, faults };
  }

  /** Decodes every record of the batch and keeps the invalid ones in place, for a look at single values. */
  decodeAll(): Fault[] {
    this.#selectAll();
    this.#run();
    return this.#takeFaults();
  }

  /** The exact sum of each numeric column since the last `reset`. */
  totals(): Record<string, string> {
    const totals = this.columns.flatMap(({ reader }, i) => {
      if (!(reader.flags & Flag.Totalled)) return [];
      return [[this.paths[i], decimalText(this.arena.getBig(this.address(i) + Col.Sum, 24), scaleOf(reader.type))]];
    });
    return Object.fromEntries(totals);
  }

  /** The values that were invalid and became null since the last `reset`. */
  nulled(): { probe: Probe; path: string; count: number }[] {
    return this.linked.probes.flatMap((probe, i) => {
      const count = Number(this.arena.getBig(this.address(i) + Col.InvalidTotal, 8));
      const path = this.paths[i] ?? `${probe.subject?.name} (${probe.role === 'claim' ? 'no view chosen' : 'size'})`;
      return count > 0 ? { probe, path, count } : [];
    });
  }

  reset(): void {
    for (let col = this.linked.first; col < this.linked.probesEnd; col += Col.Size) {
      this.arena.bytes.fill(0, col + Col.Sum, col + Col.InvalidTotal + 8);
    }
  }

  #select(routes: Routes, table: number): void {
    // Most batches go whole to the one table, and this search is far quicker than the loop.
    if (this.#alone && !routes.includes(SKIPPED)) {
      this.#selectAll();
      return;
    }
    const { words } = this.arena;
    const selected = this.#selected >> 2;
    let rows = 0;
    for (let i = 0; i < routes.length; i++) if (routes[i] === table) words[selected + rows++] = this.batch.row(i);
    this.#rows = rows;
  }

  #selectAll(): void {
    this.#rows = this.batch.count;
    this.arena.kernels.selectAll(this.#selected, this.batch.rows, this.#rows);
  }

  #run(): void {
    const { kernels } = this.arena;
    const { program, frames, framesEnd, first, columnsEnd, probesEnd } = this.linked;
    kernels.forget(first, probesEnd);
    kernels.locate(program, frames, framesEnd, this.#selected, this.#rows);
    if (this.#covers.length > 0) kernels.uncover(this.#marks, this.batch.rows, this.batch.count, this.#length);
    for (const { frame, offset, length } of this.#covers) kernels.cover(frames + frame * Frame.Size, offset, length);
    kernels.decode(first, columnsEnd, this.batch.rows);
  }

  /** Also drops their records from the selection. */
  #takeFaults(): Fault[] {
    const { arena } = this;
    const faults: Fault[] = [];
    let kept = 0;
    for (let i = 0; i < this.#rows; i++) {
      const row = arena.get(this.#selected + 4 * i);
      const col = arena.get(row + Row.Fault);
      if (col === 0) arena.set(this.#selected + 4 * kept++, row);
      else {
        faults.push({
          index: (row - this.batch.rows) / Row.Size,
          probe: this.linked.probes[(col - this.linked.first) / Col.Size] as Probe,
          at: arena.get(row + Row.FaultAt) - arena.get(row + Row.Start),
        });
      }
    }
    this.#rows = kept;
    return faults;
  }
}
