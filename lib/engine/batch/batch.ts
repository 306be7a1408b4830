import type { CodePage } from '../../text/codepages.js';
import { Row } from '../kernels/abi.js';
import { pageTables } from '../plan/page-tables.js';
import type { Arena } from './arena.js';

/** The records that go through the kernels together, and the memory that all their decoders share. */
export class Batch {
  count = 0;
  readonly rows: number;
  /** The first record's number in its file. */
  first = 0;
  /** Where each record starts and ends as the file has it, if the batch holds it in another form. */
  originals: Int32Array | undefined;
  readonly #offsets: number;
  readonly #given = new Map<string, number>();
  readonly #pages = new Map<CodePage, number>();

  constructor(
    readonly arena: Arena,
    readonly capacity: number,
  ) {
    this.rows = arena.allocate(capacity * Row.Size);
    this.#offsets = arena.allocate(8 * capacity);
  }

  /** Empties it, for the records from number `first` on. */
  begin(first: number): void {
    this.first = first;
    this.count = 0;
  }

  /** Adds the record between two addresses. */
  add(start: number, end: number, offset: number): void {
    const { words, doubles } = this.arena;
    const row = (this.rows + this.count * Row.Size) >> 2;
    words[row + Row.Start / 4] = start;
    words[row + Row.End / 4] = end;
    words[row + Row.Fault / 4] = 0;
    doubles[(this.#offsets >> 3) + this.count++] = offset;
  }

  /** Adds the records that kernels/records/described.ts can, from the address `at`, and gives the address after them. */
  addDescribed(at: number, lastStart: number, end: number, origin: number, longest: number): number {
    const { arena, count } = this;
    const [room, offsets] = [this.capacity - count, this.#offsets + 8 * count];
    this.count += arena.kernels.listDescribed(at, lastStart, end, longest, room, this.row(count), offsets, origin);
    return this.count > count ? arena.get(this.row(this.count - 1) + Row.End) : at;
  }

  /** A record's byte offset in its file. */
  offset(index: number): number {
    return this.arena.doubles[(this.#offsets >> 3) + index] as number;
  }

  /** The address of a list with `size` bytes for each record: the values of a column that is not in the records. */
  given(name: string, size: number): number {
    const address = this.#given.get(name) ?? this.arena.allocate(this.capacity * size);
    this.#given.set(name, address);
    return address;
  }

  /** The same for numbers, where one below zero is null. Undefined when no column reads it. */
  numbers(name: string): Float64Array | undefined {
    const address = this.#given.get(name);
    return address === undefined ? undefined : new Float64Array(this.arena.bytes.buffer, address, this.count);
  }

  row(index: number): number {
    return this.rows + index * Row.Size;
  }

  record(index: number): Buffer {
    const row = this.row(index);
    return this.arena.bytes.subarray(this.arena.get(row + Row.Start), this.arena.get(row + Row.End));
  }

  original(index: number): Buffer {
    const { originals } = this;
    return originals ? this.arena.bytes.subarray(originals[2 * index], originals[2 * index + 1]) : this.record(index);
  }

  /** The address of a code page's tables. */
  page(page: CodePage): number {
    let address = this.#pages.get(page);
    if (address === undefined) {
      address = this.arena.store(pageTables(page));
      this.arena.kernels.makePairs(address, this.arena.allocate(2 * 65536));
      this.#pages.set(page, address);
    }
    return address;
  }
}
