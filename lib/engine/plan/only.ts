import type { Condition } from '../../model/condition.js';
import type { Item } from '../../model/layout.js';
import { MAX_PRECISION } from '../../model/types.js';
import { Flag } from '../kernels/abi.js';
import { scaleOf } from './columns.js';
import { fieldReader } from './field-reader.js';
import type { DecodeRules } from './rules.js';

/**
 * The condition as it would be if each invalid number that it tests might be anything. A record that meets this but
 * not the condition itself was skipped for no better reason than bad bytes.
 */
export function givingBenefitOfDoubt(condition: Condition, rules: DecodeRules, negated = false): Condition {
  switch (condition.kind) {
    case 'otherwise':
      return condition;
    case 'not':
      return { kind: 'not', operand: givingBenefitOfDoubt(condition.operand, rules, !negated) };
    case 'and':
    case 'or':
      return {
        kind: condition.kind,
        operands: condition.operands.map((one) => givingBenefitOfDoubt(one, rules, negated)),
      };
    case 'is':
      // An invalid number fails a test, and so already passes its negation.
      if (negated || !isLoneNumber(condition.item, rules)) return condition;
      return { kind: 'or', operands: [condition, { kind: 'not', operand: validOrUnfilled(condition.item, rules) }] };
  }
}

/** In a view, the bytes may rightly be another view's. */
export function isLoneNumber(item: Item, rules: DecodeRules): boolean {
  const { lookup } = rules;
  return (
    (fieldReader(item, rules).flags & Flag.Totalled) !== 0 &&
    lookup.chain(item).every((link) => lookup.views(link).length === 1)
  );
}

function validOrUnfilled(item: Item, rules: DecodeRules): Condition {
  const greatest = '9'.repeat(MAX_PRECISION - scaleOf(fieldReader(item, rules).type));
  const unfilled = (['space', 'low-value', 'high-value'] as const).map((value) => ({
    from: { kind: 'figurative' as const, value },
  }));
  return {
    kind: 'is',
    item,
    values: [
      { from: { kind: 'number', value: `-${greatest}` }, thru: { kind: 'number', value: greatest } },
      ...unfilled,
    ],
  };
}
