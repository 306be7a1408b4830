import type { Measure } from '../../input/records/measured.js';
import { type Item, maxLength } from '../../model/layout.js';
import { Col, Entry, Frame, Row } from '../kernels/abi.js';
import { type Column, columnsOf, type Probe } from '../plan/columns.js';
import { planDecode } from '../plan/placement.js';
import type { DecodeRules } from '../plan/rules.js';
import { Arena } from './arena.js';
import { Batch } from './batch.js';
import { Decoder } from './decoder.js';
import { bytesPerRecord } from './link.js';
import { measurer } from './measure.js';
import { valueText } from './value-text.js';

/** One field of one record, as the kernels read it. */
export interface FieldValue {
  item: Item;
  column: Column;
  path: string;
  /** Where its bytes start in the record. They may run past a short record's end. */
  at: number;
  /** Text as it is; a number with all its digits; bytes in hex; a date or timestamp in ISO form. */
  value: string | null;
  invalid: boolean;
}

export interface TrialRecord {
  /** In column order, with every element of an array, and without the views that were not chosen. */
  fields: FieldValue[];
  /** The first thing for which `convert` would reject the record. */
  fault?: { probe: Probe; at: number };
}

/** Decodes a few records at a time into objects, for people and heuristics to look at. Not for whole files. */
export class Trial {
  readonly #batch: Batch;
  readonly #decoder: Decoder;
  readonly #input: number;
  readonly #length: number;
  readonly #scratch: number;
  #measure: Measure | undefined;

  constructor(readonly rules: DecodeRules) {
    const plan = planDecode(rules);
    const columns = columnsOf(plan.nodes);
    this.#length = maxLength(rules.lookup.layout);
    const capacity = Math.max(
      1,
      Math.min(256, Math.floor(2 ** 22 / (this.#length + bytesPerRecord(plan.program, columns)))),
    );
    this.#batch = new Batch(new Arena(), capacity);
    this.#decoder = new Decoder(plan, this.#batch);
    this.#input = this.#batch.arena.allocate(capacity * this.#length);
    this.#scratch = this.#batch.arena.allocate(columns.reduce((most, { reader }) => Math.max(most, reader.maxSize), 0));
  }

  read(records: readonly Uint8Array[]): TrialRecord[] {
    const results: TrialRecord[] = [];
    for (let i = 0; i < records.length; i += this.#batch.capacity) {
      results.push(...this.#readBatch(records.slice(i, i + this.#batch.capacity)));
    }
    return results;
  }

  /** For a `stream` framer: the length that the layout gives the record at `start`. */
  readonly measure: Measure = (bytes, start, end) => {
    const { arena } = this.#batch;
    this.#measure ??= measurer(this.rules, this.#batch, {});
    const count = bytes.copy(arena.bytes, this.#input, start, Math.min(end, start + this.#length));
    return this.#measure(arena.bytes, this.#input, this.#input + count);
  };

  #readBatch(records: readonly Uint8Array[]): TrialRecord[] {
    const [batch, decoder] = [this.#batch, this.#decoder];
    const { arena } = batch;
    batch.begin(0);
    records.forEach((record, i) => {
      const start = this.#input + i * this.#length;
      arena.bytes.set(record.subarray(0, this.#length), start);
      batch.add(start, start + Math.min(record.length, this.#length), 0);
    });
    const faults = decoder.decodeAll();

    const results: TrialRecord[] = records.map(() => ({ fields: [] }));
    decoder.columns.forEach((column, c) => {
      const { item } = column;
      if (!item) return;
      const col = decoder.address(c);
      const frame = arena.get(col + Col.Frame);
      for (let entry = arena.get(frame + Frame.First); entry < arena.get(frame + Frame.Next); entry += Entry.Size) {
        if (arena.get(entry + Entry.End) === 0) continue;
        const row = arena.get(entry + Entry.Row);
        const address = arena.get(entry + Entry.Base) + column.reader.offset;
        const size = arena.kernels.readEntry(col, entry, this.#scratch);
        const value = size > 0 ? valueText(arena, this.#scratch, column.reader.type) : null;
        const at = address - arena.get(row + Row.Start);
        results[(row - batch.rows) / Row.Size]?.fields.push({
          item,
          column,
          path: decoder.paths[c] as string,
          at,
          value,
          invalid: size === -1,
        });
      }
    });
    for (const { index, probe, at } of faults) (results[index] as TrialRecord).fault = { probe, at };
    return results;
  }
}
