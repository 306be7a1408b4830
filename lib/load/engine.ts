import { Arena } from '../engine/batch/arena.js';
import { Batch } from '../engine/batch/batch.js';
import { checksumIn } from '../engine/batch/checksum.js';
import { Decoder } from '../engine/batch/decoder.js';
import { Feed } from '../engine/batch/feed.js';
import { Fitter } from '../engine/batch/fitter.js';
import { bytesPerRecord } from '../engine/batch/link.js';
import { measurer } from '../engine/batch/measure.js';
import { Router } from '../engine/batch/router.js';
import { Undelimiter } from '../engine/batch/undelimiter.js';
import { columnsOf } from '../engine/plan/columns.js';
import { compile } from '../engine/plan/compile.js';
import { blankOf } from '../engine/plan/page-tables.js';
import type { Checksum } from '../input/readers.js';
import { FramingError } from '../input/records/framer.js';
import { type Framing, framerFor, strideOf } from '../input/records/framing.js';
import { layoutFrom } from '../layouts/index.js';
import { maxLength } from '../model/layout.js';
import { IronlakeError } from '../model/problem.js';
import type { Encoder } from '../output/encoder.js';
import { ParquetEncoder } from '../output/parquet.js';
import { TextEncoder } from '../output/text.js';
import { withoutData } from './masks.js';
import type { Plan } from './model.js';

/** Every column's kernel passes over the batch, so it should fit the second-level cache. */
const BATCH_BYTES = 192 * 1024;
/** Fewer, and a wide layout spends its time calling kernels. */
const LEAST_RECORDS = 32;
const MOST_RECORDS = 2048;
const MAX_DECODED_BYTES = 48 * 1024 * 1024;

/** One dataset's kernels and buffers, which serve one chunk after another. */
export interface Engine {
  batch: Batch;
  checksum: Checksum;
  feed: Feed;
  fitter: Fitter | Undelimiter;
  router: Router;
  tables: { name: string; decoder: Decoder; encoder: Encoder }[];
}

let idle: { key: string; engine: Engine } | undefined;

/** Lends an engine for this plan, the last one if it fits: its memory is warm and its code compiled. */
export async function withEngine<T>(plan: Plan, use: (engine: Engine) => Promise<T>): Promise<T> {
  const key = JSON.stringify([plan.dataset, plan.texts]);
  const engine = idle?.key === key ? idle.engine : buildEngine(plan);
  idle = undefined;
  try {
    return await use(engine);
  } catch (error) {
    if (!(error instanceof FramingError)) throw error;
    const cause = withoutData(error.message, plan.dataset);
    throw new IronlakeError(`${plan.source.key} (byte ${error.offset}): ${cause}.\n  ${error.remedy}`);
  } finally {
    idle = { key, engine };
  }
}

function buildEngine({ dataset, texts }: Plan): Engine {
  const layout = layoutFrom(dataset, texts);
  const compiled = compile(dataset, layout);
  const { format, escapeFormulas, recordPrefix: prefix = 0, recordSuffix: suffix = 0 } = dataset;
  const framing = dataset as Framing;
  const layoutLength = maxLength(layout);
  const stride = strideOf(framing);

  const worst = compiled.tables.reduce(
    (sum, { plan }) => sum + bytesPerRecord(plan.program, columnsOf(plan.nodes)),
    layoutLength,
  );
  // Records that vary are often far shorter than the layout; the size of a read then bounds the batch.
  const wanted = stride ? Math.min(MOST_RECORDS, Math.max(LEAST_RECORDS, BATCH_BYTES / stride)) : MOST_RECORDS;
  const batch = new Batch(new Arena(), Math.max(1, Math.floor(Math.min(wanted, MAX_DECODED_BYTES / worst))));
  const tables = compiled.tables.map(({ name, plan }) => {
    const decoder = new Decoder(plan, batch);
    const encoder =
      format === 'parquet'
        ? new ParquetEncoder(decoder, dataset, compiled.tables.length)
        : new TextEncoder(decoder, { format, escapeFormulas });
    return { name, decoder, encoder };
  });

  const inner = dataset.recordFormat === 'stream' ? measurer(compiled.rules, batch, dataset) : undefined;
  const framer = framerFor(framing, layoutLength + prefix + suffix, (bytes, start, end) => {
    const length = inner?.(bytes, start + prefix, end) ?? 0;
    return length > 0 ? prefix + length + suffix : length;
  });
  const readSize = stride ? batch.capacity * stride : Math.max(BATCH_BYTES, layoutLength);
  const { page } = compiled.rules;
  const fitter = layout.delimiters
    ? new Undelimiter(batch, layout, page, readSize + framer.lookahead)
    : new Fitter(batch, { prefix, suffix, layoutLength, blank: blankOf(page), pad: dataset.recordFormat === 'text' });
  return {
    batch,
    checksum: checksumIn(batch.arena),
    tables,
    fitter,
    router: new Router(compiled, batch),
    feed: new Feed(batch, fitter, framer, readSize),
  };
}
