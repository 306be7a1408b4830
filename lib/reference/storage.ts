// What a field holds, and in which code page, from its declaration and the dataset's options.
import type { DecodeRules } from '../engine/plan/rules.js';
import type { Item } from '../model/layout.js';
import { layoutError } from '../model/problem.js';
import { type CodePage, doubleBytePage, findCodePage } from '../text/codepages.js';

/** Zoned, packed, binary or edited. */
export const isExactNumber = ({ storage }: Item): boolean => storage !== undefined && 'scale' in storage;

export const isInteger = ({ storage }: Item): boolean =>
  storage !== undefined && 'scale' in storage && storage.scale <= 0;

/** A varying field's text, or else the field itself. */
export const bodyOf = (item: Item): Item => (item.storage?.kind === 'varying' ? (item.children[1] as Item) : item);

/** COMP and COMP-4 are big-endian on every machine. COMP-5 has the machine's own order. */
export const isLittleEndian = ({ storage }: Item, rules: DecodeRules): boolean =>
  rules.littleEndian && storage?.kind === 'binary' && storage.native;

/** The pages that the item and the groups around it are given, nearest first. */
const givenPages = (item: Item, { pages, lookup }: DecodeRules): (CodePage | 'binary')[] =>
  pages.size === 0 ? [] : lookup.chain(item).flatMap((link) => pages.get(link) ?? []);

/** Text that is carried as it is stored. A group counts as text, as in COBOL. */
export function holdsBytes(item: Item, rules: DecodeRules): boolean {
  const body = bodyOf(item);
  const { storage = { kind: 'text' } } = body;
  return storage.kind === 'text' && (storage.encoding === 'bytes' || givenPages(body, rules)[0] === 'binary');
}

/** The page of a text field's characters, or of another field's blanks, digits and signs. */
export function pageOf(item: Item, rules: DecodeRules): CodePage {
  const [nearest = rules.page] = givenPages(item, rules);
  if (nearest === 'binary') return rules.page;
  return item.storage?.kind === 'text' ? pageForUsage(item, item.storage.encoding, nearest, rules) : nearest;
}

/** The page of a number that is read as characters. It has one even in a group that is carried as bytes. */
export function spellingPageOf(item: Item, national: boolean | undefined, rules: DecodeRules): CodePage {
  const nearest = givenPages(item, rules).find((page) => page !== 'binary') ?? rules.page;
  return pageForUsage(item, national ? 'national' : undefined, nearest, rules);
}

function pageForUsage(
  item: Item,
  usage: 'national' | 'dbcs' | 'utf8' | 'bytes' | undefined,
  page: CodePage,
  rules: DecodeRules,
): CodePage {
  if (usage === undefined || usage === 'bytes') return page;
  if (usage === 'utf8') return findCodePage('utf-8');
  // Under NSYMBOL(DBCS), PIC N is PIC G. A page given to the field itself says so.
  if (usage === 'national' && rules.pages.get(item) !== page) return findCodePage('utf-16be');
  const doubles = doubleBytePage(page);
  if (doubles) return doubles;
  throw layoutError(
    item.place,
    `${item.name} holds double-byte text, which code page ${page.name} does not have`,
    'Give a mixed page such as 930.',
  );
}
