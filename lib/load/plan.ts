import { sense } from '../detect/sense/sense.js';
import { asFramed } from '../engine/batch/undelimiter.js';
import { schemaOf } from '../engine/plan/columns.js';
import { compile } from '../engine/plan/compile.js';
import { type Framing, strideOf } from '../input/records/framing.js';
import { takeSample } from '../input/take-sample.js';
import { loadLayout, withStated } from '../layouts/index.js';
import { maxLength } from '../model/layout.js';
import { describe, IronlakeError, withoutSamples } from '../model/problem.js';
import type { Store } from '../model/store.js';
import type { Options } from '../options/options.js';
import { withoutData, withPresentMasks } from './masks.js';
import type { Plan } from './model.js';
import { planTrailer, trailerFields } from './trailer.js';

/** Each chunk is a file of output, and a small one is slow to read. */
const MAX_CHUNKS = 1_000_000;

/** Settles what was left to `auto`, checks all that can be checked without converting, and cuts the file into ranges. */
export async function planLoad(given: Options, store: Store, defaults: { chunkSize: number }): Promise<Plan> {
  const sample = await takeSample(given, store);
  const { layout, texts } = await loadLayout(given, store);
  if (given.trailerCopybook)
    Object.assign(texts, (await loadLayout({ ...given, copybook: given.trailerCopybook }, store)).texts);
  const skipTrailer = given.skipTrailer || Math.min(1, trailerFields(given).length);
  const masked = withPresentMasks(given, layout);
  const { dataset, warnings, misfit } = senseDiscreetly(
    sample,
    { ...withStated(masked.dataset, layout), skipTrailer, compression: sample.gzip ? 'gzip' : 'none' },
    asFramed(layout),
  );
  const compiled = compile(dataset, layout);

  const layoutLength = maxLength(layout) + (dataset.recordPrefix ?? 0) + (dataset.recordSuffix ?? 0);
  if (dataset.recordFormat === 'F' || dataset.recordFormat === 'FB') dataset.recordLength ??= layoutLength;
  const stride = strideOf(dataset as Framing);
  const size = sample.object.size - (dataset.filePrefix ?? 0) - (dataset.fileSuffix ?? 0);
  const left = stride && !sample.gzip ? size % stride : 0;
  // The last line of a text file need not end.
  if (left !== 0 && left !== dataset.recordLength) {
    throw new IronlakeError(
      `${given.data}: its ${size} bytes are not a whole number of ${stride}-byte records: ${left} are left over.\n` +
        '  Run `ironlake inspect` to see which length fits, or transfer the file again in binary mode.',
    );
  }

  // A gzip file can be read only from its start, and Cobrix's segment ids count from there.
  const splittable = !sample.gzip && !compiled.segments;
  const wanted = splittable ? Math.max(given.chunkSize ?? defaults.chunkSize, size / MAX_CHUNKS) : Math.max(1, size);
  const chunkSize = Math.ceil(wanted / (stride ?? 1)) * (stride ?? 1);
  const chunks = Math.max(1, Math.ceil(size / chunkSize));
  const records = stride && !sample.gzip ? Math.ceil(size / stride) : undefined;
  return {
    version: 1,
    dataset,
    source: { key: given.data, ...sample.object },
    texts,
    chunkSize,
    chunks,
    splittable,
    records,
    scan: records === undefined ? chunks > 1 || skipTrailer > 0 : chunks > 1 && dataset.parent !== undefined,
    tables: compiled.tables.map(({ name, plan }) => ({ name, format: dataset.format, schema: schemaOf(plan.nodes) })),
    trailerTotals: planTrailer(dataset, texts, compiled),
    warnings: [...masked.warnings, ...(layout.stated?.warnings ?? []), ...(layout.delimiters ? [] : warnings)],
    misfit: layout.delimiters ? undefined : misfit,
  };
}

const senseDiscreetly = (...[sample, given, layout]: Parameters<typeof sense>) => {
  try {
    const { dataset, warnings, misfit } = sense(sample, given, layout);
    return {
      dataset,
      warnings: warnings.map((warning) => withoutData(describe(given.mask ? withoutSamples(warning) : warning), given)),
      misfit: misfit && withoutData(describe(given.mask ? withoutSamples(misfit) : misfit), given),
    };
  } catch (error) {
    throw error instanceof IronlakeError
      ? new IronlakeError(withoutData(describe(given.mask ? withoutSamples(error.problem) : error.problem), given))
      : error;
  }
};
