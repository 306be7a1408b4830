// An EBCDIC writer that shares nothing with the product but the table of code page 037.
import { EBCDIC_TABLES } from '../../lib/text/tables.js';
import { recordSize, sizeOf, TYPE_FIELD } from './layout.js';

const BYTE_OF = new Uint8Array(256);
for (const [byte, character] of [...EBCDIC_TABLES.get('037').join('')].entries())
  BYTE_OF[character.charCodeAt(0)] = byte;

const BLANK = 0x40;
const DESCRIPTOR = 4;

function putText(bytes, at, text) {
  for (let index = 0; index < text.length; index++) bytes[at + index] = BYTE_OF[text.charCodeAt(index)];
}

function digitsOf(value, count) {
  const digits = value.replace('-', '').padStart(count, '0');
  if (digits.length > count) throw new Error(`${value} does not fit in ${count} digits`);
  return digits;
}

function signOf(field, value) {
  if (!field.signed) return 0xf;
  return value[0] === '-' ? 0xd : 0xc;
}

function putBinary(bytes, at, size, field, value) {
  if (size === 8) bytes.writeBigInt64BE(BigInt(value), at);
  else bytes.writeIntBE(Number(value), at, size);
  if (field.littleEndian) bytes.subarray(at, at + size).reverse();
}

/** Hexadecimal floating point has 56 bits of fraction, so it holds any double of ordinary size exactly. */
function putHexFloat(bytes, at, value) {
  let fraction = value;
  let exponent = value ? 64 : 0;
  for (; fraction >= 1; exponent++) fraction /= 16;
  for (; fraction && fraction < 1 / 16; exponent--) fraction *= 16;
  bytes.writeBigUInt64BE(BigInt(fraction * 2 ** 56), at);
  bytes[at] = exponent;
}

const WRITERS = {
  text: (bytes, at, _size, _field, value) => putText(bytes, at, value),
  filler: (bytes, at, size, field) => putText(bytes, at, ''.padEnd(size, field.fill)),
  varchar(bytes, at, _size, field, value) {
    bytes.writeInt16BE(value.length, at);
    putText(bytes, at + 2, value.padEnd(field.length, field.room));
  },
  zoned(bytes, at, size, field, value) {
    putText(bytes, at, digitsOf(value, size));
    bytes[at + size - 1] &= (signOf(field, value) << 4) | 0xf;
  },
  packed: (bytes, at, size, field, value) =>
    bytes.write(digitsOf(value, size * 2 - 1) + signOf(field, value).toString(16), at, 'hex'),
  binary: putBinary,
  native: putBinary,
  float: (bytes, at, _size, field, value) =>
    field.ieee ? bytes.writeDoubleBE(value, at) : putHexFloat(bytes, at, value),
};

/** Writes `{layout, values}` records: fixed, or after descriptors when the layout has OCCURS DEPENDING ON. */
export function writeRecords(records) {
  const [{ layout: first }] = records;
  const variable = first.some((block) => block.counter);
  const bytes = Buffer.alloc(records.length * (recordSize(first) + DESCRIPTOR), BLANK);
  let at = 0;
  for (const { layout, values } of records) {
    const start = at;
    if (variable) at += DESCRIPTOR;
    for (const block of layout) {
      if (block.code && block.code !== values.get(TYPE_FIELD)[0]) continue;
      const elements = block.counter ? Number(values.get(block.counter)[0]) : (block.occurs ?? 1);
      for (let element = 0; element < elements; element++)
        for (const field of block.fields) {
          const size = sizeOf(field);
          const value = values.get(field.name)?.[element];
          if (value !== null) WRITERS[field.usage](bytes, at, size, field, value);
          at += size;
        }
    }
    if (variable) bytes.writeUInt32BE((at - start) * 0x10000, start);
  }
  return bytes.subarray(0, at);
}
