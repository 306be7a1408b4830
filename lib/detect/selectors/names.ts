import type { ConditionName, Item } from '../../model/layout.js';

const EMPTY_WORDS = new Set(['IS', 'REC', 'RECORD', 'DATA', 'TYPE', 'AREA', 'INFO', 'WS', 'SEG', 'SEGMENT']);
const QUANTITY_WORD =
  /^(QTY|QUANTITY|AMT|AMOUNT|CNT|COUNT|TOT|TOTAL|SUM|BAL|BALANCE|PRICE|COST|RATE|UNITS|WEIGHT|AGE|DATE|DT|YEAR)$/;
/** For a name such as REC-TYPE. */
export const TYPE_NAME_POINTS = 6;
/** For a name such as STATUS-CODE, which is as often plain data. */
export const CODE_NAME_POINTS = 2;
/** For a field whose values the copybook names. */
const LEVEL_88_POINTS = 3;
/**
 * Two letters abbreviate too many words. Doubling it changes the result for the test "level 88s tell them apart, and
 * speak for views with no sample".
 */
const MIN_ABBREVIATION = 3;

/** The level 88s of a field that are named after one of the views, as IS-TRANSFER is after TRANSFER-DETAIL. */
export function conditionsByView(field: Item, views: Item[]): Map<ConditionName, Item> {
  const named = new Map<ConditionName, Item>();
  const words = ownWords(field.conditions.map(({ name }) => name));
  field.conditions.forEach((condition, i) => {
    if (wordsOf(condition.name).some((word) => word === 'NOT' || word === 'NON' || word === 'NO')) return;
    const view = namesake(words[i] as string[], views, abbreviates);
    if (view) named.set(condition, view);
  });
  return named;
}

/** The one view that a value such as `H` or `HDR` is short for. */
export function viewSpelledBy(value: string, views: Item[]): Item | undefined {
  return namesake(wordsOf(value), views, (word, other) => other.startsWith(word) || abbreviates(word, other));
}

/** Points for being the kind of field that selects, before any value is seen. */
export function priorOf(field: Item): number {
  const name = wordsOf(field.name).join('-');
  const strong = /TYPE?(-|$)|(^|-)(KIND|(REC|RECORD|SEG|SEGMENT)-?(ID|CODE|CD|IND|NAME))(-|$)/.test(name);
  const weak = /(^|-)(CODE|CD|IND|INDICATOR|FLAG|FLG|FORMAT|FMT|CLASS|TAG|SW|TP)(-|$)/.test(name);
  const declared = field.conditions.length > 0 ? LEVEL_88_POINTS : 0;
  if (strong) return TYPE_NAME_POINTS + declared;
  return (weak ? CODE_NAME_POINTS : 0) + declared;
}

/** Whether its name says that it is counted or measured, and nothing says that it is a code. */
export function isQuantity(field: Item): boolean {
  return priorOf(field) === 0 && wordsOf(field.name).some((word) => QUANTITY_WORD.test(word));
}

export function wordsOf(name: string): string[] {
  return name.toUpperCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** The same word, or one with letters left out, as HDR and HEADER. */
export function abbreviates(one: string, other: string): boolean {
  const [short, long] = one.length <= other.length ? [one, other] : [other, one];
  if (short.length < MIN_ABBREVIATION || short[0] !== long[0]) return short === long;
  let matched = 0;
  for (const letter of long) if (letter === short[matched]) matched++;
  return matched === short.length;
}

function namesake(words: string[], views: Item[], alike: (word: string, other: string) => boolean): Item | undefined {
  const scores = ownWords(views.map(({ name }) => name)).map((own) => {
    const shared = words.filter((word) => own.some((other) => alike(word, other))).length;
    return shared / Math.max(1, words.length + own.length - shared);
  });
  const best = Math.max(...scores);
  return best > 0 && scores.indexOf(best) === scores.lastIndexOf(best) ? views[scores.indexOf(best)] : undefined;
}

/** The words of each name that set it apart from the others. */
function ownWords(names: string[]): string[][] {
  const all = names.map(wordsOf);
  const common = (word: string): boolean => all.length > 1 && all.every((words) => words.includes(word));
  return all.map((words) => words.filter((word) => !EMPTY_WORDS.has(word) && !common(word)));
}
