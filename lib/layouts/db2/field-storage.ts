import type { Storage } from '../../model/layout.js';
import { cardError } from '../../model/problem.js';
import type { SqlColumn } from '../../sql/model.js';
import type { Field, LoadOptions, UnloadOptions } from './model.js';

type Text = Extract<Storage, { kind: 'text' }>;

export interface Stored {
  storage: Storage;
  length: number;
  /** Of a varying field: the bytes of its length, and what follows it. */
  varying?: { prefix: number; text: Text };
}

/** A field of a card, with what its column and its LOAD statement add. */
interface FieldSpec {
  field: Field;
  load: LoadOptions;
  options: UnloadOptions;
  /** The card's type, or the column's if the card gives none. */
  type: string;
  /** The column's type. A helper field has only the card's. */
  declared: SqlColumn['type'];
  isColumn: boolean;
  /** The column's length or precision, and its scale; 0 where it has none. */
  size: number;
  scale: number;
  family: string;
  /** A character field that holds a date, a time or the name of a LOB's file. */
  spelled: boolean;
  /** The bytes that the card's POSITION gives it. */
  span?: number;
  /** It holds bytes, which no code page converts. */
  bits: boolean;
  /** How its characters or bytes are stored, unless they are double-byte. */
  text: Text;
}

/** A record that is not spanned has no more. */
const MAX_RECORD = 32760;
const MAX_SPANNED_LOB = 4 * 1024 * 1024;
const MAX_SPELLED = 255;
const MAX_ROWID = 40;
/** A change of encoding can make text up to three times as long. */
const UTF8_GROWTH = 3;
/** Room for a number or a timestamp in a delimited record, whose length its column's size does not tell. */
const DELIMITED_ROOM = 64;
/** FLOAT(n) is single precision up to this many bits. */
const SINGLE_PRECISION_BITS = 21;
const SHORT_DECFLOAT_DIGITS = 16;

const DOUBLE_BYTE: Text = { kind: 'text', encoding: 'dbcs' };
const NUMERIC = ['exact', 'float', 'DECFLOAT'];
const VARYING = ['VARCHAR', 'VARBINARY', 'VARGRAPHIC', 'ROWID', 'BLOB', 'CLOB', 'DBCLOB', 'XML'];
/** The digits of each integer's greatest value. It cannot hold every number of so many. */
const INTEGER_DIGITS: Record<string, number> = { SMALLINT: 5, INTEGER: 10, BIGINT: 19 };
const BIT_TYPES = ['BINARY', 'VARBINARY', 'BLOB', 'ROWID'];
/** In characters, when the card does not say. */
const DATE_LENGTHS: Record<string, number> = { DATE: 10, TIME: 8, TIMESTAMP: 26 };

/** Each built-in type: how its fields are stored, and its family, within which a card and a column may differ. */
const TYPES: Record<string, { family: string; stored: (spec: FieldSpec) => Stored }> = {
  SMALLINT: { family: 'exact', stored: (spec) => integer(spec, 2) },
  INTEGER: { family: 'exact', stored: (spec) => integer(spec, 4) },
  BIGINT: { family: 'exact', stored: (spec) => integer(spec, 8) },
  DECIMAL: { family: 'exact', stored: decimal },
  FLOAT: { family: 'float', stored: float },
  REAL: { family: 'float', stored: float },
  DOUBLE: { family: 'float', stored: float },
  DECFLOAT: { family: 'DECFLOAT', stored: decimalFloat },
  DATE: { family: 'DATE', stored: dateOrTime },
  TIME: { family: 'TIME', stored: dateOrTime },
  TIMESTAMP: { family: 'TIMESTAMP', stored: timestamp },
  'TIMESTAMP WITH TIME ZONE': { family: 'TIMESTAMP', stored: timestamp },
  CHAR: { family: 'string', stored: fixedText },
  BINARY: { family: 'string', stored: fixedText },
  VARCHAR: { family: 'string', stored: (spec) => varyingText(spec, maxCharacters(spec), spec.text) },
  VARBINARY: { family: 'string', stored: (spec) => varyingText(spec, maxCharacters(spec), spec.text) },
  ROWID: { family: 'string', stored: (spec) => varyingText(spec, MAX_ROWID, spec.text) },
  BLOB: { family: 'string', stored: (spec) => lob(spec, spec.size, spec.text) },
  CLOB: { family: 'string', stored: (spec) => lob(spec, spec.size, spec.text) },
  XML: { family: 'string', stored: (spec) => lob(spec, spec.size, spec.text) },
  GRAPHIC: { family: 'graphic', stored: graphic },
  VARGRAPHIC: { family: 'graphic', stored: (spec) => varyingText(spec, 2 * maxCharacters(spec), DOUBLE_BYTE) },
  DBCLOB: { family: 'graphic', stored: (spec) => lob(spec, 2 * spec.size, DOUBLE_BYTE) },
};

const familyOf = (type: string): string => TYPES[type]?.family ?? type;

/** How a field is stored, by its card and its column together. A helper field has no column. */
export function storageOf(
  field: Field,
  column: SqlColumn | undefined,
  load: LoadOptions,
  options: UnloadOptions,
): Stored {
  const spec = specOf(field, column, load, options);
  const { type, family } = spec;
  const inCharacters = NUMERIC.includes(familyOf(type)) && Boolean(load.delimited || field.external);
  const convertible = inCharacters && NUMERIC.includes(family) && (load.delimited || statedLength(spec));
  if (familyOf(type) !== family && !spec.spelled && !convertible) cannotConvert(spec, type);
  if (field.bits && !spec.bits) cannotConvert(spec, `${type} BIT`);
  if (load.delimited) return delimited(spec);
  // Nothing but its place matters in a field that has no column.
  if (!column && spec.span && !VARYING.includes(type)) return { storage: spec.text, length: spec.span };
  if (options.packedDate?.some((name) => name.toUpperCase() === column?.name.toUpperCase())) return packedDate(spec);
  if (inCharacters) return externalNumber(spec);
  const known = TYPES[type];
  if (known) return known.stored(spec);
  throw cardError(
    field.place,
    `${field.name} is ${spec.declared.written}, which no unload of Db2 for z/OS holds`,
    'Give its built-in type in the DDL.',
  );
}

function specOf(field: Field, column: SqlColumn | undefined, load: LoadOptions, options: UnloadOptions): FieldSpec {
  const declared: SqlColumn['type'] = column?.type ?? { name: field.type ?? 'CHAR', sizes: field.sizes, written: '' };
  const type = field.type ?? declared.name;
  const family = familyOf(declared.name);
  const [size = 0, scale = 0] = declared.sizes;
  const spelled = ['CHAR', 'VARCHAR'].includes(type) && (field.fileName === true || family in DATE_LENGTHS);
  const { start, end } = field.position ?? {};
  const span = start !== undefined && end !== undefined ? end - start + 1 : undefined;
  const bits = declared.data === 'BIT' || BIT_TYPES.includes(declared.name) || !column;
  const text: Text = { kind: 'text', encoding: bits && !field.fileName ? 'bytes' : undefined };
  return {
    field,
    load,
    options,
    type,
    declared,
    size,
    scale,
    family,
    spelled,
    span,
    bits,
    text,
    isColumn: Boolean(column),
  };
}

function delimited(spec: FieldSpec): Stored {
  const unbounded = spec.declared.name === 'XML' || !spec.isColumn || isCut(spec.field);
  const characters = unbounded ? MAX_RECORD : spec.size;
  return varying(spec, 2, Math.min(MAX_RECORD, DELIMITED_ROOM + UTF8_GROWTH * characters), spec.text);
}

function packedDate(spec: FieldSpec): Stored {
  const length = { DATE: 4, TIME: 3, TIMESTAMP: 7 + Math.ceil(spec.size / 2) }[spec.declared.name];
  return length ? exactly(spec, { kind: 'digits' }, length) : disagree(spec, 'is given as a packed date');
}

/** A number that is written in characters. */
function externalNumber(spec: FieldSpec): Stored {
  const { field, type, declared, size, scale } = spec;
  const stated = type === 'DECIMAL' ? field.sizes[1] : undefined;
  if (stated !== undefined && stated !== scale) disagree(spec, `has ${stated} decimals in the card`);
  const usual: Record<string, number> = {
    SMALLINT: 11,
    INTEGER: 11,
    BIGINT: 20,
    DECIMAL: size + 2,
    DECFLOAT: size > SHORT_DECFLOAT_DIGITS ? 42 : 23,
    REAL: 14,
    FLOAT: 24,
    DOUBLE: 24,
  };
  const length = statedLength(spec) ?? (usual[declared.name] as number);
  return { storage: { kind: 'text', impliedPoint: Boolean(stated) }, length };
}

function integer(spec: FieldSpec, length: number): Stored {
  const digits = INTEGER_DIGITS[spec.type] as number;
  if (spec.declared.name !== spec.type && !holds(spec, digits, 0)) cannotConvert(spec, spec.type);
  return exactly(spec, { kind: 'binary', native: false, signed: true, scale: 0, digits }, length);
}

function decimal(spec: FieldSpec): Stored {
  const { field, declared } = spec;
  const [size = spec.size, scale = spec.scale] = field.sizes;
  if (!spec.isColumn && size === 0) disagree(spec, 'has no length in the card');
  const same = declared.name === spec.type && size === spec.size && scale === spec.scale;
  if (!same && !(field.sizes.length === 2 && size >= Math.max(1, scale) && holds(spec, size, scale)))
    cannotConvert(spec, `DECIMAL${field.sizes.length > 0 ? `(${field.sizes})` : ''}`);
  const digits = { digits: size, scale, signed: true };
  if (field.zoned) return exactly(spec, { kind: 'zoned', signLeading: false, signSeparate: false, ...digits }, size);
  return exactly(spec, { kind: 'packed', ...digits }, (size >> 1) + 1);
}

function float(spec: FieldSpec): Stored {
  return exactly(spec, { kind: 'float' }, isSinglePrecision(spec) ? 4 : 8);
}

function isSinglePrecision({ field, span, type, declared }: FieldSpec): boolean {
  const [bits] = field.sizes;
  if (bits) return bits <= SINGLE_PRECISION_BITS;
  if (span) return span === 4;
  return (type === 'FLOAT' ? declared.name : type) === 'REAL';
}

function decimalFloat(spec: FieldSpec): Stored {
  const { field, size } = spec;
  if ((field.sizes[0] ?? size) !== size) disagree(spec, `is DECFLOAT(${field.sizes}) in the card`);
  return exactly(spec, { kind: 'decfloat' }, size > SHORT_DECFLOAT_DIGITS ? 16 : 8);
}

function dateOrTime(spec: FieldSpec): Stored {
  return { storage: spec.text, length: statedLength(spec) ?? (DATE_LENGTHS[spec.family] as number) };
}

function timestamp(spec: FieldSpec): Stored {
  const fraction = spec.size > 0 ? '.'.length + spec.size : 0;
  const zone = spec.declared.name === 'TIMESTAMP' ? 0 : '+00:00'.length;
  // Without EXTERNAL, the number in the card is a precision and not a length.
  const stated = spec.field.external ? statedLength(spec) : spec.span;
  return { storage: spec.text, length: stated ?? 'YYYY-MM-DD-HH.MI.SS'.length + fraction + zone };
}

function fixedText(spec: FieldSpec): Stored {
  const length = statedLength(spec) ?? DATE_LENGTHS[spec.family] ?? (spec.size || 1);
  return { storage: spec.text, length: withinColumn(spec, length, spec.size || MAX_RECORD) };
}

function graphic(spec: FieldSpec): Stored {
  const { field, span, size } = spec;
  // The external form has shift codes around it, and so is mixed text.
  const shifts = field.external ? 2 : 0;
  const length = withinColumn(spec, span ?? 2 * (field.sizes[0] ?? size) + shifts, 2 * size + shifts);
  return { storage: field.external ? spec.text : DOUBLE_BYTE, length };
}

function maxCharacters({ spelled, size, field }: FieldSpec): number {
  // A text that is to be cut may be longer than its column, and nothing but a POSITION says by how much.
  if (field.truncate && field.position?.start === undefined) return MAX_RECORD;
  return spelled ? MAX_SPELLED : size || MAX_RECORD;
}

function varyingText(spec: FieldSpec, bytes: number, text: Text): Stored {
  const most = Math.min(MAX_RECORD, bytes);
  return varying(spec, 2, spec.span ? withinColumn(spec, spec.span - 2, most) : most, text);
}

/** `bytes` is 0 for a column of no stated size. The length before a LOB has two bytes or four. */
function lob(spec: FieldSpec, bytes: number, text: Text): Stored {
  const { span, load, options } = spec;
  const most = bytes || Number.POSITIVE_INFINITY;
  const longPrefix = span === most + 4 || (span !== most + 2 && load.spanned);
  const prefix = Number(options.lobLength ?? (longPrefix ? 4 : 2));
  const longest = load.spanned ? MAX_SPANNED_LOB : MAX_RECORD;
  return varying(spec, prefix, span ? span - prefix : Math.min(most, longest), text);
}

function varying(spec: FieldSpec, prefix: number, room: number, text: Text): Stored {
  if (room < 1) disagree(spec, 'has no room for its length and text in the card');
  return { storage: { kind: 'varying' }, length: prefix + room, varying: { prefix, text } };
}

/** The length that the card gives, by POSITION or after the type. */
function statedLength({ span, field }: FieldSpec): number | undefined {
  return span ?? field.sizes[0];
}

/** A storage whose length the card may repeat but not change. */
function exactly(spec: FieldSpec, storage: Storage, length: number): Stored {
  const { span = length } = spec;
  return span === length ? { storage, length } : disagree(spec, `has ${span} bytes in the card and not ${length}`);
}

/** Gives `bytes` back, unless they are more than the column's `most` could have become. */
function withinColumn(spec: FieldSpec, bytes: number, most: number): number {
  const growth = spec.load.encoding === 'UNICODE' && !spec.bits ? UTF8_GROWTH : 1;
  const comparable = spec.family === familyOf(spec.type) && !spec.field.fileName && !isCut(spec.field);
  return comparable && bytes > most * growth ? disagree(spec, `has ${bytes} bytes in the card`) : bytes;
}

const isCut = ({ strip, truncate }: Field): boolean => Boolean(strip || truncate);

/** Whether an exact column holds every number of this precision and scale. */
function holds({ declared, size, scale }: FieldSpec, digits: number, decimals: number): boolean {
  const ofInteger = INTEGER_DIGITS[declared.name];
  return decimals <= scale && digits - decimals <= (ofInteger ? ofInteger - 1 : size - scale);
}

function cannotConvert({ field, declared }: FieldSpec, type: string): never {
  throw cardError(
    field.place,
    `${field.name} is ${type} in the card, but its column is ${declared.written}, and that conversion is not supported`,
    'Check that the card and the DDL are of the same version of the table. If they are, give the column the type of the field in the DDL, or write EXTERNAL for a number in characters.',
  );
}

function disagree({ field, declared }: FieldSpec, what: string): never {
  throw cardError(
    field.place,
    `${field.name} ${what}${declared.written && `, but its column is ${declared.written}`}`,
    'Check that the card and the DDL are of the same version of the table.',
  );
}
