import type { Options } from '../../options/options.js';
import { decodeBytes } from '../../text/codepages.js';
import type { SampleReading } from '../diagnose/unframed.js';
import { fitOf } from '../sense/fit.js';

const HEADER = /^\W*(H|0{3})|HDR|HEADER/;
const TRAILER = /^\W*(T|9{3})|TRL|TRAILER|EOF/;
/** A header or trailer says what it is near its start. */
const LABEL_BYTES = 24;

/** A first or last record that alone is invalid, and says what it is. One that does not say may be bad data. */
export function labelsOf({ records, rules }: SampleReading, given: Options, ends: boolean): Partial<Options> {
  const isLabel = (record: Buffer | undefined, pattern: RegExp): boolean =>
    record !== undefined &&
    pattern.test(decodeBytes(rules.page, record.subarray(0, LABEL_BYTES))?.toUpperCase() ?? '') &&
    fitOf([record], rules).invalid > 0;
  // With `only`, the first and last that are read need not be the file's.
  if (given.only) return {};
  const header = !given.skipHeader && isLabel(records[0], HEADER);
  const trailer = !given.skipTrailer && ends && isLabel(records.at(-1), TRAILER);
  const body = records.slice(Number(header), trailer ? -1 : undefined);
  if (!(header || trailer) || body.length < 2 || fitOf(body, rules).invalid > 0) return {};
  return { ...(header && { skipHeader: 1 }), ...(trailer && { skipTrailer: 1 }) };
}
