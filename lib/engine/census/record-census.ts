import { crc32 } from 'node:zlib';
import type { Batch } from '../batch/batch.js';
import { type Routes, SKIPPED } from '../batch/router.js';
import { Row } from '../kernels/abi.js';
import { addTallies, type RecordCounts, type Tally } from './counts.js';

/** How to know a record that is like one of the file's headers or trailers. Plans hold it, so it quotes one byte at most. */
export interface Marker {
  role: 'header' | 'trailer';
  /** A byte that it has and few data records do, to spare them the hash. */
  at: number;
  byte: number;
  /** Of all its bytes, or if `alike`, of its likeness. */
  hash: number;
  alike: boolean;
}

/** Another day's header has the same first bytes, and digits, letters and blanks in the same places. */
export const LIKENESS_PREFIX = 3;

export function likenessOf(record: Uint8Array, blank: number, zero: number): Uint8Array {
  const classOf = (byte: number): number => {
    if ((byte | blank) === blank) return 0;
    return (byte ^ zero) < 10 ? 1 : 2;
  };
  return record.map((byte, at) => (at < LIKENESS_PREFIX ? byte : classOf(byte)));
}

export interface RecordWatch {
  blank: number;
  zero: number;
  markers: Marker[];
  /** Of lines of any length: the blanks that each record of the batch was given, and its bytes outside the layout. */
  lines?: { padding: Int32Array; around: number };
}

/** Counts the records that do not look like data. */
export class RecordCensus {
  readonly #signs: RecordCounts['signs'] = {};
  #shortest = Number.POSITIVE_INFINITY;
  #longest = -1;
  #last: { record: number; length: number; end: number } | undefined;

  constructor(readonly watch: RecordWatch) {}

  add(batch: Batch, routes: Routes): void {
    const { blank, markers, lines } = this.watch;
    const { bytes, words } = batch.arena;
    for (let i = 0, row = batch.rows >> 2; i < routes.length; i++, row += Row.Size / 4) {
      const start = words[row + Row.Start / 4] as number;
      const end = words[row + Row.End / 4] as number;
      const first = start < end ? (bytes[start] as number) : blank;
      const fill = first === 0 || first === blank || first === 0xff;
      if (fill && routes[i] !== SKIPPED) {
        let at = start;
        while (at < end && bytes[at] === first) at++;
        if (at === end) this.#tally(first === blank ? 'blanks' : 'zeros', batch.first + i);
      }
    }
    if (markers.length > 0) this.#findMarkers(batch, routes);
    if (lines) this.#measureLines(batch, routes, lines);
  }

  /** `end` is the offset in the file at which the last record ended, line end and all. */
  counts(end: number, skippedInvalid: Tally | undefined): RecordCounts {
    const signs = { ...this.#signs, ...(skippedInvalid && { skippedInvalid }) };
    if (!this.#last) return { signs };
    const { record, length, end: lastEnd } = this.#last;
    const others = this.#longest >= 0 && { shortest: this.#shortest, longest: this.#longest };
    return { signs, lines: { ...others, last: { record, length, ended: end > lastEnd } } };
  }

  #tally(sign: keyof RecordCounts['signs'], record: number): void {
    this.#signs[sign] = addTallies(this.#signs[sign], { count: 1, first: record, last: record });
  }

  #findMarkers(batch: Batch, routes: Routes): void {
    const { blank, zero, markers } = this.watch;
    const { arena } = batch;
    for (let i = 0; i < routes.length; i++) {
      if (routes[i] === SKIPPED) continue;
      const start = arena.get(batch.row(i) + Row.Start);
      for (const { role, at, byte, hash, alike } of markers) {
        if (arena.bytes[start + at] !== byte) continue;
        const record = batch.record(i);
        if (crc32(alike ? likenessOf(record, blank, zero) : record) !== hash) continue;
        this.#tally(role, batch.first + i);
        break;
      }
    }
  }

  #measureLines(batch: Batch, routes: Routes, { padding, around }: NonNullable<RecordWatch['lines']>): void {
    const { arena } = batch;
    let [last, length] = [-1, this.#last?.length ?? -1];
    for (let i = 0; i < routes.length; i++) {
      if (routes[i] === SKIPPED) continue;
      if (length >= 0) {
        this.#shortest = Math.min(this.#shortest, length);
        this.#longest = Math.max(this.#longest, length);
      }
      const row = batch.row(i);
      length = arena.get(row + Row.End) - arena.get(row + Row.Start) - (padding[i] as number);
      last = i;
    }
    if (last >= 0) this.#last = { record: batch.first + last, length, end: batch.offset(last) + around + length };
  }
}
