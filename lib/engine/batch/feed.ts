import { fill } from '../../input/readers.js';
import { type Boundary, type Framer, type RecordSink, type Window, windowOn } from '../../input/records/framer.js';
import type { Reader } from '../../model/store.js';
import type { Batch } from './batch.js';

export interface Range {
  from: Boundary;
  /** The number of the first record. */
  firstRecord: number;
  /** Whether the reader runs to the end of the file's records. */
  endsFile: boolean;
  stopAt?: number;
  /** `from` is any byte, and the framer is to look for a boundary after it. */
  guess?: boolean;
}

/** Where the records of a range began and stopped, and how many they were. */
export interface Walked {
  from: Boundary;
  to: Boundary;
  records: number;
}

/** Reads a range straight into the kernels' memory and hands it on a batch of records at a time. */
export class Feed {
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

  /** A batch is good until `take` returns, when its memory is used again. Undefined when a guess finds no boundary. */
  async walk(reader: Reader, range: Range, take: (batch: Batch) => Promise<void> | void): Promise<Walked | undefined> {
    const { endsFile, stopAt = Number.POSITIVE_INFINITY } = range;
    const { batch } = this;
    const address = this.#address;
    const empty = { at: address, end: address, origin: range.from.at - address, last: false, stopAt };
    const window = { ...windowOn(batch.arena.bytes, range.from, endsFile), ...empty };
    const boundary = (): Boundary => ({
      at: window.origin + window.at,
      blockStart: window.blockStart,
      blockEnd: window.blockEnd,
    });
    await this.#refill(window, reader);
    if (range.guess && !this.framer.guess?.(window)) return undefined;
    const from = boundary();
    let records = 0;
    for (;;) {
      batch.begin(range.firstRecord + records);
      this.framer.take(window, this.sink);
      records += batch.count;
      if (batch.count > 0) await take(batch);
      if (window.stopped || (batch.count === 0 && window.last)) return { from, to: boundary(), records };
      if (batch.count === 0) await this.#refill(window, reader);
    }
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
