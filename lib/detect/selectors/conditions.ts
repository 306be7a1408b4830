import type { Item, Literal, ValueRange } from '../../model/layout.js';
import type { Lookup } from '../../model/lookup.js';
import { holds, type Selector, type ValueGroup } from './choice.js';
import { quoted, type SelectorField } from './fields.js';
import { conditionsByView } from './names.js';

/** The condition that chooses a view, with the values that the sample lacks but the view's level 88s list. */
export function conditionFor(view: Item, views: Item[], selector: Selector, lookup: Lookup): string | undefined {
  if (view === selector.rest) return 'otherwise';
  const own = selector.groups.filter((group) => group.views.includes(view));
  const names = selector.fields.map((field) => nameOf(twinFor(view, field, lookup), lookup, view));
  if (names.length > 1) {
    const tests = own.map(({ literals }) => literals.map((literal, i) => `${names[i]} = ${literal}`).join(' and '));
    return (tests.length > 1 ? tests.map((test) => `(${test})`) : tests).sort().join(' or ') || undefined;
  }
  const ranges = declaredRanges(view, views, selector, lookup);
  const seen = own.map(literalOf).filter((literal) => !ranges.some((range) => holds(range, literal)));
  const values = [...new Set([...ranges.map(rangeText), ...seen])];
  values.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  if (values.length === 0) return undefined;
  const single = values.length === 1 && !ranges[0]?.thru;
  return single ? `${names[0]} = ${values[0]}` : `${names[0]} in (${values.join(', ')})`;
}

/** The shortest name that means this item and no other. */
export function nameOf(item: Item, lookup: Lookup, near?: Item): string {
  // Its path would be its parent's.
  if (item.filler) return item.name;
  const [, ...outer] = lookup.chain(item).filter((link) => link === item || !link.filler);
  const names = [item.name, ...outer.map((link) => `${link.name}.${item.name}`)];
  const within = (name: string): Item[] => lookup.all(name).filter((one) => !near || lookup.chain(one).includes(near));
  const unique = names.find((name) => lookup.all(name).length === 1);
  return unique ?? (near && within(item.name).length === 1 ? item.name : lookup.path(item));
}

const literalOf = ({ literals }: ValueGroup): string => literals[0] as string;

function twinFor(view: Item, { twins }: SelectorField, lookup: Lookup): Item {
  return twins.find((twin) => lookup.chain(twin).includes(view)) ?? (twins[0] as Item);
}

function declaredRanges(view: Item, views: Item[], { fields, groups }: Selector, lookup: Lookup): ValueRange[] {
  const [field] = fields as [SelectorField];
  const conditions = field.twins.flatMap((twin) => {
    const named = conditionsByView(twin, views);
    // The only 88 on a view's own tag is that view's, whatever its name.
    const owner = field.twins.length > 1 && twin.conditions.length === 1 && lookup.chain(twin);
    const home = owner ? views.find((one) => owner.includes(one)) : undefined;
    return twin.conditions.map((condition) => ({ condition, meant: named.get(condition) ?? home }));
  });
  return conditions.flatMap(({ condition: { values }, meant }) => {
    const seen = groups.filter((group) => values.some((range) => holds(range, literalOf(group))));
    const agrees = seen.every((group) => group.views.includes(view));
    return meant === view && agrees && values.every(({ from }) => from.kind !== 'all') ? values : [];
  });
}

function rangeText({ from, thru }: ValueRange): string {
  return thru ? `${literalText(from)} thru ${literalText(thru)}` : literalText(from);
}

function literalText({ kind, value }: Literal): string {
  if (kind === 'hex') return `X'${value.toUpperCase()}'`;
  if (kind === 'figurative') return value.toUpperCase();
  return kind === 'number' ? value : quoted(value.trimEnd());
}
