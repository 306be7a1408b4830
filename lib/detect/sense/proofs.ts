// Where the bytes prove the best reading wrong: the options that read them rightly, or why the file is refused.
import type { Sample } from '../../input/sample.js';
import { type Layout, walk } from '../../model/layout.js';
import type { Problem } from '../../model/problem.js';
import type { Options } from '../../options/options.js';
import { findLittleEndian } from './byte-order.js';
import { candidatesOf, type FormatCandidate } from './candidates.js';
import { describedDescriptor, lengthFieldOf } from './descriptor-fields.js';
import { otherPeriod } from './doubts.js';
import { fullLength } from './frames.js';
import { findUnpadded } from './unpadded.js';

/** A chain of fewer lengths can lead to the end of a file by chance. */
const MIN_LENGTH_CHAIN = 3;
/** What is added to a halfword that counts itself, and to one that does not. */
const LENGTH_ADJUSTMENTS = [undefined, 2];

/** The same reading, a better one with a note, or the same with a refusal. */
export function reconsider(first: FormatCandidate, sample: Sample, given: Options): FormatCandidate {
  const best = withByteOrder(first, sample, given);
  const { layout } = best.rules.lookup;
  const described = describedDescriptor(best);
  const open = !best.fit.fits || (described && best.dataset.descriptorOrder === 'big');
  const measured = open ? byLengthField(sample, given, layout) : undefined;
  if (measured) return measured;
  const refusal = described ?? findUnpadded(best);
  return refusal ? { ...best, refusal } : withTrueLength(best, sample, given);
}

function assuming(candidate: FormatCandidate, cause: string, earlier: Problem[] = []): FormatCandidate {
  return { ...candidate, assumed: [...earlier, { code: 'assumed', cause }] };
}

function withByteOrder(best: FormatCandidate, sample: Sample, given: Options): FormatCandidate {
  const item = findLittleEndian(best);
  if (!item) return best;
  const [swapped] = candidatesOf(sample, { ...given, littleEndian: true }, best.rules.lookup.layout)
    .filter(({ dataset }) => dataset.recordFormat === best.dataset.recordFormat)
    .sort((a, b) => b.merit - a.merit);
  if (!swapped || swapped.fit.invalid > best.fit.invalid) return best;
  const cause = `the values of ${item.name} fit its picture only with their bytes reversed, so --little-endian was assumed`;
  return assuming(swapped, cause);
}

/** Records that start with their own length, which the copybook describes. */
export function byLengthField(sample: Sample, given: Options, layout: Layout): FormatCandidate | undefined {
  const open = given.recordFormat === 'auto' && !given.lengthField && !given.recordLength && !given.recordPrefix;
  const lengthField = open && given.lengthAdjust === undefined ? lengthFieldOf(layout, sample.head) : undefined;
  if (!lengthField) return undefined;
  for (const lengthAdjust of LENGTH_ADJUSTMENTS) {
    const [stream] = candidatesOf(sample, { ...given, lengthField, ...(lengthAdjust && { lengthAdjust }) }, layout);
    if (!stream?.fit.fits || stream.frames.error || stream.records.length < MIN_LENGTH_CHAIN) continue;
    if (stream.records.some(({ length }) => length > fullLength(given, layout))) continue;
    // Four bytes of descriptor, where the copybook has only the length, put two zeros into the next field.
    if (stream.fit.suspects.some(({ anomaly }) => anomaly === 'control')) continue;
    const flags = `--length-field ${lengthField}${lengthAdjust ? ` --length-adjust ${lengthAdjust}` : ''}`;
    return assuming(stream, `the copybook starts with each record's descriptor, so ${flags} was assumed`);
  }
  return undefined;
}

function withTrueLength(best: FormatCandidate, sample: Sample, given: Options): FormatCandidate {
  const period = otherPeriod(best, sample, given);
  if (!period) return best;
  const { layout } = best.rules.lookup;
  const length = fullLength(best.dataset, layout);
  const { littleEndian } = best.dataset;
  const other = candidatesOf(sample, { ...given, littleEndian, recordLength: period }, layout).find(
    ({ dataset }) => dataset.recordFormat === best.dataset.recordFormat,
  );
  const repeats = `the copybook's ${length} bytes divide the file's size, but the data repeats every ${period} bytes`;
  if (period > length && !given.only && other?.fit.fits && other.fit.overlong === 0)
    return assuming(
      other,
      `${repeats} and the rest is padding, so --record-length ${period} was assumed`,
      best.assumed,
    );
  const remedy = `Check the copybook, or give --record-length ${period}. If the copybook is right, give --record-length ${length}.`;
  const problem: Problem = { code: 'record-length', cause: repeats, remedy };
  // Good records may come in groups, as the lines of an address do, or hold two like halves that fields read well.
  const readsOn = [...walk(layout.records)].some(
    ({ storage, filler, offset }) => storage && !filler && offset >= period,
  );
  const possible = period % length === 0 || (length % period === 0 && best.fit.fits && readsOn);
  return possible ? { ...best, doubt: problem } : { ...best, refusal: problem };
}
