import type { ColumnMetaData, Encoding, PageHeader, Statistics } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import type { Arena } from '../engine/batch/arena.js';
import type { Decoder } from '../engine/batch/decoder.js';
import { Sink } from '../engine/kernels/abi.js';
import { type Column, widthOf } from '../engine/plan/columns.js';
import { type ParquetLeaf, plainWidth } from './parquet-schema.js';

/** What all the columns of a file share. */
export interface Paging {
  /** A page closes past this many bytes of decoded values, or slots. The same limit holds for a dictionary. */
  bytes: number;
  slots: number;
  deltas: boolean;
  /** Room for one encoded page. */
  scratch: number;
  compress(page: Uint8Array): Uint8Array;
}

/** In the order of the kernels' `Encoding`. */
const ENCODINGS: Encoding[] = ['PLAIN', 'RLE_DICTIONARY', 'DELTA_BINARY_PACKED', 'DELTA_BYTE_ARRAY'];

/** Indexes are kept in 16-bit buckets, in a table at most half full. */
const MAX_DICTIONARY_COUNT = 32768;

/** About this many dictionary entries of numbers fit the CPU's L2 cache. The columns share them equally. */
const NUMERIC_DICTIONARY_BUDGET = 65536;

/** The most bytes that an encoded page of this column can take. */
export function maxPageBytes(
  column: Column,
  capacity: number,
  { bytes, slots }: Pick<Paging, 'bytes' | 'slots'>,
): number {
  const batchSlots = capacity * column.instances;
  return bytes + batchSlots * column.reader.maxSize + 12 * (slots + batchSlots) + 1024;
}

/** One column of the open row group: its page in the kernels' memory, and the finished pages before it. */
export class ParquetColumn {
  bufferedBytes = 0;
  readonly #arena: Arena;
  readonly #sink: number;
  readonly #width: number;
  readonly #bucketBytes: number;
  #pages: Uint8Array[] = [];
  readonly #pageCounts = new Map<Encoding, number>();
  #slots = 0;
  #nulls = 0;
  #rawBytes = 0;

  constructor(
    decoder: Decoder,
    index: number,
    readonly leaf: ParquetLeaf,
    readonly paging: Paging,
  ) {
    const { arena } = decoder;
    const column = decoder.columns[index] as Column;
    const batchSlots = decoder.batch.capacity * column.instances;
    const slots = paging.slots + batchSlots;
    // Delta encoding packs numbers nearly as well as a large dictionary, and costs a tenth of its cache misses.
    const share =
      paging.deltas && widthOf(column.reader.type) > 0
        ? Math.max(256, NUMERIC_DICTIONARY_BUDGET / decoder.columns.length)
        : Infinity;
    const entries = 2 ** Math.floor(Math.log2(Math.min(MAX_DICTIONARY_COUNT, paging.bytes / 8, share)));
    this.#arena = arena;
    this.#width = widthOf(column.reader.type);
    this.#bucketBytes = 4 * entries;
    this.#sink = arena.allocate(Sink.Size);
    const fields = [
      [Sink.Column, decoder.address(index)],
      [Sink.Deltas, Number(paging.deltas)],
      [Sink.MaxRep, column.rep],
      [Sink.PlainWidth, plainWidth(leaf.element)],
      [Sink.Defs, arena.allocate(slots)],
      [Sink.Reps, arena.allocate(column.rep > 0 ? slots : 0)],
      [Sink.Values, arena.allocate(paging.bytes + batchSlots * column.reader.maxSize)],
      [Sink.Indexes, arena.allocate(4 * slots)],
      [Sink.Dictionary, arena.allocate(paging.bytes)],
      [Sink.MaxDictionaryBytes, paging.bytes],
      [Sink.MaxDictionaryCount, entries],
      [Sink.Starts, arena.allocate(4 * entries)],
      [Sink.Buckets, arena.allocate(this.#bucketBytes)],
      [Sink.BucketMask, 2 * entries - 1],
      [Sink.Min, arena.allocate(column.reader.maxSize)],
      [Sink.Max, arena.allocate(column.reader.maxSize)],
    ] as const;
    for (const [field, value] of fields) this.#set(field, value);
  }

  /** Starts a column chunk, whatever state the last one was left in. */
  begin(): void {
    this.#arena.bytes.fill(0, this.#get(Sink.Buckets), this.#get(Sink.Buckets) + this.#bucketBytes);
    for (const field of [Sink.DictionaryBytes, Sink.DictionaryCount, Sink.HasBounds]) this.#set(field, 0);
    this.#set(Sink.UsesDictionary, 1);
    this.#emptyPage();
    this.#pages = [];
    this.#pageCounts.clear();
    this.bufferedBytes = this.#slots = this.#nulls = this.#rawBytes = 0;
  }

  add(): void {
    const { kernels } = this.#arena;
    if (!kernels.appendBatch(this.#sink)) {
      this.#leaveDictionary();
      kernels.appendBatch(this.#sink);
    } else if (this.#slots === 0 && this.#get(Sink.UsesDictionary) && this.#hardlyRepeats()) this.#leaveDictionary();
    if (this.#get(Sink.ValueBytes) >= this.paging.bytes || this.#get(Sink.Slots) >= this.paging.slots)
      this.#closePage();
  }

  /** The chunk's bytes and its metadata, for a chunk that starts at `offset` in the file. */
  end(offset: number): { pieces: Uint8Array[]; metadata: Omit<ColumnMetaData, 'codec'> } {
    if (this.#get(Sink.Slots) > 0) this.#closePage();
    const dataBytes = this.bufferedBytes;
    const dictionary = this.#pageCounts.has('RLE_DICTIONARY') ? this.#dictionaryPage() : [];
    const pageCounts = [
      ...(dictionary.length > 0 ? [{ page_type: 'DICTIONARY_PAGE', encoding: 'PLAIN', count: 1 } as const] : []),
      ...[...this.#pageCounts].map(([encoding, count]) => ({ page_type: 'DATA_PAGE', encoding, count }) as const),
    ];
    const metadata: Omit<ColumnMetaData, 'codec'> = {
      type: this.leaf.element.type as ColumnMetaData['type'],
      encodings: [...new Set<Encoding>(['RLE', ...pageCounts.map(({ encoding }) => encoding)])],
      path_in_schema: this.leaf.path,
      num_values: BigInt(this.#slots),
      total_uncompressed_size: BigInt(this.#rawBytes),
      total_compressed_size: BigInt(this.bufferedBytes),
      dictionary_page_offset: dictionary.length > 0 ? BigInt(offset) : undefined,
      data_page_offset: BigInt(offset + this.bufferedBytes - dataBytes),
      statistics: this.#statistics(),
      // Without these a reader cannot tell whether the dictionary holds every value, and so cannot filter by it.
      encoding_stats: pageCounts,
    };
    return { pieces: [...dictionary, ...this.#pages], metadata };
  }

  /** n draws from d values repeat about n² / 2d times, so a short sample tells when d is beyond any dictionary. */
  #hardlyRepeats(): boolean {
    const drawn = this.#get(Sink.ValueCount);
    const repeats = drawn - this.#get(Sink.DictionaryCount);
    return drawn >= 2048 && drawn ** 2 > 2 * repeats * MAX_DICTIONARY_COUNT;
  }

  /** Pages already written keep the dictionary; the open one and all later ones are plain. */
  #leaveDictionary(): void {
    this.#arena.kernels.expandIndexes(this.#sink);
    this.#set(Sink.UsesDictionary, 0);
  }

  #closePage(): void {
    const values = this.#get(Sink.ValueCount);
    if (this.#get(Sink.UsesDictionary) && this.#slots === 0) {
      // The first page shows whether values repeat enough to pay for their indexes.
      const indexBytes = (values * Math.log2(this.#get(Sink.DictionaryCount) + 1)) / 8;
      const plain = this.#get(Sink.PlainWidth) / this.#width || 1;
      if (indexBytes >= plain * (this.#get(Sink.ValueBytes) - this.#get(Sink.DictionaryBytes))) this.#leaveDictionary();
    }
    const slots = this.#get(Sink.Slots);
    const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
    const end = this.#arena.kernels.encodeDataPage(this.#sink, this.paging.scratch);
    const encoding = ENCODINGS[this.#get(Sink.Encoding)] as Encoding;
    this.#pages.push(
      ...this.#page(end, { type: 'DATA_PAGE', data_page_header: { num_values: slots, encoding, ...levels } }),
    );
    this.#pageCounts.set(encoding, (this.#pageCounts.get(encoding) ?? 0) + 1);
    this.#slots += slots;
    this.#nulls += slots - values;
    this.#emptyPage();
  }

  #dictionaryPage(): Uint8Array[] {
    const end = this.#arena.kernels.encodeDictionaryPage(this.#sink, this.paging.scratch);
    const header = { num_values: this.#get(Sink.DictionaryCount), encoding: 'PLAIN' } as const;
    return this.#page(end, { type: 'DICTIONARY_PAGE', dictionary_page_header: header });
  }

  #page(end: number, header: Omit<PageHeader, 'uncompressed_page_size' | 'compressed_page_size'>): Uint8Array[] {
    const raw = this.#arena.bytes.subarray(this.paging.scratch, end);
    const body = this.paging.compress(raw);
    const writer = new ByteWriter(48);
    writePageHeader(writer, { ...header, uncompressed_page_size: raw.length, compressed_page_size: body.length });
    this.#rawBytes += writer.offset + raw.length;
    this.bufferedBytes += writer.offset + body.length;
    return [writer.getBytes(), body];
  }

  #statistics(): Statistics {
    const null_count = BigInt(this.#nulls);
    if (!this.#get(Sink.HasBounds)) return { null_count };
    const [min_value, max_value] = [Sink.Min, Sink.Max].map((field) => {
      const at = this.#get(field);
      if (this.#width === 0) return Uint8Array.from(this.#arena.bytes.subarray(at + 4, at + 4 + this.#arena.get(at)));
      const value = this.#arena.getBig(at, this.#width);
      // The footer's writer takes a decimal as an unscaled BigInt, and another 32-bit value as a number.
      return this.leaf.element.type === 'INT32' && !this.leaf.element.precision ? Number(value) : value;
    });
    return { null_count, min_value, max_value };
  }

  #emptyPage(): void {
    for (const field of [Sink.Slots, Sink.ValueCount, Sink.ValueBytes]) this.#set(field, 0);
  }

  #get(field: Sink): number {
    return this.#arena.get(this.#sink + field);
  }

  #set(field: Sink, value: number): void {
    this.#arena.set(this.#sink + field, value);
  }
}
