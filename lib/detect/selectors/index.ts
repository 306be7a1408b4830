import { planDecode } from '../../engine/plan/placement.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import { resolveWhen } from '../../model/condition.js';
import { extent, type Item, maxLength, walk } from '../../model/layout.js';
import { type Lookup, viewSets } from '../../model/lookup.js';
import { IronlakeError, type Problem } from '../../model/problem.js';
import { bestViews, mean, rankSelectors, type ScoreTable, type Selector, type ValueGroup } from './choice.js';
import { conditionFor, nameOf } from './conditions.js';
import { BINARY_IN_TEXT, decodeViews, type Region, scoreView, type ViewScore, valuesIn } from './evidence.js';
import { selectorFieldsFor } from './fields.js';
import { sampleRecords } from './sample.js';

export interface Selectors {
  /** Ready for the `when` option. */
  when: Record<string, string>;
  /** What the bytes could not decide. */
  notes: Problem[];
}

/** A view with fewer points against it in every record is always a fair reading. */
const SLIGHT_FLAWS = 6;
/** Another field this close in strength is mentioned. */
const RIVAL_MARGIN = 3;
/**
 * A view that reads this share of the records best is the sample's only type. Doubling it changes the result for the
 * test "a sample of one type".
 */
const NEARLY_ALL = 0.95;

/** Enough to see that a field selects, and few enough for every load to pay for. */
const QUICK_RECORDS = 64;
/** For conditions that will be written down, and so should miss no value. */
export const THOROUGH_RECORDS = 1500;

/**
 * Finds the field whose value says which REDEFINES view or 01 level a record has. Any `when` given is ignored. The time
 * goes with `most`, the records that are judged besides a few of each rare type.
 */
export function findSelectors(records: Buffer[], rules: DecodeRules, most = QUICK_RECORDS): Selectors {
  const { layout } = rules.lookup;
  const found: Selectors = { when: {}, notes: [] };
  if (records.length === 0 || (layout.records.length < 2 && !hasViews(layout.records))) return found;
  const sample = decodeViews(sampleRecords(records, rules.lookup, most), rules);
  const varying = sample.some(({ bytes }) => bytes.length < maxLength(layout));

  const visit = (set: Item[], regions: Region[]): void => {
    const taken = set.length > 1 ? settle(set, regions, { rules, varying, found }) : undefined;
    for (const view of set) {
      const own = taken ? (taken.get(view) ?? []) : regions;
      for (const inner of viewSets(view.children)) {
        if (own.length === 0 || !hasViews(inner)) continue;
        visit(inner, inner.length > 1 ? own.flatMap((region) => regionsOf(inner, region, rules.lookup)) : own);
      }
    }
  };
  visit(
    layout.records,
    sample.map((record) => ({ record, start: 0, end: maxLength(layout) })),
  );
  return found;
}

/**
 * With fewer records, any field may tell the views apart by chance. Doubling it changes the result for the test "may
 * be data in the details, among 12 records".
 */
const FEW = 8;

interface Search {
  rules: DecodeRules;
  /** Some records are shorter than the layout. */
  varying: boolean;
  found: Selectors;
}

const hasViews = (items: Item[]): boolean => [...walk(items)].some((item) => item.redefines);

const fieldsOf = (items: Item[]): Item[] =>
  [...walk(items)].filter((item) => item.storage && !item.filler && item.level !== 66);

/** Where a set of views lies within the region of its parent. An array before it moves it, and an array around it repeats it. */
function regionsOf(set: Item[], outer: Region, lookup: Lookup): Region[] {
  const [anchor] = fieldsOf(set).sort((a, b) => a.offset - b.offset);
  if (!anchor) return [];
  const size = Math.max(...set.map(extent));
  const repeats = lookup.chain(set[0] as Item).some((link, i) => i > 0 && link.occurs);
  const regions: Region[] = [];
  for (const { at } of valuesIn(outer, anchor)) {
    const start = at - (anchor.offset - (set[0] as Item).offset);
    const last = regions.at(-1);
    if (start >= outer.record.bytes.length || (last && (!repeats || start < last.end))) continue;
    regions.push({ record: outer.record, start, end: start + size });
  }
  return regions;
}

/** Adds the conditions and notes of one set, and gives the regions that each view takes. */
function settle(set: Item[], regions: Region[], search: Search): Map<Item, Region[]> | undefined {
  const { rules, found } = search;
  const { lookup } = rules;
  const described = set.filter((view) => fieldsOf([view]).length > 0);
  const placeholder =
    described.length > 2 ? described.find((view) => view === set[0] && isPlaceholder(view, set)) : undefined;
  const views = described.filter((view) => view !== placeholder);
  if (views.length < 2 || regions.length === 0) return undefined;

  const lengthTells = search.varying && regions.every(({ record, end }) => record.bytes.length <= end);
  const scores = regions.map((region) => views.map((view) => scoreView(view, region, rules, lengthTells)));
  const table = { views, scores, records: regions.map(({ record }) => record) };
  if (isSameData(table, set)) return undefined;
  const at = (indexes: number[]): Region[] => indexes.map((i) => regions[i] as Region);

  const selectors = rankSelectors(table, selectorFieldsFor(set, regions, lookup));
  for (const selector of selectors) {
    const strays = selector.groups.filter((group) => group.views.length === 0);
    if (placeholder) for (const group of strays) group.views = [placeholder];
    const all = placeholder ? [...views, placeholder] : views;
    const conditions = new Map(all.map((view) => [view, conditionFor(view, views, selector, lookup)]));
    const lines = [...conditions].flatMap(([view, text]) => (text ? [[nameOf(view, lookup), text] as const] : []));
    if (!compiles(Object.fromEntries(lines), rules)) continue;
    for (const [name, text] of lines) found.when[name] = text;
    found.notes.push(...doubts(selector, selectors, strays, views, conditions));
    const taken = (view: Item): number[] =>
      selector.groups.flatMap((one) => (one.views.includes(view) ? one.regions : []));
    for (const view of views) {
      const bad = taken(view).filter((i) => scores[i]?.[views.indexOf(view)]?.invalid).length;
      if (2 * bad <= taken(view).length) continue;
      found.notes.push(note(`${view.name} reads its records best, yet most have an invalid value: see \`onInvalid\``));
    }
    return new Map(set.map((view) => [view, at(taken(view))]));
  }

  const best = regions.map((_, i) => bestViews([i], table));
  found.notes.push({ ...note(undecided(table, best, selectors[0])), remedy: 'Without `when`, every view is written.' });
  return new Map(views.map((view) => [view, regions.filter((_, i) => best[i]?.includes(view))]));
}

/** One text field over the whole set, which is there to reserve the bytes. */
function isPlaceholder(view: Item, set: Item[]): boolean {
  const [field, other] = fieldsOf([view]);
  const whole = field?.storage?.kind === 'text' && extent(field) >= Math.max(...set.map(extent));
  return whole && !other;
}

/** Whether the views are the same data, such as a date and its parts, and not two record types. */
function isSameData(table: ScoreTable, set: Item[]): boolean {
  if (table.views.length > 2) {
    const withFirst = (v: number): ScoreTable => ({
      ...table,
      views: [table.views[0], table.views[v]] as Item[],
      scores: table.scores.map((row) => [row[0], row[v]] as ViewScore[]),
    });
    return table.views.every((_, v) => v === 0 || isSameData(withFirst(v), set));
  }
  const at = Math.max(
    0,
    table.views.findIndex((view) => isPlaceholder(view, set)),
  );
  const [whole, other] = [table.views[at], table.views[1 - at]] as [Item, Item];
  const all = table.scores.map((_, i) => i);
  const valid = (view: Item): boolean => mean(all, view, table, ({ invalid }) => invalid) === 0;
  const alwaysText = table.scores.every((row) => (row[at]?.flaws ?? 0) < BINARY_IN_TEXT);
  // Text that comes second may be a record type of its own, such as a comment.
  if (isPlaceholder(whole, set))
    return (at === 0 && alwaysText) || table.scores.every((row) => (row[1 - at]?.flaws ?? 0) < SLIGHT_FLAWS);
  const spotless = (view: Item): boolean => mean(all, view, table, ({ flaws }) => flaws) < 1;
  if (whole.storage && other.storage && (spotless(whole) || spotless(other))) return true;
  const zoned = (view: Item): boolean => fieldsOf([view]).every(({ storage }) => storage?.kind === 'zoned');
  return table.views.some((view) => view.storage && zoned(view)) && valid(whole) && valid(other);
}

/** A view may have no name that `when` can use, or a field may lie where a condition cannot reach it. */
function compiles(when: Record<string, string>, rules: DecodeRules): boolean {
  try {
    planDecode({ ...rules, when: resolveWhen(when, rules.lookup) });
    return true;
  } catch (error) {
    if (error instanceof IronlakeError) return false;
    throw error;
  }
}

const note = (cause: string, samples?: string[]): Problem => ({ code: 'views', cause, samples });

const listed = (items: Item[]): string => items.map(({ name }) => name).join(', ');

const fieldNames = ({ fields }: Selector): string => fields.map(({ twins }) => twins[0]?.name).join(' and ');

function doubts(
  selector: Selector,
  selectors: Selector[],
  strays: ValueGroup[],
  views: Item[],
  conditions: Map<Item, string | undefined>,
): Problem[] {
  const field = fieldNames(selector);
  const notes: Problem[] = [];
  for (const group of selector.groups) {
    const where = `Where ${field} has this value`;
    const samples = [`${field} is ${group.literals.join(' and ')}`];
    const names = listed(group.views);
    if (strays.includes(group)) {
      const fate = names ? `they are kept as ${names}` : 'such records are rejected until `when` claims them';
      notes.push(note(`${where}, no view fits the values: ${fate}`, samples));
    } else if (group.by)
      notes.push(note(`${where}, several views fit the bytes: ${names} was chosen by ${group.by}`, samples));
    else if (group.views.length > 1)
      notes.push(note(`${where}, the bytes fit ${names} equally, so each is written`, samples));
  }
  const unseen = views.filter((view) => !selector.groups.some((group) => group.views.includes(view)));
  for (const view of unseen) {
    const fate = conditions.get(view) ? 'its condition comes from a level 88' : 'it has no condition and is left out';
    notes.push(note(`No sampled record has ${view.name}: ${fate}`));
  }
  if (selector.dissent > 0)
    notes.push(note(`${selector.dissent} sampled records read better as a view that ${field} does not choose`));
  const sampled = selector.groups.reduce((sum, { regions }) => sum + regions.length, 0);
  if (sampled < FEW) notes.push(note(`Only ${sampled} records speak for ${field} as the field that selects`));
  const place = ({ fields }: Selector): string => fields.map(({ twins }) => twins[0]?.offset).join();
  const rival = selectors.find(
    (other) => place(other) !== place(selector) && other.strength > selector.strength - RIVAL_MARGIN,
  );
  if (rival) notes.push(note(`${fieldNames(rival)} tells the sampled records apart as well as ${field} does`));
  return notes;
}

function undecided({ views, scores }: ScoreTable, best: Item[][], unusable: Selector | undefined): string {
  if (unusable)
    return `${fieldNames(unusable)} selects among ${listed(views)}, but \`when\` cannot say so: give every view a name of its own`;
  const alone = views.filter((view) => best.some((some) => some.length === 1 && some[0] === view));
  const always = views.filter(
    (view) => best.filter((some) => some.includes(view)).length >= NEARLY_ALL * scores.length,
  );
  if (always.length === 1) {
    const others = listed(views.filter((view) => view !== always[0]));
    return `The sample reads as ${listed(always)} and has no ${others}, so nothing shows which field selects`;
  }
  if (alone.length > 1) return `The sample has records of ${listed(alone)}, but no field's value tells them apart`;
  return `The bytes cannot tell ${listed(always.length > 1 ? always : views)} apart`;
}
