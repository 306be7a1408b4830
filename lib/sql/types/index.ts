import { sqlError } from '../../model/problem.js';
import { type Field, type LogicalType, MAX_PRECISION, type TypeMode } from '../../model/types.js';
import { overrideFlag, overrideFor } from '../../schemas/overrides.js';
import { parseSparkType } from '../../schemas/spark-type.js';
import type { Dialect, SqlColumn, SqlTable, SqlType } from '../model.js';
import { DB2 } from './db2.js';
import { POSTGRES } from './postgres.js';
import { DECIMAL, type Row } from './rows.js';
import { TSQL } from './tsql.js';

export const TYPE_TABLES: Record<Dialect, Row[]> = { db2: DB2, tsql: TSQL, postgres: POSTGRES };

export interface Mapped {
  type: LogicalType;
  /** What the type cannot keep, for a warning that names the column. */
  loss?: string;
}

export interface MappingOptions {
  dialect: Dialect;
  types: TypeMode;
  /** Spark types by `table.column`, column or type name, in any letter case. */
  overrides?: Record<string, string>;
}

/** Undefined for a type that the dialect's table lacks. */
export function mapType(dialect: Dialect, type: SqlType, mode: TypeMode): Mapped | undefined {
  const mapped = mapNested(type, (inner) => lookUp(dialect, inner, mode));
  return 'unknown' in mapped ? undefined : mapped;
}

/** A column's type, by its override if it has one. An unknown type is an error. */
export function mapColumn(table: SqlTable, column: SqlColumn, options: MappingOptions): Mapped {
  const { dialect, types, overrides = {} } = options;
  const overridden = (names: string[]): Mapped | undefined => {
    const type = overrideFor(names, overrides);
    return type && { type };
  };
  const mapped =
    overridden(columnNames(table, column)) ??
    mapNested(column.type, (inner) => overridden(typeNames(inner)) ?? lookUp(dialect, inner, types));
  if (!('unknown' in mapped)) return mapped;
  const { name, written } = mapped.unknown;
  throw sqlError(
    column.place,
    `the column ${table.name}.${column.name} has the unknown type ${written}`,
    `Give it a Spark type, such as ${overrideFlag(name)}, or for this column alone ${overrideFlag(`${table.name}.${column.name}`)}.`,
  );
}

/** Every name by which an override can reach a column of these tables. */
export function overridable(tables: SqlTable[]): string[] {
  const within = (type: SqlType): string[] => [
    ...typeNames(type),
    ...(type.members ?? []).flatMap((m) => within(m.type)),
  ];
  return tables.flatMap((table) => table.columns.flatMap((c) => [...columnNames(table, c), ...within(c.type)]));
}

/** The most exact name first. */
const columnNames = ({ schema, name }: SqlTable, column: SqlColumn): string[] => [
  ...(schema ? [`${schema}.${name}.${column.name}`] : []),
  `${name}.${column.name}`,
  column.name,
];

function typeNames({ name, written }: SqlType): string[] {
  const plain = written.replace(/\([^()]*\)|\[\d*\]|["[\]]/g, '').trim();
  return [plain, plain.slice(plain.lastIndexOf('.') + 1), name];
}

/** Arrays and composite types, around whatever `leaf` makes of the types inside. */
function mapNested(type: SqlType, leaf: (type: SqlType) => Mapped | undefined): Mapped | { unknown: SqlType } {
  let mapped = leaf(type);
  if (!mapped) {
    if (!type.members) return { unknown: type };
    const fields: Field[] = [];
    const losses: string[] = [];
    for (const { name, type: memberType } of type.members) {
      const member = mapNested(memberType, leaf);
      if ('unknown' in member) return member;
      fields.push({ name, type: member.type, nullable: true });
      if (member.loss) losses.push(`in ${name}, ${member.loss}`);
    }
    mapped = { type: { kind: 'struct', fields }, ...(losses.length > 0 && { loss: losses.join('; ') }) };
  }
  for (let i = 0; i < (type.dimensions ?? 0); i++) mapped.type = { kind: 'array', element: mapped.type };
  return mapped;
}

function lookUp(dialect: Dialect, type: SqlType, mode: TypeMode): Mapped | undefined {
  if (type.members) return undefined;
  const [first, scale = 0] = type.sizes;
  // PostgreSQL's scale may be negative, or over the precision.
  const size = first !== undefined && Math.max(first - Math.min(0, scale), scale);
  const row = TYPE_TABLES[dialect].find(
    ({ names, over, unsized, bits }) =>
      names.includes(type.name) &&
      (over === undefined || (size !== false && size > over)) &&
      (!unsized || size === false) &&
      (!bits || type.data === 'BIT'),
  );
  if (!row) return undefined;
  const target = row[mode] ?? row.exact;
  const [spelling, loss] = typeof target === 'string' ? [target] : target;
  if (spelling !== DECIMAL) return { type: parseSparkType(spelling, type.name), ...(loss && { loss }) };
  if (!size || size > MAX_PRECISION) return undefined;
  return { type: { kind: 'decimal', precision: size, scale: Math.max(0, scale) } };
}
