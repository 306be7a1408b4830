// SQL that reads a table's parts in any format, with no digit lost.
import type { DatasetManifest, TableManifest } from '../../load/model.js';
import type { Field, LogicalType } from '../../model/types.js';
import type { Format } from '../../options/options.js';
import { literal, quoted } from './duck.js';

/** What a dataset's folder shows: after a failed run, still the last good one. */
export const shownLoad = (dataset: DatasetManifest): DatasetManifest | undefined =>
  dataset.status === 'ok' ? dataset : dataset.previous;

export function tablesOf({ name, tables, written, totals, schema = [], parts = [] }: DatasetManifest): TableManifest[] {
  return tables ?? [{ name, written, totals, schema, parts }];
}

const TYPES: Record<string, string> = {
  ...{ byte: 'TINYINT', short: 'SMALLINT', int: 'INTEGER', long: 'BIGINT', float: 'FLOAT', double: 'DOUBLE' },
  ...{ date: 'DATE', timestamp: 'TIMESTAMPTZ', timestamp_ntz: 'TIMESTAMP', boolean: 'BOOLEAN' },
};

/** An expression for each leaf under a value, in the value's own shape. */
function mapped(sql: string, type: LogicalType, leaf: (sql: string, type: LogicalType) => string, depth = 0): string {
  if (type.kind === 'array')
    return `list_transform(${sql}, lambda e${depth}: ${mapped(`e${depth}`, type.element, leaf, depth + 1)})`;
  if (type.kind !== 'struct') return leaf(sql, type);
  const members = type.fields.map(
    ({ name, type }) => `${quoted(name)} := ${mapped(`struct_extract(${sql}, ${literal(name)})`, type, leaf, depth)}`,
  );
  return `if(${sql} IS NULL, NULL, struct_pack(${members.join(', ')}))`;
}

const selecting = (schema: Field[], from: string, leaf: (sql: string, type: LogicalType) => string): string =>
  `SELECT ${schema.map(({ name, type }) => `${mapped(quoted(name), type, leaf)} AS ${quoted(name)}`).join(', ')} FROM ${from}`;

const shapeOf = (type: LogicalType): unknown =>
  type.kind === 'array'
    ? [shapeOf(type.element)]
    : type.kind === 'struct'
      ? Object.fromEntries(type.fields.map((field) => [field.name, shapeOf(field.type)]))
      : 'VARCHAR';

/** DuckDB would read a JSON number as a double, so each is put in quotes first. A control byte cannot be in JSON. */
function fromJson(sql: string, type: LogicalType): string {
  const marked = `regexp_replace(${sql}, ${literal(String.raw`("(?:[^"\\]|\\.)*")|(-?\d[\d.eE+-]*)`)}, '\\1\x01\\2\x01', 'g')`;
  return `from_json_strict(replace(replace(${marked}, '\x01\x01', ''), '\x01', '"'), ${literal(JSON.stringify(shapeOf(type)))})`;
}

/** DuckDB takes a path for a pattern. */
const fileList = (files: string[]): string =>
  `[${files.map((file) => literal(file.replace(/[[*?]/g, '[$&]'))).join(', ')}]`;
export const fromParquet = (files: string[], more = ''): string =>
  `read_parquet(${fileList(files)}, hive_partitioning = false${more})`;

/** Every value as text, and bytes as base64. */
export function asText(files: string[], format: Format, schema: Field[]): string {
  if (format === 'parquet')
    return selecting(schema, fromParquet(files), (sql, { kind }) =>
      kind === 'binary' ? `to_base64(${sql})` : `CAST(${sql} AS VARCHAR)`,
    );
  const csv = (names: string[], options: string): string =>
    `read_csv(${fileList(files)}, auto_detect = false, hive_partitioning = false, max_line_size = 33554432, buffer_size = 67108864, new_line = '\\n', ` +
    `columns = {${names.map((name) => `${literal(name)}: 'VARCHAR'`).join(', ')}}, ${options})`;
  if (format === 'jsonl') {
    const lines = csv(['line'], "header = false, delim = '\x02', quote = '', escape = ''");
    return `SELECT row.* FROM (SELECT ${fromJson('line', { kind: 'struct', fields: schema })} AS row FROM ${lines})`;
  }
  const cells: string[] = [];
  const cell = (path: string, type: LogicalType): string => {
    if (type.kind === 'struct')
      return `struct_pack(${type.fields.map((field) => `${quoted(field.name)} := ${cell(`${path}.${field.name}`, field.type)}`).join(', ')})`;
    cells.push(path);
    return type.kind === 'array' ? fromJson(quoted(path), type) : quoted(path);
  };
  const columns = schema.map(({ name, type }) => `${cell(name, type)} AS ${quoted(name)}`);
  return `SELECT ${columns.join(', ')} FROM ${csv(cells, `header = true, delim = ',', quote = '"', escape = '"', allow_quoted_nulls = false`)}`;
}

/** Every value in its own type. */
export function asTyped(files: string[], format: Format, schema: Field[]): string {
  if (format === 'parquet') return `SELECT * FROM ${fromParquet(files)}`;
  return selecting(schema, `(${asText(files, format, schema)})`, (sql, type) => {
    if (type.kind === 'binary') return `from_base64(${sql})`;
    return `CAST(${sql} AS ${type.kind === 'decimal' ? `DECIMAL(${type.precision},${type.scale})` : (TYPES[type.kind] ?? 'VARCHAR')})`;
  });
}

export interface Leaf {
  /** As control totals name it. */
  path: string;
  type: LogicalType;
  /** Its value, or if it is within arrays, a flat list of them. */
  sql: string;
  listed: boolean;
}

export function leavesOf(schema: Field[]): Leaf[] {
  const under = (sql: string, type: LogicalType, path: string, depth: number): Leaf[] => {
    if (type.kind === 'struct')
      return type.fields.flatMap(({ name, type }) =>
        under(`struct_extract(${sql}, ${literal(name)})`, type, `${path}.${name}`, depth),
      );
    if (type.kind !== 'array') return [{ path, type, sql, listed: false }];
    return under(`e${depth}`, type.element, path, depth + 1).map((leaf) => {
      const each = `list_transform(${sql}, lambda e${depth}: ${leaf.sql})`;
      return { ...leaf, sql: leaf.listed ? `flatten(${each})` : each, listed: true };
    });
  };
  return schema.flatMap(({ name, type }) => under(quoted(name), type, name, 0));
}
