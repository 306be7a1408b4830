import { rulesOf } from '../../engine/plan/rules-of.js';
import { boundaryAt, FramingError, windowOn } from '../../input/records/framer.js';
import { type Framing, framerFor, strideOf } from '../../input/records/framing.js';
import type { Sample } from '../../input/sample.js';
import type { Layout } from '../../model/layout.js';
import type { Options } from '../../options/options.js';
import { framerOf } from '../sense/frames.js';

export interface Count {
  /** Headers and trailers included. Unknown for a long gzip file. */
  records?: number;
  exact: boolean;
  shortest: number;
  longest: number;
  /** Why the walk stopped early. */
  error?: FramingError;
}

/** Walks the sample's head, which it may rearrange, and scales the count to the file's size. */
export function countRecords({ head, whole, size }: Sample, dataset: Options, layout?: Layout): Count | undefined {
  const { recordFormat, recordLength = 0 } = dataset;
  const framing = dataset as Framing;
  if (recordFormat === 'auto' || (!layout && (recordFormat === 'stream' || (recordFormat[0] === 'F' && !recordLength))))
    return undefined;
  const stride = strideOf(framing);
  if (stride && size !== undefined) {
    const records = Math.floor((size + stride - recordLength) / stride);
    return { records, exact: true, shortest: recordLength, longest: recordLength };
  }
  const framer = layout ? framerOf(dataset, rulesOf(dataset, layout)) : framerFor(framing, 0);
  const window = windowOn(head, boundaryAt(0), whole);
  const count = { records: 0, shortest: Number.POSITIVE_INFINITY, longest: 0 };
  const sink = {
    capacity: head.length,
    count: 0,
    add(start: number, end: number) {
      sink.count++;
      count.shortest = Math.min(count.shortest, end - start);
      count.longest = Math.max(count.longest, end - start);
    },
  };
  try {
    do {
      sink.count = 0;
      framer.take(window, sink);
      count.records += sink.count;
    } while (sink.count > 0);
  } catch (error) {
    if (!(error instanceof FramingError)) throw error;
    return { ...count, records: undefined, exact: false, error };
  }
  if (whole) return { ...count, exact: true };
  return {
    ...count,
    exact: false,
    records: size && window.at ? Math.round((count.records * size) / window.at) : undefined,
  };
}
