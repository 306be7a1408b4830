// The output's rows and rejects, in order, one at a time.

import type { Part, TableManifest } from '../../load/model.js';
import type { Output } from '../../load/output.js';
import { linesOf } from '../../local/lines.js';
import type { Row } from '../../reference/row.js';
import { type Duck, quoted } from '../query/duck.js';
import { asText } from '../query/tables.js';
import { differ, type Verified } from './model.js';

/** Lets the next item be looked at before it is taken. */
export class Queue<T> {
  taken = 0;
  #batch: T[] = [];
  #at = 0;

  constructor(private readonly batches: AsyncGenerator<T[]>) {}

  async peek(): Promise<T | undefined> {
    while (this.#at === this.#batch.length) {
      const next = await this.batches.next();
      if (next.done) return undefined;
      [this.#batch, this.#at] = [next.value, 0];
    }
    return this.#batch[this.#at];
  }

  take(): void {
    this.#at++;
    this.taken++;
  }

  async close(): Promise<void> {
    await this.batches.return(undefined);
  }
}

/** The files that a reader would find, each on this machine in turn. */
async function* filesIn(output: Output, folder: string, parts: Part[], result: Verified): AsyncGenerator<string> {
  const [found, listed] = [await output.list(folder), new Set(parts.map(({ path }) => path))];
  for (const path of found) if (!listed.delete(path)) differ(result, { message: `${path} is not in the manifest` });
  for (const path of listed) differ(result, { message: `${path} is missing` });
  for (const path of found) {
    const { file, release } = await output.fetch(path);
    try {
      yield file;
    } finally {
      release();
    }
  }
}

/** `visit` is given the query of each part, while its file is at hand. */
export async function* rowsOf(
  duck: Duck,
  output: Output,
  table: TableManifest,
  result: Verified,
  visit: (sql: string) => Promise<void>,
): AsyncGenerator<Row[]> {
  for await (const file of filesIn(output, table.name, table.parts, result)) {
    const sql = asText([file], output.dataset.options?.format ?? 'parquet', table.schema);
    await visit(sql);
    const row = `struct_pack(${table.schema.map(({ name }) => quoted(name)).join(', ')})`;
    for await (const { rows } of duck.batches(`SELECT CAST(to_json(${row}) AS VARCHAR) FROM (${sql})`))
      yield rows.map(([text]) => JSON.parse(text as string));
  }
}

export interface Reject {
  record: number;
  offset: number;
  field: string;
  reason: string;
  hex: string;
  start?: number;
  length?: number;
}

export async function* rejectsOf(output: Output, result: Verified): AsyncGenerator<Reject[]> {
  const { name, rejects = [] } = output.dataset;
  for await (const file of filesIn(output, `_rejects/${name}`, rejects, result)) {
    for await (const line of linesOf(file)) {
      try {
        if (line) yield [{ ...JSON.parse(line) }];
      } catch {
        differ(result, { message: `a line of _rejects/${name} is not JSON` });
      }
    }
  }
}
