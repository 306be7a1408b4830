import type { DecodeRules } from '../../engine/plan/rules.js';
import { rulesOf } from '../../engine/plan/rules-of.js';
import type { Sample } from '../../input/sample.js';
import { type Layout, maxLength, walk } from '../../model/layout.js';
import { IronlakeError, nameOf, type Problem } from '../../model/problem.js';
import type { Options } from '../../options/options.js';
import { decodeBytes } from '../../text/codepages.js';
import { costOf, decodeViews, scoreView } from '../selectors/evidence.js';
import { findSelectors } from '../selectors/index.js';
import { spread } from '../sense/bytes.js';
import { hasBinary } from '../sense/candidates.js';
import { pageOf } from '../sense/doubts.js';
import { fitOf } from '../sense/fit.js';
import { framedRecords } from '../sense/frames.js';
import { bestOf, sense, withoutByteOrderMark } from '../sense/sense.js';

/** A data file read with one copybook that fits it. */
export interface PairedFile {
  /** Those that `convert` would not work out for itself. */
  options: Partial<Options>;
  /** Up to about 100, and comparable between copybooks. */
  rating: number;
  /** What a person should check. */
  doubts: Problem[];
  records: Buffer[];
  rules: DecodeRules;
}

/** Why a copybook does not go with a file. It never shows a value, which may be a secret. */
export interface Refusal {
  reason: Problem;
  /** How much the reason tells: damage, then a tie between framings, then misfits by their score. */
  weight: number;
}

export interface Screening {
  score: number;
  /** Of the rating. Absent when no option could make the copybook fit. */
  estimate?: number;
}

/** Above any misfit's, which is its score. */
export const REFUSAL_WEIGHT = { damage: 3, tie: 2 } as const;

const JUDGED = 48;
/** Below this the flaws plainly outweigh the merits. */
const MIN_ALIGNMENT = -0.25;
/** Below this the copybook is taken, but with a doubt. */
const WEAK_ALIGNMENT = 0.25;
const HEADER = /^\W*(H|0{3})|HDR|HEADER/;
const TRAILER = /^\W*(T|9{3})|TRL|TRAILER|EOF/;
/** Below this, a header and a trailer can be enough to spoil the fit. */
const SHORT_FILE_RECORDS = 20;
/** No `when` or skipped header mends a larger share of invalid records. */
const MAX_MENDABLE_SHARE = 0.5;
/** Few, because every copybook is screened against every file. */
const SCREENED_RECORDS = 12;
/** Needed for lines that are too long for the copybook, or that it reads as binary. */
const STRONG_ALIGNMENT = 2.5 * WEAK_ALIGNMENT;
/** Checked for invalid values once a copybook fits. */
const CHECKED_RECORDS = 1024;
/** Rating lost for each warning, so that a copybook with none wins outright. */
const WARNING_PENALTY = 8;
/** Rating lost if every record is invalid, or no field is ever filled. */
const UNREAD_PENALTY = 20;
/** The points of a rating that come from valid values. */
const SCORE_WEIGHT = 60;
/** The rest come from alignment, which tells apart copybooks that are both valid. */
const ALIGNMENT_WEIGHT = 40;
/** Records judged however wide the layout is. */
const MIN_JUDGED = 4;
/** Bounds the time that a wide layout takes. */
const JUDGED_VALUES = 20_000;
/** Added for each record, to keep a layout with little to check near zero. */
const PRIOR_POINTS = 4;
/** A header or trailer says what it is near its start. */
const LABEL_BYTES = 24;

/** How well the best framing reads. Far quicker than `tryPair`. */
export function screen(sample: Sample, given: Options, layout: Layout): Screening {
  try {
    const [best] = bestOf(...withoutByteOrderMark(sample, given), layout);
    if (!best) return { score: 0 };
    const { fits, invalid, score } = best.fit;
    const views = layout.records.length > 1 || [...walk(layout.records)].some((item) => item.redefines);
    // A header and a trailer are a good part of a short file.
    const labelled = invalid > 0 && best.records.length < SHORT_FILE_RECORDS;
    if (!fits && !(invalid <= MAX_MENDABLE_SHARE && (views || labelled))) return { score };
    return { score, estimate: ratingOf(score, alignmentOf(spread(best.records, SCREENED_RECORDS), best.rules)) };
  } catch (error) {
    if (error instanceof IronlakeError) return { score: 0 };
    throw error;
  }
}

/** Reads a sample as `convert` would with this layout, adding the options that it turns out to need. */
export function tryPair(
  sample: Sample,
  given: Options,
  layout: Layout,
  stated: Partial<Options> = {},
): PairedFile | Refusal {
  try {
    return attempt(sample, given, layout, { ...stated });
  } catch (error) {
    if (!(error instanceof IronlakeError)) throw error;
    const { problem } = error;
    const where = problem.where === sample.file ? undefined : problem.where && nameOf(problem.where);
    if (error.code === 'text-transfer') return { reason: { ...problem, where }, weight: REFUSAL_WEIGHT.damage };
    if (error.code === 'ambiguous') return { reason: { ...problem, where }, weight: REFUSAL_WEIGHT.tie };
    return { reason: { code: error.code, where, cause: problem.cause }, weight: 0 };
  }
}

function attempt(sample: Sample, given: Options, layout: Layout, options: Partial<Options>): PairedFile | Refusal {
  const doubts: Problem[] = [];
  const read = () => {
    const { dataset, warnings } = sense(sample, { ...given, ...options }, layout);
    return { dataset, warnings, records: framedRecords(sample, dataset, layout), rules: rulesOf(dataset, layout) };
  };
  let { dataset, warnings, records, rules } = read();

  const labels = labelsOf(records, rules, sample.whole || sample.later.length > 0);
  if (labels.skipHeader || labels.skipTrailer) {
    Object.assign(options, labels);
    if (labels.skipHeader)
      doubts.push({
        code: 'invalid-values',
        cause: 'The first record does not fit and looks like a header, so it is skipped',
      });
    if (labels.skipTrailer)
      doubts.push({
        code: 'invalid-values',
        cause: 'The last record does not fit and looks like a trailer, so it is skipped',
      });
    ({ dataset, warnings, records, rules } = read());
  }

  let fit = fitOf(records, rules);
  // With no `when`, one valid view is enough for a record, so choosing among views cannot mend a bad fit.
  const { when, notes } = fit.invalid <= MAX_MENDABLE_SHARE ? findSelectors(records, rules) : { when: {}, notes: [] };
  if (Object.keys(when).length > 0) {
    options.when = when;
    ({ dataset, warnings, records, rules } = read());
    fit = fitOf(records, rules);
  }
  const alignment = alignmentOf(records, rules);
  // Any text file is lines, so lines of no set length are no evidence, and least of all for binary fields.
  const loose = dataset.recordFormat === 'text' && !dataset.recordLength;
  const unlikely = layout.records.some(hasBinary) || fit.overlong > 0;
  const forLines = unlikely ? STRONG_ALIGNMENT : WEAK_ALIGNMENT;
  const least = loose ? forLines : MIN_ALIGNMENT;
  if (!fit.fits || records.length === 0 || alignment < least) {
    const [suspect] = fit.suspects;
    const cause = suspect
      ? `the values first go wrong at ${suspect.item.name}`
      : 'the values do not line up with its fields';
    return { reason: { code: 'misfit', cause, field: suspect?.item.name }, weight: fit.score };
  }

  const others = warnings.filter(({ code }) => code !== 'codepage');
  if (others.length < warnings.length) {
    const [best] = bestOf(sample, { ...given, ...options }, layout);
    const [page, ...rivals] = best ? pageOf(best, sample).pages : [];
    if (page) {
      options.codepage = page;
      doubts.push({
        code: 'codepage',
        cause: `The text suggests code page ${[page, ...rivals].join(' or ')}, not 037`,
        remedy: 'Ask which it is.',
      });
    }
  }
  // A warning's samples may be secrets, and its remedy names flags where a project has keys.
  doubts.push(...others.map(({ code, cause }) => ({ code, cause: capitalised(cause) })), ...notes);
  if (alignment < WEAK_ALIGNMENT)
    doubts.push({ code: 'misfit', cause: 'Little in the values speaks for this copybook' });
  const { invalid, suspects } = fitOf(records, rules, CHECKED_RECORDS);
  if (invalid > 0) {
    const where = suspects[0] ? `, as in ${suspects[0].item.name}` : '';
    doubts.push({
      code: 'invalid-values',
      cause: `Some sampled records are invalid${where}: \`convert\` fails unless maxRejects or onInvalid allows them`,
    });
  }
  const unreached = dataset.recordLength ? 0 : unreachedShare(records, rules);
  const unchosen = layout.records.length > 1 && !options.when;
  const rating =
    ratingOf(fit.score, alignment) -
    WARNING_PENALTY * (others.length + Number(unchosen)) -
    UNREAD_PENALTY * (invalid + unreached);
  return { options, rating, doubts, records, rules };
}

/** A record that may be short fits any longer layout that starts alike. This is the share of fields never filled. */
function unreachedShare(records: Buffer[], { page, lookup }: DecodeRules): number {
  const ends = records.map((record) => record.findLastIndex((byte) => page.single[byte] !== 0x20));
  const reach = ends.reduce((most, end) => Math.max(most, end), 0);
  const fields = [...walk(lookup.layout.records)].filter(({ storage, filler }) => storage && !filler);
  return fields.filter(({ offset }) => offset > reach).length / Math.max(1, fields.length);
}

const ratingOf = (score: number, alignment: number): number => SCORE_WEIGHT * score + ALIGNMENT_WEIGHT * alignment;

const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** From -1 to 1: how far values start, end and are padded where the layout says. Validity alone cannot tell. */
function alignmentOf(records: Buffer[], rules: DecodeRules): number {
  const { layout } = rules.lookup;
  const values = [...walk(layout.records)].length;
  const judged = spread(records, Math.max(MIN_JUDGED, Math.min(JUDGED, Math.floor(JUDGED_VALUES / values))));
  let [flaws, merits] = [0, 0];
  for (const record of decodeViews(judged, rules)) {
    const region = { record, start: 0, end: Math.max(record.bytes.length, maxLength(layout)) };
    const scores = layout.records.map((view) => scoreView(view, region, rules, false));
    const best = scores.reduce((a, b) => (costOf(b) < costOf(a) ? b : a));
    flaws += best.flaws;
    merits += best.merits;
  }

  return (merits - flaws) / (merits + flaws + PRIOR_POINTS * Math.max(1, judged.length));
}

/** A first or last record that alone is invalid, and says what it is. One that does not say may be bad data. */
function labelsOf(records: Buffer[], rules: DecodeRules, ends: boolean): Partial<Options> {
  const isLabel = (record: Buffer | undefined, pattern: RegExp): boolean =>
    record !== undefined &&
    pattern.test(decodeBytes(rules.page, record.subarray(0, LABEL_BYTES))?.toUpperCase() ?? '') &&
    fitOf([record], rules).invalid > 0;
  const header = isLabel(records[0], HEADER);
  const trailer = ends && isLabel(records.at(-1), TRAILER);
  const body = records.slice(Number(header), trailer ? -1 : undefined);
  if (!(header || trailer) || body.length < 2 || fitOf(body, rules).invalid > 0) return {};
  return { ...(header && { skipHeader: 1 }), ...(trailer && { skipTrailer: 1 }) };
}
