// Reads a source and its output side by side.

import { isDeepStrictEqual } from 'node:util';
import { crc32 } from 'node:zlib';
import type { Batch } from '../../engine/batch/batch.js';
import { SKIPPED } from '../../engine/batch/router.js';
import { schemaOf } from '../../engine/plan/columns.js';
import { totalKey } from '../../engine/plan/compile.js';
import { GIVEN_TEXT_SIZE, RECORD_ID } from '../../engine/plan/placement.js';
import { loadLayout } from '../../layouts/index.js';
import { type Engine, withEngine } from '../../load/engine.js';
import { needsMaskKey } from '../../load/masks.js';
import type { DatasetManifest, Plan, TableManifest } from '../../load/model.js';
import type { Output } from '../../load/output.js';
import { dataRange, openSpan, spanAt } from '../../load/spans.js';
import { IronlakeError } from '../../model/problem.js';
import type { Row } from '../../reference/row.js';
import type { Duck } from '../query/duck.js';
import { tablesOf } from '../query/tables.js';
import type { Keys } from './keys.js';
import { differ, FATES, type Fate, type Verified } from './model.js';
import { RecordChecker } from './record.js';
import { Queue, type Reject, rejectsOf, rowsOf } from './rows.js';

export interface Context {
  duck: Duck;
  keys: Keys;
  maskKey?: string;
  progress?(bytes: number): void;
}

export async function verifyDataset(output: Output, result: Verified, context: Context): Promise<void> {
  const plan = await planOf(output);
  if (needsMaskKey(plan.dataset) && !context.maskKey)
    result.notes.push('hashed columns were not worked out again: that needs IRONLAKE_MASK_KEY');
  await withEngine(plan, async (engine) => {
    const run = new Comparison(output, plan, engine, result, context);
    try {
      await run.compare();
      await run.finish();
    } finally {
      await Promise.all([...run.rows, run.rejects].map((queue) => queue.close()));
    }
  });
}

/** The whole file as one chunk, read as the manifest says that it was. */
async function planOf({ dataset: { options, source, error, code = 'other' }, source: store }: Output): Promise<Plan> {
  if (!options || !source) throw new IronlakeError({ code, cause: `its conversion failed: ${error}` });
  const found = await store.stat(source.path);
  if (!found)
    throw new IronlakeError({
      code: 'missing-file',
      cause: `its source, ${source.path}, is not there`,
      remedy: 'Put it back, or convert again.',
    });
  const { texts } = await loadLayout(options, store);
  const whole = { chunkSize: Math.max(1, found.size), chunks: 1, splittable: false, scan: false };
  return {
    version: 2,
    dataset: options,
    source: { key: source.path, ...found },
    texts,
    ...whole,
    tables: [],
    markers: [],
    warnings: [],
  };
}

class Comparison {
  readonly rows: Queue<Row>[];
  readonly rejects: Queue<Reject>;
  readonly #manifest: DatasetManifest;
  readonly #tables: TableManifest[];
  readonly #checkers: RecordChecker[];
  readonly #tally = FATES.map(() => 0);
  #skipped = 0;

  constructor(
    readonly output: Output,
    readonly plan: Plan,
    readonly engine: Engine,
    readonly result: Verified,
    readonly context: Context,
  ) {
    const { rules, tables } = engine.compiled;
    this.#manifest = output.dataset;
    this.#tables = tablesOf(output.dataset);
    if (
      !isDeepStrictEqual(
        tables.map((table) => schemaOf(table.plan.nodes)),
        this.#tables.map(({ schema }) => schema),
      )
    )
      throw new IronlakeError({
        code: 'file-changed',
        cause: `${plan.dataset.copybook ?? plan.dataset.ddl} no longer gives the manifest's columns`,
        remedy: 'Put the earlier one back, or convert again.',
      });
    const guarded = plan.dataset.format === 'csv' && plan.dataset.escapeFormulas;
    this.#checkers = tables.map(
      ({ plan, view }) => new RecordChecker(rules, plan.nodes, { view, guarded, maskKey: context.maskKey }),
    );
    this.rows = this.#tables.map(
      (table) => new Queue(rowsOf(context.duck, output, table, result, (sql) => context.keys.collect(table, sql))),
    );
    this.rejects = new Queue(rejectsOf(output, result));
  }

  async compare(): Promise<void> {
    const { plan, result } = this;
    const { begin, feed, router } = this.engine;
    const { fileSuffix = 0 } = plan.dataset;
    const span = spanAt(plan, 0);
    const data = dataRange(plan, this.#manifest.records);
    const { raw, records } = await openSpan(plan, span, true, this.output.source, crc32);
    begin({});
    let reported = 0;
    const walked = await feed
      .walk(records, { from: span.from, firstRecord: 0, endsFile: true }, async (batch) => {
        for (const [index, table] of router.route(batch, data).entries()) await this.#record(batch, index, table);
        result.records += batch.count;
        this.context.progress?.(raw.bytes - reported);
        reported = raw.bytes;
      })
      .finally(() => records.close());
    FATES.forEach((fate, i) => {
      result.bytes[fate] = this.#tally[i] as number;
    });
    // The framer has checked each byte that lies between the records.
    result.bytes.framing = (walked?.to.at ?? 0) + fileSuffix - this.#tally.reduce((sum, count) => sum + count);
    this.#agree(
      'checksum',
      `crc32:${raw.crc32.toString(16).padStart(8, '0')}`,
      this.#manifest.source?.checksum,
      'the source file has changed since it was converted',
    );
  }

  async #record(batch: Batch, index: number, table: number): Promise<void> {
    const { fitter } = this.engine;
    const record = batch.first + index;
    const length = batch.original(index).length - ('padding' in fitter ? (fitter.padding[index] as number) : 0);
    const whole = (fate: Fate): void => this.#count(FATES.indexOf(fate), length);
    if (table === SKIPPED) {
      this.#skipped++;
      return whole('skipped');
    }
    const reject = await this.rejects.peek();
    if (reject?.record === record) {
      this.rejects.take();
      const hex = batch.original(index).toString('hex').toUpperCase();
      if (!this.plan.dataset.mask && reject.hex !== hex)
        differ(this.result, { record, message: 'its reject differs', source: hex, output: reject.hex });
      return whole('rejected');
    }
    const row = await this.#rowOf(record, this.rows[table] as Queue<Row>);
    if (!row) {
      differ(this.result, { record, message: 'its row is missing, or out of order' });
      return whole('different');
    }
    const checker = this.#checkers[table] as RecordChecker;
    for (const { name, reader } of checker.shape.given) {
      const source = this.#given(batch, name, reader.type.kind === 'string', index);
      if (row[name] !== source)
        differ(this.result, { record, field: name, message: '', source, output: row[name] as string });
      row[name] = null;
    }
    const found = checker.check(batch.record(index), row);
    for (const difference of found) differ(this.result, { record, ...difference });
    // A delimited record is compared field by field, but in another form than its file has.
    if (batch.originals) return whole(found.length > 0 ? 'different' : 'equalInValue');
    const { marks } = checker;
    for (let at = 0, from = 0, end = Math.min(length, marks.length); from < end; from = at) {
      while (at < end && marks[at] === marks[from]) at++;
      this.#count(marks[from] as number, at - from);
    }
    this.#count(FATES.indexOf('beyondLayout'), Math.max(0, length - marks.length));
  }

  #count(fate: number, bytes: number): void {
    this.#tally[fate] = (this.#tally[fate] as number) + bytes;
  }

  /** The next row, unless it is a later record's. Those of earlier records are reported and passed over. */
  async #rowOf(record: number, rows: Queue<Row>): Promise<Row | undefined> {
    for (let row = await rows.peek(); row; row = await rows.peek()) {
      const own = Number(row[RECORD_ID] ?? record);
      if (own > record) return undefined;
      rows.take();
      if (!(own < record)) return row;
      differ(this.result, { record: own, message: 'its row is repeated, or out of order' });
    }
    return undefined;
  }

  #given(batch: Batch, name: string, text: boolean, index: number): string | null {
    if (!text) {
      const number = batch.numbers(name)?.[index] ?? -1;
      return number < 0 ? null : String(number);
    }
    const at = batch.given(name, GIVEN_TEXT_SIZE) + index * GIVEN_TEXT_SIZE;
    return batch.arena.get(at) < 0 ? null : batch.arena.bytes.toString('utf8', at + 4, at + 4 + batch.arena.get(at));
  }

  async finish(): Promise<void> {
    const { result } = this;
    for (const queue of [...this.rows, this.rejects]) {
      for (let extra = await queue.peek(); extra; extra = await queue.peek()) {
        queue.take();
        differ(result, {
          record: Number((extra as Row)[RECORD_ID] ?? extra.record ?? result.records),
          message: 'the output has it after the last record, or once too often',
        });
      }
    }
    const counted = {
      records: result.records,
      written: this.rows.reduce((sum, { taken }) => sum + taken, 0),
      rejected: this.rejects.taken,
      skipped: this.#skipped,
    };
    for (const [name, count] of Object.entries(counted))
      this.#agree(name, `${count}`, `${this.#manifest[name as 'records']}`);
    this.#checkers.forEach((checker, i) => {
      for (const [path, total] of Object.entries(checker.totals()))
        result.totals[totalKey(this.plan.dataset, this.#tables[i]?.name ?? '', path)] = total;
    });
    for (const [path, total] of Object.entries(result.totals))
      this.#agree(`the total of ${path}`, total, this.#manifest.totals[path]);
  }

  #agree(what: string, found: string, stated: string | undefined, meaning = ''): void {
    if (found !== stated)
      differ(this.result, {
        message: `${meaning ? `${meaning}: its ` : ''}${what} is ${found}, and the manifest says ${stated}`,
      });
  }
}
