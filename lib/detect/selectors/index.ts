import { planDecode } from '../../engine/plan/placement.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import { resolveWhen } from '../../model/condition.js';
import { extent, type Item, maxLength, walk } from '../../model/layout.js';
import { type Lookup, viewSets } from '../../model/lookup.js';
import { IronlakeError, type Problem } from '../../model/problem.js';
import { bestViews, type Choice, type Contest, choose, type Group, mean } from './choice.js';
import { conditionFor, nameOf } from './conditions.js';
import { decodeViews, judge, type Spot, valuesIn } from './evidence.js';
import { candidatesFor } from './fields.js';
import { thin } from './sample.js';

export interface Selectors {
  /** Ready for the `when` option. */
  when: Record<string, string>;
  /** What the bytes could not decide. */
  notes: Problem[];
}

/** Finds the field whose value says which REDEFINES view or 01 level a record has. Any `when` given is ignored. */
export function findSelectors(records: Buffer[], rules: DecodeRules): Selectors {
  const { layout } = rules.lookup;
  const found: Selectors = { when: {}, notes: [] };
  if (records.length === 0 || (layout.records.length < 2 && !hasViews(layout.records))) return found;
  const sample = decodeViews(thin(records, rules.lookup), rules);
  const varying = sample.some(({ bytes }) => bytes.length < maxLength(layout));

  const visit = (set: Item[], spots: Spot[]): void => {
    const taken = set.length > 1 ? settle(set, spots, { rules, varying, found }) : undefined;
    for (const view of set) {
      const own = taken ? (taken.get(view) ?? []) : spots;
      for (const inner of viewSets(view.children)) {
        if (own.length === 0 || !hasViews(inner)) continue;
        visit(inner, inner.length > 1 ? own.flatMap((spot) => spotsOf(inner, spot, rules.lookup)) : own);
      }
    }
  };
  visit(
    layout.records,
    sample.map((record) => ({ record, start: 0, end: maxLength(layout) })),
  );
  return found;
}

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

/** Where a set lies within a spot. An array before it moves it, and an array around it repeats it. */
function spotsOf(set: Item[], outer: Spot, lookup: Lookup): Spot[] {
  const [anchor] = fieldsOf(set).sort((a, b) => a.offset - b.offset);
  if (!anchor) return [];
  const size = Math.max(...set.map(extent));
  const repeats = lookup.chain(set[0] as Item).some((link, i) => i > 0 && link.occurs);
  const spots: Spot[] = [];
  for (const { at } of valuesIn(outer, anchor)) {
    const start = at - (anchor.offset - (set[0] as Item).offset);
    const last = spots.at(-1);
    if (start >= outer.record.bytes.length || (last && (!repeats || start < last.end))) continue;
    spots.push({ record: outer.record, start, end: start + size });
  }
  return spots;
}

/** Adds the conditions and notes of one set, and gives the spots that each view takes. */
function settle(set: Item[], spots: Spot[], search: Search): Map<Item, Spot[]> | undefined {
  const { rules, found } = search;
  const { lookup } = rules;
  const described = set.filter((view) => fieldsOf([view]).length > 0);
  const room = described.length > 2 ? described.find((view) => view === set[0] && isRoom(view, set)) : undefined;
  const views = described.filter((view) => view !== room);
  if (views.length < 2 || spots.length === 0) return undefined;

  const lengthTells = search.varying && spots.every(({ record, end }) => record.bytes.length <= end);
  const verdicts = spots.map((spot) => views.map((view) => judge(view, spot, rules, lengthTells)));
  const contest = { views, verdicts };
  if (isRespelling(contest, set)) return undefined;
  const at = (indexes: number[]): Spot[] => indexes.map((i) => spots[i] as Spot);

  const choices = choose(contest, candidatesFor(set, spots, lookup));
  for (const choice of choices) {
    const strays = choice.groups.filter((group) => group.views.length === 0);
    if (room) for (const group of strays) group.views = [room];
    const all = room ? [...views, room] : views;
    const conditions = new Map(all.map((view) => [view, conditionFor(view, views, choice, lookup)]));
    const lines = [...conditions].flatMap(([view, text]) => (text ? [[nameOf(view, lookup), text] as const] : []));
    if (!compiles(Object.fromEntries(lines), rules)) continue;
    for (const [name, text] of lines) found.when[name] = text;
    found.notes.push(...doubts(choice, choices, strays, views, conditions));
    const taken = (view: Item): number[] => choice.groups.flatMap((one) => (one.views.includes(view) ? one.spots : []));
    for (const view of views) {
      const bad = taken(view).filter((i) => verdicts[i]?.[views.indexOf(view)]?.invalid).length;
      if (2 * bad <= taken(view).length) continue;
      found.notes.push(note(`${view.name} reads its records best, yet most have an invalid value: see \`onInvalid\``));
    }
    return new Map(set.map((view) => [view, at(taken(view))]));
  }

  const best = spots.map((_, i) => bestViews([i], contest));
  found.notes.push({ ...note(undecided(contest, best, choices[0])), remedy: 'Without `when`, every view is written.' });
  return new Map(views.map((view) => [view, spots.filter((_, i) => best[i]?.includes(view))]));
}

/** One text field over the whole set, which is there to reserve the bytes. */
function isRoom(view: Item, set: Item[]): boolean {
  const [field, other] = fieldsOf([view]);
  const whole = field?.storage?.kind === 'text' && extent(field) >= Math.max(...set.map(extent));
  return whole && !other;
}

/** A field and its parts, or text and a number, where one of the two is always good. */
function isRespelling(contest: Contest, set: Item[]): boolean {
  if (contest.views.length > 2) return false;
  const at = Math.max(
    0,
    contest.views.findIndex((view) => isRoom(view, set)),
  );
  const [whole, other] = [contest.views[at], contest.views[1 - at]] as [Item, Item];
  const all = contest.verdicts.map((_, i) => i);
  const valid = (view: Item): boolean => mean(all, view, contest, ({ invalid }) => invalid) === 0;
  const alwaysText = contest.verdicts.every((row) => (row[at]?.flaws ?? 0) < 20);
  // Text that comes second may be a record type of its own, such as a comment.
  if (isRoom(whole, set))
    return (at === 0 && alwaysText) || contest.verdicts.every((row) => (row[1 - at]?.flaws ?? 0) < 6);
  const spotless = (view: Item): boolean => mean(all, view, contest, ({ flaws }) => flaws) < 1;
  if (whole.storage && other.storage && (spotless(whole) || spotless(other))) return true;
  const zoned = (view: Item): boolean => fieldsOf([view]).every(({ storage }) => storage?.kind === 'zoned');
  return contest.views.some((view) => view.storage && zoned(view)) && valid(whole) && valid(other);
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

const fieldNames = ({ fields }: Choice): string => fields.map(({ twins }) => twins[0]?.name).join(' and ');

function doubts(
  choice: Choice,
  choices: Choice[],
  strays: Group[],
  views: Item[],
  conditions: Map<Item, string | undefined>,
): Problem[] {
  const field = fieldNames(choice);
  const notes: Problem[] = [];
  for (const group of choice.groups) {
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
  const unseen = views.filter((view) => !choice.groups.some((group) => group.views.includes(view)));
  for (const view of unseen) {
    const fate = conditions.get(view) ? 'its condition comes from a level 88' : 'it has no condition and is left out';
    notes.push(note(`No sampled record has ${view.name}: ${fate}`));
  }
  if (choice.dissent > 0)
    notes.push(note(`${choice.dissent} sampled records read better as a view that ${field} does not choose`));
  const sampled = choice.groups.reduce((sum, { spots }) => sum + spots.length, 0);
  if (sampled < FEW) notes.push(note(`Only ${sampled} records speak for ${field} as the field that selects`));
  const place = ({ fields }: Choice): string => fields.map(({ twins }) => twins[0]?.offset).join();
  const rival = choices.find((other) => place(other) !== place(choice) && other.strength > choice.strength - 3);
  if (rival) notes.push(note(`${fieldNames(rival)} tells the sampled records apart as well as ${field} does`));
  return notes;
}

function undecided({ views, verdicts }: Contest, best: Item[][], unusable: Choice | undefined): string {
  if (unusable)
    return `${fieldNames(unusable)} selects among ${listed(views)}, but \`when\` cannot say so: give every view a name of its own`;
  const alone = views.filter((view) => best.some((some) => some.length === 1 && some[0] === view));
  const always = views.filter((view) => best.filter((some) => some.includes(view)).length >= 0.95 * verdicts.length);
  if (always.length === 1) {
    const others = listed(views.filter((view) => view !== always[0]));
    return `The sample reads as ${listed(always)} and has no ${others}, so nothing shows which field selects`;
  }
  if (alone.length > 1) return `The sample has records of ${listed(alone)}, but no field's value tells them apart`;
  return `The bytes cannot tell ${listed(always.length > 1 ? always : views)} apart`;
}
