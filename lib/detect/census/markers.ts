import { crc32 } from 'node:zlib';
import { LIKENESS_PREFIX, likenessOf, type Marker } from '../../engine/census/record-census.js';
import { blankOf, zeroOf } from '../../engine/plan/page-tables.js';
import type { Sample } from '../../input/sample.js';
import type { Layout } from '../../model/layout.js';
import type { Settled } from '../../options/options.js';
import { findCodePage } from '../../text/codepages.js';
import { spread } from '../sense/bytes.js';
import { framedRecords } from '../sense/frames.js';

/** Of each kind. Each costs a look at every record. */
const MOST_MARKERS = 2;
const COMPARED_RECORDS = 256;
/** Two files of a few records each, joined, repeat a header this often. What is commoner than that is data. */
const RARE_SHARE = 0.2;

/** How to know the skipped headers and trailers if they come again, as they do when two files were joined. */
export function markersOf(sample: Sample, dataset: Settled, layout: Layout): Marker[] {
  const { skipHeader, skipTrailer } = dataset;
  if (skipHeader + skipTrailer === 0 || layout.delimiters) return [];
  const records = framedRecords(sample, { ...dataset, skipHeader: 0, skipTrailer: 0, only: undefined }, layout);
  // Only a sample that reaches the file's end has its trailers.
  const end = records.length - (sample.size === undefined ? 0 : skipTrailer);
  const data = spread(records.slice(skipHeader, Math.max(0, end)), COMPARED_RECORDS);
  const page = findCodePage(dataset.codepage);
  const likeness = (record: Buffer): Buffer => Buffer.from(likenessOf(record, blankOf(page), zeroOf(page)));
  const isRare = (test: (record: Buffer) => boolean): boolean =>
    data.filter(test).length <= Math.max(1, RARE_SHARE * data.length);

  const markerOf = (role: Marker['role'], record: Buffer): Marker[] => {
    if (data.length === 0 || record.every((byte) => byte === record[0]) || !isRare((other) => other.equals(record)))
      return [];
    const own = likeness(record);
    const alike =
      isRare((other) => other.subarray(0, LIKENESS_PREFIX).equals(record.subarray(0, LIKENESS_PREFIX))) &&
      isRare((other) => likeness(other).subarray(LIKENESS_PREFIX).equals(own.subarray(LIKENESS_PREFIX)));
    const shared = [...record.subarray(0, alike ? LIKENESS_PREFIX : 64)].map(
      (byte, at) => data.filter((other) => other[at] === byte).length,
    );
    const at = shared.indexOf(Math.min(...shared));
    return [{ role, at, byte: record[at] as number, hash: crc32(alike ? own : record), alike }];
  };
  return [
    ...records.slice(0, Math.min(skipHeader, MOST_MARKERS)).flatMap((record) => markerOf('header', record)),
    ...records
      .slice(Math.max(end, skipHeader))
      .slice(-MOST_MARKERS)
      .flatMap((record) => markerOf('trailer', record)),
  ];
}
