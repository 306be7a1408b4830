// Whole queries: WITH, set operations and VALUES around the SELECTs.
import { ordering, orderSql } from './calls.js';
import { noteCollation, unify } from './casts.js';
import { expression } from './expression.js';
import { nameList, renamed } from './from.js';
import { type Column, columnOf, fold, type Query, Scope } from './scope.js';
import { paging, select } from './select.js';
import { only, open, present, regrouped, type Tree, unknown } from './tree.js';
import { cannotTranslate, identifier, list, nested, type Type, UNKNOWN, Value } from './value.js';

const SETS = { union: 1, except: 1, intersect: 2 };

export const isQuery = (node: Tree): boolean =>
  /^(select|union|except|intersect|values|subquery|paren)$/.test(open(node)[0]);

export function query(node: Tree, outer: Scope, use: 'value' | 'rows' = 'rows'): Query {
  const [kind, body] = open(node);
  if (kind === 'subquery' || kind === 'paren') return query(only(body, 'this').this, outer, use);
  const named = new Scope(outer.script, outer);
  const prefix = withClause(body.with, named);
  const scope = new Scope(outer.script, named);
  const result = queryBody(node, scope, use);
  return { ...result, sql: prefix + result.sql };
}

function queryBody(node: Tree, scope: Scope, use: 'value' | 'rows'): Query {
  const [kind, body] = open(node);
  if (kind === 'select') return select(body, scope, use);
  if (kind !== 'values') return Object.hasOwn(SETS, kind) ? combined(node, scope) : unknown(kind);
  const rows = only(body, 'expressions').expressions.map((row: Tree) => row.expressions);
  return values(rows, scope);
}

/** Makes the common table expressions known to the scope, and gives the clause. */
export function withClause(clause: Tree | undefined, scope: Scope): string {
  if (!clause) return '';
  const parts = only(clause, 'ctes recursive').ctes.map((cte: Tree) => {
    const name: string = only(cte, 'alias this columns materialized').alias.name;
    // In T-SQL, one that names itself is always recursive.
    if (clause.recursive || scope.tsql)
      scope.ctes.set(fold(name), { sql: '', unusableBecause: `${name} is recursive` });
    const { sql, columns } = query(cte.this, scope);
    const relation = { sql: identifier(name), columns: renamed(columns, cte.columns) };
    scope.ctes.set(fold(name), relation);
    return `${relation.sql}${present(cte.columns) ? nameList(relation.columns) : ''} AS ${nested(sql)}`;
  });
  return `WITH ${parts.join(',\n')}\n`;
}

/** A query for each row, since Spark's own VALUES takes only constants. */
export function values(rows: Tree[][], scope: Scope): Query {
  const cells = rows.map((row) => row.map((cell) => expression(cell, scope)));
  const width = cells[0]?.length ?? 0;
  if (cells.some((row) => row.length !== width))
    cannotTranslate('the rows of VALUES differ in length', 'Correct them.');
  const unified = Array.from({ length: width }, (_, i) =>
    unify(
      scope,
      cells.map((row) => row[i] as Value),
    ),
  );
  const columns = unified.map(([type], i) => ({ name: `column${i + 1}`, type }));
  const lines = cells.map((_, row) => list(unified.map(([, column]) => column[row] as Value)));
  const constant =
    cells
      .flat()
      .every(
        (cell) => cell.constant !== undefined || cell.is('null') || /^CAST\([^()]*(\(\d+,\d+\))?\)$/.test(cell.sql),
      ) && !scope.correlated;
  const body = constant
    ? `VALUES ${lines.map((line) => `(${line})`).join(',\n  ')}`
    : lines.map((line) => `SELECT ${line}`).join('\nUNION ALL ');
  return {
    sql: `SELECT * FROM ${nested(body)} AS given${nameList(columns)}`,
    columns,
    type: columns[0]?.type ?? UNKNOWN,
  };
}

function combined(node: Tree, scope: Scope): Query {
  const [, top] = open(node);
  // The parser leaves a closing FETCH with the last SELECT.
  const last = top.right.select;
  const fetch = last?.fetch;
  if (fetch) last.fetch = undefined;
  if (fetch?.with_ties || fetch?.percent) unknown('WITH TIES after a set operation');
  type Side = Query & { rank: number };
  const leaf = (side: Tree): Side => {
    const made = query(side, scope);
    return { ...made, rank: /^(WITH|ORDER BY|LIMIT|OFFSET) /m.test(made.sql) || !side.select ? 0 : 3 };
  };
  const result = regrouped<Side>(node, SETS, leaf, (kind, a, b, body) => {
    only(body, `left right all distinct${body === top ? ' with order_by limit offset' : ''}`);
    const rank = SETS[kind as 'union'];
    const columns =
      a.columns &&
      b.columns &&
      a.columns.map(({ name, type }, i) => ({ name, type: common(scope, type, b.columns?.[i]) }));
    if (scope.tsql && !body.all) noteCollation(scope, ...(columns ?? []).map(({ type }) => new Value('', type)));
    const sql = `${a.rank < rank ? nested(a.sql) : a.sql}\n${kind.toUpperCase()}${body.all ? ' ALL' : ''}\n${b.rank <= rank ? nested(b.sql) : b.sql}`;
    return {
      sql,
      columns: columns ?? a.columns?.map(({ name }) => ({ name, type: UNKNOWN })),
      type: columns?.[0]?.type ?? UNKNOWN,
      rank,
    };
  });
  const key = ({ literal, column }: Tree): Value => {
    if (literal) return new Value(literal.value, result.columns?.[Number(literal.value) - 1]?.type ?? UNKNOWN);
    const { name } = column?.name ?? unknown('this ORDER BY after a set operation');
    return new Value(identifier(name), columnOf(result, name)?.type ?? UNKNOWN);
  };
  const order = top.order_by ? [`ORDER BY ${orderSql(ordering(top.order_by.expressions, scope, key))}`] : [];
  return { ...result, sql: [result.sql, ...order, ...paging({ ...top, fetch }, scope)].join('\n') };
}

function common(scope: Scope, a: Type, other: Column | undefined): Type {
  const b = other?.type ?? cannotTranslate('the queries of a set operation differ in their columns', 'Correct them.');
  const [type, sides] = unify(scope, [new Value('side', a), new Value('side', b)]);
  if (
    a.kind !== b.kind &&
    [a, b].some(({ kind }) => kind === 'text' || kind === 'boolean') &&
    sides.some(({ sql }) => sql !== 'side')
  )
    cannotTranslate(
      `a set operation joins ${a.name} and ${b.name}, which Spark would convert the other way`,
      'Cast one of them.',
    );
  return type;
}
