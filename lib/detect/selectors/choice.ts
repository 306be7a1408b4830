import type { ConditionName, Item, ValueRange } from '../../model/layout.js';
import { costOf, type ViewScore } from './evidence.js';
import { LEADING_POINTS, quoted, type SelectorField } from './fields.js';
import { conditionsByView, viewSpelledBy } from './names.js';
import { areTags } from './tags.js';

/** The views of one set, and the score of each in every region. */
export interface ScoreTable {
  views: Item[];
  scores: ViewScore[][];
  /** The record of each region. An array puts many regions in one. */
  records: unknown[];
}

/** The regions in which the selecting fields have one value. */
export interface ValueGroup {
  /** One for each field. */
  literals: string[];
  regions: number[];
  /** Several when nothing tells them apart, and none when no view fits. */
  views: Item[];
  /** What chose, when the bytes left several views. */
  by?: 'name' | 'elimination';
}

export interface Selector {
  fields: SelectorField[];
  groups: ValueGroup[];
  /** The view that takes too many values to list, as details do between a header and a trailer. */
  rest?: Item;
  /** Regions that plainly read better as another view than their group's. */
  dissent: number;
  strength: number;
}

/**
 * The lead, in points for each record, from which one view reads better than another. Halving it changes the result
 * for the test "may be data in the details, among 300 records".
 */
export const MARGIN = 6;
/** The cost from which a view that is mostly invalid is the wrong one, and not the right one with a bad field. */
const HOPELESS = 16;
/** The smaller lead that is enough when the other views are taken by other values. */
const NARROW = 2;
/** A field with more values is data, unless one view takes nearly all of them. */
const MAX_VALUES = 64;
/** The evidence, in bits, below which a field may match the views by chance. */
const MIN_STRENGTH = 7;
/** The fields that are tried in pairs, whose number grows as the square. */
const MAX_PAIRED = 8;
/** Two fields with more values each would tell any records apart. */
const MAX_PAIRED_VALUES = 16;
/** A second field is added only if it accounts for this many records. */
const MIN_DISSENT_FOR_PAIR = 5;
/**
 * A field whose values repeat less is a key. Halving it changes the result for the test "may be data in the details,
 * among 12 records".
 */
const MIN_RECORDS_PER_VALUE = 2;
/** The share of the records that may read better as a view that the field does not choose. */
const MAX_DISSENT_SHARE = 0.05;
/** The share that may remain of those that one view for all would get wrong. */
const MAX_UNEXPLAINED_SHARE = 0.2;
/** For level 88s that are named after the views and agree with the bytes. */
const DECLARED_POINTS = 6;
/** For each record that reads better as another view. */
const DISSENT_PENALTY = 8;
/** Keeps a pair of fields behind one that does as well alone. */
const SECOND_FIELD_PENALTY = 8;
/** A view with a larger share of invalid records may be hopeless. */
const MOSTLY_INVALID = 0.5;
/** A value whose records have this many more points against a view than its best is another type. */
const UNKNOWN_TYPE_FLAWS = 16;
/** So few values may be tags, even if none repeats. */
const FEW_VALUES = 2;
/** A record dissents when another view leads by this much, with fewer points than this against it. */
const PLAIN_LEAD = 2 * MARGIN;

/** The fields that account for which view reads best, the likeliest first. Two fields are tried if one does not do. */
export function rankSelectors(table: ScoreTable, candidates: SelectorField[]): Selector[] {
  const ranked = (tuples: SelectorField[][]): Selector[] =>
    tuples.flatMap((fields) => selectorBy(fields, table) ?? []).sort((a, b) => b.strength - a.strength);
  const single = ranked(candidates.map((candidate) => [candidate]));
  if (single[0]?.dissent === 0) return single;
  const few = candidates
    .filter(
      ({ literals, prior }) => prior > 0 && new Set(literals).size > 1 && new Set(literals).size <= MAX_PAIRED_VALUES,
    )
    .sort((a, b) => b.prior - a.prior)
    .slice(0, MAX_PAIRED);
  const pairs = ranked(few.flatMap((one, i) => few.slice(i + 1).map((other) => [one, other])));
  const [best] = single;
  return best && !(pairs[0]?.dissent === 0 && best.dissent >= MIN_DISSENT_FOR_PAIR) ? single : pairs;
}

function selectorBy(fields: SelectorField[], table: ScoreTable): Selector | undefined {
  const groups = groupsOf(fields);
  const [field] = fields as [SelectorField];
  const open = groups.length > MAX_VALUES;
  if (open && (fields.length > 1 || field.prior < LEADING_POINTS)) return undefined;
  for (const group of groups) group.views = bestViews(group.regions, table);
  eliminate(groups, table);
  const named = new Map(field.twins.flatMap((twin) => [...conditionsByView(twin, table.views)]));
  const declared = fields.length === 1 && new Set(named.values()).size > 1;
  const apart = takeDifferentViews(groups, table);
  if (!apart && !declared) return undefined;

  const confirmed = applyNames(groups, named, apart);
  if (confirmed === undefined || (!apart && confirmed === 0)) return undefined;
  dropMisfits(groups, table);

  const rest = restOf(groups, table, field);
  // A key has a value for every record, and so accounts for anything.
  const keyed =
    groups.length > table.views.length &&
    table.scores.length < MIN_RECORDS_PER_VALUE * groups.length &&
    confirmed === 0;
  const uses = groups.map(({ literals, views, regions }) => ({
    literals,
    views,
    records: new Set(regions.map((region) => table.records[region])).size,
  }));
  if (!rest && (open || keyed || !areTags(fields, uses, confirmed > 0))) return undefined;
  for (const group of groups) {
    if (rest && (group.views.length === 0 || group.views.includes(rest)))
      Object.assign(group, { views: [rest], by: undefined });
  }
  const dissent = groups.reduce((sum, group) => sum + dissenters(group.regions, group.views, table), 0);
  const all = table.scores.map((_, i) => i);
  const unaided = dissenters(all, bestViews(all, table, true), table);
  if (dissent > MAX_DISSENT_SHARE * all.length || dissent > MAX_UNEXPLAINED_SHARE * unaided) return undefined;

  const prior = Math.min(...fields.map((one) => one.prior)) + (confirmed > 0 && declared ? DECLARED_POINTS : 0);
  const strength =
    prior + agreement(groups, table) - DISSENT_PENALTY * dissent - SECOND_FIELD_PENALTY * (fields.length - 1);
  return strength >= MIN_STRENGTH || (rest && dissent === 0) ? { fields, groups, rest, dissent, strength } : undefined;
}

/**
 * Narrows each group to the view that its value or level 88 is named after, and counts the groups whose level 88
 * agrees with the bytes. Unless the bytes set the groups `apart`, one that does not agree rules the field out.
 */
function applyNames(groups: ValueGroup[], named: Map<ConditionName, Item>, apart: boolean): number | undefined {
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
  return confirmed;
}

function groupsOf(fields: SelectorField[]): ValueGroup[] {
  const groups = new Map<string, ValueGroup>();
  fields[0]?.literals.forEach((_, region) => {
    const literals = fields.map((field) => field.literals[region] as string);
    const key = literals.join('\n');
    const group = groups.get(key) ?? { literals, regions: [], views: [] };
    group.regions.push(region);
    groups.set(key, group);
  });
  return [...groups.values()];
}

const keyOf = (views: Item[], table: ScoreTable): string => views.map((view) => table.views.indexOf(view)).join();

function takeDifferentViews(groups: ValueGroup[], table: ScoreTable): boolean {
  const kinds = [...new Map(groups.map(({ views }) => [keyOf(views, table), views])).values()];
  const fitting = kinds.filter((views) => views.length > 0);
  return fitting.some((one) => fitting.some((other) => !other.some((view) => one.includes(view))));
}

export function mean(regions: number[], view: Item, table: ScoreTable, of: (score: ViewScore) => number): number {
  const v = table.views.indexOf(view);
  return regions.reduce((sum, region) => sum + of(table.scores[region]?.[v] as ViewScore), 0) / regions.length;
}

/** The views that read these regions about as well as any does. Unless `anyway`, none that is hopeless. */
export function bestViews(regions: number[], table: ScoreTable, anyway = false): Item[] {
  const rated = table.views
    .map((view) => ({
      view,
      cost: mean(regions, view, table, costOf),
      invalid: mean(regions, view, table, ({ invalid }) => Math.min(1, invalid)),
    }))
    .filter(({ cost, invalid }) => anyway || invalid <= MOSTLY_INVALID || cost < HOPELESS)
    .sort((a, b) => a.cost - b.cost);
  const [best] = rated;
  if (!best) return [];
  const close = rated.filter(({ cost, invalid }) => cost < best.cost + MARGIN && invalid <= best.invalid);
  return table.views.filter((view) => close.some((one) => one.view === view));
}

/** A narrow lead is enough when each view that comes close is another value's favourite. */
function eliminate(groups: ValueGroup[], table: ScoreTable): void {
  const favourites = groups.map(({ views, regions }) => {
    const [first, second] = views
      .map((view) => ({ view, cost: mean(regions, view, table, costOf) }))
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
function dropMisfits(groups: ValueGroup[], table: ScoreTable): void {
  const flaws = ({ regions }: ValueGroup, view: Item): number => mean(regions, view, table, (score) => score.flaws);
  for (const view of table.views) {
    const own = groups.filter(({ views }) => views.includes(view));
    const least = own.reduce((most, group) => Math.min(most, flaws(group, view)), Number.POSITIVE_INFINITY);
    for (const group of own) {
      if (group.by || flaws(group, view) < least + UNKNOWN_TYPE_FLAWS) continue;
      group.views = group.views.filter((other) => other !== view);
    }
  }
}

/** The view that takes `otherwise`: each other view has one tag, such as HDR, in bytes where this one has data. */
function restOf(groups: ValueGroup[], table: ScoreTable, field: SelectorField): Item | undefined {
  if (!field.inside || field.prior < LEADING_POINTS || groups[0]?.literals.length !== 1) return undefined;
  const own = (view: Item): ValueGroup[] => groups.filter(({ views }) => views.length === 1 && views[0] === view);
  const rest = table.views.reduce((a, b) => (own(b).length > own(a).length ? b : a));
  const tagged = (view: Item): boolean => own(view).length <= 1;
  const isTag = ({ literals: [literal = ''] }: ValueGroup): boolean => /^'[^\d']+'$|^(X?')?(0+|9+|F+)'?$/.test(literal);
  const others = table.views.filter((view) => view !== rest);
  const repeats = own(rest).reduce((sum, { regions }) => sum + regions.length, 0) / own(rest).length;
  const data = own(rest).length > MAX_VALUES || (own(rest).length > FEW_VALUES && repeats < MIN_RECORDS_PER_VALUE);
  const tags = others.flatMap(own);
  return data && others.every(tagged) && tags.length > 0 && tags.every(isTag) ? rest : undefined;
}

function dissenters(regions: number[], views: Item[], table: ScoreTable): number {
  const chosen = views.map((view) => table.views.indexOf(view));
  return regions.filter((region) => {
    const row = table.scores[region] as ViewScore[];
    const valid = row.filter(({ invalid }) => invalid === 0);
    if (chosen.length === 0) return valid.some(({ flaws }) => flaws === 0);
    const own = Math.min(...chosen.map((v) => costOf(row[v] as ViewScore)));
    return valid.some((other) => costOf(other) <= own - PLAIN_LEAD && other.flaws < PLAIN_LEAD);
  }).length;
}

/** How unlikely it is, in bits, that records with the same value would take the same view by chance. */
function agreement(groups: ValueGroup[], table: ScoreTable): number {
  const totals = new Map<string, number>();
  for (const { views, regions } of groups) {
    totals.set(keyOf(views, table), (totals.get(keyOf(views, table)) ?? 0) + regions.length);
  }
  const fitting = groups.filter(({ views }) => views.length > 0);
  return fitting.reduce((bits, { views, regions }) => {
    const share = (totals.get(keyOf(views, table)) as number) / table.scores.length;
    return bits - (regions.length - 1) * Math.log2(share);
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
