import type { Fault } from '../engine/batch/decoder.js';
import { SKIPPED } from '../engine/batch/router.js';
import { totalKey } from '../engine/plan/compile.js';
import { IronlakeError } from '../model/problem.js';
import type { Store } from '../model/store.js';
import { type Engine, withEngine } from './engine.js';
import { checkMaskKey } from './masks.js';
import type { Plan, Receipt, Span } from './model.js';
import { PartWriter, partName } from './part.js';
import { describeReject, tooManyRejects } from './rejects.js';
import { openSpan } from './spans.js';
import { readTrailer, trailerFields } from './trailer.js';

export interface ChunkContext {
  source: Store;
  target: Store;
  /** Put before the key of every part. */
  prefix: string;
  /** The secret of `hash` masks. It is never part of a plan. */
  maskKey?: string;
  /** Told how many more input bytes are done. */
  progress?(bytes: number): void;
}

/** Converts one span into one part of each table. The same span always gives the same parts. */
export function convertChunk(plan: Plan, span: Span, context: ChunkContext): Promise<Receipt> {
  return withEngine(plan, async (engine) => {
    const run = new ChunkRun(plan, span, context, engine);
    try {
      return await run.convert();
    } catch (error) {
      await run.abort();
      throw error;
    }
  });
}

class ChunkRun {
  readonly #parts: PartWriter[];
  readonly #rejects: PartWriter;
  #records = 0;
  #skipped = 0;
  #overlong = 0;
  #firstReject: string | undefined;
  #trailer: Receipt['trailer'];

  constructor(
    readonly plan: Plan,
    readonly span: Span,
    readonly context: ChunkContext,
    readonly engine: Engine,
  ) {
    const part = (folder: string, extension: string): PartWriter =>
      new PartWriter(context.target, context.prefix, `${folder}/${partName(span.chunk, plan.chunks, extension)}`);
    this.#parts = engine.tables.map(({ name }) => part(name, plan.dataset.format));
    this.#rejects = part(`_rejects/${plan.dataset.name}`, 'jsonl');
  }

  async convert(): Promise<Receipt> {
    const began = performance.now();
    const { plan, span, context, engine } = this;
    checkMaskKey(plan.dataset, context.maskKey);
    engine.batch.arena.maskKey = context.maskKey;
    engine.router.begin(span.ancestors);
    for (const { decoder } of engine.tables) decoder.reset();

    const endsFile = span.chunk === plan.chunks - 1;
    const { start, raw, records } = await openSpan(plan, span, endsFile, context.source, engine.checksum);
    try {
      let reported = 0;
      for await (const _ of engine.feed.batches(records, { from: span.from, endsFile })) {
        await this.#convertBatch();
        context.progress?.(raw.bytes - reported);
        reported = raw.bytes;
      }
    } finally {
      await records.close();
    }

    return {
      chunk: span.chunk,
      start,
      // What was read, not what was asked for, so that commit can notice a short read.
      end: start + raw.bytes,
      crc32: raw.crc32,
      firstRecord: span.firstRecord,
      records: this.#records,
      written: this.#parts.reduce((sum, part) => sum + part.rows, 0),
      rejected: this.#rejects.rows,
      skipped: this.#skipped,
      overlong: this.#overlong,
      ...(await this.#finishTables()),
      rejects: this.#rejects.rows > 0 ? await this.#rejects.finish() : undefined,
      firstReject: this.#firstReject,
      trailer: this.#trailer,
      milliseconds: Math.round(performance.now() - began),
    };
  }

  async abort(): Promise<void> {
    await Promise.all([...this.#parts, this.#rejects].map((part) => part.abort()));
  }

  async #convertBatch(): Promise<void> {
    const { plan, engine } = this;
    const { batch, fitter, router, tables } = engine;
    batch.first = this.span.firstRecord + this.#records;
    this.#records += batch.count;
    const trailerAt = (plan.records ?? Number.POSITIVE_INFINITY) - plan.dataset.skipTrailer - batch.first;
    const to = Math.max(0, Math.min(batch.count, trailerAt));
    router.route(Math.min(batch.count, Math.max(0, plan.dataset.skipHeader - batch.first)), to);
    if (to < batch.count && trailerFields(plan.dataset).length > 0) {
      const trailers = Array.from({ length: batch.count - to }, (_, i) => batch.record(to + i));
      this.#trailer = { ...this.#trailer, ...readTrailer(plan, trailers) };
    }

    for (const { decoder } of tables) decoder.rows = 0;
    // Most batches go whole to the one table, and these searches are far quicker than the loop.
    const plain =
      tables.length === 1 &&
      !router.tables.subarray(0, batch.count).includes(SKIPPED) &&
      !fitter.overlong.subarray(0, batch.count).includes(1);
    if (plain) tables[0]?.decoder.selectAll();
    for (let i = 0; !plain && i < batch.count; i++) {
      const table = router.tables[i] as number;
      if (table === SKIPPED) this.#skipped++;
      else {
        tables[table]?.decoder.select(i);
        this.#overlong += fitter.overlong[i] as number;
      }
    }
    await this.#setAside(tables.flatMap(({ decoder }) => decoder.decode()));
    for (const [i, { decoder, encoder }] of tables.entries()) {
      const part = this.#parts[i] as PartWriter;
      if (decoder.rows === 0) continue;
      if (part.rows === 0) await encoder.begin(part.write);
      part.rows += decoder.rows;
      await encoder.add();
    }
  }

  async #setAside(faults: Fault[]): Promise<void> {
    if (faults.length === 0) return;
    const { plan } = this;
    const rejects = faults
      .sort((a, b) => a.index - b.index)
      .map((fault) => describeReject(fault, this.engine.batch, this.engine.router.compiled.rules, plan));
    this.#firstReject ??= rejects[0]?.message();
    this.#rejects.rows += rejects.length;
    if (this.#rejects.rows > plan.dataset.maxRejects) {
      throw new IronlakeError(tooManyRejects(plan, this.#firstReject as string, this.#rejects.rows, this.#records));
    }
    await this.#rejects.write(Buffer.from(rejects.map(({ line }) => line).join('')));
  }

  async #finishTables(): Promise<Pick<Receipt, 'tables' | 'nulled' | 'nulledInViews'>> {
    const result: Pick<Receipt, 'tables' | 'nulled' | 'nulledInViews'> = { tables: [], nulled: {}, nulledInViews: {} };
    for (const [i, { name, decoder, encoder }] of this.engine.tables.entries()) {
      const writer = this.#parts[i] as PartWriter;
      // The first part is written even with no rows, so that an empty table still has its columns.
      const wanted = writer.rows > 0 || this.span.chunk === 0;
      if (wanted && writer.rows === 0) await encoder.begin(writer.write);
      if (wanted) await encoder.end();
      result.tables.push({ part: wanted ? await writer.finish() : undefined, totals: decoder.totals() });
      for (const { probe, path, count } of decoder.nulled()) {
        result[probe.speculative ? 'nulledInViews' : 'nulled'][totalKey(this.plan.dataset, name, path)] = count;
      }
    }
    return result;
  }
}
