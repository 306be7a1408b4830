import type { Token } from '../lexer.js';
import type { SqlColumn, SqlTable } from '../model.js';
import { type Catalog, newTable, type Table } from './catalog.js';
import { finishColumn, type Pending, readColumn, readOptions } from './columns.js';
import { settle } from './computed.js';
import { atConstraint, copyKeys, readConstraint } from './constraints.js';
import { type Cursor, type Name, shown } from './cursor.js';
import { TEMPORARY_SCHEMA } from './namespace.js';
import { readQuery } from './query.js';
import { foldTimescale, readTimescaleOption } from './timescale.js';

const LIKE_OPTION = 'DEFAULTS|IDENTITY|GENERATED|INDEXES|COMMENTS|CONSTRAINTS|STORAGE|STATISTICS|COMPRESSION|ALL';

/** Reads from the name of a CREATE TABLE. `modifiers` are the words before TABLE. */
export function createTable(sql: Cursor, catalog: Catalog, start: Token, modifiers: string[]): void {
  const ifAbsent = sql.take('IF NOT EXISTS');
  const table = startTable(sql, catalog, sql.name('a table name'), start, modifiers);
  if (modifiers.includes('AUX') || modifiers.includes('AUXILIARY')) {
    catalog.leaveOut(table, "it is an auxiliary table, which only stores another table's LOB column");
  } else readDefinition(sql, catalog, table);
  if (!ifAbsent || !catalog.tables.exact(table)) define(catalog, table, modifiers.includes('REPLACE'));
}

/** DCLGEN's `DECLARE name TABLE (…)`. It says less than a CREATE TABLE, so it never replaces one. */
export function declareTable(sql: Cursor, catalog: Catalog, start: Token): void {
  const name = sql.name();
  if (!sql.is('TABLE (')) return;
  sql.next();
  const table = startTable(sql, catalog, name, start, []);
  readDefinition(sql, catalog, table);
  const old = catalog.tables.exact(table);
  if (old) catalog.warn(table.place, `${shown(table)} is declared again; the one at line ${old.place.line} is kept`);
  else define(catalog, table, false);
}

export function startTable(sql: Cursor, catalog: Catalog, name: Name, start: Token, modifiers: string[]): Table {
  const temporary = modifiers.some((word) => word.startsWith('TEMP'));
  const table = newTable(catalog.tables.qualify(name), sql.place(start));
  if (temporary && sql.dialect === 'db2' && start.key === 'CREATE') {
    catalog.warn(table.place, `${shown(table)} is a created temporary table, which keeps no rows between sessions`);
  } else if (temporary || (sql.dialect === 'tsql' && name.name.startsWith('#'))) {
    catalog.leaveOut(table, 'it is temporary');
    // In a schema of its own, so that it does not replace a lasting table of that name.
    Object.assign(table, { omitted: 'temporary', schema: sql.dialect === 'db2' ? 'SESSION' : TEMPORARY_SCHEMA });
  }
  foldTimescale(catalog, table);
  return table;
}

export function define(catalog: Catalog, table: Table, replace: boolean): void {
  const old = catalog.tables.exact(table);
  if (old && !old.omitted && !replace) {
    catalog.warn(table.place, `${shown(table)} is defined again; this replaces the one at line ${old.place.line}`);
  }
  catalog.tables.add(table);
}

function readDefinition(sql: Cursor, catalog: Catalog, table: Table): void {
  const pending: Pending = { constraints: [], computed: [] };
  let names: string[] | undefined;
  if (sql.take('PARTITION OF')) {
    const parent = source(sql, catalog, table, 'is a partition of');
    if (parent) inherit(catalog, table, [parent]);
    table.omitted ??= 'partition';
    sql.skipStatement();
    return;
  }
  if (sql.take('OF')) readTypedTable(sql, catalog, table, pending);
  else if (sql.take('LIKE')) copyLike(sql, catalog, table);
  else if (atNameList(sql)) names = sql.names();
  else if (sql.is('(')) readElements(sql, catalog, table, pending);
  else if (!sql.is('AS|WITH|USING|TABLESPACE|ON'))
    sql.unexpected(
      `the columns of ${shown(table)}`,
      `List them in brackets. A name with a blank or hyphen needs quotes. Check too that the dialect is ${sql.dialect}.`,
    );
  if (sql.take('INHERITS (')) {
    const parents: (Table | undefined)[] = [];
    do parents.push(source(sql, catalog, table, 'inherits from'));
    while (sql.take(','));
    sql.expect(')');
    inherit(
      catalog,
      table,
      parents.filter((parent) => parent !== undefined),
    );
  }
  settle(catalog, table, pending);
  readTableOptions(sql, catalog, table, names);
  if (table.columns.size > 0 || table.omitted) return;
  if (names) sql.fail(`the columns of ${shown(table)} have no data types`, 'Write a type after each name.');
  if (sql.dialect !== 'postgres') catalog.leaveOut(table, 'it lists no columns');
}

function atNameList(sql: Cursor): boolean {
  return sql.dialect !== 'tsql' && sql.is('(') && sql.atName(1) && sql.is(',|)', 2);
}

function readElements(sql: Cursor, catalog: Catalog, table: Table, pending: Pending): void {
  sql.expect('(');
  while (!sql.take(')')) {
    if (sql.atBoundary() && !(sql.is('CREATE') && sql.dialect === 'db2' && !sql.is('TABLE|UNIQUE|INDEX', 1))) {
      sql.unexpected(`the ) that closes ${shown(table)}`, 'Add the bracket, or check that the file is whole.');
    }
    if (atConstraint(sql)) {
      const constraint = readConstraint(sql, catalog);
      if (constraint) pending.constraints.push(constraint);
      // A filtered index has a bare condition.
      if (sql.is('WHERE')) sql.skipItem();
    } else if (sql.take('LIKE')) copyLike(sql, catalog, table);
    else {
      const column = readColumn(sql, catalog, pending);
      finishColumn(sql, catalog, column, pending);
      catalog.addColumn(table, column);
    }
    if (sql.take(',') || sql.is(')') || sql.atBoundary() || atConstraint(sql)) continue;
    sql.unexpected('a comma or )', 'Put a comma before the next column, or remove what the constraint does not take.');
  }
  if (sql.is(',|NULL|DEFAULT|IDENTITY|CONSTRAINT|PRIMARY|COLLATE') || sql.is('NOT NULL')) {
    sql.fail(`${shown(table)} is closed before its last column`, 'Remove this extra bracket.', sql.last);
  }
}

function readTypedTable(sql: Cursor, catalog: Catalog, table: Table, pending: Pending): void {
  const name = sql.name('a type name');
  const members = catalog.types.find(name)?.type.members;
  if (!members) {
    catalog.leaveOut(table, `its type ${shown(name)} is not in this script; add the CREATE TYPE`);
    return;
  }
  for (const member of members) catalog.addColumn(table, { ...member });
  if (!sql.take('(')) return;
  do {
    const constraint = atConstraint(sql) ? readConstraint(sql, catalog) : null;
    if (constraint) pending.constraints.push(constraint);
    if (constraint !== null) continue;
    const column =
      catalog.column(table, sql.identifier()) ??
      sql.fail(`${shown(name)} has no such member`, 'Correct the name.', sql.last);
    sql.take('WITH OPTIONS');
    readOptions(sql, catalog, column, pending);
  } while (sql.take(','));
  sql.expect(')');
}

function source(sql: Cursor, catalog: Catalog, table: Table, relation: string): Table | undefined {
  const name = sql.name('a table name');
  const found = catalog.tables.find(name);
  if (found && found.omitted !== 'unresolved') return found;
  const members = catalog.types.find(name)?.type.members;
  if (members) return { ...newTable(name, table.place), columns: new Map(members.map((each) => [each.name, each])) };
  catalog.leaveOut(table, `it ${relation} ${shown(name)}, which no earlier statement defines; put that table first`);
  return undefined;
}

function copyLike(sql: Cursor, catalog: Catalog, table: Table): void {
  const model = source(sql, catalog, table, 'is LIKE');
  const included = new Set(sql.dialect === 'db2' ? ['DEFAULTS'] : []);
  while (sql.is('INCLUDING|EXCLUDING')) {
    const including = sql.next().key === 'INCLUDING';
    sql.take('COLUMN');
    const option = sql.next().key;
    while (sql.take('CHANGE|TIMESTAMP|COLUMN|ATTRIBUTES|TYPE|MODIFIERS'));
    for (const each of option === 'ALL' ? LIKE_OPTION.split('|') : [option]) {
      if (including) included.add(each);
      else included.delete(each);
    }
  }
  const needs = { identity: 'IDENTITY', computed: 'GENERATED', 'row-change': 'ROW' } as Record<string, string>;
  for (const column of model?.columns.values() ?? []) {
    const copy = { ...column };
    if (!included.has('DEFAULTS')) delete copy.default;
    if (!included.has('COMMENTS')) delete copy.comment;
    if (copy.generated !== 'rowid' && !included.has(needs[copy.generated ?? ''] ?? '')) delete copy.generated;
    catalog.addColumn(table, copy);
  }
  if (model && included.has('INDEXES')) copyKeys(catalog, model, table);
}

/** The parents' columns come first, and columns of one name merge. */
function inherit(catalog: Catalog, table: Table, parents: Table[]): void {
  const own = table.columns;
  table.columns = new Map();
  const merge = (column: SqlColumn, inherited: boolean): void => {
    const earlier = catalog.column(table, column.name);
    const merged = { ...earlier, ...column, nullable: column.nullable && (earlier?.nullable ?? true) };
    if (earlier) Object.assign(earlier, merged);
    else catalog.addColumn(table, merged);
    if (inherited && !own.has(column.name)) table.inherited.add(earlier ?? merged);
  };
  for (const parent of parents) {
    parent.children.add(table);
    catalog.spend(parent.columns.size, table.place);
    for (const { comment: _, generated, ...column } of parent.columns.values()) {
      merge(generated === 'computed' ? { ...column, generated } : column, true);
    }
  }
  for (const column of own.values()) merge(column, false);
}

function readTableOptions(sql: Cursor, catalog: Catalog, table: Table, names: string[] | undefined): void {
  let inherited: SqlTable['encoding'];
  // T-SQL needs no terminator, so only its own options may be passed over.
  const more = (): boolean => sql.dialect !== 'tsql' || sql.is('AS|(') || sql.is('WITH (');
  while (!sql.atBoundary() && more() && !sql.is('COMMENT|LABEL ON') && !sql.is('GRANT|COMMIT|DECLARE|INSERT')) {
    if (sql.take('AS')) {
      if (table.columns.size === 0 && !table.omitted) readQuery(sql, catalog, table, names);
    } else if (sql.take('ON COMMIT')) continue;
    else if (sql.take('CCSID')) {
      const encoding = readEncoding(sql);
      if (encoding) table.encoding = encoding;
    } else if (sql.dialect === 'db2' && sql.is('IN') && sql.atName(1)) {
      sql.next();
      sql.take('DATABASE');
      const path = sql.path();
      inherited = catalog.encodings.get(path.join('.')) ?? catalog.encodings.get(path[0] ?? '');
    } else if (sql.dialect === 'postgres' && sql.take('WITH (')) {
      while (!sql.atEnd() && !sql.take(')')) readTimescaleOption(sql, catalog, table);
    } else if (sql.is(')') && !table.omitted) {
      sql.fail(`this ) closes nothing in ${shown(table)}`, 'Look for an extra ) among the columns above.');
    } else sql.skip();
  }
  if (inherited) table.encoding ??= inherited;
}

export function readEncoding(sql: Cursor): SqlTable['encoding'] {
  return sql.is('EBCDIC|ASCII|UNICODE') ? (sql.next().key as SqlTable['encoding']) : undefined;
}
