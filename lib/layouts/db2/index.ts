import type { Delimiter, Layout } from '../../model/layout.js';
import { cardError, IronlakeError } from '../../model/problem.js';
import { suggest } from '../../model/suggest.js';
import { readDdl } from '../../sql/ddl/index.js';
import type { SqlTable } from '../../sql/model.js';
import { findCodePage } from '../../text/codepages.js';
import { readCard } from './card.js';
import { constantBytes } from './criteria.js';
import { impliedCard } from './implied-card.js';
import type { Into, UnloadOptions } from './model.js';
import { recordOf } from './record.js';
import { areExclusive, checkTogether, distinct } from './statements.js';

interface Source {
  file: string;
  text: string;
}

/** The layout of an unload, from its table's DDL and either its LOAD card or the utility's name. */
export function unloadLayout(ddl: Source, card: Source | undefined, options: UnloadOptions): Layout {
  const { tables } = readDdl(ddl.text, { dialect: 'db2', file: ddl.file });
  const chosen = options.table?.replaceAll('"', '').split('.');
  const onlyTable = (): SqlTable => {
    const sole = tables.length === 1 ? tables[0] : undefined;
    const table = chosen ? findTable(tables, chosen) : sole;
    return (
      table ??
      noSuchTable(
        ddl.file,
        options.table,
        tables.map(({ name }) => name),
      )
    );
  };
  const intos = card ? readCard(card.text, card.file) : [];
  const all = card ? distinct(intos) : [impliedCard(onlyTable(), options)];
  const wanted = all.length > 1 && chosen ? all.filter(({ names }) => sameName(names, chosen)) : all;
  if (wanted.length === 0 || (wanted.length > 1 && wanted.some(({ when }) => !when))) {
    noSuchTable(
      card?.file ?? ddl.file,
      options.table,
      all.map(({ names }) => names.at(-1) as string),
    );
  }

  checkTogether(wanted, intos);

  const warnings: string[] = [];
  const first = wanted[0] as Into;
  const tableOf = (into: Into): SqlTable | undefined => {
    const named = findTable(tables, card ? into.names : (chosen ?? into.names));
    if (named && all.length === 1 && chosen && named !== onlyTable()) return onlyTable();
    if (named || !wanted.includes(into)) return named;
    if (all.length > 1 || (tables.length > 1 && !chosen))
      return noSuchTable(
        ddl.file,
        into.names.join('.'),
        tables.map(({ name }) => name),
      );
    warnings.push(`the card is for ${into.names.join('.')}, and was read with the DDL of ${onlyTable().name}`);
    return onlyTable();
  };
  const own = new Map(
    all
      .filter((into) => wanted.includes(into) || wanted.every((one) => areExclusive(one, into)))
      .map((into) => [into, tableOf(into)]),
  );
  const codepage = pageOf(first);
  const records = [...own].map(([into, table]) => {
    const hidden = !wanted.includes(into);
    if (into.options.delimited && own.size > 1)
      throw cardError(into.place, 'a delimited file holds one table', 'Remove the others from the card.');
    const page = pageOf(into);
    const context = {
      options,
      // A constant in characters means those characters, in whichever page the file turns out to be.
      page: findCodePage((page === codepage ? options.codepage : undefined) ?? page ?? '037'),
      wanted: !hidden,
      warnings: hidden ? [] : warnings,
      ieee: into.options.ieee || options.floats === 'ieee',
    };
    return { ...recordOf(into, table, context), hidden, codepage: page === codepage ? undefined : (page ?? '037') };
  });
  const columns = records.flatMap(({ children }) => children.map(({ name }) => name.toUpperCase()));
  const unknown = options.packedDate?.find((name) => !columns.includes(name.toUpperCase()));
  if (unknown)
    throw new IronlakeError({
      code: 'unknown-field',
      where: 'packedDate',
      cause: `there is no column ${unknown}`,
      remedy: suggest(unknown, columns, 'Check its name.'),
    });
  return {
    records,
    delimiters: delimitersOf(first, codepage),
    stated: { codepage, floats: first.options.ieee ? 'ieee' : undefined, split: wanted.length > 1, warnings },
  };
}

/** Qualifiers differ between systems, so they only settle a tie. */
function findTable(tables: SqlTable[], names: string[]): SqlTable | undefined {
  const namesakes = tables.filter(({ name }) => sameName([name], names));
  return namesakes.length > 1
    ? namesakes.find(({ schema = '', name }) => names.length > 1 && sameName([schema, name], names))
    : namesakes[0];
}

function sameName(a: string[], b: string[]): boolean {
  const shared = Math.min(a.length, b.length, 2);
  return a.slice(-shared).join('.').toUpperCase() === b.slice(-shared).join('.').toUpperCase();
}

function noSuchTable(file: string, name: string | undefined, known: string[]): never {
  const listed = `${known.slice(0, 12).join(', ')}${known.length > 12 ? ' and more' : ''}`;
  if (known.length === 0)
    throw new IronlakeError({
      code: 'sql',
      where: file,
      cause: 'it defines no table',
      remedy: "Give the table's CREATE TABLE statement or DCLGEN member.",
    });
  if (name)
    throw new IronlakeError({
      code: 'unknown-field',
      where: file,
      cause: `it has no one table named ${name}`,
      remedy: `It has ${listed}.`,
    });
  throw new IronlakeError({
    code: 'option',
    where: file,
    cause: `it has ${known.length} tables, and nothing says which the data is of`,
    remedy: `Give --table with one of ${listed}.`,
  });
}

/** Undefined for EBCDIC of no stated page, which is what a card means if it names no encoding. */
function pageOf({ options }: Into): string | undefined {
  const { encoding } = options;
  if (encoding === 'UNICODE') return 'utf-8';
  // 65534 is Db2's mark for no CCSID.
  const [single, mixed] = (options.ccsids ?? []).map((ccsid) => (ccsid === 65534 ? 0 : ccsid));
  const ccsid = mixed || single;
  if (ccsid) return findCodePage(String(ccsid)).name;
  return encoding === 'ASCII' ? 'ascii' : undefined;
}

function delimitersOf({ options: { delimited }, place }: Into, codepage = '037'): Layout['delimiters'] {
  if (!delimited) return undefined;
  const page = findCodePage(codepage);
  const [column, quote, point] = [
    delimited.COLDEL ?? { text: ',' },
    delimited.CHARDEL ?? { text: '"' },
    delimited.DECPT ?? { text: '.' },
  ].map((constant) => {
    const bytes = constantBytes(constant, page, place);
    if (bytes.length !== 1) throw cardError(place, 'a delimiter is one byte', 'Check COLDEL, CHARDEL and DECPT.');
    return 'hex' in constant ? { byte: bytes[0] as number } : { character: constant.text };
  }) as [Delimiter, Delimiter, Delimiter];
  const character =
    'byte' in point ? String.fromCodePoint(Math.max(0, page.single[point.byte] as number)) : point.character;
  if (character !== '.' && character !== ',')
    throw cardError(place, 'DECPT is neither a point nor a comma', 'Unload again with one of those.');
  return { column, quote, decimalComma: character === ',' };
}
