import { blankOf } from '../../engine/plan/page-tables.js';
import type { Sample } from '../../input/sample.js';
import { extent, type Item, maxLength, walk } from '../../model/layout.js';
import type { Options } from '../../options/options.js';
import { describeMisfit } from '../diagnose/misfit.js';
import { spread } from './bytes.js';
import { type Candidate, hasBinary } from './candidates.js';
import { guessAscii, guessEbcdic, type PageGuess } from './codepage.js';
import { fullLength } from './frames.js';
import { findPeriod } from './period.js';
import { Credit, judge } from './values.js';

export interface Finding {
  code: string;
  message: string;
  field?: string;
}

/** What might be wrong with a reading although `convert` would go through with it. */
export function doubtsOf(best: Candidate, sample: Sample, given: Options): Finding[] {
  const { dataset, rules, fit, records } = best;
  const { layout } = rules.lookup;
  const findings: Finding[] = [];
  const add = (code: string, message: string, field?: string): number => findings.push({ code, message, field });

  const length = fullLength(dataset, layout);
  const period = otherPeriod(best, sample, given);
  // Whoever gives a longer length knows that the rest is not read.
  const meant = given.recordLength !== undefined && fit.troubles.length === 0;
  if (period) {
    add(
      'record-length',
      `the copybook's ${length} bytes divide the file's size, but the data repeats every ${period} bytes.\n  Check the copybook, or give --record-length ${period}.`,
    );
  } else if (
    !fit.fits &&
    !meant &&
    (fit.invalid < 0.5 || given.onInvalid === 'null') &&
    (fit.invalid <= 0.2 || fit.judged.length >= 8)
  ) {
    const { message, field } = describeMisfit(records, rules, fit);
    add('misfit', `the copybook may not fit this file.\n  ${message}`, field);
  } else if (dataset.recordLength && dataset.recordLength !== length && /^(F|text)/.test(dataset.recordFormat)) {
    add('length', `the layout has ${length} bytes and the records have ${dataset.recordLength}`);
  } else if (records.some((record) => record.length > maxLength(layout))) {
    const longest = records.reduce((most, record) => Math.max(most, record.length), 0);
    const widened = rules.page.family === 'ascii' && pageOf(best, sample).pages[0] === 'utf-8';
    const cause = widened
      ? '\n  In UTF-8 an accented letter takes two bytes and moves the fields after it: convert the file to an 8-bit page.'
      : '';
    add(
      'length',
      `the layout has ${maxLength(layout)} bytes and some records have up to ${longest}; the rest is not read${cause}`,
    );
  }
  const short = neverReached(best);
  if (short) {
    const { item, longest } = short;
    add(
      'short-records',
      `no sampled record has over ${longest} of the layout's ${maxLength(layout)} bytes, so ${item.name} and all after it are empty`,
      item.name,
    );
  }
  if (dataset.reserveMax && !given.reserveMax) {
    add(
      'reserve-max',
      'the values fit only if OCCURS DEPENDING ON arrays take their greatest size, so --reserve-max was assumed',
    );
  }
  const stray = (dataset.fileSuffix ?? 0) - (given.fileSuffix ?? 0);
  if (stray)
    add(
      'stray-bytes',
      `a line end or Ctrl-Z follows the last record, so --file-suffix ${dataset.fileSuffix} was assumed`,
    );
  if (!given.codepage && rules.page.family === 'ebcdic') {
    const { pages, evidence } = pageOf(best, sample);
    if (!pages.includes('037'))
      add(
        'codepage',
        `the text is read as code page 037, but ${pages.join(' or ')} is likelier: ${evidence}.\n  Ask which page it is, and give --codepage.`,
      );
  }
  const unchecked = ![...walk(layout.records)].some(({ storage }) => storage?.kind === 'packed');
  if (
    !given.codepage &&
    rules.page.family === 'ascii' &&
    dataset.recordFormat === 'text' &&
    unchecked &&
    layout.records.some(hasBinary)
  ) {
    add(
      'binary-in-text',
      'the file is ASCII lines, yet the copybook has binary fields. If it came from a mainframe as text, they are wrong.\n  Transfer it again in binary mode, or give --codepage if it was written this way.',
    );
  }
  return findings;
}

/** The length at which a fixed file repeats, if that is not the layout's. */
export function otherPeriod({ dataset, rules, fit }: Candidate, sample: Sample, given: Options): number | undefined {
  const { recordFormat, recordLength: length = 0 } = dataset;
  if (!recordFormat.startsWith('F') || given.recordLength || 2 * length > Math.min(sample.head.length, 65520))
    return undefined;
  const proven =
    fit.fits && fit.judged.every(({ verdicts }) => verdicts.some(({ credit }) => credit === Credit.Proven));
  // Valid numbers, good text and blank filler leave no room for another length, and the search is the dearest step.
  if (proven && fit.score > Credit.Likely && fit.judged.every(({ spare }) => spare.used <= 1)) return undefined;
  const looked = sample.head.subarray(0, Math.max(fit.fits ? 4096 : 32768, 8 * length));
  const period = findPeriod(looked, rules.page, sample.size, fit.fits);
  if (!period || period.length === length) return undefined;
  const [own, found] = [period.rise(length), period.rise(period.length)];
  const items = [...walk(rules.lookup.layout.records)];
  if (length % period.length !== 0) {
    // Record types may take turns.
    const turns =
      period.length % length === 0 && (items.some((item) => item.redefines) || rules.lookup.layout.records.length > 1);
    return own < 0.3 * found && !turns && !proven ? period.length : undefined;
  }
  // The layout may itself repeat, in an array or a row of like fields.
  const starts = new Set(items.map(({ offset }) => offset));
  const echoed = [...starts].filter((start) => starts.has((start + period.length) % length)).length;
  const repeats =
    echoed > starts.size / 2 || starts.size < 3 || items.some((item) => item.occurs && extent(item) > length / 4);
  return found > Math.max(0.3, 0.85 * own) && !repeats ? period.length : undefined;
}

/** The first field that no record reaches, when nothing in the layout says that records vary. */
function neverReached({ dataset, rules, frames }: Candidate): { item: Item; longest: number } | undefined {
  const { layout } = rules.lookup;
  const items = [...walk(layout.records)];
  const varies = items.some((item) => item.occurs?.dependingOn || item.redefines || item.storage?.kind === 'varying');
  if (varies || layout.records.length > 1 || dataset.recordLength || frames.records.length < 8) return undefined;
  const longest =
    Math.max(...frames.records.map(({ length }) => length)) - fullLength(dataset, layout) + maxLength(layout);
  // A line that ends with text may just have had its blanks cut.
  const uncut = frames.records.every(
    (record) => record.at(-1) === blankOf(rules.page) || record.length === frames.records[0]?.length,
  );
  const item = items.find(({ storage, filler, offset }) => storage && !filler && offset >= longest);
  return item && (dataset.recordFormat !== 'text' || uncut) ? { item, longest } : undefined;
}

/** The likely code page, from the bytes of text fields alone. */
export function pageOf({ rules, records, fit }: Candidate, sample: Sample): PageGuess {
  const ascii = rules.page.family === 'ascii';
  if (!rules.lookup.layout.records.some(hasBinary) && rules.pages.size === 0) {
    if (!ascii) return guessEbcdic(sample.head.subarray(0, 16 * 1024));
    const lines = spread(records, 4096);
    return guessAscii([...lines, ...sample.later.map(({ bytes }) => bytes)], sample.later.length > 0);
  }
  // In ASCII one stray byte decides the page, so more records are looked at.
  const looked = spread(records, Math.ceil(2 ** 16 / maxLength(rules.lookup.layout)));
  const texts = (ascii ? judge(looked, rules) : fit.judged).flatMap(({ bytes, verdicts }) =>
    verdicts.flatMap(({ field: { item, column, at }, flaw }) => {
      const plain = item.storage?.kind === 'text' && !item.storage.encoding && column.reader.page === rules.page;
      // Text that a number redefines is often that number.
      return plain && !(column.speculative && flaw) ? [bytes.subarray(at, at + item.length)] : [];
    }),
  );
  return ascii ? guessAscii(texts) : guessEbcdic(Buffer.concat(texts.flatMap((text) => [text, Buffer.of(0x40)])));
}
