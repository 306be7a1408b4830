import type { RecordSink } from '../../input/records/framer.js';
import type { Delimiter, Item, Layout } from '../../model/layout.js';
import { IronlakeError } from '../../model/problem.js';
import { type CodePage, encodeText } from '../../text/codepages.js';
import { blankOf } from '../plan/page-tables.js';
import type { Batch } from './batch.js';

/** Puts delimited records into the batch as fields with lengths, which is what their layout describes. */
export class Undelimiter implements RecordSink {
  readonly capacity: number;
  /** No record has data beyond its layout: it would have too many fields. */
  readonly overlong: Uint8Array;
  readonly #fields: number;
  readonly #marks: [delimiter: number, quote: number, blank: number, mixed: number];
  readonly #buffer: number;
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
    this.overlong = new Uint8Array(batch.capacity);
    this.#fields = (records[0] as Item).children.filter(({ storage }) => storage?.kind === 'varying').length;
    this.#marks = [byteOf(delimiters?.column), byteOf(delimiters?.quote), blankOf(page), Number(page.kind === 'mixed')];
    this.#buffer = batch.arena.allocate(windowSize + batch.capacity * (1 + 3 * this.#fields));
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
    const originals = batch.originals as Int32Array;
    originals[2 * batch.count] = start;
    originals[2 * batch.count + 1] = end;
    batch.add(from, this.#next, offset);
  }
}

/** What sensing sees of a delimited file: records of text. */
export function asFramed(layout: Layout): Layout {
  if (!layout.delimiters) return layout;
  const record = layout.records[0] as Item;
  return { records: [{ ...record, length: 32760, storage: { kind: 'text' }, children: [] }] };
}
