// Readers pass over a row group by its statistics, so wrong ones lose rows as surely as wrong pages.
import type { SchemaElement } from 'hyparquet';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import { Malformed, plainNumbers, type Ranges, wideNumbers } from './encodings.js';

export interface Statistics {
  nulls?: bigint;
  least?: Uint8Array;
  greatest?: Uint8Array;
}

interface Thrift {
  field_4: {
    field_1: { field_3?: { field_12?: { field_3?: bigint; field_5?: Uint8Array; field_6?: Uint8Array } } }[];
  }[];
}

/** By row group and column, as they are stored. hyparquet's own reading of a footer rounds decimals. */
export function statisticsIn(footer: Uint8Array): Statistics[][] {
  const view = new DataView(footer.buffer, footer.byteOffset, footer.length);
  const { field_4: groups } = deserializeTCompactProtocol({ view, offset: 0 }) as unknown as Thrift;
  return groups.map(({ field_1: columns }) =>
    columns.map(({ field_3: chunk }) => {
      const { field_3: nulls, field_5: greatest, field_6: least } = chunk?.field_12 ?? {};
      return { nulls, least, greatest };
    }),
  );
}

export const wrongStatistics = (): Malformed => new Malformed("a column's statistics do not fit its values");

/** Throws if a value lies beyond the bounds. */
export function checkBounds(
  values: Int32Array | Ranges,
  { least, greatest }: Statistics,
  element: SchemaElement,
): void {
  const beyond = (bound: Uint8Array | undefined, side: number): boolean => {
    if (!bound) return false;
    if (!(values instanceof Int32Array)) return textBeyond(values, bound, side);
    const words = wordsOf(bound, element);
    return element.type === 'FLOAT' || element.type === 'DOUBLE'
      ? floatBeyond(values, words, side, element.type)
      : numberBeyond(values, words, side);
  };
  if (beyond(least, -1) || beyond(greatest, 1)) throw wrongStatistics();
}

function wordsOf(bytes: Uint8Array, { type, type_length: fixed }: SchemaElement): Int32Array {
  if (fixed !== undefined)
    return wideNumbers({ bytes, starts: Int32Array.of(0), ends: Int32Array.of(bytes.length) }, fixed);
  return plainNumbers({ bytes, at: 0 }, 1, type === 'INT32' || type === 'FLOAT' ? 4 : 8);
}

function numberBeyond(words: Int32Array, bound: Int32Array, side: number): boolean {
  const top = bound.length - 1;
  for (let at = 0; at < words.length; at += bound.length) {
    let order = (words[at + top] as number) - (bound[top] as number);
    for (let i = top - 1; order === 0 && i >= 0; i--)
      order = ((words[at + i] as number) >>> 0) - ((bound[i] as number) >>> 0);
    if (side > 0 ? order > 0 : order < 0) return true;
  }
  return false;
}

function floatBeyond(words: Int32Array, bound: Int32Array, side: number, type: 'FLOAT' | 'DOUBLE'): boolean {
  // Each value has two words, of which a FLOAT uses the first.
  const floats = ({ buffer }: Int32Array): Float32Array | Float64Array =>
    type === 'DOUBLE' ? new Float64Array(buffer) : new Float32Array(buffer).filter((_, i) => i % 2 === 0);
  const limit = floats(bound)[0] as number;
  return floats(words).some((value: number) => (side > 0 ? value > limit : value < limit));
}

function textBeyond({ bytes, starts, ends }: Ranges, bound: Uint8Array, side: number): boolean {
  for (let value = 0; value < starts.length; value++) {
    const start = starts[value] as number;
    const length = (ends[value] as number) - start;
    let order = 0;
    for (let i = 0; order === 0 && i < length && i < bound.length; i++)
      order = (bytes[start + i] as number) - (bound[i] as number);
    if (side * (order || length - bound.length) > 0) return true;
  }
  return false;
}
