import type { Item, TableColumn } from '../../model/layout.js';
import { layoutError } from '../../model/problem.js';
import type { ScalarType } from '../../model/types.js';
import { Flag, Kind } from '../kernels/abi.js';
import { compileDates } from './date-pattern.js';
import { limitOf } from './number-reader.js';
import type { FieldReader } from './reader.js';
import type { DecodeRules } from './rules.js';

const TIMESTAMP_PATTERNS = ['YYYY-MM-DD-HH.MI.SS.F*', 'YYYY-MM-DD HH:MI:SS.F*', 'YYYY-MM-DDTHH:MI:SS.F*'];
/** The dates are in Db2's ISO (and JIS), USA and EUR formats, which their separators tell apart. */
export const PATTERNS = {
  date: ['YYYY-MM-DD', 'MM/DD/YYYY', 'DD.MM.YYYY'],
  timestamp: TIMESTAMP_PATTERNS,
  instant: TIMESTAMP_PATTERNS.flatMap((stamp) => [`${stamp}TZH:TZM`, `${stamp} TZH:TZM`]),
};
export const PACKED_PATTERNS = { date: ['YYYYMMDD'], timestamp: ['YYYYMMDDHHMISS.F*'], instant: [] };
export const EXACT = ['byte', 'short', 'int', 'long', 'decimal'];

/** Reads a database's column: `read` gives its field as stored, which is then brought to the column's type. */
export function tableReader(
  item: Item,
  column: TableColumn,
  rules: DecodeRules,
  read: (rules: DecodeRules) => FieldReader,
): FieldReader {
  const stored = read(column.meaning ? { ...rules, trim: 'both' } : rules);
  return withColumnType(item, column, withMeaning(item, column, rules, stored), rules);
}

const wrapReader = (inner: FieldReader, kind: Kind, type: ScalarType, maxSize: number, flags = 0): FieldReader => {
  const { offset, length, page } = inner;
  return { offset, length, page, inner, kind, type, maxSize, flags };
};

/** The date or time that a field's characters spell. */
function withMeaning(item: Item, { meaning, type }: TableColumn, rules: DecodeRules, stored: FieldReader): FieldReader {
  if (meaning === 'time') return wrapReader(stored, Kind.Time, { kind: 'string' }, 12);
  if (!meaning || meaning === 'number' || (type.kind === 'string' && stored.kind !== Kind.Digits)) return stored;
  const own = rules.dates.get(item);
  const patterns = own ? [own] : (stored.kind === Kind.Digits ? PACKED_PATTERNS : PATTERNS)[meaning];
  const dates = compileDates(item.name, { ...rules, patterns }, false);
  // The type mapping has warned of digits past the sixth.
  return { ...wrapReader(stored, Kind.Date, dates.type, 8, Flag.TruncatesFraction), table: dates.table };
}

function withColumnType(item: Item, { type }: TableColumn, reader: FieldReader, rules: DecodeRules): FieldReader {
  const from = reader.type;
  const same =
    from.kind === type.kind &&
    (type.kind !== 'decimal' ||
      (from.kind === 'decimal' && from.precision === type.precision && from.scale === type.scale));
  const stamps = [from, type].every(({ kind }) => kind.startsWith('timestamp'));
  if (same || stamps || (from.kind === 'float' && type.kind === 'double')) return { ...reader, type };

  const text =
    from.kind === 'string'
      ? reader
      : {
          ...wrapReader(reader, Kind.Masked, { kind: 'string' }, 64 + 2 * reader.maxSize),
          mask: { kind: 'none', digits: 0 } as const,
        };
  if (type.kind === 'string') return text;
  const comma = rules.lookup.layout.delimiters?.decimalComma ? Flag.DecimalComma : 0;
  if (type.kind === 'float' || type.kind === 'double') return wrapReader(text, Kind.SpelledFloat, type, 8, comma);
  if (!EXACT.includes(type.kind))
    throw layoutError(
      item.place,
      `${item.name} cannot be read as ${type.kind}`,
      'Give --type a number type or string.',
    );
  const implied = item.storage?.kind === 'text' && item.storage.impliedPoint ? Flag.ImpliedPoint : 0;
  return {
    ...wrapReader(text, Kind.Spelled, type, 16, Flag.Signed | Flag.Totalled | Flag.Exponent | comma | implied),
    limit: limitOf(type),
  };
}
