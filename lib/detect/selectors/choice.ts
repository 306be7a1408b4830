import type { Item, ValueRange } from '../../model/layout.js';
import { costOf, type Verdict } from './evidence.js';
import { type Candidate, quoted } from './fields.js';
import { conditionsByView, viewSpelledBy } from './names.js';

/** The views of one set, and the verdict on each at every spot. */
export interface Contest {
  views: Item[];
  verdicts: Verdict[][];
}

/** The spots at which the selecting fields have one value. */
export interface Group {
  /** One for each field. */
  literals: string[];
  spots: number[];
  /** Several when nothing tells them apart, and none when no view fits. */
  views: Item[];
  /** What chose, when the bytes left several views. */
  by?: 'name' | 'elimination';
}

export interface Choice {
  fields: Candidate[];
  groups: Group[];
  /** The view that takes too many values to list, as details do between a header and a trailer. */
  rest?: Item;
  /** Spots that plainly read better as another view than their group's. */
  dissent: number;
  strength: number;
}

/** The lead, in points for each record, from which one view reads better than another. */
export const MARGIN = 6;
/** The cost from which a view that is mostly invalid is the wrong one, and not the right one with a bad field. */
const HOPELESS = 16;
const NARROW = 2;
const MAX_VALUES = 64;
const MIN_STRENGTH = 7;
const MAX_PAIRED = 8;

/** The fields that account for which view reads best, the likeliest first. Two fields are tried if one does not do. */
export function choose(contest: Contest, candidates: Candidate[]): Choice[] {
  const ranked = (tuples: Candidate[][]): Choice[] =>
    tuples.flatMap((fields) => choiceBy(fields, contest) ?? []).sort((a, b) => b.strength - a.strength);
  const single = ranked(candidates.map((candidate) => [candidate]));
  if (single[0]?.dissent === 0) return single;
  const few = candidates
    .filter(({ literals, promise }) => promise > 0 && new Set(literals).size > 1 && new Set(literals).size <= 16)
    .sort((a, b) => b.promise - a.promise)
    .slice(0, MAX_PAIRED);
  const pairs = ranked(few.flatMap((one, i) => few.slice(i + 1).map((other) => [one, other])));
  const [best] = single;
  return best && !(pairs[0]?.dissent === 0 && best.dissent >= 5) ? single : pairs;
}

function choiceBy(fields: Candidate[], contest: Contest): Choice | undefined {
  const groups = groupsOf(fields);
  const [field] = fields as [Candidate];
  const open = groups.length > MAX_VALUES;
  if (open && (fields.length > 1 || field.promise < 4)) return undefined;
  for (const group of groups) group.views = bestViews(group.spots, contest);
  eliminate(groups, contest);
  const named = new Map(field.twins.flatMap((twin) => [...conditionsByView(twin, contest.views)]));
  const declared = fields.length === 1 && new Set(named.values()).size > 1;
  const apart = takeDifferentViews(groups, contest);
  if (!apart && !declared) return undefined;

  let confirmed = 0;
  for (const group of groups) {
    const literal = group.literals[0] as string;
    const meant = [...named].filter(([{ values }]) => values.some((range) => holds(range, literal)));
    const agreed = new Set(meant.map(([, view]) => view).filter((view) => group.views.includes(view)));
    if (agreed.size > 0) confirmed++;
    else if (!apart && (meant.length > 0 || group.views.length > 0)) return undefined;
    if (group.views.length < 2) continue;
    const spelled = literal.startsWith("'") ? viewSpelledBy(literal, group.views) : undefined;
    const view = agreed.size === 1 ? [...agreed][0] : spelled;
    if (view) Object.assign(group, { views: [view], by: 'name' });
  }
  if (!apart && confirmed === 0) return undefined;
  dropMisfits(groups, contest);

  const rest = restOf(groups, contest, field);
  // A key has a value for every record, and so accounts for anything.
  const keyed = groups.length > contest.views.length && contest.verdicts.length < 2 * groups.length && confirmed === 0;
  if ((open || keyed) && !rest) return undefined;
  for (const group of groups) {
    if (rest && (group.views.length === 0 || group.views.includes(rest)))
      Object.assign(group, { views: [rest], by: undefined });
  }
  const dissent = groups.reduce((sum, group) => sum + dissenters(group.spots, group.views, contest), 0);
  const all = contest.verdicts.map((_, i) => i);
  const unaided = dissenters(all, bestViews(all, contest, true), contest);
  if (dissent > 0.05 * all.length || dissent > 0.2 * unaided) return undefined;

  const promise = Math.min(...fields.map((one) => one.promise)) + (confirmed > 0 && declared ? 6 : 0);
  const strength = promise + agreement(groups, contest) - 8 * dissent - 8 * (fields.length - 1);
  return strength >= MIN_STRENGTH || (rest && dissent === 0) ? { fields, groups, rest, dissent, strength } : undefined;
}

function groupsOf(fields: Candidate[]): Group[] {
  const groups = new Map<string, Group>();
  fields[0]?.literals.forEach((_, spot) => {
    const literals = fields.map((field) => field.literals[spot] as string);
    const key = literals.join('\n');
    const group = groups.get(key) ?? { literals, spots: [], views: [] };
    group.spots.push(spot);
    groups.set(key, group);
  });
  return [...groups.values()];
}

const keyOf = (views: Item[], contest: Contest): string => views.map((view) => contest.views.indexOf(view)).join();

function takeDifferentViews(groups: Group[], contest: Contest): boolean {
  const kinds = [...new Map(groups.map(({ views }) => [keyOf(views, contest), views])).values()];
  const fitting = kinds.filter((views) => views.length > 0);
  return fitting.some((one) => fitting.some((other) => !other.some((view) => one.includes(view))));
}

export function mean(spots: number[], view: Item, contest: Contest, of: (verdict: Verdict) => number): number {
  const v = contest.views.indexOf(view);
  return spots.reduce((sum, spot) => sum + of(contest.verdicts[spot]?.[v] as Verdict), 0) / spots.length;
}

/** The views that read these spots about as well as any does. Unless `anyway`, none that is hopeless. */
export function bestViews(spots: number[], contest: Contest, anyway = false): Item[] {
  const rated = contest.views
    .map((view) => ({
      view,
      cost: mean(spots, view, contest, costOf),
      invalid: mean(spots, view, contest, ({ invalid }) => Math.min(1, invalid)),
    }))
    .filter(({ cost, invalid }) => anyway || invalid <= 0.5 || cost < HOPELESS)
    .sort((a, b) => a.cost - b.cost);
  const [best] = rated;
  if (!best) return [];
  const close = rated.filter(({ cost, invalid }) => cost < best.cost + MARGIN && invalid <= best.invalid);
  return contest.views.filter((view) => close.some((one) => one.view === view));
}

/** A narrow lead is enough when each view that comes close is another value's favourite. */
function eliminate(groups: Group[], contest: Contest): void {
  const favourites = groups.map(({ views, spots }) => {
    const [first, second] = views
      .map((view) => ({ view, cost: mean(spots, view, contest, costOf) }))
      .sort((a, b) => a.cost - b.cost);
    return first && (!second || second.cost - first.cost >= NARROW) ? first.view : undefined;
  });
  const taken = new Set(favourites);
  // Views that no value takes plainly may be two spellings, which differ by chance.
  if (!groups.some(({ views }) => views.length === 1)) return;
  groups.forEach((group, i) => {
    const favourite = favourites[i];
    if (!favourite || group.views.length < 2 || !group.views.every((view) => taken.has(view))) return;
    Object.assign(group, { views: [favourite], by: 'elimination' });
  });
}

/** A type of record that the copybook lacks still has a least bad view, but reads far worse than that view's own. */
function dropMisfits(groups: Group[], contest: Contest): void {
  const flaws = ({ spots }: Group, view: Item): number => mean(spots, view, contest, (verdict) => verdict.flaws);
  for (const view of contest.views) {
    const own = groups.filter(({ views }) => views.includes(view));
    const least = own.reduce((most, group) => Math.min(most, flaws(group, view)), Number.POSITIVE_INFINITY);
    for (const group of own) {
      if (group.by || flaws(group, view) < least + 16) continue;
      group.views = group.views.filter((other) => other !== view);
    }
  }
}

/** When the other views have a tag each where this one has data. */
function restOf(groups: Group[], contest: Contest, field: Candidate): Item | undefined {
  if (!field.inside || field.promise < 4 || groups[0]?.literals.length !== 1) return undefined;
  const own = (view: Item): Group[] => groups.filter(({ views }) => views.length === 1 && views[0] === view);
  const rest = contest.views.reduce((a, b) => (own(b).length > own(a).length ? b : a));
  const tagged = (view: Item): boolean => own(view).length <= 1;
  const isTag = ({ literals: [literal = ''] }: Group): boolean => /^'[^\d']+'$|^(X?')?(0+|9+|F+)'?$/.test(literal);
  const others = contest.views.filter((view) => view !== rest);
  const repeats = own(rest).reduce((sum, { spots }) => sum + spots.length, 0) / own(rest).length;
  const data = own(rest).length > MAX_VALUES || (own(rest).length > 2 && repeats < 2);
  const tags = others.flatMap(own);
  return data && others.every(tagged) && tags.length > 0 && tags.every(isTag) ? rest : undefined;
}

function dissenters(spots: number[], views: Item[], contest: Contest): number {
  const chosen = views.map((view) => contest.views.indexOf(view));
  return spots.filter((spot) => {
    const row = contest.verdicts[spot] as Verdict[];
    const valid = row.filter(({ invalid }) => invalid === 0);
    if (chosen.length === 0) return valid.some(({ flaws }) => flaws === 0);
    const own = Math.min(...chosen.map((v) => costOf(row[v] as Verdict)));
    return valid.some((other) => costOf(other) <= own - 2 * MARGIN && other.flaws < 2 * MARGIN);
  }).length;
}

/** How unlikely it is, in bits, that records with the same value would take the same view by chance. */
function agreement(groups: Group[], contest: Contest): number {
  const totals = new Map<string, number>();
  for (const { views, spots } of groups) {
    totals.set(keyOf(views, contest), (totals.get(keyOf(views, contest)) ?? 0) + spots.length);
  }
  const fitting = groups.filter(({ views }) => views.length > 0);
  return fitting.reduce((bits, { views, spots }) => {
    const share = (totals.get(keyOf(views, contest)) as number) / contest.verdicts.length;
    return bits - (spots.length - 1) * Math.log2(share);
  }, 0);
}

/** Whether a level 88's value or range takes in a literal. */
export function holds({ from, thru }: ValueRange, literal: string): boolean {
  const plain = literal.replace(/^'|'$/g, '');
  const last = thru ?? from;
  if (/^-?\d+$/.test(plain) && [from, last].every(({ value }) => /^[+-]?\d+$|^zero$/.test(value))) {
    const [least, most] = [from, last].map(({ value }) => Number(value) || 0) as [number, number];
    return least <= Number(plain) && Number(plain) <= most;
  }
  if (from.kind === 'hex') return literal === `X'${from.value.toUpperCase()}'`;
  if (from.kind === 'figurative') return plain === ' ' && (from.value === 'space' || from.value === 'low-value');
  // Letters are in the same order in every code page, and ranges seldom mix them with digits.
  return thru ? from.value <= plain && plain <= thru.value : literal === quoted(from.value.trimEnd());
}
