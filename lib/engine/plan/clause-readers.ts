// The readers for the clauses of a LOAD card that change a value.
import type { Item, TableColumn } from '../../model/layout.js';
import { cardError } from '../../model/problem.js';
import type { ScalarType } from '../../model/types.js';
import { type CodePage, decodeBytes, encodeText } from '../../text/codepages.js';
import { Flag, Kind } from '../kernels/abi.js';
import { ReplaceTable, StripTable } from '../kernels/values/clause-abi.js';
import { scaleOf, widthOf } from './columns.js';
import { limitOf } from './number-reader.js';
import type { FieldReader } from './reader.js';
import type { DecodeRules } from './rules.js';
import { EXACT } from './table-reader.js';

const DAY_MS = 86_400_000;

/** STRIP and TRUNCATE. They see the field whole, so `whole` is not trimmed and the flags in `trim` come after them. */
export function strippedReader(item: Item, whole: FieldReader, trim: number): FieldReader {
  const { strip, truncate } = item.column as TableColumn;
  const { page } = whole.inner ?? whole;
  const character = strip ? strippedCharacter(item, strip.character, whole.type, page) : Buffer.alloc(0);
  const table = tableOf(StripTable.Character, character, [
    [StripTable.Leading, Number(strip?.leading ?? false)],
    [StripTable.Trailing, Number(strip?.trailing ?? false)],
    [StripTable.Most, truncate?.length ?? 0],
    [StripTable.CountsCharacters, Number(truncate?.unit === 'characters')],
    [StripTable.CharacterLength, character.length],
  ]);
  const { offset, length, type, maxSize } = whole;
  return { offset, length, type, maxSize, page, kind: Kind.Stripped, flags: trim, inner: whole, table };
}

/** As it is in a decoded value. */
function strippedCharacter(
  item: Item,
  character: NonNullable<TableColumn['strip']>['character'],
  type: ScalarType,
  page: CodePage,
): Buffer {
  if (type.kind === 'binary') {
    const bytes = 'hex' in character ? Buffer.from(character.hex, 'hex') : encodeText(page, character.text);
    if (bytes?.length === 1) return Buffer.from(bytes);
  } else {
    // The blank of double-byte EBCDIC is not that of other text.
    const blank = page.kind === 'dbcs' ? decodeBytes(page, Buffer.of(0x40, 0x40)) : ' ';
    const text = 'hex' in character ? decodeBytes(page, Buffer.from(character.hex, 'hex')) : character.text;
    if (text && [...text].length === 1) return Buffer.from(text === ' ' ? (blank ?? text) : text);
  }
  throw cardError(
    item.place,
    `the STRIP of ${item.name} is not given one character of code page ${page.name}`,
    "Give one, as '*' or X'5C'.",
  );
}

/** NULLIF or DEFAULTIF on the field's own value. `stored` reads the field as it is, and `reader` gives its column. */
export function replacedReader(
  item: Item,
  stored: FieldReader,
  reader: FieldReader,
  trim: DecodeRules['trim'],
): FieldReader {
  const { hex, pad, range, value } = (item.column as Required<TableColumn>).replaceIf;
  const prefix = range ? 0 : (item.children[0]?.length ?? 0);
  const constant = Buffer.from(hex, 'hex');
  const decoded = value === null ? Buffer.alloc(0) : decodedDefault(item, trimmed(value, trim), reader.type);
  const table = tableOf(ReplaceTable.Constant, Buffer.concat([constant, decoded]), [
    [ReplaceTable.Offset, range?.offset ?? prefix],
    [ReplaceTable.Length, range?.length ?? item.length - prefix],
    [ReplaceTable.Prefix, prefix],
    [ReplaceTable.Unit, stored.flags & Flag.DoubleBytes ? 2 : 1],
    [ReplaceTable.LittleEndian, stored.flags & Flag.LittleEndian],
    [ReplaceTable.Pad, pad],
    [ReplaceTable.ConstantLength, constant.length],
    [ReplaceTable.ValueSize, decoded.length],
  ]);
  const { offset, length, page, type, limit } = reader;
  const [flags, maxSize] = [reader.flags & Flag.Totalled, Math.max(reader.maxSize, decoded.length)];
  return { offset, length, page, type, limit, flags, maxSize, kind: Kind.Replaced, inner: reader, table };
}

function trimmed(text: string, trim: DecodeRules['trim']): string {
  let [start, end] = [0, text.length];
  while ((trim === 'right' || trim === 'both') && text[end - 1] === ' ') end--;
  while ((trim === 'left' || trim === 'both') && start < end && text[start] === ' ') start++;
  return text.slice(start, end);
}

/** A column's default, in the form in which the kernels write a value of its type. */
function decodedDefault(item: Item, value: string, type: ScalarType): Buffer {
  const bytes = Buffer.alloc(16);
  const [, whole = '', fraction = ''] = /^([+-]?\d+)(?:\.(\d*?)0*)?$/.exec(value) ?? [];
  const day = /^\d{4}-\d\d-\d\d$/.test(value) ? Date.parse(value) / DAY_MS : Number.NaN;
  if (type.kind === 'string' && !item.column?.meaning) {
    bytes.writeInt32LE(Buffer.byteLength(value));
    return Buffer.concat([bytes.subarray(0, 4), Buffer.from(value)]);
  }
  if (type.kind === 'date' && Number.isInteger(day)) return bytes.subarray(0, bytes.writeBigInt64LE(BigInt(day)));
  if (whole && (type.kind === 'double' || type.kind === 'float'))
    return bytes.subarray(0, bytes.writeDoubleLE(type.kind === 'float' ? Math.fround(Number(value)) : Number(value)));
  if (whole && EXACT.includes(type.kind) && fraction.length <= scaleOf(type)) {
    const unscaled = BigInt(whole + fraction.padEnd(scaleOf(type), '0'));
    bytes.writeBigUInt64LE(BigInt.asUintN(64, unscaled));
    bytes.writeBigInt64LE(BigInt.asIntN(64, unscaled >> 64n), 8);
    const limit = limitOf(type) - (type.kind === 'decimal' ? 1n : 0n);
    if (unscaled >= -limit && unscaled < limitOf(type)) return bytes.subarray(0, widthOf(type));
  }
  throw cardError(
    item.place,
    `the DEFAULTIF of ${item.name} is not supported, since its default cannot be read as ${type.kind}`,
    'Write NULLIF in its place to get nulls.',
  );
}

function tableOf(headerSize: number, rest: Buffer, words: [at: number, value: number][]): Uint8Array {
  const header = Buffer.alloc(headerSize);
  for (const [at, value] of words) header.writeInt32LE(value, at);
  return Buffer.concat([header, rest]);
}
