import zlib from 'node:zlib';
import type { CompressionCodec, Compressors, SchemaElement } from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { decompressPage } from 'hyparquet/src/datapage.js';
import type { Column } from '../../../engine/plan/columns.js';
import { ColumnCursor } from '../../../reference/fast/cursor.js';
import {
  deltaNumbers,
  deltaRanges,
  hybrid,
  type Input,
  levels,
  Malformed,
  plainNumbers,
  plainRanges,
  type Ranges,
  wideNumbers,
} from './encodings.js';
import { checkBounds, type Statistics, wrongStatistics } from './statistics.js';

/** Far above any page that we write, and low enough that a damaged header cannot take all the memory. */
const MAX_PAGE = { bytes: 2 ** 28, slots: 2 ** 25 };
/** So many 32-bit words add up exactly in a double. */
const EXACT_SUM = 2 ** 20;

const { zstdDecompressSync } = zlib as { zstdDecompressSync?(bytes: Uint8Array): Buffer };
const COMPRESSORS: Compressors = {
  GZIP: (bytes, length) => zlib.gunzipSync(bytes, { maxOutputLength: Math.max(1, length) }),
  ZSTD: zstdDecompressSync && ((bytes) => zstdDecompressSync(bytes)),
};

type Values = Int32Array | Ranges;

/** One column of a table's parts, a page at a time. */
export class ParquetColumnReader {
  readonly cursor: ColumnCursor;
  /** In the page, and not yet taken. */
  rows = 0;
  /** Of every number so far. */
  total = 0n;
  #chunk = { view: new DataView<ArrayBufferLike>(new ArrayBuffer(0)), offset: 0 };
  #codec: CompressionCodec = 'UNCOMPRESSED';
  #dictionary: Values | undefined;
  #statistics: Statistics = {};
  #nulls = 0;

  constructor(
    readonly column: Column,
    readonly element: SchemaElement,
  ) {
    const widths: Partial<Record<string, number>> = { BYTE_ARRAY: 0, FIXED_LEN_BYTE_ARRAY: 4 };
    this.cursor = new ColumnCursor(widths[element.type ?? ''] ?? 2);
  }

  /** Starts on a row group's bytes of this column. */
  begin(bytes: Uint8Array, codec: CompressionCodec, statistics: Statistics = {}): void {
    this.#statistics = statistics;
    this.#nulls = 0;
    this.#chunk = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
    this.#codec = codec;
    this.#dictionary = undefined;
    this.rows = 0;
  }

  /** Reads the next page that has rows. False at the end of the row group. */
  nextPage(): boolean {
    const chunk = this.#chunk;
    while (this.rows === 0 && chunk.offset < chunk.view.byteLength) {
      const header = parquetHeader(chunk);
      const { compressed_page_size: stored, uncompressed_page_size: size, data_page_header: data } = header;
      const count = (data ?? header.dictionary_page_header)?.num_values ?? -1;
      if (
        !(
          stored >= 0 &&
          chunk.offset + stored <= chunk.view.byteLength &&
          size <= MAX_PAGE.bytes &&
          count >= 0 &&
          count <= MAX_PAGE.slots
        )
      )
        throw new Malformed("a page's header is wrong, or of a kind that Ironlake does not write");
      const bytes = new Uint8Array(chunk.view.buffer, chunk.view.byteOffset + chunk.offset, stored);
      chunk.offset += stored;
      const page = decompressPage(bytes, size, this.#codec, COMPRESSORS);
      // One kind of array keeps the decoders' loops quick.
      const input = { bytes: new Uint8Array(page.buffer, page.byteOffset, page.length), at: 0 };
      if (header.type === 'DICTIONARY_PAGE') this.#dictionary = this.#values(input, count, 'PLAIN');
      else if (data) this.#dataPage(input, count, data.encoding);
    }
    const { nulls = this.#nulls } = this.#statistics;
    if (this.rows === 0 && Number(nulls) !== this.#nulls) throw wrongStatistics();
    return this.rows > 0;
  }

  #dataPage(input: Input, slots: number, encoding: string): void {
    const { cursor, column } = this;
    const reps = levels(input, column.rep, slots);
    const defs = levels(input, column.def, slots);
    let [rows, count] = [0, 0];
    for (let slot = 0; slot < slots; slot++) {
      if (reps[slot] === 0) rows++;
      if (defs[slot] === column.def) count++;
    }
    if (slots > 0 && reps[0] !== 0) throw new Malformed('a page starts within a row');
    this.#nulls += slots - count;
    const values = this.#values(input, count, encoding);
    if (values instanceof Int32Array) {
      cursor.words = values;
      this.#addToTotal(values);
    } else Object.assign(cursor, values);
    Object.assign(cursor, { reps, defs, slot: 0, value: 0 });
    this.rows = rows;
  }

  #values(input: Input, count: number, encoding: string): Values {
    if (encoding.endsWith('_DICTIONARY')) return this.#fromDictionary(input, count);
    const values = this.#decoded(input, count, encoding);
    checkBounds(values, this.#statistics, this.element);
    return values;
  }

  #decoded(input: Input, count: number, encoding: string): Values {
    const { type, type_length: fixed } = this.element;
    if (type === 'BYTE_ARRAY' || type === 'FIXED_LEN_BYTE_ARRAY') {
      if (encoding !== 'PLAIN' && encoding !== 'DELTA_BYTE_ARRAY')
        throw new Malformed(`Ironlake does not write ${encoding}`);
      const ranges =
        encoding === 'PLAIN' ? plainRanges(input, count, fixed) : deltaRanges(input, count, MAX_PAGE.bytes);
      return fixed === undefined ? ranges : wideNumbers(ranges, fixed);
    }
    if (encoding !== 'PLAIN' && encoding !== 'DELTA_BINARY_PACKED')
      throw new Malformed(`Ironlake does not write ${encoding}`);
    return (encoding === 'PLAIN' ? plainNumbers : deltaNumbers)(
      input,
      count,
      type === 'INT32' || type === 'FLOAT' ? 4 : 8,
    );
  }

  #fromDictionary(input: Input, count: number): Values {
    const dictionary = this.#dictionary ?? new Int32Array();
    const { width } = this.cursor;
    const indexes = new Int32Array(count);
    hybrid(input, input.bytes[input.at++] ?? 0, indexes);
    const size = dictionary instanceof Int32Array ? dictionary.length / Math.max(1, width) : dictionary.starts.length;
    for (let i = 0; i < count; i++)
      if ((indexes[i] as number) >>> 0 >= size) throw new Malformed('an index is beyond its dictionary');
    if (!(dictionary instanceof Int32Array))
      return {
        bytes: dictionary.bytes,
        starts: gather(dictionary.starts, indexes, 1),
        ends: gather(dictionary.ends, indexes, 1),
      };
    return gather(dictionary, indexes, width);
  }

  #addToTotal(words: Int32Array): void {
    const { width } = this.cursor;
    for (let limb = 0; limb < width; limb++) {
      for (let from = limb; from < words.length; from += EXACT_SUM * width) {
        const to = Math.min(words.length, from + EXACT_SUM * width);
        let sum = 0;
        if (limb === width - 1) for (let at = from; at < to; at += width) sum += words[at] as number;
        else for (let at = from; at < to; at += width) sum += (words[at] as number) >>> 0;
        this.total += BigInt(sum) << BigInt(32 * limb);
      }
    }
  }
}

function gather(entries: Int32Array, indexes: Int32Array, width: number): Int32Array {
  const words = new Int32Array(indexes.length * width);
  for (let i = 0; i < indexes.length; i++) {
    const from = (indexes[i] as number) * width;
    for (let word = 0; word < width; word++) words[i * width + word] = entries[from + word] as number;
  }
  return words;
}
