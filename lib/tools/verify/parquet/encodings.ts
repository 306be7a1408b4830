// Parquet's value encodings, into 32-bit words and byte ranges. hyparquet makes a BigInt or a string of each value,
// which alone takes longer than converting the file.

export interface Input {
  bytes: Uint8Array;
  at: number;
}

/** Byte arrays that lie in one buffer. */
export interface Ranges {
  bytes: Uint8Array;
  starts: Int32Array;
  ends: Int32Array;
}

export class Malformed extends Error {}

function take(input: Input, count: number): number {
  const { at } = input;
  if (!(count >= 0 && at + count <= input.bytes.length)) throw new Malformed('a page is shorter than its values');
  input.at += count;
  return at;
}

function varint(input: Input): bigint {
  let value = 0n;
  for (let shift = 0n, byte = 0x80; byte >= 0x80; shift += 7n) {
    byte = input.bytes[take(input, 1)] as number;
    value |= BigInt(byte & 127) << shift;
  }
  return value;
}

/** The same for one that fits 31 bits. */
function count(input: Input): number {
  let value = 0;
  for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 128) {
    byte = input.bytes[take(input, 1)] as number;
    value += (byte & 127) * scale;
  }
  if (!(value < 2 ** 31)) throw new Malformed('a count is too large');
  return value;
}

function zigzag(input: Input): [low: number, high: number] {
  const folded = varint(input);
  const value = (folded >> 1n) ^ -(folded & 1n);
  return [Number(BigInt.asIntN(32, value)), Number(BigInt.asIntN(32, value >> 32n))];
}

/** Up to 32 bits, lowest first, from a bit's position after `at`. A byte past the end reads as zero. */
function bits(bytes: Uint8Array, at: number, bit: number, width: number): number {
  const first = at + (bit >> 3);
  const shift = bit & 7;
  let word =
    ((bytes[first] ?? 0) |
      ((bytes[first + 1] ?? 0) << 8) |
      ((bytes[first + 2] ?? 0) << 16) |
      ((bytes[first + 3] ?? 0) << 24)) >>>
    shift;
  if (shift + width > 32) word |= (bytes[first + 4] ?? 0) << (32 - shift);
  return width === 32 ? word | 0 : word & ~(-1 << width);
}

/** Runs and bit-packed groups, of levels or of dictionary indexes. */
export function hybrid(input: Input, width: number, into: Uint8Array | Int32Array): void {
  if (width > 32) throw new Malformed('an index is too wide');
  for (let done = 0; done < into.length; ) {
    const header = count(input);
    const packed = (header & 1) === 1;
    const at = take(input, packed ? (header >> 1) * width : (width + 7) >> 3);
    const run = Math.min(packed ? 8 * (header >> 1) : header >> 1, into.length - done);
    if (packed) for (let i = 0; i < run; i++) into[done + i] = bits(input.bytes, at, i * width, width);
    else into.fill(bits(input.bytes, at, 0, width), done, done + run);
    done += run;
  }
}

/** Levels come after their length in bytes. */
export function levels(input: Input, greatest: number, slots: number): Uint8Array {
  const into = new Uint8Array(slots);
  if (greatest === 0) return into;
  const length = bits(input.bytes, take(input, 4), 0, 32);
  const at = take(input, length);
  hybrid({ bytes: input.bytes.subarray(at, at + length), at: 0 }, 32 - Math.clz32(greatest), into);
  return into;
}

/** Two words for each value of `size` bytes. */
export function plainNumbers(input: Input, values: number, size: 4 | 8): Int32Array {
  const at = take(input, values * size);
  const words = new Int32Array(Uint8Array.prototype.slice.call(input.bytes, at, at + values * size).buffer);
  if (size === 8) return words;
  const wide = new Int32Array(2 * values);
  for (let i = 0; i < values; i++) {
    wide[2 * i] = words[i] as number;
    wide[2 * i + 1] = (words[i] as number) >> 31;
  }
  return wide;
}

/** Byte arrays after their lengths, or of one `size`. */
export function plainRanges(input: Input, values: number, size?: number): Ranges {
  const [starts, ends] = [new Int32Array(values), new Int32Array(values)];
  for (let i = 0; i < values; i++) {
    starts[i] = take(input, size ?? bits(input.bytes, take(input, 4), 0, 32));
    ends[i] = input.at;
  }
  return { bytes: input.bytes, starts, ends };
}

/** Four words for each big-endian integer. */
export function wideNumbers({ bytes, starts, ends }: Ranges, size: number): Int32Array {
  const little = new Uint8Array(16 * starts.length);
  for (let i = 0; i < starts.length; i++) {
    const last = (ends[i] as number) - 1;
    if (last + 1 - (starts[i] as number) !== size) throw new Malformed('a decimal has the wrong size');
    const fill = (bytes[last + 1 - size] as number) >= 0x80 ? 0xff : 0;
    for (let at = 0; at < 16; at++) little[16 * i + at] = at < size ? (bytes[last - at] as number) : fill;
  }
  return new Int32Array(little.buffer);
}

/** DELTA_BINARY_PACKED, to two words for each value. Sums wrap round at `size` bytes. */
export function deltaNumbers(input: Input, values: number, size: 4 | 8): Int32Array {
  const [blockSize, miniblocks, total] = [count(input), count(input), count(input)];
  const each = blockSize / miniblocks;
  if (total !== values || !(each >= 8 && each % 8 === 0)) throw new Malformed('a delta header is wrong');
  const { bytes } = input;
  const words = new Int32Array(2 * values);
  let [low, high] = zigzag(input);
  if (values > 0) words.set([low, size === 4 ? low >> 31 : high]);
  for (let done = 1; done < values; ) {
    const [leastLow, leastHigh] = zigzag(input);
    const widths = take(input, miniblocks);
    for (let miniblock = 0; miniblock < miniblocks && done < values; miniblock++) {
      const width = bytes[widths + miniblock] as number;
      if (width > 64) throw new Malformed('a delta is too wide');
      const at = take(input, (each * width) / 8);
      const lowWidth = Math.min(width, 32);
      for (let i = 0; i < each && done < values; i++, done++) {
        const sum = (low >>> 0) + (leastLow >>> 0) + (bits(bytes, at, i * width, lowWidth) >>> 0);
        const above = width > 32 ? bits(bytes, at, i * width + 32, width - 32) : 0;
        low = sum | 0;
        high = size === 4 ? low >> 31 : (high + leastHigh + above + ((sum / 2 ** 32) | 0)) | 0;
        words[2 * done] = low;
        words[2 * done + 1] = high;
      }
    }
  }
  return words;
}

/** DELTA_BYTE_ARRAY: each value is a start of the one before it, and then its own bytes. `most` bounds their size. */
export function deltaRanges(input: Input, values: number, most: number): Ranges {
  const prefixes = deltaNumbers(input, values, 4);
  const suffixes = deltaNumbers(input, values, 4);
  const [starts, ends] = [new Int32Array(values), new Int32Array(values)];
  let size = 0;
  for (let i = 0, before = 0; i < values; i++) {
    const [prefix, suffix] = [prefixes[2 * i] as number, suffixes[2 * i] as number];
    if (prefix < 0 || prefix > before || suffix < 0 || size > most) throw new Malformed('a prefix is wrong');
    before = prefix + suffix;
    starts[i] = size;
    size += before;
    ends[i] = size;
  }
  const source = input.bytes;
  const bytes = new Uint8Array(size);
  for (let i = 0; i < values; i++) {
    let to = starts[i] as number;
    for (let from = starts[i - 1] ?? 0, left = prefixes[2 * i] as number; left > 0; left--)
      bytes[to++] = bytes[from++] as number;
    for (let from = take(input, suffixes[2 * i] as number); from < input.at; from++)
      bytes[to++] = source[from] as number;
  }
  return { bytes, starts, ends };
}
