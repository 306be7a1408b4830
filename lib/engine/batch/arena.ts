import { IronlakeError } from '../../model/problem.js';
import { KERNELS } from '../generated/kernels.js';

/** The exports of kernels/index.ts. Addresses are plain numbers, and a boolean comes back as 0 or 1. */
export interface Kernels {
  memory: WebAssembly.Memory;
  heapBase: WebAssembly.Global;
  printedRows: WebAssembly.Global;
  locate(program: number, frames: number, framesEnd: number, selected: number, count: number): void;
  faults: WebAssembly.Global;
  foldCrc(from: number, length: number, crc: number, out: number): void;
  listDescribed(
    from: number,
    lastStart: number,
    end: number,
    longest: number,
    room: number,
    rows: number,
    offsets: number,
    origin: number,
  ): number;
  makePairs(page: number, pairs: number): void;
  selectAll(selected: number, rows: number, count: number): void;
  measure(program: number, row: number): number;
  measureAll(program: number, rows: number, count: number, results: number): void;
  readEntry(col: number, entry: number, out: number): number;
  undelimit(
    from: number,
    end: number,
    fields: number,
    delimiter: number,
    quote: number,
    blank: number,
    mixed: number,
    out: number,
  ): number;
  uncover(marks: number, rows: number, count: number, length: number): void;
  cover(frame: number, offset: number, length: number): void;
  forget(first: number, end: number): void;
  decode(first: number, end: number, rows: number): void;
  accept(first: number, end: number): void;
  beginCensus(rows: number, firstRecord: number, marks: number): void;
  watchGap(watch: number): void;
  watchNulls(watch: number, scratch: number): number;
  watchLostInViews(watch: number, scratch: number): void;
  watchAmount(watch: number): void;
  watchPacked(watch: number): void;
  watchBinary(watch: number): void;
  watchHexFloat(watch: number): void;
  watchText(watch: number, list: number): number;
  watchVarying(watch: number, list: number): number;
  watchAccents(watch: number): void;
  rewind(first: number, end: number): void;
  printRows(program: number, rows: number, from: number, limit: number): number;
  appendBatch(sink: number): number;
  snappy(from: number, end: number, out: number): number;
  expandIndexes(sink: number): void;
  encodeDataPage(sink: number, out: number): number;
  encodeDictionaryPage(sink: number, out: number): number;
}

/** Kernels move sixteen bytes at a time and may touch this many on either side of a buffer. */
const SLACK = 48;
const WASM_PAGE = 65536;
/** Addresses must stay positive as 32-bit integers. */
const MAX_BYTES = 2000 * 1024 * 1024;
const LEAST_SPARE_BYTES = 512 * 1024;

let compiled: WebAssembly.Module | undefined;

/**
 * One instance of the kernels and its memory. Every buffer is allocated once, at its worst-case size, so that no kernel
 * checks for room; pages that are never touched cost nothing. The views go stale at each `allocate`.
 */
export class Arena {
  readonly kernels: Kernels;
  bytes: Buffer;
  words: Int32Array;
  doubles: Float64Array;
  /** By a masked column's address: what its column shows for the value at an address. */
  readonly maskers = new Map<number, (value: number) => string>();
  maskKey: string | undefined;
  #top: number;

  constructor() {
    compiled ??= new WebAssembly.Module(Buffer.from(KERNELS, 'base64'));
    const printFloat = (value: number, single: number, out: number): number =>
      out + this.bytes.write(floatText(value, single !== 0), out, 'latin1');
    const readFloat = (text: number, end: number, single: number, comma: number, out: number): number => {
      const spelled = this.bytes.toString('latin1', text, end).replace(comma ? ',' : '.', '.');
      const value = single ? Math.fround(Number(spelled)) : Number(spelled);
      this.bytes.writeDoubleLE(value, out);
      return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(spelled) && Number.isFinite(value) ? 8 : -1;
    };
    const mask = (col: number, value: number, out: number): number => {
      const length = this.bytes.write(this.maskers.get(col)?.(value) ?? '', out + 4);
      this.bytes.writeInt32LE(length, out);
      return 4 + length;
    };
    this.kernels = new WebAssembly.Instance(compiled, { host: { printFloat, readFloat, mask } })
      .exports as unknown as Kernels;
    this.bytes = Buffer.from(this.kernels.memory.buffer);
    this.words = new Int32Array(this.kernels.memory.buffer);
    this.doubles = new Float64Array(this.kernels.memory.buffer);
    this.#top = this.kernels.heapBase.value;
  }

  /** The address of `size` zeroed bytes, aligned to 16. */
  allocate(size: number): number {
    const address = Math.ceil((this.#top + SLACK) / 16) * 16;
    this.#top = address + size;
    if (this.#top > MAX_BYTES) {
      throw new IronlakeError({
        code: 'limit',
        cause: 'one record of this layout can need over 2 GB to decode',
        remedy: 'Lower its OCCURS maximums, or choose among its views with `when`.',
      });
    }
    const missing = this.#top + SLACK - this.bytes.length;
    if (missing > 0) {
      // The runtime counts the whole memory anew at each step, and collects garbage when the count is high. So a small
      // arena, as sensing makes by the dozen, stays small, and a large one takes few steps.
      const spare = Math.min(Math.max(LEAST_SPARE_BYTES, this.#top), MAX_BYTES - this.#top);
      this.kernels.memory.grow(Math.ceil((missing + spare) / WASM_PAGE));
      this.bytes = Buffer.from(this.kernels.memory.buffer);
      this.words = new Int32Array(this.kernels.memory.buffer);
      this.doubles = new Float64Array(this.kernels.memory.buffer);
    }
    return address;
  }

  store(data: Uint8Array | Int32Array): number {
    const address = this.allocate(data.byteLength);
    this.bytes.set(new Uint8Array(data.buffer, data.byteOffset, data.byteLength), address);
    return address;
  }

  get(address: number): number {
    return this.words[address >> 2] as number;
  }

  set(address: number, value: number): void {
    this.words[address >> 2] = value;
  }

  /** A signed little-endian integer of 8, 16 or 24 bytes. */
  getBig(address: number, size: number): bigint {
    let value = this.bytes.readBigInt64LE(address + size - 8);
    for (let at = size - 16; at >= 0; at -= 8) value = (value << 64n) | this.bytes.readBigUInt64LE(address + at);
    return value;
  }
}

/** A value as the kernels hold it: 128 bits, little-endian. */
export function wideBytes(value: bigint): Buffer {
  const bytes = Buffer.alloc(16);
  bytes.writeBigUInt64LE(BigInt.asUintN(64, value));
  bytes.writeBigInt64LE(BigInt.asIntN(64, value >> 64n), 8);
  return bytes;
}

/** JSON has no word for NaN or infinity, so those are strings, spelled as Spark reads them. */
function floatText(value: number, single: boolean): string {
  if (!Number.isFinite(value)) return `"${value}"`;
  if (Object.is(value, -0)) return '-0.0';
  for (let digits = 1; single && digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(single ? Number(value.toPrecision(9)) : value);
}
