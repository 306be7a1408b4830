// The rules for whole records.

import type { RecordCounts, Tally } from '../../engine/census/counts.js';
import { isLoneNumber } from '../../engine/plan/only.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import { parseCondition, testedItems } from '../../model/condition.js';
import type { Finding } from '../../model/finding.js';
import { type Item, maxLength, walk } from '../../model/layout.js';
import type { Settled } from '../../options/options.js';

export interface FileFacts {
  records: number;
  /** Those that are no headers or trailers, and that `only` did not skip. */
  taken: number;
  /** Of each table. */
  rows: number[];
}

/** Among lines of many lengths, the last is the shortest by chance once in as many files as there are lines. */
const LINES_TO_TELL_A_CUT = 100;
/** A shorter record of binary fields can well be all zeros. */
const LEAST_ZERO_RECORD = 16;

export const counted = ({ count, first }: Tally): Pick<Finding, 'records' | 'firstRecord'> => ({
  records: count,
  firstRecord: first,
});

export function recordFindings(counts: RecordCounts, rules: DecodeRules, dataset: Settled, file: FileFacts): Finding[] {
  const found = [
    emptyFile(dataset, file),
    zeroRecords(counts, rules),
    blankRecords(counts, rules, dataset, file),
    repeatedMarker(counts),
    skippedInvalid(counts, rules, dataset),
    cutLine(counts, rules, file),
  ];
  return found.filter((finding) => finding !== undefined);
}

function emptyFile({ trailerCount }: Settled, { records, taken }: FileFacts): Finding | undefined {
  const remedy = 'If a transfer failed, get the file again: this output has no rows.';
  if (records === 0) return { code: 'empty', cause: 'the file is empty: it has no records', remedy };
  // A trailer that counts no records vouches for that.
  if (taken > 0 || trailerCount) return undefined;
  return {
    code: 'empty',
    cause: `all ${records} records were skipped, so no records are left`,
    remedy: 'Check --skip-header, --skip-trailer, --only and --table.',
  };
}

const storagesOf = ({ lookup }: DecodeRules) =>
  [...walk(lookup.layout.records)].flatMap(({ storage, filler }) => (storage && !filler ? storage.kind : []));

function zeroRecords({ signs: { zeros } }: RecordCounts, rules: DecodeRules): Finding | undefined {
  const numbers = storagesOf(rules).every((kind) => kind === 'binary' || kind === 'float' || kind === 'varying');
  if (!zeros || (numbers && maxLength(rules.lookup.layout) < LEAST_ZERO_RECORD)) return undefined;
  return {
    code: 'blank-records',
    cause: 'there is nothing but low-values or high-values',
    ...counted(zeros),
    remedy:
      'They became rows with no data. A download that was cut off leaves zeros: get the file again, or skip padding with --skip-trailer or --only.',
  };
}

/** Blank lines are part of a text, so there they count only at the end of the file. */
function blankRecords(
  { signs: { blanks } }: RecordCounts,
  rules: DecodeRules,
  { skipTrailer }: Settled,
  file: FileFacts,
): Finding | undefined {
  const prose = storagesOf(rules).length === 1 && storagesOf(rules)[0] === 'text';
  if (!blanks || (prose && blanks.last < file.records - skipTrailer - 1)) return undefined;
  return {
    code: 'blank-records',
    cause: 'there is nothing but blanks',
    ...counted(blanks),
    remedy: 'They became rows with no data. Skip them with --skip-trailer or --only.',
  };
}

function repeatedMarker({ signs: { header, trailer } }: RecordCounts): Finding | undefined {
  const found = [header, trailer].filter((tally) => tally !== undefined);
  if (found.length === 0) return undefined;
  return {
    code: 'header-in-data',
    cause: `what looks like the file's ${[header && 'header', trailer && 'trailer'].filter(Boolean).join(' or ')} was read as data`,
    records: found.reduce((sum, { count }) => sum + count, 0),
    firstRecord: Math.min(...found.map(({ first }) => first)),
    remedy: 'Several files may have been joined. Convert them one by one, or skip those records with --only.',
  };
}

function skippedInvalid({ signs }: RecordCounts, rules: DecodeRules, { only = '' }: Settled): Finding | undefined {
  if (!signs.skippedInvalid) return undefined;
  const tested = testedItems(parseCondition(only, rules.lookup.layout.records[0] as Item, rules.lookup, 'only'));
  const names = [...new Set(tested.filter((item) => isLoneNumber(item, rules)).map(({ name }) => name))];
  return {
    code: 'skipped-invalid',
    field: names[0],
    cause: `${names.join(' or ')} is not a valid number, so --only skipped its record`,
    ...counted(signs.skippedInvalid),
    remedy: 'If those are records of another type, test that first in --only. Otherwise the file is damaged.',
  };
}

function cutLine({ lines }: RecordCounts, { lookup }: DecodeRules, { taken }: FileFacts): Finding | undefined {
  if (!lines || lines.last.ended) return undefined;
  const { shortest = 0, longest, last } = lines;
  const whole = maxLength(lookup.layout);
  const even = shortest >= whole || (shortest === longest && taken > 3);
  if (last.length >= Math.min(shortest, whole) || (!even && taken < LINES_TO_TELL_A_CUT)) return undefined;
  return {
    code: 'cut-line',
    cause: `the last line has no line end and only ${last.length} bytes, where the others have at least ${shortest}`,
    records: 1,
    firstRecord: last.record,
    remedy: 'The file may have been cut off: get it again.',
  };
}
