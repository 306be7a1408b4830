// The tables of a load, and the SQL that reads them and their leaves.
import type { DatasetManifest, TableManifest } from '../../load/model.js';
import type { Format } from '../../model/formats.js';
import type { Field, LogicalType } from '../../model/types.js';
import { literal, quoted } from '../../output/duckdb-readers.js';
import { FORMATS } from '../../output/formats.js';

/** What a dataset's folder shows: after a failed run, still the last good one. */
export const shownLoad = (dataset: DatasetManifest): DatasetManifest | undefined =>
  dataset.status === 'ok' ? dataset : dataset.previous;

export function tablesOf({ name, tables, written, totals, schema = [], parts = [] }: DatasetManifest): TableManifest[] {
  return tables ?? [{ name, written, totals, schema, parts }];
}

/** SQL that gives every value as text, and bytes as base64. */
export const asText = (files: string[], format: Format, schema: Field[]): string =>
  FORMATS[format].duckDb.asText(files, schema);

/** SQL that gives every value in its own type. */
export const asTyped = (files: string[], format: Format, schema: Field[]): string =>
  FORMATS[format].duckDb.asTyped(files, schema);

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
