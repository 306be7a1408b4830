import type { RecordSink, Window } from '../../input/records/framer.js';
import type { Batch } from './batch.js';

export interface RecordShape {
  /** Bytes at each end of a record that are not the layout's. */
  prefix: number;
  suffix: number;
  layoutLength: number;
  blank: number;
  /** Lines may have lost their trailing blanks, and get them back. */
  pad: boolean;
}

/** Fits records of any length to the layout on their way into the batch. */
export class Fitter implements RecordSink {
  /** For each record of the batch: the blanks that it was given. */
  readonly padding: Int32Array;
  readonly capacity: number;
  readonly #padded: number;
  readonly #bare: boolean;

  constructor(
    readonly batch: Batch,
    readonly fit: RecordShape,
  ) {
    this.capacity = batch.capacity;
    this.padding = new Int32Array(batch.capacity);
    this.#bare = !fit.pad && fit.prefix + fit.suffix === 0;
    this.#padded = fit.pad ? batch.arena.allocate(batch.capacity * fit.layoutLength) : 0;
  }

  get count(): number {
    return this.batch.count;
  }

  add(from: number, to: number, offset: number): void {
    if (this.#bare) this.batch.add(from, to, offset);
    else this.#addFitted(from, to, offset);
  }

  addDescribed(window: Window, lastStart: number, end: number): void {
    const { batch } = this;
    if (!this.#bare) return;
    window.at = batch.addDescribed(window.at, lastStart, end, window.origin, this.fit.layoutLength);
  }

  // Apart, so that the usual case is small enough for V8 to inline into a framer's loop.
  #addFitted(from: number, to: number, offset: number): void {
    const { batch } = this;
    const { prefix, suffix, layoutLength, blank, pad } = this.fit;
    const { bytes } = batch.arena;
    const start = Math.min(from + prefix, to);
    const end = Math.max(start, to - suffix);
    if (pad) this.padding[batch.count] = Math.max(0, layoutLength - (end - start));
    if (pad && end - start < layoutLength) {
      const copy = this.#padded + batch.count * layoutLength;
      bytes.copyWithin(copy, start, end).fill(blank, copy + end - start, copy + layoutLength);
      batch.add(copy, copy + layoutLength, offset);
    } else batch.add(start, end, offset);
  }
}
