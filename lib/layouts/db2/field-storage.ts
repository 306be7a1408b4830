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

/** A record that is not spanned has no more. */
const MAX_RECORD = 32760;
const MAX_SPANNED_LOB = 4 * 1024 * 1024;

const BINARY_SIZES: Record<string, number> = { SMALLINT: 2, INTEGER: 4, BIGINT: 8 };
const FAMILIES: Record<string, string> = {
  ...Object.fromEntries(['SMALLINT', 'INTEGER', 'BIGINT', 'DECIMAL'].map((name) => [name, 'exact'])),
  ...Object.fromEntries(['FLOAT', 'REAL', 'DOUBLE'].map((name) => [name, 'float'])),
  ...Object.fromEntries(
    ['CHAR', 'VARCHAR', 'CLOB', 'XML', 'BINARY', 'VARBINARY', 'BLOB', 'ROWID'].map((name) => [name, 'string']),
  ),
  ...Object.fromEntries(['GRAPHIC', 'VARGRAPHIC', 'DBCLOB'].map((name) => [name, 'graphic'])),
  'TIMESTAMP WITH TIME ZONE': 'TIMESTAMP',
};
const familyOf = (type: string): string => FAMILIES[type] ?? type;

/** How a field is stored, by its card and its column together. A helper field has no column. */
export function storageOf(
  field: Field,
  column: SqlColumn | undefined,
  load: LoadOptions,
  options: UnloadOptions,
): Stored {
  const declared = column?.type ?? { name: field.type ?? 'CHAR', sizes: field.sizes, written: '' };
  const type = field.type ?? declared.name;
  const disagree = (what: string): never => {
    throw cardError(
      field.place,
      `${field.name} ${what}, but its column is ${declared.written}`,
      'Check that the card and the DDL are of the same version of the table.',
    );
  };
  const family = familyOf(declared.name);
  // LOAD also takes dates, times and LOB file names from character fields.
  const spelled =
    ['CHAR', 'VARCHAR'].includes(type) && (field.fileName || ['DATE', 'TIME', 'TIMESTAMP'].includes(family));
  if (familyOf(type) !== family && !spelled) disagree(`is ${type} in the card`);
  const [size = 0, scale = 0] = declared.sizes;
  const bits = declared.data === 'BIT' || ['BINARY', 'VARBINARY', 'BLOB', 'ROWID'].includes(declared.name) || !column;
  const text: Text = { kind: 'text', encoding: bits && !field.fileName ? 'bytes' : undefined };
  if (load.delimited)
    return varying(2, Math.min(MAX_RECORD, 64 + 3 * (declared.name === 'XML' ? MAX_RECORD : size)), text);

  const { start, end } = field.position ?? {};
  const span = start !== undefined && end !== undefined ? end - start + 1 : undefined;
  const fixed = (storage: Storage, length: number): Stored =>
    span === undefined || span === length
      ? { storage, length }
      : disagree(`has ${span} bytes in the card and not ${length}`);
  const characters = (fallback: number): Stored => ({ storage: text, length: span ?? field.sizes[0] ?? fallback });
  const checked = (bytes: number, most: number): number => {
    // A change of encoding can make text up to three times as long.
    const converted = load.encoding === 'UNICODE' && !bits ? 3 : 1;
    return family === familyOf(type) && !field.fileName && bytes > most * converted
      ? disagree(`has ${bytes} bytes in the card`)
      : bytes;
  };

  if (options.packedDate?.some((name) => name.toUpperCase() === column?.name.toUpperCase())) {
    const length = { DATE: 4, TIME: 3, TIMESTAMP: 7 + Math.ceil(size / 2) }[declared.name];
    return length ? fixed({ kind: 'digits' }, length) : disagree('is given as a packed date');
  }
  if (field.external && ['exact', 'float', 'DECFLOAT'].includes(family)) {
    const stated = type === 'DECIMAL' ? field.sizes[1] : undefined;
    if (stated !== undefined && stated !== scale) disagree(`has ${stated} decimals in the card`);
    const usual = { SMALLINT: 11, INTEGER: 11, BIGINT: 20, DECIMAL: size + 2, DECFLOAT: size > 16 ? 42 : 23, REAL: 14 }[
      declared.name
    ];
    return { ...characters(usual ?? 24), storage: { kind: 'text', impliedPoint: stated !== undefined } };
  }
  switch (type) {
    case 'SMALLINT':
    case 'INTEGER':
    case 'BIGINT': {
      if (declared.name !== type) disagree(`is ${type} in the card`);
      const length = BINARY_SIZES[type] as number;
      return fixed(
        { kind: 'binary', native: false, signed: true, scale: 0, digits: String(2 ** (8 * length - 1)).length },
        length,
      );
    }
    case 'DECIMAL': {
      if (declared.name !== type || field.sizes.some((stated, i) => stated !== declared.sizes[i])) {
        disagree(`is DECIMAL${field.sizes.length > 0 ? `(${field.sizes})` : ''} in the card`);
      }
      const digits = { digits: size, scale, signed: true };
      if (field.zoned) return fixed({ kind: 'zoned', signLeading: false, signSeparate: false, ...digits }, size);
      return fixed({ kind: 'packed', ...digits }, (size >> 1) + 1);
    }
    case 'FLOAT':
    case 'REAL':
    case 'DOUBLE': {
      const short = field.sizes[0]
        ? field.sizes[0] <= 21
        : span
          ? span === 4
          : (type === 'FLOAT' ? declared.name : type) === 'REAL';
      return fixed({ kind: 'float' }, short ? 4 : 8);
    }
    case 'DECFLOAT':
      return (field.sizes[0] ?? size) === size
        ? fixed({ kind: 'decfloat' }, size > 16 ? 16 : 8)
        : disagree(`is DECFLOAT(${field.sizes}) in the card`);
    case 'DATE':
    case 'TIME':
    case 'TIMESTAMP':
    case 'TIMESTAMP WITH TIME ZONE': {
      const stamp = (size > 0 ? 20 + size : 19) + (declared.name === 'TIMESTAMP' ? 0 : 6);
      // Without EXTERNAL, a timestamp's number is its precision.
      if (family === 'TIMESTAMP' && !field.external) return { storage: text, length: span ?? stamp };
      return characters({ DATE: 10, TIME: 8 }[family] ?? stamp);
    }
    case 'CHAR':
    case 'BINARY':
      return {
        storage: text,
        length: checked(
          characters({ DATE: 10, TIME: 8, TIMESTAMP: 26 }[family] ?? (size || 1)).length,
          size || MAX_RECORD,
        ),
      };
    case 'GRAPHIC': {
      // The external form has shift codes around it, and so is mixed text.
      const shifts = field.external ? 2 : 0;
      const length = checked(span ?? 2 * (field.sizes[0] ?? size) + shifts, 2 * size + shifts);
      return { storage: field.external ? text : { kind: 'text', encoding: 'dbcs' }, length };
    }
    case 'VARCHAR':
    case 'VARBINARY':
    case 'VARGRAPHIC':
    case 'ROWID': {
      const most =
        type === 'ROWID'
          ? 40
          : Math.min(MAX_RECORD, (type === 'VARGRAPHIC' ? 2 : 1) * (spelled ? 255 : size || MAX_RECORD));
      return varying(
        2,
        span ? checked(span - 2, most) : most,
        type === 'VARGRAPHIC' ? { kind: 'text', encoding: 'dbcs' } : text,
      );
    }
    case 'BLOB':
    case 'CLOB':
    case 'DBCLOB':
    case 'XML': {
      const most = (type === 'DBCLOB' ? 2 : 1) * size || Number.POSITIVE_INFINITY;
      const prefix = Number(options.lobLength ?? (span === most + 4 || (span !== most + 2 && load.spanned) ? 4 : 2));
      const room = span ? span - prefix : Math.min(most, load.spanned ? MAX_SPANNED_LOB : MAX_RECORD);
      return varying(prefix, room, type === 'DBCLOB' ? { kind: 'text', encoding: 'dbcs' } : text);
    }
    default:
      throw cardError(
        field.place,
        `${field.name} is ${declared.written}, which no unload of Db2 for z/OS holds`,
        'Give its built-in type in the DDL.',
      );
  }

  function varying(prefix: number, room: number, inner: Text): Stored {
    if (room < 1) disagree('has no room for its length and text in the card');
    return { storage: { kind: 'varying' }, length: prefix + room, varying: { prefix, text: inner } };
  }
}
