import type { Sample } from '../../input/sample.js';
import { type Layout, maxLength, walk } from '../../model/layout.js';
import { nameOf, type Problem } from '../../model/problem.js';
import { datasetSchema, type Options } from '../../options/options.js';
import { findDamage } from '../diagnose/damage.js';
import { survey } from '../sense/survey.js';
import { affinity } from './names.js';
import { findSensitive, type MaskAdvice } from './sensitive.js';
import { REFUSAL_WEIGHT, type Reader, type Refusal, screen, tryPair } from './trial.js';

export interface Copybook {
  file: string;
  layout: Layout;
  /** Another copybook copies this one, and may say more. */
  copied?: boolean;
  /** Those that it needs to be read. */
  options: Pick<Partial<Options>, 'copyPath' | 'decimalComma'>;
}

/** A copybook that fits a data file. */
export interface Match extends Pick<Reader, 'options' | 'rating' | 'doubts'> {
  copybook: Copybook;
  /** From 0 to 1: how alike their names are. */
  affinity: number;
  masks: MaskAdvice[];
}

export interface Pair extends Match {
  data: string;
}

/** Ratings this close are equal, and names decide. */
const TIE = 4;
/** A rival this close, or of the same length, reads worse, but not so plainly that nobody need look. */
const DOUBT = 15;
const EXPLAINED = 2;
const MAX_DAMAGE_CHECKS = 32;
/** With no length to vouch for a copybook, its values must. */
const PADDED_RATING = 62;

/** The copybooks that fit a file about as well as any does, the best first, or the reason why there is none. */
export function matchesFor(sample: Sample, copybooks: Copybook[]): Match[] | Problem {
  if (sample.head.length === 0) return emptyMatches(sample.file, copybooks);
  const given = datasetSchema.parse({ name: 'data', data: sample.file, copybook: sample.file });
  const near = new Map(copybooks.map((copybook) => [copybook, affinity(sample.file, copybook)]));
  const attempt = (copybook: Copybook, stated?: Partial<Options>) => ({
    copybook,
    result: tryPair(sample, { ...given, ...copybook.options }, copybook.layout, stated),
  });
  const fitting = (tried: ReturnType<typeof attempt>[]) =>
    tried.flatMap(({ copybook, result }) => ('rating' in result ? [{ copybook, ...result }] : []));

  const screened = new Map(copybooks.map((copybook) => [copybook, screen(sample, given, copybook.layout)]));
  const estimate = (copybook: Copybook): number => screened.get(copybook)?.estimate ?? Number.NEGATIVE_INFINITY;
  const tried: ReturnType<typeof attempt>[] = [];
  for (const copybook of copybooks
    .filter((one) => Number.isFinite(estimate(one)))
    .sort((a, b) => estimate(b) - estimate(a))) {
    const outclassed = fitting(tried).some(
      (fit) =>
        fit.rating > estimate(copybook) + 2 * DOUBT && maxLength(fit.copybook.layout) !== maxLength(copybook.layout),
    );
    if (!outclassed) tried.push(attempt(copybook));
  }
  let fits = fitting(tried);
  if (fits.length === 0) {
    // A copybook often leaves out the filler that ends its records.
    const { recordFormat, recordLength = 0 } = survey(sample, given).framing ?? {};
    const shorter = copybooks.filter(({ layout }) => maxLength(layout) < recordLength && recordFormat === 'F');
    const hopeful = shorter.filter(
      ({ layout }) => screen(sample, { ...given, recordFormat: 'F', recordLength }, layout).estimate !== undefined,
    );
    const padded = fitting(hopeful.map((copybook) => attempt(copybook, { recordFormat, recordLength })));
    fits = padded.filter(({ rating }) => rating >= PADDED_RATING);
  }
  if (fits.length === 0) {
    const promise = (copybook: Copybook): number => (near.get(copybook) ?? 0) + (screened.get(copybook)?.score ?? 0);
    const likely = [...copybooks].sort((a, b) => promise(b) - promise(a));
    // A damaged file frames with no copybook, so its own is found by the damage.
    const damaged = likely.slice(0, MAX_DAMAGE_CHECKS).find(({ layout }) => findDamage(sample, given, layout));
    const untried = damaged ? [damaged] : likely.slice(0, EXPLAINED).filter((one) => !Number.isFinite(estimate(one)));
    const refusals = [...tried, ...untried.map((copybook) => attempt(copybook))].flatMap(({ copybook, result }) =>
      'reason' in result ? [{ ...result, copybook, affinity: near.get(copybook) ?? 0 }] : [],
    );
    return explain(refusals);
  }

  const [best] = fits.sort((a, b) => b.rating - a.rating) as [(typeof fits)[number]];
  const top = best.rating;
  return fits
    .filter(
      ({ rating, copybook }) => rating > top - DOUBT || maxLength(copybook.layout) === maxLength(best.copybook.layout),
    )
    .map(({ records, rules, ...match }) => ({
      ...match,
      affinity: near.get(match.copybook) ?? 0,
      masks: match.rating > top - TIE ? findSensitive(records, rules) : [],
    }));
}

function emptyMatches(file: string, copybooks: Copybook[]): Match[] | Problem {
  const doubts: Problem[] = [{ code: 'empty', cause: 'The file is empty, so only its name speaks for this copybook' }];
  const named = copybooks.filter((copybook) => affinity(file, copybook) === 1);
  const matches = named.map((copybook) => ({ copybook, options: {}, rating: 0, affinity: 1, doubts, masks: [] }));
  return matches.length > 0 ? matches : { code: 'empty', cause: 'it is empty, and no copybook has its name' };
}

function explain(refusals: (Refusal & { copybook: Copybook; affinity: number })[]): Problem {
  const [best] = refusals.sort((a, b) => b.weight + b.affinity - (a.weight + a.affinity));
  if (!best) return { code: 'misfit', cause: 'there is no copybook to try' };
  const { where, ...reason } = best.reason;
  const cause = where ? `${nameOf(where)}: ${reason.cause}` : reason.cause;
  if (best.weight >= REFUSAL_WEIGHT.tie) return { ...reason, cause: `with ${best.copybook.file}, ${cause}` };
  if (best.weight + best.affinity < 0.3)
    return { code: 'misfit', cause: 'no copybook has its record length and fits its values' };
  return { ...reason, cause: `no copybook fits. The nearest is ${best.copybook.file}: ${cause}` };
}

/** Gives each file one of its matches. Among equals, names decide, then leaving no copybook unused. */
export function assign(matches: Map<string, Match[]>): Pair[] {
  const equals = [...matches.values()].map((all) =>
    all.filter(({ rating }) => rating > (all[0] as Match).rating - TIE),
  );
  const chosen = equals.map((all) => all[0] as Match);
  const worth = (): number =>
    chosen.reduce(
      (sum, match) => sum + match.rating + 4 * TIE * match.affinity - (match.copybook.copied ? TIE / 2 : 0),
      0,
    ) +
    1.5 * TIE * new Set(chosen.map(({ copybook }) => copybook)).size;

  /** Moves a file to another copybook, and perhaps one that has it to its own next choice, if that gains. */
  const improve = (file: number, match: Match): boolean => {
    const [before, own] = [worth(), chosen[file] as Match];
    chosen[file] = match;
    if (worth() > before + 1e-6) return true;
    for (const [other, held] of chosen.entries()) {
      if (other === file || held.copybook !== match.copybook) continue;
      for (const next of equals[other] as Match[]) {
        chosen[other] = next;
        if (next !== held && worth() > before + 1e-6) return true;
      }
      chosen[other] = held;
    }
    chosen[file] = own;
    return false;
  };
  for (let improved = true; improved; ) {
    improved = false;
    for (const [file, all] of equals.entries()) {
      for (const match of all) if (match !== chosen[file] && improve(file, match)) improved = true;
    }
  }

  return [...matches].map(([data, all], i) => {
    const match = chosen[i] as Match;
    const rivals = all.filter(({ copybook }) => shapeOf(copybook) !== shapeOf(match.copybook));
    const names = (some: Match[]): string => some.map(({ copybook }) => copybook.file).join(', ');
    const tied = rivals.filter((rival) => equals[i]?.includes(rival));
    const worse = rivals.filter((rival) => !tied.includes(rival));
    const byName = tied.every((rival) => rival.affinity < match.affinity);
    const decided = byName ? 'The names decided' : 'This choice is a guess';
    const doubts: Problem[] = [];
    if (tied.length > 0)
      doubts.push({ code: 'ambiguous', cause: `The bytes fit ${names(tied)} just as well`, remedy: `${decided}.` });
    if (worse.length > 0)
      doubts.push({
        code: 'ambiguous',
        cause: `The values are also valid with ${names(worse)}, but line up less well`,
      });
    return { ...match, data, doubts: [...doubts, ...match.doubts] };
  });
}

/** Two copies of a copybook give the same table, so there is nothing to decide between them. */
function shapeOf({ layout }: Copybook): string {
  const items = [...walk(layout.records)].filter(({ storage, occurs }) => storage || occurs);
  return JSON.stringify(
    items.map(({ name, offset, length, storage, occurs }) => [name, offset, length, storage, occurs?.max]),
  );
}
