import type { RecordSink } from '../../input/records/framer.js';
import type { Delimiter, Item, Layout } from '../../model/layout.js';
import { IronlakeError } from '../../model/problem.js';
import { type CodePage, encodeText } from '../../text/codepages.js';
import { blankOf } from '../plan/page-tables.js';
import type { Batch } from './batch.js';

/** A null indicator and a two-byte length. */
const FIELD_HEADER = 3;
const NULL_INDICATOR = 0xff;

/** Puts delimited records into the batch as fields with lengths, which is what their layout describes. */
export class Undelimiter implements RecordSink {
  readonly capacity: number;
  readonly #fields: number;
  readonly #marks: [delimiter: number, quote: number, blank: number, mixed: number];
  readonly #buffer: number;
  /** The fields that are null when another equals a constant, and those others, by their places in the record. */
  readonly #tests: { field: number; tested: number; constant: Buffer; pad: number }[];
  readonly #starts: Int32Array;
  #next = 0;

  /** `windowSize` bounds the bytes of one batch. */
  constructor(
    readonly batch: Batch,
    { records, delimiters }: Layout,
    page: CodePage,
    windowSize: number,
  ) {
    const byteOf = (mark: Delimiter = { byte: 0 }): number => {
      const byte = 'byte' in mark ? mark.byte : encodeText(page, mark.character)?.[0];
      if (byte === undefined)
        throw new IronlakeError({
          code: 'load-card',
          cause: `code page ${page.name} cannot spell a delimiter`,
          remedy: "Write it as X'…' in the card.",
        });
      return byte;
    };
    this.capacity = batch.capacity;
    const fields = (records[0] as Item).children.filter(({ storage }) => storage?.kind === 'varying');
    const places = new Map(fields.map((item, i) => [item, i]));
    this.#fields = fields.length;
    this.#starts = new Int32Array(fields.length + 1);
    this.#tests = fields.flatMap(({ column }, field) => {
      if (!column?.nullBy) return [];
      const { item, hex, pad } = column.nullBy;
      return { field, tested: places.get(item) as number, constant: Buffer.from(hex, 'hex'), pad };
    });
    this.#marks = [byteOf(delimiters?.column), byteOf(delimiters?.quote), blankOf(page), Number(page.kind === 'mixed')];
    this.#buffer = batch.arena.allocate(windowSize + batch.capacity * (1 + FIELD_HEADER * this.#fields));
    batch.originals = new Int32Array(2 * batch.capacity);
  }

  get count(): number {
    return this.batch.count;
  }

  add(start: number, end: number, offset: number): void {
    const { batch } = this;
    const from = batch.count === 0 ? this.#buffer : this.#next;
    const [delimiter, quote, blank, mixed] = this.#marks;
    this.#next = batch.arena.kernels.undelimit(start, end, this.#fields, delimiter, quote, blank, mixed, from);
    if (this.#tests.length > 0) this.#markNulls(from + 1);
    const originals = batch.originals as Int32Array;
    originals[2 * batch.count] = start;
    originals[2 * batch.count + 1] = end;
    batch.add(from, this.#next, offset);
  }

  #markNulls(first: number): void {
    const { bytes } = this.batch.arena;
    const starts = this.#starts;
    for (let i = 0, at = first; i <= this.#fields; i++) {
      starts[i] = at;
      if (i < this.#fields) at += FIELD_HEADER + bytes.readUInt16BE(at + 1);
    }
    for (const { field, tested, constant, pad } of this.#tests) {
      const text = (starts[tested] as number) + FIELD_HEADER;
      const length = (starts[tested + 1] as number) - text;
      let equal = true;
      for (let i = 0; equal && i < Math.max(length, constant.length); i++)
        equal = (i < length ? bytes[text + i] : pad) === (constant[i] ?? pad);
      if (equal) bytes[starts[field] as number] = NULL_INDICATOR;
    }
  }
}

/** What sensing sees of a delimited file: records of text. */
export function asFramed(layout: Layout): Layout {
  if (!layout.delimiters) return layout;
  const record = layout.records[0] as Item;
  return { records: [{ ...record, length: 32760, storage: { kind: 'text' }, children: [] }] };
}
