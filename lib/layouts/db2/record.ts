import { type Item, MAX_RECORD_LENGTH, type Storage, type TableColumn } from '../../model/layout.js';
import { cardError, IronlakeError, type SourceLine } from '../../model/problem.js';
import { suggest } from '../../model/suggest.js';
import type { SqlColumn, SqlTable } from '../../sql/model.js';
import { mapColumn } from '../../sql/types/index.js';
import type { CodePage } from '../../text/codepages.js';
import { applyTest, selectionOf } from './criteria.js';
import { checkClauses, cutsOf } from './field-clauses.js';
import { storageOf } from './field-storage.js';
import type { Field, Into, Test, UnloadOptions } from './model.js';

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
const BYTES: Storage = { kind: 'text', encoding: 'bytes' };
const SAME_VERSION = 'Check that the card and the DDL are of the same version of the table.';

export interface RecordContext {
  options: UnloadOptions;
  /** For the card's constants. */
  page: CodePage;
  warnings: string[];
  ieee: boolean;
  /** The rows of a table that is not wanted are only stepped over, so what the card does to their values is no matter. */
  wanted: boolean;
}

/** One table's record. With no `table` it has no columns, and serves only to recognise rows that are not wanted. */
export function recordOf(into: Into, table: SqlTable | undefined, context: RecordContext): Item {
  const fields = table
    ? (into.fields ?? table.columns.map(({ name, place }): Field => ({ name, place, sizes: [] })))
    : [];
  const columns = table ? matchColumns(into, fields, table, context.warnings) : [];
  const rank = new Map(table?.columns.map((column, i) => [column, i]));
  const { delimited } = into.options;
  const lastFixed = fields.reduce(
    (last, { position, nullIf }) => Math.max(last, position?.start ?? 0, startOf(nullIf)),
    0,
  );

  const items = new Map<Field, Item>();
  const sources = new Map<Item, SqlColumn>();
  let next = delimited ? 1 : 0;
  fields.forEach((field, i) => {
    const column = columns[i];
    const { storage, length, varying } = storageOf(
      column ? field : bounded(field, fields[i + 1], into),
      column,
      into.options,
      context.options,
    );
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
    if (column && table && item.column && context.wanted) {
      checkClauses(field, column, item, into.options, context);
      Object.assign(item.column, cutsOf(field, column, table, item, context.page));
    }
    if (column) sources.set(item, column);
    items.set(field, item);
  });

  const children = [...items.values()].sort((a, b) => a.offset - b.offset);
  checkOverlaps(children);
  const moving = children
    .filter(({ storage }) => storage?.kind === 'varying' && storage.unpadded)
    .map(({ offset }) => offset);
  const named = new Map([...items].map(([{ name }, item]) => [name, item]));
  const places = { named, moving, page: context.page, delimited: Boolean(delimited) };
  const marks: Item[] = [];
  for (const [field, item] of items) {
    if (!item.column) continue;
    if (delimited) item.column.nullIf = { offset: item.offset - 1, hex: 'FF', fromStart: false, strict: false };
    if (field.nullIf && context.wanted) applyTest(field, item, sources.get(item) as SqlColumn, places);
    const { nullIf } = item.column;
    if (nullIf || delimited) marks.push(mark('NULLIF', nullIf ?? { offset: item.offset - 1, hex: 'FF' }, field.place));
  }

  const record: Item = { ...plain(into.names.at(-1) as string, 0, 0, into.place), level: 1, hidden: !table };
  const leading: Item[] = [];
  if (delimited) leading.push({ ...plain('THE RECORD', 0, 1, into.place, { kind: 'parse-status' }), hidden: true });
  if (into.when) {
    const test = selectionOf(into.when, places);
    record.selectedBy = { item: mark('WHEN', test, into.when.place), hex: test.hex };
    leading.push(record.selectedBy.item);
  }
  const all = withGaps(leading, children, marks, into.place);
  return { ...record, children: all, length: all.reduce((most, item) => Math.max(most, endOf(item)), 1) };
}

const endOf = ({ offset, length }: Item): number => offset + length;

/** The bytes that a test reads. */
function mark(clause: string, { offset, hex }: { offset: number; hex: string }, place: SourceLine): Item {
  const length = hex.length / 2;
  return { ...plain(`${clause}(${offset + 1}:${offset + length})`, offset, length, place, BYTES), hidden: true };
}

/**
 * The items of a record. Bytes that the card speaks of are a column or a hidden item, and only the others are FILLER.
 * The `leading` items come first wherever they lie, so that they are found before any field has moved them.
 */
function withGaps(leading: Item[], fields: Item[], marks: Item[], place: SourceLine): Item[] {
  const [first, own] = [new Set(leading), new Set(fields)];
  const items = [...leading];
  let reached = 0;
  for (const item of [...fields, ...leading, ...marks].sort((a, b) => a.offset - b.offset)) {
    if (item.offset > reached) items.push(plain('', reached, item.offset - reached, place, BYTES));
    if (own.has(item) || (!first.has(item) && endOf(item) > reached)) items.push(item);
    reached = Math.max(reached, endOf(item));
  }
  // The last item says where the record ends.
  const last = endOf(items.at(-1) ?? plain('', 0, 0, place));
  if (last < reached) items.push({ ...plain('THE END', last, reached - last, place, BYTES), hidden: true });
  return items;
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

/** With no column to give its size, a varying field ends where the next one, or that one's null indicator, begins. */
function bounded(field: Field, after: Field | undefined, { options }: Into): Field {
  const { start, end } = field.position ?? {};
  if (options.delimited || !field.type?.startsWith('VAR') || start === undefined || end !== undefined) return field;
  const later = [startOf(field.nullIf), startOf(after?.nullIf), after?.position?.start ?? 0].filter((at) => at > start);
  return later.length > 0 ? { ...field, position: { start, end: Math.min(...later) - 1 } } : field;
}

const startOf = (test: Test | undefined): number => (typeof test?.where === 'object' ? (test.where.start ?? 0) : 0);

/** Each field's column by name, or undefined for the card's own helper fields. */
function matchColumns(into: Into, fields: Field[], table: SqlTable, warnings: string[]): (SqlColumn | undefined)[] {
  const unmatched = new Map(table.columns.map((column) => [column.name, column]));
  const tested = new Set([into.when, ...fields.map(({ nullIf }) => nullIf)].map((test) => test?.where));
  const known = new Set(unmatched.keys());
  const punched = fields.some(({ name }) => name.startsWith('DSN_'));
  const columns = fields.map(({ name, place }) => {
    const dummy = Object.hasOwn(DUMMIES, name)
      ? table.columns.find(({ generated }) => generated === DUMMIES[name])
      : undefined;
    const column = unmatched.get(name) ?? unmatched.get(dummy?.name ?? '');
    if (column) unmatched.delete(column.name);
    else if (!tested.has(name) && !name.startsWith('DSN_')) {
      const twice = known.has(name);
      const cause = twice
        ? `${name} is in the card twice`
        : `${name} is in the card, but the table ${table.name} has no such column`;
      if (twice || !into.ignoreFields)
        throw cardError(
          place,
          cause,
          suggest(name, unmatched.keys(), `${SAME_VERSION} IGNOREFIELDS YES leaves it out.`),
        );
      // UNLOAD writes IGNOREFIELDS YES for its own fields, so any other is a column that the DDL lacks.
      if (punched) warnings.push(`${cause}, so IGNOREFIELDS YES leaves it out`);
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
  if (field.fileName) warn('it holds the name of the file that has the value');
  const notNull = !column.nullable && (!field.nullIf || field.defaulted === true);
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
