import { isDeepStrictEqual } from 'node:util';
import { parquetMetadata } from 'hyparquet/src/metadata.js';
import { columnsOf, type Node } from '../../../engine/plan/columns.js';
import { parquetSchema } from '../../../output/parquet-schema.js';
import type { ColumnCursor } from '../../../reference/fast/cursor.js';
import type { Row } from '../../../reference/row.js';
import { bytesOf, type PartFile, type Parts, type RowReader, unreadable } from '../parts.js';
import { disagreement, rowAssembler } from './assemble.js';
import { ParquetColumnReader } from './column.js';
import { Malformed } from './encodings.js';
import { statisticsIn } from './statistics.js';

/** The footer's length and the magic word. */
const TAIL_BYTES = 8;

/** A table's Parquet parts. One row group is held as it is stored, and one page of each column decoded. */
export class ParquetRows implements RowReader {
  readonly cursors: ColumnCursor[];
  ready = 0;
  readonly #columns: ParquetColumnReader[];
  readonly #assemble: () => Row;
  readonly #groups: AsyncGenerator<void>;
  /** Each cursor's slot and value at the start of the row in hand. */
  readonly #saved: Int32Array;
  /** What `ready` was when the pages were last turned. */
  #offered = 0;
  #leftInGroup = 0;
  #path = '';

  constructor(
    readonly nodes: Node[],
    parts: Parts,
  ) {
    const { leaves } = parquetSchema(nodes);
    this.#columns = columnsOf(nodes).map(
      (column, i) => new ParquetColumnReader(column, (leaves[i] as (typeof leaves)[number]).element),
    );
    this.cursors = this.#columns.map(({ cursor }) => cursor);
    this.#assemble = rowAssembler(nodes, this.cursors);
    this.#saved = new Int32Array(2 * this.cursors.length);
    this.#groups = this.#rowGroups(parts);
  }

  async refill(): Promise<void> {
    try {
      for (const column of this.#columns) {
        column.rows -= this.#offered;
        if (column.rows === 0 && column.cursor.slot !== column.cursor.defs.length) throw disagreement();
      }
      this.#leftInGroup -= this.#offered;
      this.#offered = 0;
      while (this.#leftInGroup === 0) {
        if (this.#columns.some((column) => column.nextPage()))
          throw new Malformed('a row group has more rows than it says');
        if ((await this.#groups.next()).done) return;
      }
      if (!this.#columns.every((column) => column.nextPage()))
        throw new Malformed('a row group has fewer rows than it says');
      this.ready = this.#offered = this.#columns.reduce((least, { rows }) => Math.min(least, rows), this.#leftInGroup);
    } catch (error) {
      throw unreadable(this.#path, error);
    }
  }

  /** Takes the next row if `matches`, which moves the cursors, is sure of it. */
  takeIf(matches: () => boolean): boolean {
    const [cursors, saved] = [this.cursors, this.#saved];
    for (let i = 0; i < cursors.length; i++) {
      saved[2 * i] = (cursors[i] as ColumnCursor).slot;
      saved[2 * i + 1] = (cursors[i] as ColumnCursor).value;
    }
    if (matches()) {
      this.ready--;
      return true;
    }
    for (const [i, cursor] of cursors.entries()) {
      cursor.slot = saved[2 * i] as number;
      cursor.value = saved[2 * i + 1] as number;
    }
    return false;
  }

  take(): Row {
    this.ready--;
    try {
      return this.#assemble();
    } catch (error) {
      throw unreadable(this.#path, error);
    }
  }

  /** The sum of each column's integers, in all the pages read. */
  totals(): bigint[] {
    return this.#columns.map(({ total }) => total);
  }

  async close(): Promise<void> {
    await this.#groups.return(undefined);
  }

  async *#rowGroups(parts: Parts): AsyncGenerator<void> {
    for await (const file of parts) {
      this.#path = file.path;
      const { metadata, statistics } = await this.#footer(file);
      for (const [group, { columns, num_rows }] of metadata.row_groups.entries()) {
        for (const [i, column] of this.#columns.entries()) {
          const chunk = columns[i]?.meta_data;
          if (!chunk) throw new Malformed('a row group lacks a column');
          const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
          column.begin(
            await bytesOf(file, start, start + Number(chunk.total_compressed_size)),
            chunk.codec,
            statistics[group]?.[i],
          );
        }
        this.#leftInGroup = Number(num_rows);
        yield;
      }
    }
  }

  async #footer(file: PartFile) {
    const tail = await bytesOf(file, file.size - TAIL_BYTES, file.size);
    const footer = await bytesOf(file, file.size - TAIL_BYTES - tail.readUInt32LE(), file.size);
    const metadata = parquetMetadata(Uint8Array.from(footer).buffer);
    const shape = (elements: typeof metadata.schema): unknown[] =>
      elements
        .slice(1)
        .map((one) => [
          one.name,
          one.type,
          one.type_length,
          one.repetition_type,
          one.num_children,
          one.precision,
          one.scale,
        ]);
    if (!isDeepStrictEqual(shape(metadata.schema), shape(parquetSchema(this.nodes).elements)))
      throw new Malformed("its columns are not the layout's");
    return { metadata, statistics: statisticsIn(footer) };
  }
}
