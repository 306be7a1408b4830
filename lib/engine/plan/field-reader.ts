import type { Item, Storage } from '../../model/layout.js';
import { layoutError } from '../../model/problem.js';
import { type CodePage, doubleBytePage, findCodePage } from '../../text/codepages.js';
import { Flag, Kind } from '../kernels/abi.js';
import { replacedReader, strippedReader } from './clause-readers.js';
import { compileDates } from './date-pattern.js';
import { numberReader } from './number-reader.js';
import { needsAnyText } from './page-tables.js';
import type { FieldReader } from './reader.js';
import type { DecodeRules } from './rules.js';
import { tableReader } from './table-reader.js';

const TRIM = { right: Flag.TrimRight, left: Flag.TrimLeft, both: Flag.TrimLeft | Flag.TrimRight, none: 0 };

/** The reader of an item's column. */
export function columnReader(item: Item, rules: DecodeRules): FieldReader {
  const reader = valueReader(item, rules);
  if (!item.column) return reader;
  const { nullIf, replaceIf } = item.column;
  const own = replaceIf ? replacedReader(item, fieldReader(item, rules), reader, rules.trim) : reader;
  const least = item.storage?.kind === 'varying' ? (item.children[0] as Item).length : item.length;
  return { ...own, flags: own.flags | Flag.TableColumn, least, nullIf };
}

function valueReader(item: Item, rules: DecodeRules): FieldReader {
  const { column } = item;
  const pattern = rules.dates.get(item);
  if (column && (pattern === undefined || (column.meaning && column.meaning !== 'number'))) {
    return tableReader(item, column, rules, (own) => loadedReader(item, own));
  }
  if (pattern === undefined) return fieldReader(item, rules);
  const reader = fieldReader(item, rules);
  const numeric = isWholeNumber(reader);
  if (!numeric && reader.type.kind !== 'string') {
    throw layoutError(
      item.place,
      `${item.name} cannot hold a date`,
      'A date is read from text or from a whole number.',
    );
  }
  const { table, type, width } = compileDates(item.name, { ...rules, patterns: [pattern] }, numeric);
  if (!numeric && width > item.length) {
    throw layoutError(
      item.place,
      `${item.name} has ${item.length} bytes, too few for ${pattern}`,
      'Correct the pattern.',
    );
  }
  const inner = numeric ? reader : loadedReader(item, { ...rules, trim: 'both' });
  const date = { ...positionOf(item, rules), type, kind: Kind.Date, flags: 0, maxSize: 8, inner, table };
  return column ? tableReader(item, { ...column, type, meaning: undefined }, rules, () => date) : date;
}

/** The field after its card's STRIP and TRUNCATE. */
function loadedReader(item: Item, rules: DecodeRules): FieldReader {
  if (!item.column?.strip && !item.column?.truncate) return fieldReader(item, rules);
  return strippedReader(item, fieldReader(item, { ...rules, trim: 'none' }), TRIM[rules.trim]);
}

/** The reader of an item as it is stored. A group reads as text, as in COBOL. */
export function fieldReader(item: Item, rules: DecodeRules): FieldReader {
  const storage = item.storage ?? { kind: 'text' };
  const place = positionOf(item, rules);
  switch (storage.kind) {
    case 'text':
      return textReader(item, storage.encoding, rules);
    case 'float': {
      const ieee = rules.floats === 'ieee';
      const type = { kind: ieee && item.length === 4 ? 'float' : 'double' } as const;
      return {
        ...place,
        type,
        kind: ieee ? Kind.IeeeFloat : Kind.HexFloat,
        flags: rules.littleEndian ? Flag.LittleEndian : 0,
        maxSize: 8,
      };
    }
    case 'decfloat':
    case 'digits':
      return {
        ...place,
        type: { kind: 'string' },
        kind: storage.kind === 'digits' ? Kind.Digits : Kind.DecFloat,
        flags: 0,
        maxSize: 64,
      };
    case 'parse-status':
      return fieldReader(
        { ...item, storage: { kind: 'binary', native: false, signed: false, digits: 1, scale: 0 } },
        rules,
      );
    case 'varying': {
      const [length, text] = item.children as [Item, Item];
      const inner = { ...fieldReader(text, rules), offset: length.length };
      const order = fieldReader(length, rules).flags & Flag.LittleEndian;
      const doubles = inner.kind !== Kind.Bytes && ['utf16', 'dbcs'].includes(inner.page.kind);
      const flags = order | (doubles ? Flag.DoubleBytes : 0) | (item.column ? Flag.NeedsAll : 0);
      return { ...place, type: inner.type, kind: Kind.Varying, flags, maxSize: inner.maxSize, inner };
    }
    case 'zoned':
    case 'edited':
    case 'packed':
    case 'binary': {
      const encoding = 'national' in storage && storage.national ? 'national' : undefined;
      const asText = (): FieldReader => textReader(item, encoding, { ...rules, trim: 'none', pages: textPages(rules) });
      return { ...place, ...numberReader(item, storage, rules, asText) };
    }
  }
}

export function isWholeNumber({ flags, type }: FieldReader): boolean {
  return (flags & Flag.Totalled) !== 0 && !(type.kind === 'decimal' && type.scale > 0);
}

type Encoding = Extract<Storage, { kind: 'text' }>['encoding'];

function textReader(item: Item, encoding: Encoding, rules: DecodeRules): FieldReader {
  const place = positionOf(item, rules);
  const own = ownPage(item, rules);
  if (own === 'binary' || encoding === 'bytes')
    return { ...place, type: { kind: 'binary' }, kind: Kind.Bytes, flags: 0, maxSize: 4 + item.length };
  let page: CodePage | undefined = place.page;
  if (encoding === 'dbcs' || (encoding === 'national' && rules.pages.has(item))) page = doubleBytePage(place.page);
  else if (encoding) page = findCodePage(encoding === 'national' ? '1200' : '1208');
  if (!page) {
    // The text of a database's varying field has no name of its own.
    const { name } = rules.lookup.chain(item).find(({ filler }) => !filler) ?? item;
    const cause = `${name} holds double-byte text, which code page ${place.page.name} does not have`;
    throw layoutError(
      item.place,
      cause,
      `Give a mixed page such as 930: --codepage 930, or --field-codepage ${name}=930.`,
    );
  }
  const flags = TRIM[rules.trim] | (rules.lowValuesAreNull ? Flag.LowValuesAreNull : 0);
  const kind = needsAnyText(page) || rules.lowValuesAreNull ? Kind.AnyText : Kind.Text;
  return { ...place, page, type: { kind: 'string' }, kind, flags, maxSize: 4 + 3 * item.length };
}

function positionOf(item: Item, rules: DecodeRules): Pick<FieldReader, 'offset' | 'length' | 'page'> {
  const own = ownPage(item, rules);
  return { offset: item.offset, length: item.length, page: own && own !== 'binary' ? own : rules.page };
}

function ownPage(item: Item, { pages, lookup }: DecodeRules): CodePage | 'binary' | undefined {
  if (pages.size === 0) return undefined;
  return pages.get(lookup.chain(item).find((link) => pages.has(link)) ?? item);
}

/** A number under a group that is kept as bytes is still a number. */
function textPages({ pages }: DecodeRules): DecodeRules['pages'] {
  return new Map([...pages].filter(([, page]) => page !== 'binary'));
}
