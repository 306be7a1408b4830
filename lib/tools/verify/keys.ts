// Keys and references. Their columns are gathered as the parts go by, in tables that DuckDB can spill to disk.
import { RECORD_ID } from '../../engine/plan/placement.js';
import type { DatasetManifest, TableManifest } from '../../load/model.js';
import { IronlakeError } from '../../model/problem.js';
import { suggest } from '../../model/suggest.js';
import { type Duck, quoted } from '../query/duck.js';
import { leavesOf } from '../query/tables.js';
import { differ, type Verified } from './model.js';

interface Check {
  dataset: string;
  columns: string[];
  /** Absent for a key. */
  parent?: { dataset: string; columns: string[] };
}

const fold = (name: string): string => name.trim().toLowerCase().replaceAll('-', '_');
const SHOWN = 20;

export class Keys {
  readonly #checks: Check[] = [];
  /** For each dataset that has been read: its columns that a check names, or why they cannot be had. */
  readonly #gathered = new Map<string, string[] | IronlakeError>();

  constructor(
    readonly duck: Duck,
    datasets: DatasetManifest[],
  ) {
    const optionsOf = (name: string) => datasets.findLast((dataset) => fold(dataset.name) === name)?.options;
    for (const dataset of new Set(datasets.map(({ name }) => fold(name)))) {
      const { key, references = {} } = optionsOf(dataset) ?? {};
      if (key?.length) this.#checks.push({ dataset, columns: key });
      for (const [names, target] of Object.entries(references)) {
        const [, parent = '', own] = /^([^.]*)(?:\.(.*))?$/s.exec(target) ?? [];
        const columns = names.split(',');
        this.#checks.push({
          dataset,
          columns,
          parent: { dataset: fold(parent), columns: own?.split(',') ?? optionsOf(fold(parent))?.key ?? columns },
        });
      }
    }
  }

  /** `sql` gives one part's rows, as text. */
  async collect({ name, schema }: TableManifest, sql: string): Promise<void> {
    const dataset = fold(name);
    const sides = this.#checks.flatMap((check) => [check, check.parent ?? []]).flat();
    const wanted = [
      ...new Set(sides.filter((side) => side.dataset === dataset).flatMap(({ columns }) => columns.map(fold))),
    ];
    if (wanted.length === 0) return;
    const leaves = leavesOf(schema).filter(({ listed }) => !listed);
    const find = (column: string) =>
      leaves.find(({ path }) => fold(path) === column) ?? leaves.find(({ path }) => fold(path).endsWith(`.${column}`));
    const missing = wanted.find((column) => !find(column));
    if (missing) {
      const remedy = suggest(
        missing,
        leaves.map(({ path }) => path),
        'Correct `key` or `references`.',
      );
      this.#gathered.set(
        dataset,
        new IronlakeError({ code: 'unknown-field', cause: `${name} has no column ${missing}. ${remedy}` }),
      );
      return;
    }
    const select = `SELECT ${find(fold(RECORD_ID))?.sql ?? 'NULL'}::BIGINT AS " record", ${wanted.map((column) => `${find(column)?.sql} AS ${quoted(column)}`).join(', ')} FROM (${sql})`;
    await this.duck.rows(
      this.#gathered.has(dataset)
        ? `INSERT INTO ${quoted(dataset)} ${select}`
        : `CREATE TABLE ${quoted(dataset)} AS ${select}`,
    );
    this.#gathered.set(dataset, wanted);
  }

  async check(result: Verified): Promise<void> {
    for (const { dataset, columns, parent } of this.#checks.filter((check) => check.dataset === fold(result.name))) {
      const title = parent ? `${columns} refers to ${parent.dataset}` : `${columns} is a key`;
      const sides = [dataset, parent?.dataset ?? dataset].map((name) => this.#gathered.get(name));
      const broken = sides.find((side) => side instanceof IronlakeError);
      if (broken || (parent && parent.columns.length !== columns.length))
        differ(result, {
          message: `${title}, which cannot be checked: ${broken?.message ?? 'the columns do not pair'}`,
        });
      else if (sides.includes(undefined)) result.notes.push(`${title}, which was not checked: that table is not here`);
      else {
        const own = columns.map((column) => `c.${quoted(fold(column))}`);
        const rows = await this.duck.rows(
          `SELECT " record", concat_ws(', ', ${own}), count(*) OVER () FROM (${parent ? orphans(dataset, own, parent) : repeats(dataset, own)}) c ORDER BY 1 LIMIT ${SHOWN}`,
        );
        const message = parent ? `${parent.dataset} has no such row` : 'the key is null, or an earlier row has it';
        for (const [record, output] of rows)
          differ(result, {
            record: record === null ? undefined : Number(record),
            field: `${columns}`,
            message,
            output,
          });
        result.differenceCount += Number(rows[0]?.[2] ?? 0) - rows.length;
        result.checks.push(title);
      }
    }
  }
}

const repeats = (dataset: string, own: string[]): string =>
  `SELECT * FROM ${quoted(dataset)} c QUALIFY row_number() OVER (PARTITION BY ${own} ORDER BY " record") > 1 OR ${own.map((column) => `${column} IS NULL`).join(' OR ')}`;

/** The same number is often text with leading zeros in one file, and a number in another. A null refers to nothing. */
function orphans(dataset: string, own: string[], parent: NonNullable<Check['parent']>): string {
  const plain = (sql: string): string => String.raw`regexp_replace(${sql}, '^0+(\d+)$', '\1')`;
  const same = own.map((column, i) => `${plain(column)} = ${plain(`p.${quoted(fold(parent.columns[i] as string))}`)}`);
  return `SELECT c.* FROM ${quoted(dataset)} c ANTI JOIN ${quoted(parent.dataset)} p ON ${same.join(' AND ')} WHERE ${own.map((column) => `${column} IS NOT NULL`).join(' AND ')}`;
}
