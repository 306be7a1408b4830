import { rulesOf } from '../../engine/plan/rules-of.js';
import type { Sample } from '../../input/sample.js';
import { type Layout, walk } from '../../model/layout.js';
import type { Problem } from '../../model/problem.js';
import type { Options } from '../../options/options.js';
import { findSelectors } from '../selectors/index.js';
import { framedRecords } from './frames.js';

/** Among fewer records, any field may tell the views apart by chance. */
const MIN_RECORDS = 8;

/** A warning, if every view would be written for every record although a field plainly selects among them. */
export function unchosenViews(sample: Sample, dataset: Options, layout: Layout): Problem | undefined {
  const hasViews = layout.records.length > 1 || [...walk(layout.records)].some(({ redefines }) => redefines);
  if (!hasViews || dataset.when || dataset.cobrix || layout.stated) return undefined;
  const records = framedRecords(sample, dataset, layout);
  if (records.length < MIN_RECORDS) return undefined;
  const when = Object.entries(findSelectors(records, rulesOf(dataset, layout)).when);
  if (when.length === 0) return undefined;
  return {
    code: 'views',
    cause: `a field selects among the views (${when.map(([view]) => view).join(', ')}), but with no \`when\` each record is read as all of them`,
    samples: when.map(([view, condition]) => `--when ${quoted(`${view}: ${condition}`)}`),
    remedy: 'Give a --when for each view. `ironlake inspect` prints the whole command.',
  };
}

/** For a shell. Double quotes read better around a condition, but leave some characters active. */
const quoted = (text: string): string => (/["$`\\!]/.test(text) ? `'${text.replaceAll("'", "'\\''")}'` : `"${text}"`);
