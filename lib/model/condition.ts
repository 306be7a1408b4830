import type { ProblemCode } from './codes.js';
import type { Item, Literal, ValueRange } from './layout.js';
import type { Lookup } from './lookup.js';
import { IronlakeError, printable } from './problem.js';

export type Condition =
  | { kind: 'is'; item: Item; values: ValueRange[] }
  | { kind: 'not'; operand: Condition }
  | { kind: 'and' | 'or'; operands: Condition[] }
  /** True when no other view of the same bytes is chosen. */
  | { kind: 'otherwise' };

const MAX_LENGTH = 64 * 1024;
const MAX_DEPTH = 32;
const QUOTED_LENGTH = 200;
const TOKEN = /\s*([xX]?'(?:[^']|'')*'|[xX]?"(?:[^"]|"")*"|<>|!=|==|[=(),]|[^\s=(),<>!'"]+|\S)/gy;
const FIGURATIVE = /^(?:(space|low-value|high-value|quote)s?|(zero)(?:e?s)?)$/i;
const GRAMMAR = "Write FIELD = 'A', FIELD <> 1, FIELD in ('A', 'B') or a level 88 name, joined by and, or, not.";

/** Parses the condition under which `view` is chosen. */
export function parseCondition(text: string, view: Item, lookup: Lookup, option = `when ${view.name}`): Condition {
  // Any word of a condition that cannot be read may be a value of a masked field, so only samples quote it.
  const fail = (cause: string, remedy = GRAMMAR, code: ProblemCode = 'condition', word?: string): never => {
    const samples = [printable(`${word ? `Found ${word}, in` : 'In'}: ${text.slice(0, QUOTED_LENGTH)}`)];
    throw new IronlakeError({ code, where: option, cause, samples, remedy });
  };
  if (text.length > MAX_LENGTH)
    fail(`the condition is over ${MAX_LENGTH} characters`, 'Use a level 88 with THRU.', 'limit');
  const tokens = Array.from(text.matchAll(TOKEN), (match) => match[1] as string);
  let at = 0;

  const unexpected = (wanted: string): never =>
    fail(
      `expected ${wanted} ${at < tokens.length ? `as word ${at + 1}` : 'but found the end'}`,
      GRAMMAR,
      'condition',
      tokens[at],
    );
  const take = (...words: string[]): boolean => {
    const matches = words.includes(tokens[at]?.toLowerCase() ?? '');
    if (matches) at++;
    return matches;
  };
  const joined = (kind: 'and' | 'or', operand: () => Condition): Condition => {
    const operands = [operand()];
    while (take(kind)) operands.push(operand());
    return operands.length === 1 ? (operands[0] as Condition) : { kind, operands };
  };
  const either = (depth: number): Condition => joined('or', () => joined('and', () => single(depth)));

  function single(depth: number): Condition {
    if (depth > MAX_DEPTH) fail(`the condition nests over ${MAX_DEPTH} deep`, 'Simplify it.', 'limit');
    if (take('not')) return { kind: 'not', operand: single(depth + 1) };
    if (take('(')) {
      const inner = either(depth + 1);
      return take(')') ? inner : unexpected(')');
    }
    if (!/^[\p{L}\p{N}_#@$]/u.test(tokens[at] ?? '')) unexpected('a field name');
    let name = tokens[at++] as string;
    while (tokens[at + 1] !== undefined && take('of')) name += ` of ${tokens[at++]}`;
    const negated = take('<>', '!=');
    const not = !negated && take('not');
    let values: ValueRange[];
    if (negated || take('=', '==')) values = [range()];
    else if (take('in')) values = list();
    else return not ? unexpected('= or in') : conditionName(name);
    if (!/[^\d.]/.test(name)) fail('a number stands where a field name should', GRAMMAR, 'condition', name);
    const test: Condition = { kind: 'is', item: lookup.find(name, option, view), values };
    return negated || not ? { kind: 'not', operand: test } : test;
  }

  function conditionName(name: string): Condition {
    const [found, other] = lookup.conditions(name, view);
    if (other) fail(`${name} names several level 88s`, `Write ${other.item.name}.${name}, or the field that you mean.`);
    if (found) return { kind: 'is', item: found.item, values: found.condition.values };
    return lookup.all(name).length > 0
      ? unexpected('=, <> or in')
      : fail(`word ${at} names no level 88`, GRAMMAR, 'condition', name);
  }

  function list(): ValueRange[] {
    if (!take('(')) unexpected('(');
    const values = [range()];
    while (take(',')) values.push(range());
    return take(')') ? values : unexpected(', or )');
  }

  function range(): ValueRange {
    const from = literal();
    return take('thru', 'through') ? { from, thru: literal() } : { from };
  }

  function literal(): Literal {
    const found = parseLiteral(tokens[at] ?? '') ?? unexpected("a value such as 'A', 12 or X'C1'");
    at++;
    return found;
  }

  if (tokens.length === 1 && take('otherwise')) return { kind: 'otherwise' };
  const condition = either(0);
  return at < tokens.length ? unexpected('and, or or the end') : condition;
}

function parseLiteral(token: string): Literal | undefined {
  const quote = token[0] as string;
  if (/^['"]./s.test(token)) return { kind: 'text', value: token.slice(1, -1).replaceAll(quote + quote, quote) };
  if (/^x['"]([0-9a-f]{2})+['"]$/i.test(token)) return { kind: 'hex', value: token.slice(2, -1) };
  if (/^[+-]?(\d+(\.\d+)?|\.\d+)$/.test(token)) return { kind: 'number', value: token };
  const word = FIGURATIVE.exec(token);
  if (!word) return undefined;
  return { kind: 'figurative', value: (word[1] ?? word[2])?.toLowerCase() } as Literal;
}

/** The fields that a condition tests. */
export function testedItems(condition: Condition): Item[] {
  if (condition.kind === 'is') return [condition.item];
  if (condition.kind === 'not') return testedItems(condition.operand);
  return condition.kind === 'otherwise' ? [] : condition.operands.flatMap(testedItems);
}

/** The fields that a condition compares with values in its own text, and not by a level 88 or a word such as SPACES. */
export function itemsWithLiterals(condition: Condition): Item[] {
  if (condition.kind === 'otherwise') return [];
  if (condition.kind === 'not') return itemsWithLiterals(condition.operand);
  if (condition.kind !== 'is') return condition.operands.flatMap(itemsWithLiterals);
  const { item, values } = condition;
  const named = item.conditions.some((level88) => level88.values === values);
  const spelled = values.some(({ from, thru = from }) => from.kind !== 'figurative' || thru.kind !== 'figurative');
  return spelled && !named ? [item] : [];
}

/** The `when` option, with its names resolved. */
export function resolveWhen(when: Record<string, string>, lookup: Lookup): Map<Item, Condition> {
  const resolved = new Map<Item, Condition>();
  for (const [name, text] of Object.entries(when)) {
    const view = lookup.find(name, 'when');
    if (lookup.parent(view) && lookup.views(view).length < 2) {
      throw new IronlakeError({
        code: 'condition',
        where: 'when',
        cause: `${view.name} is not a view: it neither redefines nor is redefined`,
        remedy: 'Name a REDEFINES item or an 01 level.',
      });
    }
    if (resolved.has(view))
      throw new IronlakeError({
        code: 'condition',
        where: 'when',
        cause: `${view.name} is given twice`,
        remedy: 'Join the two with or.',
      });
    resolved.set(view, parseCondition(text, view, lookup));
  }
  return resolved;
}
