import { blankOf } from '../../engine/plan/page-tables.js';
import { rulesOf } from '../../engine/plan/rules-of.js';
import type { Sample } from '../../input/sample.js';
import type { Layout } from '../../model/layout.js';
import type { Options } from '../../options/options.js';
import { findSelectors } from '../selectors/index.js';
import type { Candidate } from '../sense/candidates.js';
import type { PageGuess } from '../sense/codepage.js';
import { doubtsOf, type Finding, otherPeriod, pageOf } from '../sense/doubts.js';
import { framedRecords, fullLength } from '../sense/frames.js';
import { asGiven, bestOf, describeTie, settled, withoutMark } from '../sense/sense.js';
import { survey } from '../sense/survey.js';
import { findDamage, findPlainDamage } from './damage.js';
import { describeMisfit, describeResize, describeTrouble, usageAdvice } from './misfit.js';
import { type Attempt, adviseFraming, attempt, explainUnframed } from './unframed.js';

/** All that a sample tells of a file. */
export interface Inspection {
  /** Its `recordFormat` is still `auto` when the bytes do not tell. */
  dataset: Options;
  evidence: string;
  page: PageGuess;
  /** Absent with no copybook. */
  fits?: boolean;
  findings: Finding[];
  /** The records as the copybook reads them. */
  read?: Attempt;
}

/** Unlike `sense` it refuses nothing: whatever is wrong becomes a finding. */
export function inspectSample(whole: Sample, options: Options, layout?: Layout): Inspection {
  const [sample, given] = withoutMark(whole, options);
  const seen = survey(sample, given);
  const stated = given.recordFormat !== 'auto' || given.recordLength !== undefined;
  const alone: Inspection = {
    dataset: { ...given, ...seen.framing, codepage: seen.page.pages[0] },
    evidence: seen.evidence,
    page: seen.page,
    findings: [],
  };
  const damage = layout ? findDamage(sample, given, layout) : findPlainDamage(sample);
  if (damage) return { ...alone, fits: layout && false, findings: [{ code: 'text-transfer', ...damage }] };
  if (sample.head.length === 0) {
    return {
      ...alone,
      evidence: 'there are no bytes',
      fits: layout && true,
      findings: [{ code: 'empty', message: 'the file is empty' }],
    };
  }
  if (!layout) {
    const recordFormat = given.recordFormat === 'auto' ? 'F' : given.recordFormat;
    const agrees =
      seen.framing?.recordFormat[0] === recordFormat[0] &&
      (given.recordLength ?? seen.framing?.recordLength) === seen.framing?.recordLength;
    const own = { dataset: { ...given, recordFormat, codepage: alone.dataset.codepage }, evidence: 'as given' };
    return { ...alone, ...(stated && !agrees && own), findings: seen.findings };
  }

  const misfit = (code: string, found: Omit<Finding, 'code'>, dataset = alone.dataset): Inspection => {
    const read = dataset.recordFormat === 'auto' ? undefined : attempt(sample, dataset, layout);
    return { ...alone, dataset, fits: false, findings: [{ code, ...found }], read };
  };
  const first = bestOf(sample, given, layout);
  const notes: string[] = [];
  const when = given.when ?? (first[0] && selectorsOf(first[0], sample, given, notes));
  const [best, ...rivals] = when === given.when ? first : bestOf(sample, { ...given, when }, layout);
  if (!best) {
    const strict = asGiven(sample, given, layout);
    return misfit('record-length', explainUnframed(sample, given, layout), seen.framing ? alone.dataset : strict);
  }
  if (rivals.length > 0) {
    const findings = [{ code: 'ambiguous', message: describeTie([best, ...rivals]) }];
    return {
      ...alone,
      dataset: { ...given, codepage: alone.dataset.codepage },
      evidence: 'see below',
      fits: true,
      findings,
    };
  }

  const dataset = settled(best, sample, given);
  const period = otherPeriod(best, sample, given);
  const elsewhere =
    !best.fit.fits && !stated && dataset.recordFormat === 'F' && seen.framing && seen.framing.recordFormat !== 'F';
  if (period || elsewhere) {
    const other = elsewhere ? alone.dataset : { ...dataset, when: given.when, recordLength: period };
    const { message, field } = adviseFraming(sample, other, layout);
    const lead = `the copybook's ${fullLength(given, layout)} bytes divide the file's size only by chance.`;
    return misfit('record-length', { message: `${lead}\n  ${message}`, field }, other);
  }

  const read = attempt(sample, dataset, layout);
  const agrees =
    seen.framing?.recordFormat[0] === dataset.recordFormat[0] &&
    (dataset.recordFormat[0] !== 'F' || seen.framing?.recordLength === dataset.recordLength);
  const page = given.codepage ? seen.page : pageOf(best, sample);
  const doubts = doubtsOf(best, sample, given).filter(
    ({ code }) => code !== 'misfit' && (read.fit.fits || code !== 'length'),
  );
  const { fits, findings } = verdictOf(read, best);
  // Lines that kept their blanks show the record's true length.
  const padded =
    dataset.recordFormat === 'text' && best.frames.records.some((record) => record.at(-1) === blankOf(read.rules.page));
  return {
    dataset,
    evidence: agrees ? seen.evidence : stated ? 'as given' : evidenceOf(best, sample),
    page: page.told || page.pages[0] !== seen.page.pages[0] ? page : seen.page,
    fits: fits && !(padded && doubts.some(({ code }) => code === 'short-records')),
    findings: [...findings, ...doubts, ...notes.slice(0, fits ? 8 : 0).map((message) => ({ code: 'views', message }))],
    read,
  };
}

function selectorsOf(best: Candidate, sample: Sample, given: Options, notes: string[]): Options['when'] {
  const dataset = settled(best, sample, given);
  const { layout } = best.rules.lookup;
  const found = findSelectors(framedRecords(sample, dataset, layout), rulesOf(dataset, layout));
  notes.push(...found.notes);
  return Object.keys(found.when).length > 0 ? found.when : undefined;
}

function evidenceOf({ dataset, frames }: Candidate, { size }: Sample): string {
  if (dataset.recordFormat !== 'F') return `${frames.records.length} records in a row each lead to the next`;
  return size === undefined ? "that is the copybook's length" : "the copybook's length divides the size";
}

function verdictOf({ records, rules, fit }: Attempt, { frames }: Candidate): { fits: boolean; findings: Finding[] } {
  const misfit = fit.fits ? describeResize(records, rules, fit) : describeMisfit(records, rules, fit);
  const findings: Finding[] = misfit ? [{ code: 'misfit', ...misfit }] : [];
  const { error } = frames;
  if (error)
    findings.push({
      code: 'framing',
      message: `at byte ${error.offset}, after ${frames.records.length} records: ${error.message}.\n  ${error.remedy}`,
    });
  if (misfit) return { fits: false, findings };

  let fits = !error;
  for (const trouble of fit.troubles.filter(({ flaw }) => flaw === 'control' || flaw === 'letters').slice(0, 5)) {
    const advice =
      usageAdvice(trouble, fit, rules) ??
      `If that is meant, keep the bytes with --field-codepage ${trouble.item.name}=binary.`;
    // `convert` would write such a number as garbled text, and reject nothing.
    const packed = advice.includes('COMP-3') && trouble.count >= Math.max(3, 0.9 * trouble.seen);
    fits &&= !packed;
    findings.push({
      code: packed ? 'misfit' : 'odd-values',
      field: trouble.item.name,
      message: [...describeTrouble(trouble, fit), advice].join('\n  '),
    });
  }
  const faults = fit.judged.flatMap(({ fault }) => fault ?? []);
  const field = faults[0]?.item.name;
  if (field) {
    const header =
      faults.length === 1 && fit.judged[0]?.fault
        ? 'If the first record is a header, give --skip-header 1.'
        : undefined;
    const trailer =
      faults.length === 1 && fit.judged.length > 8 && fit.judged.at(-1)?.fault
        ? 'If the last record is a trailer, give --skip-trailer 1.'
        : undefined;
    const advice = header ?? trailer ?? '`convert` sets such records aside, up to --max-rejects.';
    const message = `${faults.length} of ${fit.judged.length} sampled records ${faults.length === 1 ? 'has' : 'have'} an invalid value, the first in ${field}.\n  ${advice}`;
    findings.push({ code: 'invalid-values', field, message });
  }
  return { fits, findings };
}
