// One SELECT.
import { ordering, orderSql } from './calls.js';
import { noteCollation } from './casts.js';
import { expression, predicate } from './expression.js';
import { fromClause } from './from.js';
import type { Ordering } from './functions/aggregates.js';
import { type Column, fold, type Query, type Scope } from './scope.js';
import { only, present, type Tree, unknown, variableIn } from './tree.js';
import { cannotTranslate, GIVE_TYPES, INT, identifier, list, nested, UNKNOWN, Value } from './value.js';

interface SelectItem {
  value: Value;
  name?: string;
  /** What a star stands for, when that is known. */
  columns?: Column[];
  star?: boolean;
}

const CLAUSES =
  'expressions from joins where_clause group_by having order_by limit offset fetch top distinct distinct_on with windows option';

export function select(body: Tree, scope: Scope, use: 'value' | 'rows'): Query {
  only(body, CLAUSES);
  for (const { name, spec } of body.windows ?? []) scope.windows.set(fold(name.name), spec);
  const from = body.from && fromClause(body.from.expressions, body.joins ?? [], scope);
  const where = body.where_clause && predicate(body.where_clause.this, scope).sql;
  scope.bare.length = 0;
  const items: SelectItem[] = body.expressions.map((node: Tree) => item(node, scope));
  const columns = items.every(({ star, columns }) => !star || columns)
    ? items.flatMap(({ value, name = '', columns }) => columns ?? { name, type: value.type })
    : undefined;
  if (body.distinct && scope.tsql) noteCollation(scope, ...items.map(({ value }) => value));

  // A bare name in ORDER BY is an output's; inside an expression it is a source's, where Spark would take the output's.
  for (const { name, value } of items) if (name && value.sql !== identifier(name)) scope.hidden.add(fold(name));
  const having = body.having && predicate(body.having.this, scope).sql;
  const output = (node: Tree): SelectItem | undefined => {
    if (node.literal?.literal_type === 'number' && !items.some(({ star }) => star))
      return items[Number(node.literal.value) - 1];
    return node.column && !node.column.table
      ? items.find(({ name }) => name && fold(name) === fold(node.column.name.name))
      : undefined;
  };
  const key = (node: Tree): Value => {
    const type = node.literal && columns?.[Number(node.literal.value) - 1]?.type;
    return (
      output(node)?.value ?? (node.literal ? new Value(node.literal.value, type ?? UNKNOWN) : expression(node, scope))
    );
  };
  const order = ordering(body.order_by?.expressions ?? [], scope, key);
  const firstOf: Value[] = (body.distinct_on ?? []).map(key);
  scope.hidden.clear();
  const groups = body.group_by && grouping(only(body.group_by, 'expressions').expressions, scope, output, items);

  const rest = [
    from && `FROM ${from}`,
    where && `WHERE ${where}`,
    groups && `GROUP BY ${groups}`,
    having && `HAVING ${having}`,
  ].filter(Boolean);
  const { top, fetch } = body;
  const ranked =
    present(firstOf) ||
    top?.with_ties ||
    fetch?.with_ties ||
    (top?.percent && top.this.literal?.value !== '100') ||
    fetch?.percent;
  const paged = paging(body, scope, ranked);
  if (scope.correlated && (ranked || present(paged) || scope.windowed || (use === 'value' && groups)))
    cannotTranslate(
      'Spark 3.5 takes no TOP, LIMIT, GROUP BY or window in a subquery that refers to the outer query',
      'Join to the subquery, with row_number() to pick a row.',
    );
  const type = columns?.[0]?.type ?? UNKNOWN;
  if (ranked)
    return { sql: [rankedSelect(body, scope, { items, order, firstOf, rest }), ...paged].join('\n'), columns, type };

  // Spark wants proof that such a subquery has one row.
  const lone = use === 'value' && scope.correlated && !scope.aggregated;
  const shown = items.map(({ value, name }) => (lone ? `any_value(${value.sql})` : withAlias(value, name)));
  // By its place, since Spark cannot match an expression again after DISTINCT or GROUP BY.
  const placed = order.map((one) => {
    const at = items.some(({ star }) => star) ? -1 : items.findIndex(({ value }) => value.sql === one.value.sql);
    const simple =
      /^[\w.]+$/.test(one.value.sql) &&
      !items.some(({ name, value }) => name && fold(name) === fold(one.value.sql) && value.sql !== one.value.sql);
    return at < 0 || (simple && one.value.constant === undefined)
      ? one
      : { ...one, value: new Value(`${at + 1}`, INT) };
  });
  const head = `SELECT${body.distinct ? ' DISTINCT' : ''}${shown.join().length > 80 ? `\n  ${shown.join(',\n').replaceAll('\n', '\n  ')}` : ` ${shown.join(', ')}`}`;
  return {
    sql: [head, ...rest, ...(present(order) ? [`ORDER BY ${orderSql(placed)}`] : []), ...paged].join('\n'),
    columns,
    type,
  };
}

const withAlias = ({ sql }: Value, name?: string): string =>
  !name || (`.${sql}`.endsWith(`.${identifier(name)}`) && /^[\w.` ]+$/.test(sql) && !/^[^`]* /.test(sql))
    ? sql
    : `${sql} AS ${identifier(name)}`;

function item(node: Tree, scope: Scope): SelectItem {
  if (node.star) return star(only(node.star, 'table').table?.name, scope);
  let [inner, name] = node.alias ? [only(node.alias, 'this alias').this, node.alias.alias.name] : [node];
  // T-SQL has no boolean expressions to select, so this names a column.
  if (scope.tsql && node.eq) {
    if (variableIn(node.eq.left))
      cannotTranslate(
        'Spark 3.5 has no variables for a SELECT to set',
        'Use the query as a subquery, or fetch the value in PySpark.',
      );
    [inner, name] = [
      node.eq.right,
      node.eq.left.column?.name.name ?? node.eq.left.literal?.value ?? unknown('this alias'),
    ];
  }
  // A column that is only passed on stays as the lake holds it.
  const stored =
    inner.column && !variableIn(inner) ? scope.find(inner.column.name.name, inner.column.table?.name) : undefined;
  const value =
    stored?.type.spark === 'STRING'
      ? Object.assign(stored, { name: inner.column.name.name })
      : expression(inner, scope);
  return { value, name: name ?? (scope.tsql && !inner.column && !inner.dot ? undefined : value.name) };
}

function star(table: string | undefined, scope: Scope): SelectItem {
  const sources =
    table === undefined
      ? scope.sources
      : [scope.source(table) ?? cannotTranslate(`there is no table ${table}`, 'Check its alias.')];
  const value = new Value(table === undefined ? '*' : `${sources[0]?.sql}.*`, UNKNOWN);
  if (!sources.every(({ columns }) => columns)) return { value, star: true };
  const all = sources.flatMap(({ columns = [] }) => columns);
  const shared = table === undefined ? [...new Set(scope.shared)] : [];
  const first = shared.flatMap((name) => all.find((column) => fold(column.name) === name) ?? []);
  return { value, star: true, columns: [...first, ...all.filter(({ name }) => !shared.includes(fold(name)))] };
}

function grouping(
  nodes: Tree[],
  scope: Scope,
  output: (node: Tree) => SelectItem | undefined,
  items: SelectItem[],
): string {
  const used = [...scope.bare];
  scope.bare.length = 0;
  const key = (node: Tree): string => {
    const name = node.function?.name.toUpperCase();
    if (/^(ROLLUP|CUBE|GROUPING SETS)$/.test(name)) return `${name} (${node.function.args.map(key).join(', ')})`;
    if (node.tuple) return `(${(node.tuple.expressions ?? []).map(key).join(', ')})`;
    // A source's column comes before an output of the same name.
    const own = node.column && scope.sources.some(({ columns }) => !columns) ? undefined : output(node);
    const place = own && !(node.column && scope.find(node.column.name.name)) ? items.indexOf(own) : -1;
    const value = place < 0 ? expression(node, scope) : (own as SelectItem).value;
    if (scope.tsql) noteCollation(scope, value);
    return place < 0 ? value.sql : `${place + 1}`;
  };
  const suffix = ['rollup', 'cube'].find((word) => nodes.at(-1)?.[word] && !present(nodes.at(-1)?.[word].expressions));
  const keys = nodes.slice(0, suffix ? -1 : undefined).map(key);
  // PostgreSQL lets a primary key stand for its table's other columns.
  const grouped = scope.bare.filter(({ sql }) => keys.includes(sql));
  const implied = used.filter(({ source, column }) => {
    const has = (name: string): boolean =>
      grouped.some((one) => one.source === source && fold(one.column.name) === fold(name));
    return !scope.tsql && source.key?.every(has) && !has(column.name);
  });
  return (
    [...new Set([...keys, ...implied.map(({ sql }) => sql)])].join(', ') +
    (suffix ? ` WITH ${suffix.toUpperCase()}` : '')
  );
}

function count(node: Tree, scope: Scope): string {
  const { number, sql } = expression(node, scope);
  return number !== undefined || /^:\w+$/.test(sql)
    ? sql
    : cannotTranslate('Spark needs a literal number of rows', 'Write the number itself.');
}

/** LIMIT and OFFSET, however they were written. */
export function paging({ top, fetch, limit, offset }: Tree, scope: Scope, ranked = false): string[] {
  const own = (clause: Tree | undefined): Tree | undefined => clause?.this ?? clause;
  const rows =
    own(limit) ??
    (ranked || top?.percent
      ? undefined
      : (top?.this ?? (fetch && (fetch.count ?? { literal: { literal_type: 'number', value: '1' } }))));
  const all = rows && ('null' in rows || /^all$/i.test(rows.column?.name.name ?? ''));
  return [
    ...(rows && !all ? [`LIMIT ${count(rows, scope)}`] : []),
    ...(offset ? [`OFFSET ${count(own(offset) as Tree, scope)}`] : []),
  ];
}

/** DISTINCT ON, WITH TIES and PERCENT all number the rows and keep some. */
function rankedSelect(
  body: Tree,
  scope: Scope,
  parts: { items: SelectItem[]; order: Ordering[]; firstOf: Value[]; rest: string[] },
): string {
  const { items, order, firstOf, rest } = parts;
  const limit = body.top ?? body.fetch;
  const picking = present(firstOf);
  if (picking ? limit : body.distinct || body.offset) unknown('this mix of DISTINCT, OFFSET and a limit');
  const shown = items.flatMap(({ value, name, star, columns }) => {
    if (!star) return { sql: value.sql, name };
    if (!columns) cannotTranslate('DISTINCT ON, WITH TIES and PERCENT need the columns that * stands for', GIVE_TYPES);
    return columns.map((column) => ({ sql: value.sql.replace('*', () => identifier(column.name)), name: column.name }));
  });
  const keys = order.map((one, i) => ({ ...one, value: new Value(`k${i}`, UNKNOWN) }));
  const inner = [
    ...shown.map(({ sql }, i) => `${sql} AS c${i}`),
    ...order.map(({ value }, i) => `${value.sql} AS k${i}`),
    ...firstOf.map(({ sql }, i) => `${sql} AS g${i}`),
  ];
  const window = `${picking ? `PARTITION BY ${firstOf.map((_, i) => `g${i}`).join(', ')} ` : ''}ORDER BY ${orderSql(keys) || 1}`;
  const numbers = [
    `${limit?.with_ties ? 'rank' : 'row_number'}() OVER (${window}) AS place`,
    ...(limit?.percent ? ['count(*) OVER () AS total'] : []),
  ];
  const most = picking ? '1' : count(limit.this ?? limit.count, scope);
  return [
    `SELECT ${list(shown.map(({ name }, i) => (name ? `c${i} AS ${identifier(name)}` : `c${i}`)))}`,
    `FROM ${nested(`SELECT *, ${list(numbers)}\nFROM ${nested([`SELECT ${list(inner)}`, ...rest].join('\n'))}`)}`,
    `WHERE place <= ${limit?.percent ? `ceil(total * ${most} * 0.01)` : most}`,
    ...(present(keys) ? [`ORDER BY ${orderSql(keys)}`] : []),
  ].join('\n');
}
