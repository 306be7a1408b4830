// INSERT, UPDATE, DELETE and MERGE. On real tables the last three need Delta or Iceberg.
import { cast } from './casts.js';
import { expression, predicate } from './expression.js';
import { nameList, source, tableOf } from './from.js';
import { query, withClause } from './query.js';
import { type Column, columnOf, type FromItem, fold, type Relation, Scope, type Script } from './scope.js';
import { defineTemporary, noteWrite } from './temporary.js';
import { only, present, type Tree, unknown } from './tree.js';
import { call, cannotTranslate, identifier, list, nested, string, UNKNOWN, Value } from './value.js';

/** Rows that a statement is run once for, as in a cursor's loop. */
export interface LoopRows {
  sql: string;
  alias: string;
}

/** A value as the column would store it. */
function stored(scope: Scope, value: Value, { type }: Column): Value {
  // The lake holds a CHAR without its blanks.
  if (/^N?CHAR$/.test(type.name) && value.is('text'))
    return value.text === undefined ? call('rtrim', type, value) : string(value.text.replace(/ +$/, ''));
  const plain = value.is(type.kind) && type.kind !== 'decimal';
  if (plain || value.is('unknown', 'null') || !type.spark) return value;
  return type.kind === 'decimal' && type.spark === 'STRING'
    ? new Value(`CAST(${value.sql} AS STRING)`, type)
    : cast(scope, value, type);
}

function targetColumn(table: Relation, name: string): Column {
  return (
    columnOf(table, name) ??
    (table.columns
      ? cannotTranslate(`there is no column ${name} to write`, 'Check it against the DDL.')
      : { name, type: UNKNOWN })
  );
}

function noteFilled(scope: Scope, table: Relation, given: Column[]): void {
  const missed = table.filled?.find((name) => !columnOf({ columns: given }, name));
  if (missed)
    scope.warn(`the source fills ${missed} itself, and the Spark table must have the same default or identity`);
}

export function insert(body: Tree, script: Script, driver?: LoopRows): string {
  const scope = new Scope(script);
  const { table: name, columns: listed, values, query: rows } = only(body, 'table columns values query with');
  const prefix = withClause(body.with, scope);
  const table = tableOf(name, scope);
  const columns: Column[] | undefined = present(listed)
    ? listed.map((column: Tree) => targetColumn(table, column.name))
    : table.columns?.filter(({ name }) => !table.generated?.includes(name));
  const fitted = (cells: Value[]): Value[] => {
    if (columns && cells.length !== columns.length)
      cannotTranslate('the values and the columns differ in number', 'List the columns.');
    return cells.map((cell, i) => (columns ? stored(scope, cell, columns[i] as Column) : cell));
  };
  let sql: string;
  if (rows) {
    const made = query(rows, scope);
    const given = made.columns?.map(({ type }, i) => ({ name: `c${i}`, type }));
    const cells = given && fitted(given.map(({ name, type }) => new Value(name, type)));
    sql = cells?.some((cell, i) => cell.sql !== `c${i}`)
      ? `SELECT ${list(cells)}\nFROM ${nested(made.sql)} AS given${nameList(given)}`
      : made.sql;
  } else {
    const lines: string[] = values.map((row: Tree[]) => list(fitted(row.map((cell) => expression(cell, scope)))));
    // Spark's VALUES takes only constants.
    const constant = !driver && !table.temporary && !/\b(SELECT|uuid|rand)\b/.test(lines.join());
    sql = constant
      ? `VALUES ${lines.map((line) => `(${line})`).join(',\n  ')}`
      : lines.map((line) => `SELECT ${line}${driver ? `\nFROM ${driver.sql}` : ''}`).join('\nUNION ALL ');
  }
  if (!table.temporary) {
    noteFilled(scope, table, columns ?? []);
    noteWrite(script, name.name.name);
    return `${prefix}INSERT INTO ${table.sql}${columns && (present(listed) || table.generated?.length) ? ` ${nameList(columns)}` : ''}\n${sql}`;
  }
  const all = table.columns ?? unlisted(name.name.name);
  const cells = all.map((column) =>
    columnOf({ columns }, column.name) ? typed(identifier(column.name), column) : 'NULL',
  );
  const added = `SELECT ${list(cells)} FROM ${nested(sql)} AS added${nameList(columns)}`;
  script.rowCount = `(${prefix}SELECT count(*) FROM ${nested(sql)})`;
  return defineTemporary(script, name.name.name, {
    sql: `${prefix}SELECT * FROM ${table.sql}\nUNION ALL\n${added}`,
    columns: all,
  });
}

const typed = (sql: string, { type }: Column): string => (type.spark ? `CAST(${sql} AS ${type.spark})` : sql);
const unlisted = (name: string): never =>
  cannotTranslate(
    `changing ${name} needs its columns, which * hides`,
    (ddlOption) => `Give the tables with ${ddlOption}, or list the columns.`,
  );

function assignments(pairs: [name: string, value: Tree][], target: FromItem, scope: Scope): [Column, Value][] {
  return pairs.map(([name, node]) => {
    if (name.startsWith('@'))
      cannotTranslate('Spark 3.5 has no variables for an UPDATE to set', 'Use a window function.');
    const column = targetColumn(target, name.slice(name.lastIndexOf('.') + 1));
    return [column, stored(scope, expression(node, scope), column)];
  });
}

const setList = (set: [Column, Value][]): string =>
  `SET ${set.map(([{ name }, { sql }]) => `${identifier(name)} = ${sql}`).join(', ')}`;

/** UPDATE and DELETE. With a second table they become a MERGE, since Spark's own take no join. */
export function change(kind: 'update' | 'delete', body: Tree, script: Script, driver?: LoopRows): string {
  const scope = new Scope(script);
  only(body, 'table alias tables set from_clause from_joins joins using where_clause no_from');
  const joins: Tree[] = [...(body.from_joins ?? []), ...(body.joins ?? [])];
  if (joins.some((join) => !/^(Inner|Implicit|Cross)$/.test(only(join, 'this kind on nesting_group').kind)))
    unknown(`${kind} with an outer join`);
  const others: Tree[] = [
    ...(body.from_clause?.expressions ?? []),
    ...(body.using ?? []).map((table: Tree) => ({ table })),
    ...joins.map((join) => join.this),
  ];
  let own = { table: { ...body.table, alias: body.alias ?? body.table.alias } };
  // T-SQL names its target again in FROM, by its alias or its name.
  const wanted = fold((body.tables?.[0] ?? body.table).name.name);
  const again = others.findIndex(
    ({ table }) =>
      scope.tsql && table && [table.alias?.name, table.name.name].some((name) => name && fold(name) === wanted),
  );
  if (again >= 0) own = others.splice(again, 1, ...(body.tables?.length ? [own] : []))[0] as typeof own;
  if (others.length + (driver ? 1 : 0) > 1)
    cannotTranslate(`${kind.toUpperCase()} with several other tables is not translated`, 'Join them in one subquery.');

  const table = tableOf(own.table, scope);
  const into = source(own, scope);
  const target = scope.sources[0] as FromItem;
  const using = driver?.sql ?? (others[0] && source(others[0], scope));
  const tests = [...joins.map(({ on }) => on), body.where_clause?.this].filter(Boolean);
  const test =
    tests.length > 0
      ? predicate(
          tests.reduce((left, right) => ({ and: { left, right } })),
          scope,
        ).sql
      : undefined;
  const set = assignments(
    (body.set ?? []).map(([name, value]: Tree[]) => [name?.name, value]),
    target,
    scope,
  );
  const name: string = own.table.name.name;

  if (!table.temporary) {
    noteWrite(script, name);
    if (using)
      return `MERGE INTO ${into}\nUSING ${using}\nON ${test ?? 'TRUE'}\nWHEN MATCHED THEN ${kind === 'update' ? `UPDATE ${setList(set)}` : 'DELETE'}`;
    return `${kind === 'update' ? `UPDATE ${into}\n${setList(set)}` : `DELETE FROM ${into}`}${test ? `\nWHERE ${test}` : ''}`;
  }
  script.rowCount = `(SELECT count(*) FROM ${into}${using ? ` LEFT SEMI JOIN ${using} ON` : ' WHERE'} ${test ?? 'TRUE'})`;
  if (kind === 'delete') {
    const kept = using ? `LEFT ANTI JOIN ${using} ON ${test ?? 'TRUE'}` : `WHERE (${test ?? 'TRUE'}) IS NOT TRUE`;
    return defineTemporary(script, name, { sql: `SELECT * FROM ${into}\n${kept}`, columns: table.columns });
  }
  const alias = driver?.alias ?? scope.sources[1]?.sql;
  if (using)
    scope.warn(`a row of ${name} that matches several rows is repeated, where the source would update it once`);
  const hit = using ? `${alias}._matched` : test;
  const cells = (table.columns ?? unlisted(name)).map((column) => {
    const before = `${target.sql}.${identifier(column.name)}`;
    const after = set.find(([one]) => one === column)?.[1].sql;
    return after === undefined
      ? before
      : typed(hit ? `CASE WHEN ${hit} THEN ${after} ELSE ${before} END` : after, column);
  });
  const join = using
    ? `\nLEFT JOIN ${nested(`SELECT *, TRUE AS _matched FROM ${using}`)} AS ${alias} ON ${test ?? 'TRUE'}`
    : '';
  return defineTemporary(script, name, { sql: `SELECT ${list(cells)}\nFROM ${into}${join}`, columns: table.columns });
}

export function merge(body: Tree, script: Script): string {
  const scope = new Scope(script);
  const prefix = withClause(only(body, 'this using on whens with_').with_?.with, scope);
  const into = source(body.this, scope);
  const using = source(body.using, scope);
  const [target, other] = scope.sources as [FromItem, FromItem];
  const { name } = (body.this.alias?.this ?? body.this).table.name;
  if (target.temporary)
    cannotTranslate(
      `MERGE cannot write ${name}, which is a view in Spark`,
      'Make it a real table, or use UPDATE and INSERT.',
    );
  const on = predicate(body.on, scope).sql;
  const clauses: { rank: number; sql: string }[] = body.whens.whens.expressions.map(({ when }: Tree) => {
    const unmatchedRank = when.source?.boolean.value ? 2 : 1;
    const rank = when.matched.boolean.value ? 0 : unmatchedRank;
    const seen = new Scope(script);
    seen.sources.push(...([[target, other], [other], [target]][rank] as FromItem[]));
    const test = when.condition ? ` AND ${predicate(when.condition, seen).sql}` : '';
    return {
      rank,
      sql: `WHEN ${['MATCHED', 'NOT MATCHED', 'NOT MATCHED BY SOURCE'][rank]}${test} THEN ${action(when.then, target, seen)}`,
    };
  });
  noteWrite(script, name);
  // Spark wants the three kinds in this order.
  return [
    `${prefix}MERGE INTO ${into}`,
    `USING ${using}`,
    `ON ${on}`,
    ...clauses.sort((a, b) => a.rank - b.rank).map(({ sql }) => sql),
  ].join('\n');
}

function action(then: Tree, target: FromItem, scope: Scope): string {
  if (then.var) return then.var.this === 'DELETE' ? 'DELETE' : unknown(then.var.this);
  const [verb, ...lists] = then.tuple.expressions;
  const [first, second] = lists.map((one: Tree) => one.tuple?.expressions ?? unknown('this MERGE action'));
  const nameOf = (node: Tree): string => (node.identifier ?? node.column?.name ?? unknown('this MERGE action')).name;
  if (verb.var.this === 'UPDATE')
    return `UPDATE ${setList(
      assignments(
        first.map(({ eq }: Tree) => [nameOf(eq.left), eq.right]),
        target,
        scope,
      ),
    )}`;
  const names: string[] = second
    ? first.map(nameOf)
    : (target.columns ?? unlisted(target.alias)).map(({ name }) => name);
  const set = assignments(
    names.map((name, i) => [name, (second ?? first)[i] ?? unknown('this MERGE action')]),
    target,
    scope,
  );
  const given = set.map(([column]) => column);
  noteFilled(scope, target, given);
  // Iceberg wants every column named.
  const nulls = (target.columns ?? []).filter(
    (column) => !given.includes(column) && !target.filled?.includes(column.name),
  );
  return `INSERT ${nameList([...given, ...nulls])} VALUES (${list([...set.map(([, value]) => value), ...nulls.map(() => 'NULL')])})`;
}
