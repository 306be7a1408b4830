// Conditions that spell out values of masked fields.
import type { DecodeRules } from '../engine/plan/rules.js';
import { itemsWithLiterals, parseCondition } from '../model/condition.js';
import type { Item } from '../model/layout.js';
import type { Problem } from '../model/problem.js';
import type { Options } from '../options/options.js';

/** The manifest keeps the options as they were given, which the user of a mask would not expect. */
export function literalNotes({ only }: Options, { masks, when, lookup }: DecodeRules): Problem[] {
  if (!masks) return [];
  const root = lookup.layout.records[0] as Item;
  const chosen = [...when].flatMap(([view, condition]) => (view.selectedBy ? [] : condition));
  const conditions = only === undefined ? chosen : [...chosen, parseCondition(only, root, lookup, 'only')];
  const items = new Set(conditions.flatMap(itemsWithLiterals).filter((item) => masks.touches(item)));
  return [...items].map(({ name }) => ({
    code: 'option',
    field: name,
    cause: `a condition spells out values of ${name}, which is masked, and the manifest keeps conditions as they are written`,
    remedy: 'To keep the values out of it, list them under a level 88 in the copybook, and test that name.',
  }));
}
