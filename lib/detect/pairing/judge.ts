import type { Sample } from '../../input/sample.js';
import { type Layout, maxLength } from '../../model/layout.js';
import type { Problem } from '../../model/problem.js';
import type { Options } from '../../options/options.js';
import { type Inspection, inspectSample, statesFraming } from '../diagnose/inspection.js';
import { attempt } from '../diagnose/unframed.js';
import { hasBinary } from '../sense/candidates.js';
import { labelsOf } from './labels.js';
import { ratingOf, WEAK_ALIGNMENT } from './rating.js';

/** An inspection, with all that the file turned out to need in its `dataset`. */
export interface Judgement extends Inspection {
  /** The options that were not given, and that `convert` would not work out for itself. */
  added: Partial<Options>;
  /** Why they were added, where a person should check that. */
  reasons: Problem[];
}

/** With no length to vouch for a copybook, its values must rate this well. */
const PADDED_RATING = 62;

/** Whether a copybook goes with a file, and with what options. `inspect` and `init` both ask here, and so agree. */
export function judgePair(sample: Sample, given: Options, layout: Layout): Judgement {
  const judge = (added: Partial<Options>, reasons: Problem[] = []): Judgement => ({
    ...inspectSample(sample, { ...given, ...added }, layout),
    added,
    reasons,
  });
  const withLabels = (plain: Judgement): Judgement => {
    const labels = plain.read ? labelsOf(plain.read, given, sample.whole || sample.later.length > 0) : {};
    if (!labels.skipHeader && !labels.skipTrailer) return plain;
    const skipping = judge({ ...plain.added, ...labels }, [...plain.reasons, ...labelReasons(labels)]);
    return skipping.fits ? skipping : plain;
  };

  let judged = withLabels(judge({}));
  const { recordFormat, recordLength = 0 } = judged.dataset;
  // A copybook often leaves out the filler that ends its records.
  if (!judged.fits && !statesFraming(given) && recordFormat === 'F' && recordLength > maxLength(layout)) {
    const cause = `the records have ${recordLength} bytes, and those past the copybook's ${maxLength(layout)} are taken for padding`;
    const padded = withLabels(judge({ recordFormat, recordLength }, [{ code: 'assumed', cause }]));
    if (padded.fits && padded.read && ratingOf(padded.read).points >= PADDED_RATING) judged = padded;
  }
  if (!judged.fits) return judged;
  if (isTextByChance(judged, given, layout)) {
    const cause = 'the file is lines of text, and little in them looks like the binary fields of the copybook';
    return { ...judged, fits: false, findings: [{ code: 'misfit', cause }, ...judged.findings] };
  }
  const { when } = judged.dataset;
  if (when && !given.when) judged = { ...judged, added: { ...judged.added, when } };
  return withLikelierPage(judged, sample, given, layout);
}

function labelReasons({ skipHeader, skipTrailer }: Partial<Options>): Problem[] {
  const reason = (place: string, kind: string): Problem => ({
    code: 'assumed',
    cause: `the ${place} record does not fit and looks like a ${kind}, so it is skipped`,
  });
  return [...(skipHeader ? [reason('first', 'header')] : []), ...(skipTrailer ? [reason('last', 'trailer')] : [])];
}

/** Any text file is lines, and any bytes are a binary number. */
function isTextByChance({ dataset, read }: Judgement, given: Options, layout: Layout): boolean {
  const loose = !statesFraming(given) && dataset.recordFormat === 'text' && !dataset.recordLength;
  return loose && read !== undefined && layout.records.some(hasBinary) && ratingOf(read).alignment < WEAK_ALIGNMENT;
}

/** `convert` never assumes another EBCDIC page, so the one that the text speaks for has to be given to it. */
function withLikelierPage(judged: Judgement, sample: Sample, given: Options, layout: Layout): Judgement {
  const { pages, evidence, example } = judged.page;
  const [codepage] = pages;
  const open = !given.codepage && !given.cobrix && judged.read?.rules.page.family === 'ebcdic';
  if (!open || !codepage || pages.includes('037')) return judged;
  const dataset = { ...judged.dataset, codepage };
  const read = attempt(sample, dataset, layout);
  if (read.rules.page.family !== 'ebcdic') return judged;
  const reason: Problem = {
    code: 'codepage',
    cause: `the text suggests code page ${pages.join(' or ')}, not 037: ${evidence}`,
    samples: example ? [example] : undefined,
    remedy: 'Ask which it is.',
  };
  return { ...judged, dataset, read, added: { ...judged.added, codepage }, reasons: [...judged.reasons, reason] };
}
