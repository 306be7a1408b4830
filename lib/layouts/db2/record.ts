import { type Item, MAX_RECORD_LENGTH, type Storage, type TableColumn } from '../../model/layout.js';
import { cardError, IronlakeError, type SourceLine } from '../../model/problem.js';
import { suggest } from '../../model/suggest.js';
import type { SqlColumn, SqlTable } from '../../sql/model.js';
import { mapColumn } from '../../sql/types/index.js';
import { type CodePage, encodeText } from '../../text/codepages.js';
import { storageOf } from './field-storage.js';
import type { Constant, Field, Into, Test, UnloadOptions } from './model.js';

/** UNLOAD gives these names to the columns that Db2 fills itself. */
const DUMMIES: Record<string, SqlColumn['generated']> = {
  DSN_ROWID: 'rowid',
  DSN_IDENTITY: 'identity',
  DSN_RCTIMESTAMP: 'row-change',
  DSN_ROWBEGIN: 'row-begin',
  DSN_ROWEND: 'row-end',
  DSN_TRANSACTIONSTID: 'transaction-id',
};
const MEANINGS: Record<string, TableColumn['meaning']> = {
  ...Object.fromEntries(
    ['SMALLINT', 'INTEGER', 'BIGINT', 'DECIMAL', 'REAL', 'DOUBLE', 'DECFLOAT'].map((name) => [name, 'number']),
  ),
  DATE: 'date',
  TIME: 'time',
  TIMESTAMP: 'timestamp',
  'TIMESTAMP WITH TIME ZONE': 'instant',
};
const SAME_VERSION = 'Check that the card and the DDL are of the same version of the table.';

export interface RecordContext {
  options: UnloadOptions;
  /** For the card's constants. */
  page: CodePage;
  warnings: string[];
  ieee: boolean;
}

/** One table's record. With no `table` it has no columns, and serves only to recognise rows that are not wanted. */
export function recordOf(into: Into, table: SqlTable | undefined, context: RecordContext): Item {
  const fields = table
    ? (into.fields ?? table.columns.map(({ name, place }): Field => ({ name, place, sizes: [] })))
    : [];
  const columns = table ? matchColumns(into, fields, table) : [];
  const rank = new Map(table?.columns.map((column, i) => [column, i]));
  const { delimited } = into.options;
  const lastFixed = fields.reduce(
    (last, { position, nullIf }) => Math.max(last, position?.start ?? 0, startOf(nullIf)),
    0,
  );

  const items = new Map<Field, Item>();
  let next = delimited ? 1 : 0;
  fields.forEach((field, i) => {
    const column = columns[i];
    const { storage, length, varying } = storageOf(field, column, into.options, context.options);
    const { start, end, skip = 0 } = delimited ? { skip: 1 } : (field.position ?? {});
    const offset = start === undefined ? next + skip : start - 1;
    next = offset + length;
    if (next > MAX_RECORD_LENGTH)
      throw new IronlakeError({
        code: 'limit',
        where: field.place,
        cause: `${field.name} ends beyond ${MAX_RECORD_LENGTH} bytes`,
        remedy: 'Unload its LOBs to files.',
      });
    const item = { ...plain(column?.name ?? field.name, offset, length, field.place, storage), hidden: !column };
    if (varying) {
      const { prefix, text } = varying;
      const count: Storage = { kind: 'binary', native: false, signed: false, scale: 0, digits: prefix === 2 ? 5 : 10 };
      item.children = [
        plain('', offset, prefix, field.place, count),
        plain('', offset + prefix, length - prefix, field.place, text),
      ];
      const unpadded = Boolean(delimited) || (end === undefined && lastFixed <= offset + 1);
      if (!unpadded && fields[i + 1] && fields[i + 1]?.position?.start === undefined) {
        throw cardError(
          field.place,
          `the field after ${field.name} follows its text, yet later ones have fixed places`,
          'Give the card as the utility punched it.',
        );
      }
      item.storage = { kind: 'varying', unpadded };
    }
    const ccsid = field.ccsid ?? column?.type.ccsid;
    if (ccsid && !delimited) item.codepage = String(ccsid);
    if (column && table) item.column = columnOf(field, column, table, rank.get(column) as number, context);
    items.set(field, item);
  });

  const children = [...items.values()].sort((a, b) => a.offset - b.offset);
  checkOverlaps(children);
  const moving = children
    .filter(({ storage }) => storage?.kind === 'varying' && storage.unpadded)
    .map(({ offset }) => offset);
  const named = new Map([...items].map(([{ name }, item]) => [name, item]));
  let length = children.reduce((most, child) => Math.max(most, child.offset + child.length), 0);
  for (const [field, item] of items) {
    if (!item.column || !(field.nullIf || delimited)) continue;
    const test = delimited
      ? { offset: item.offset - 1, hex: 'FF' }
      : resolve(field.nullIf as Test, named, context.page);
    const [from, to] = [Math.min(test.offset, item.offset), Math.max(test.offset, item.offset)];
    const fromStart = moving.some((offset) => offset >= from && offset < to);
    if (fromStart && test.offset > (moving[0] as number)) {
      throw cardError(
        field.place,
        `a field of varying length lies between ${field.name} and its null indicator`,
        'Unload again without NOPAD.',
      );
    }
    item.column.nullIf = { ...test, fromStart, strict: field.nullIf?.strict ?? false };
    length = Math.max(length, test.offset + test.hex.length / 2);
  }

  const record = { ...plain(into.names.at(-1) as string, 0, 0, into.place), level: 1, hidden: !table };
  if (delimited) children.unshift({ ...plain('THE RECORD', 0, 1, into.place, { kind: 'parse-status' }), hidden: true });
  if (into.when && !delimited) {
    const { offset, hex } = resolve(into.when, named, context.page);
    const item = {
      ...plain(`WHEN(${offset + 1}:${offset + hex.length / 2})`, offset, hex.length / 2, into.when.place, {
        kind: 'text',
        encoding: 'bytes',
      }),
      hidden: true,
    };
    children.unshift(item);
    record.selectedBy = { item, hex };
    length = Math.max(length, offset + item.length);
  }
  // The last item says where the record ends.
  const reached = (children.at(-1)?.offset ?? 0) + (children.at(-1)?.length ?? 0);
  if (reached < length)
    children.push(plain('', reached, length - reached, into.place, { kind: 'text', encoding: 'bytes' }));
  return { ...record, children, length: Math.max(1, length) };
}

function plain(name: string, offset: number, length: number, place: SourceLine, storage?: Storage): Item {
  return {
    name: name || 'FILLER',
    filler: !name,
    level: 5,
    offset,
    length,
    storage,
    children: [],
    conditions: [],
    place,
  };
}

const startOf = (test: Test | undefined): number => (typeof test?.where === 'object' ? (test.where.start ?? 0) : 0);

/** Each field's column by name, or undefined for the card's own helper fields. */
function matchColumns(into: Into, fields: Field[], table: SqlTable): (SqlColumn | undefined)[] {
  const unmatched = new Map(table.columns.map((column) => [column.name, column]));
  const tested = new Set([into.when, ...fields.map(({ nullIf }) => nullIf)].map((test) => test?.where));
  const columns = fields.map(({ name, place }) => {
    const dummy = Object.hasOwn(DUMMIES, name)
      ? table.columns.find(({ generated }) => generated === DUMMIES[name])
      : undefined;
    const column = unmatched.get(name) ?? unmatched.get(dummy?.name ?? '');
    if (column) unmatched.delete(column.name);
    else if (!tested.has(name) && !name.startsWith('DSN_')) {
      const twice = table.columns.some((other) => other.name === name);
      const cause = twice
        ? `${name} is in the card twice`
        : `${name} is in the card, but the table ${table.name} has no such column`;
      throw cardError(place, cause, suggest(name, unmatched.keys(), SAME_VERSION));
    }
    return column;
  });
  const missing = [...unmatched.values()].find(({ generated, hidden }) => !generated && !hidden);
  if (missing) {
    throw cardError(
      missing.place,
      `the column ${missing.name} is not in the card`,
      `${SAME_VERSION} If it was left out on purpose, remove it from the DDL.`,
    );
  }
  return columns;
}

function columnOf(
  field: Field,
  column: SqlColumn,
  table: SqlTable,
  rank: number,
  { options, warnings, ieee }: RecordContext,
): TableColumn {
  const { type, loss } = mapColumn(table, column, { dialect: 'db2', types: options.types, overrides: options.type });
  const warn = (message: string): number => warnings.push(`${table.name}.${column.name}: ${message}`);
  if (loss && !(ieee && /hexadecimal/.test(loss))) warn(loss);
  if (field.defaulted) warn('where its DEFAULTIF holds it is null, and not its default');
  if (field.fileName) warn('it holds the name of the file that has the value');
  const notNull = !column.nullable && !field.nullIf;
  if (field.fileName) return { type: { kind: 'string' }, rank, notNull };
  if (type.kind === 'array' || type.kind === 'struct' || type.kind === 'map' || type.kind === 'null') {
    throw cardError(column.place, `${column.name} cannot be read as a ${type.kind}`, 'Give --type a plain type.');
  }
  return { type, rank, meaning: MEANINGS[column.type.name], comment: column.comment, notNull };
}

function checkOverlaps(sorted: Item[]): void {
  const columns = sorted.filter(({ column }) => column);
  columns.forEach((item, i) => {
    const before = columns[i - 1];
    if (before && before.offset + before.length > item.offset) {
      throw cardError(
        item.place,
        `${item.name} starts at byte ${item.offset + 1}, within the ${before.length} bytes of ${before.name}`,
        SAME_VERSION,
      );
    }
  });
}

function resolve(
  { where, value, place }: Test,
  named: Map<string, Item>,
  page: CodePage,
): { offset: number; hex: string } {
  const bytes = constantBytes(value, page, place);
  const item = typeof where === 'string' ? named.get(where) : undefined;
  if (typeof where === 'string' && !item)
    throw cardError(place, `the card has no field ${where}`, suggest(where, named.keys(), 'Check the name.'));
  const { start = 1, end = start + bytes.length - 1 } = typeof where === 'string' ? {} : where;
  const length = item?.length ?? end - start + 1;
  if (bytes.length > length || length < 1 || length > 255 || end > MAX_RECORD_LENGTH) {
    throw cardError(
      place,
      `a constant of ${bytes.length} bytes is compared with ${length}`,
      'A test may take in up to 255 bytes.',
    );
  }
  const padded = Buffer.alloc(length, page.family === 'ebcdic' ? 0x40 : 0x20);
  padded.set(bytes);
  return { offset: item?.offset ?? start - 1, hex: padded.toString('hex') };
}

export function constantBytes(constant: Constant, page: CodePage, place: SourceLine): Uint8Array {
  const bytes = 'hex' in constant ? Buffer.from(constant.hex, 'hex') : encodeText(page, constant.text);
  if (!bytes) throw cardError(place, `code page ${page.name} cannot spell this constant`, "Write it as X'…'.");
  return bytes;
}
