import { printable, UsageError } from '../model/problem.js';
import { suggest } from '../model/suggest.js';
import { cobrixAscii, cobrixCommon } from './cobrix-pages.js';
import { DOUBLE_TABLES } from './double-tables.js';
import { type Doubles, unpackDoubles } from './doubles.js';
import type { CodePage } from './model.js';
import { canonicalName, SINGLE_HALVES } from './page-names.js';
import { ASCII_TABLES, EBCDIC_TABLES, ROUND_TRIPS, UNASSIGNED } from './tables.js';

export { decodeBytes } from './decode.js';
export { encodeText } from './encode.js';
export type { CodePage } from './model.js';

const DOUBLE_ONLY = '-dbcs';
const pages = new Map<string, CodePage>();

/** The page that `37`, `037`, `cp037`, `IBM-037` and the like name. */
export function findCodePage(name: string): CodePage {
  const canonical = canonicalName(name);
  const page = pages.get(canonical) ?? makePage(canonical);
  if (!page) throw unknownPage(name);
  pages.set(canonical, page);
  return page;
}

/** The page of PIC G and GRAPHIC data, which has no shift codes. A single-byte page has none. */
export function doubleBytePage(page: CodePage): CodePage | undefined {
  if (page.kind === 'single') return undefined;
  if (page.kind === 'dbcs') return page;
  return findCodePage(page.kind === 'mixed' ? page.name + DOUBLE_ONLY : 'utf-16be');
}

/** The pages that stand alone: no aliases, halves of mixed pages or imitations of Cobrix. */
export function codePageNames(): string[] {
  return [...EBCDIC_TABLES.keys(), ...ASCII_TABLES.keys(), 'utf-8', 'utf-16be'];
}

function makePage(name: string): CodePage | undefined {
  if (name === 'utf-8') return { ...findCodePage('ascii'), name, kind: 'utf8' };
  if (name === 'utf-16be') return { ...findCodePage('ascii'), name, kind: 'utf16' };
  if (name === 'cobrix-common') return cobrixCommon(findCodePage('037'));
  if (name === 'cobrix-ascii') return cobrixAscii();
  const ascii = ASCII_TABLES.get(name);
  if (ascii) return { name, family: 'ascii', kind: 'single', single: pointsOf(ascii) };
  const ebcdic = EBCDIC_TABLES.get(name);
  return ebcdic ? ebcdicPage(name, ebcdic) : halfPage(name);
}

function ebcdicPage(name: string, table: readonly string[]): CodePage {
  const roundTrips = ROUND_TRIPS.get(name) ?? [];
  const page: CodePage = { name, family: 'ebcdic', kind: 'single', single: pointsOf(table), roundTrips };
  const packed = DOUBLE_TABLES.get(name);
  if (packed === undefined) return page;
  let doubles: Doubles | undefined;
  return { ...page, kind: 'mixed', doubles: () => (doubles ??= unpackDoubles(packed)) };
}

function halfPage(name: string): CodePage | undefined {
  const whole = name.slice(0, -DOUBLE_ONLY.length);
  if (name.endsWith(DOUBLE_ONLY) && DOUBLE_TABLES.has(whole)) return { ...findCodePage(whole), name, kind: 'dbcs' };
  const mixed = SINGLE_HALVES.get(name);
  if (mixed === undefined) return undefined;
  // The shift codes stay unassigned, so that mixed text read with half its page is refused and not garbled.
  const { single, roundTrips = [] } = findCodePage(mixed);
  return { name, family: 'ebcdic', kind: 'single', single, roundTrips: roundTrips.filter((code) => code <= 0xff) };
}

function pointsOf(table: readonly string[]): Int32Array {
  return Int32Array.from(table.join(''), (character) => {
    const point = character.charCodeAt(0);
    return point === UNASSIGNED ? -1 : point;
  });
}

function unknownPage(name: string): UsageError {
  const names = codePageNames();
  const canonical = canonicalName(name);
  const digits = /^[a-z]{0,6}-?(\d{2,})$/.exec(canonical)?.[1];
  // A near number is usually another country's page, so only swapped digits or stray letters count as a slip.
  const sorted = (text: string): string => [...text.replace(/\D/g, '')].sort().join('');
  const near = names.filter((known) => sorted(known) === sorted(canonical) || !/\d/.test(canonical));
  const hint = suggest(digits ?? canonical, near, 'Ask which CCSID the file was written in.');
  const usual = '037, 273, 500, 1047, 1140, 930, ascii, utf-8 and windows-1252';
  return new UsageError({
    code: 'option',
    cause: `unknown code page "${printable(name)}"`,
    remedy: `${hint} Common pages are ${usual}; docs/codepages.md lists them all.`,
  });
}
