import { schemaOf } from '../../engine/plan/columns.js';
import { compile } from '../../engine/plan/compile.js';
import { layoutFrom } from '../../layouts/index.js';
import { UsageError } from '../../model/problem.js';
import { suggest } from '../../model/suggest.js';
import type { Table, Warn } from '../../model/types.js';
import { nameFromFile, readDataset } from '../../options/options.js';
import type { ReadContext } from '../../schemas/document.js';
import { qualified } from '../../schemas/names.js';
import { keyFor, overrideFor } from '../../schemas/overrides.js';
import { readSpark } from '../../schemas/spark-read.js';
import { readYtsaurus } from '../../schemas/ytsaurus/read.js';
import { readDdl } from '../../sql/ddl/index.js';
import type { SqlTable } from '../../sql/model.js';
import { type MappingOptions, mapColumn, overridable } from '../../sql/types/index.js';
import type { SchemaOptions } from './options.js';

/** The chosen tables of a copybook, script or schema in the one model, and what the script's reader remarked. */
export function readTables(text: string, options: SchemaOptions, warn: Warn): { tables: Table[]; notes: string[] } {
  const { from, file = 'input', types = 'exact', type: overrides = {} } = options;
  const name = nameFromFile(file.replace(/(?<=[^\\/])\.(cpy|cob|cbl|copy|json|yson)$/i, ''));
  if (from === 'copybook') return { tables: chosen(copybookTables(text, file, name, options), options), notes: [] };
  if (from === 'spark' || from === 'ytsaurus') {
    const offered = new Set<string>();
    const override: ReadContext['override'] = (names) => {
      for (const each of names) offered.add(each);
      return overrideFor(names, overrides);
    };
    const read = from === 'spark' ? readSpark : readYtsaurus;
    const tables = read(text, { file, name: options.table ?? name, override, warn });
    checkUsed('--type', overrides, [...offered]);
    return { tables: chosen(tables, options), notes: [] };
  }
  const script = readDdl(text, { dialect: from, file });
  checkUsed('--type', overrides, overridable(script.tables));
  // Chosen first, so that an unknown type in another table is no obstacle.
  const tables = chosen(script.tables, options).map((table) =>
    mapTable(table, { dialect: from, types, overrides }, warn),
  );
  return { tables, notes: script.warnings };
}

/** A mistyped name would otherwise change nothing and say nothing. */
export function checkUsed(flag: string, given: Record<string, string>, known: string[]): void {
  for (const key of Object.keys(given)) {
    if (keyFor(known, { [key]: '' }) === undefined)
      throw new UsageError({
        code: 'unknown-field',
        where: `${flag} ${key}`,
        cause: 'nothing has that name',
        remedy: suggest(key, known, 'Check its spelling.'),
      });
  }
}

/** Through the same decode plans as `convert`, so the two cannot differ. */
function copybookTables(text: string, file: string, name: string, options: SchemaOptions): Table[] {
  const { types, format } = options;
  const given = { name, ...options.dataset, ...(types && { types }), ...(format && { format }) };
  const dataset = readDataset({ ...given, copybook: file, data: file }, String);
  if ('cause' in dataset) throw new UsageError({ code: 'option', cause: dataset.cause, remedy: dataset.remedy });
  const layout = layoutFrom(dataset, { ...options.members, [file]: text });
  return compile(dataset, layout).tables.map(({ name, plan }) => ({ name, fields: schemaOf(plan.nodes) }));
}

function mapTable(table: SqlTable, options: MappingOptions, warn: Warn): Table {
  const { schema, name, comment, primaryKey, uniqueKeys, foreignKeys } = table;
  const fields = table.columns.map((column) => {
    const { type, loss } = mapColumn(table, column, options);
    if (loss) warn(`${name}.${column.name}`, `${column.type.written}: ${loss}`);
    const { nullable, comment, generated } = column;
    return { name: column.name, type, nullable, comment, default: column.default, generated };
  });
  return { schema, name, fields, comment, primaryKey, uniqueKeys, foreignKeys };
}

function chosen<T extends Pick<Table, 'schema' | 'name'>>(tables: T[], { table: wanted }: SchemaOptions): T[] {
  if (wanted === undefined || tables.length === 0) return tables;
  const named = (fold: (name: string) => string): T[] =>
    tables.filter((table) => [table.name, qualified(table)].map(fold).includes(fold(wanted)));
  const exact = named(String);
  const found = exact.length > 0 ? exact : named((name) => name.toUpperCase());
  if (found.length === 1) return found;
  const choices = `Choose from ${(found.length > 0 ? found : tables).slice(0, 20).map(qualified).join(', ')}.`;
  if (found.length > 1)
    throw new UsageError({
      code: 'unknown-field',
      where: `--table ${wanted}`,
      cause: 'several tables have that name',
      remedy: choices,
    });
  throw new UsageError({
    code: 'unknown-field',
    where: `--table ${wanted}`,
    cause: 'there is no such table',
    remedy: suggest(
      wanted,
      tables.map(({ name }) => name),
      choices,
    ),
  });
}
