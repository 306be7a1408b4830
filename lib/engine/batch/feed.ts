import { fill } from '../../input/readers.js';
import { type Boundary, type Framer, type RecordSink, type Window, windowOn } from '../../input/records/framer.js';
import type { Reader } from '../../model/store.js';
import type { Batch } from './batch.js';

export interface Range {
  from: Boundary;
  /** Whether the reader runs to the end of the file's records. */
  endsFile: boolean;
  stopAt?: number;
  /** `from` is any byte, and the framer is to look for a boundary after it. */
  guess?: boolean;
}

/** Reads a range straight into the kernels' memory and hands it on a batch of records at a time. */
export class Feed {
  /** Of the last range: where its records began, unless a guess failed, and where they stopped. */
  from: Boundary | undefined;
  to: Boundary | undefined;
  readonly #address: number;
  readonly #size: number;

  constructor(
    readonly batch: Batch,
    readonly sink: RecordSink,
    readonly framer: Framer,
    readonly readSize: number,
  ) {
    this.#size = readSize + framer.lookahead;
    this.#address = batch.arena.allocate(this.#size);
  }

  /** Yields whenever the batch holds new records. */
  async *batches(
    reader: Reader,
    { from, endsFile, stopAt = Number.POSITIVE_INFINITY, guess }: Range,
  ): AsyncGenerator<void> {
    const { batch } = this;
    const address = this.#address;
    const empty = { at: address, end: address, origin: from.at - address, last: false, stopAt };
    const window = { ...windowOn(batch.arena.bytes, from, endsFile), ...empty };
    const boundary = (): Boundary => ({
      at: window.origin + window.at,
      blockStart: window.blockStart,
      blockEnd: window.blockEnd,
    });
    this.from = this.to = undefined;
    await this.#refill(window, reader);
    if (guess && !this.framer.guess?.(window)) return;
    this.from = boundary();
    for (;;) {
      batch.count = 0;
      this.framer.take(window, this.sink);
      if (batch.count > 0) yield;
      if (window.stopped || (batch.count === 0 && window.last)) break;
      if (batch.count === 0) await this.#refill(window, reader);
    }
    this.to = boundary();
  }

  async #refill(window: Window, reader: Reader): Promise<void> {
    const used = window.at - this.#address;
    window.bytes.copyWithin(this.#address, window.at, window.end);
    window.origin += used;
    window.at -= used;
    window.end -= used;
    const room = Math.min(this.readSize, this.#address + this.#size - window.end);
    if (room === 0) throw new Error(`the framer took nothing from a full window at byte ${window.origin + window.at}`);
    const count = await fill(reader, window.bytes.subarray(window.end, window.end + room));
    window.end += count;
    window.last = count < room;
  }
}
