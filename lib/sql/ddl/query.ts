import type { SqlColumn, SqlType } from '../model.js';
import type { Catalog, Table } from './catalog.js';
import type { Cursor } from './cursor.js';
import { checkString } from './routines.js';
import { readType } from './types.js';

/** A column of the source, all of them (`*`), or a cast. */
export interface SelectedColumn {
  column?: string | undefined;
  type?: SqlType;
  alias?: string | undefined;
}

const AFTER_SOURCE = 'WHERE|ORDER|GROUP|LIMIT|FETCH|WITH|OFFSET|)';
const JOINS = ',|JOIN|INNER|LEFT|RIGHT|FULL|CROSS|NATURAL|OUTER|UNION|EXCEPT|INTERSECT|PIVOT|UNPIVOT';
const ITEM_END = ',|FROM|INTO|)';
/** Where a query with no terminator ends, and the one call in a select list that changes a table. */
const NEXT_STATEMENT =
  'SELECT|INSERT|UPDATE|DELETE|MERGE|EXEC|EXECUTE|FETCH|DECLARE|IF|SET|PRINT|GRANT|CREATE_HYPERTABLE';

/** Gives `table` the columns of the query after AS, or leaves it out with a warning. */
export function readQuery(sql: Cursor, catalog: Catalog, table: Table, names?: string[]): void {
  while (sql.take('('));
  if (sql.take('TABLE')) fillFromQuery(sql, catalog, table, [{ column: '*' }], names);
  else {
    const items = sql.take('SELECT') ? readItems(sql, catalog) : undefined;
    fillFromQuery(sql, catalog, table, sql.take('FROM') ? items : undefined, names);
  }
  while (sql.dialect !== 'tsql' && !sql.atBoundary() && !sql.is('WITH NO|DATA') && !sql.is('DEFINITION ONLY'))
    sql.next();
}

/** Reads a select list up to FROM or INTO. Nothing, if an item is more than a column or a cast. */
export function readItems(sql: Cursor, catalog: Catalog): SelectedColumn[] | undefined {
  const items: SelectedColumn[] = [];
  let plain = true;
  sql.take('ALL|DISTINCT');
  if (sql.dialect === 'tsql' && sql.take('TOP')) {
    sql.skip();
    sql.take('PERCENT');
  }
  do {
    items.push(readItem(sql, catalog));
    for (; !sql.atBoundary() && !sql.is(ITEM_END) && !sql.is(NEXT_STATEMENT); sql.skip()) {
      checkString(sql, catalog);
      plain = false;
    }
  } while (sql.take(','));
  return plain ? items : undefined;
}

/** Reads from the table after FROM. */
export function fillFromQuery(
  sql: Cursor,
  catalog: Catalog,
  table: Table,
  items?: SelectedColumn[],
  names?: string[],
): void {
  const source = items && sql.atName() ? catalog.tables.find(sql.name()) : undefined;
  if (source && !sql.atBoundary() && !sql.is(AFTER_SOURCE) && !sql.is(JOINS) && !sql.is(NEXT_STATEMENT)) {
    sql.take('AS');
    if (sql.atName()) sql.next();
  }
  const usable = source && source.omitted !== 'unresolved' && !sql.is(JOINS) && !sql.is('WITH (');
  const columns = usable ? items?.flatMap((item) => resolve(catalog, source, table, item)) : undefined;
  if (!columns?.every((column) => column !== undefined)) {
    catalog.leaveOut(
      table,
      'its query is more than columns and casts of one earlier table; script the table from the database instead',
    );
    return;
  }
  for (const [i, column] of columns.entries()) catalog.addColumn(table, { ...column, name: names?.[i] ?? column.name });
}

function readItem(sql: Cursor, catalog: Catalog): SelectedColumn {
  const item: SelectedColumn = {};
  if (sql.take('CAST (')) {
    while (!sql.atEnd() && !sql.is('AS|)')) sql.skip();
    if (sql.take('AS') && sql.atName()) item.type = readType(sql, catalog, sql.dialect === 'tsql' ? 30 : undefined);
    sql.take(')');
  } else if (!sql.is(ITEM_END) && !sql.is(NEXT_STATEMENT) && !sql.atBoundary()) {
    while (sql.atName() && sql.is('.', 1)) {
      sql.next();
      sql.next();
    }
    if (sql.take('*')) return { column: '*' };
    if (sql.atName() && !sql.is(NEXT_STATEMENT)) item.column = sql.fold(sql.next());
    if (sql.atName(1) && sql.take('::')) item.type = readType(sql, catalog);
  }
  if ((sql.take('AS') || (sql.is(ITEM_END, 1) && !sql.is(ITEM_END))) && sql.atName()) item.alias = sql.fold(sql.next());
  return item;
}

function resolve(catalog: Catalog, source: Table, { place }: Table, item: SelectedColumn): (SqlColumn | undefined)[] {
  // PostgreSQL alone does not carry NOT NULL over.
  const copy = ({ name, type, nullable }: SqlColumn): SqlColumn => {
    return { name: item.alias ?? name, type, nullable: nullable || catalog.dialect === 'postgres', place };
  };
  if (item.column === '*') {
    catalog.spend(source.columns.size, place);
    return [...source.columns.values()].filter((column) => !column.hidden).map(copy);
  }
  const name = item.alias ?? item.column;
  if (item.type) return [name ? { name, type: item.type, nullable: true, place } : undefined];
  const column = catalog.column(source, item.column ?? '');
  return [column && copy(column)];
}
