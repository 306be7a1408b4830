// The pattern language of docs/shaping.md, and the forms in which Db2 writes dates. `convert` refuses a pattern that
// makes no sense before anything here sees it.

export type Unit =
  | 'year'
  | 'century'
  | 'yearOfCentury'
  | 'month'
  | 'monthName'
  | 'day'
  | 'dayOfYear'
  | 'hour'
  | 'minute'
  | 'second'
  | 'fraction'
  | 'zoneHour'
  | 'zoneMinute'
  | 'literal';

export interface Token {
  unit: Unit;
  /** In characters, and 0 for a fraction that may have any number of digits. */
  width: number;
  text: string;
}

const UNITS: Record<string, [Unit, width: number]> = {
  YYYY: ['year', 4],
  CCYY: ['year', 4],
  C: ['century', 1],
  YY: ['yearOfCentury', 2],
  MM: ['month', 2],
  MON: ['monthName', 3],
  MMM: ['monthName', 3],
  DD: ['day', 2],
  DDD: ['dayOfYear', 3],
  JJJ: ['dayOfYear', 3],
  HH: ['hour', 2],
  HH24: ['hour', 2],
  MI: ['minute', 2],
  SS: ['second', 2],
  // With its sign.
  TZH: ['zoneHour', 3],
  TZM: ['zoneMinute', 2],
};

const ANY_FRACTION = '.F*';
const LONGEST_FIRST = Object.keys(UNITS).sort((a, b) => b.length - a.length);
const WORD = new RegExp(`(?<=SS.*)(\\.F\\*|N+|F+|S+)|${LONGEST_FIRST.join('|')}|.`, 'g');

export function tokensOf(pattern: string): Token[] {
  const tokens: Token[] = [];
  const has = (...units: Unit[]): boolean => tokens.some(({ unit }) => units.includes(unit));
  for (const [text, fraction] of pattern.toUpperCase().split("'").join('').matchAll(WORD)) {
    const [unit, width] = UNITS[text] ?? ['literal', 1];
    if (fraction) tokens.push({ unit: 'fraction', width: text === ANY_FRACTION ? 0 : text.length, text });
    else if (unit === 'month' && has('hour') && has('month', 'monthName', 'dayOfYear'))
      tokens.push({ unit: 'minute', width, text });
    else tokens.push({ unit, width, text });
  }
  return tokens;
}

const DB2_DATES = { iso: 'YYYY-MM-DD', usa: 'MM/DD/YYYY', eur: 'DD.MM.YYYY' };
/** Db2's own form, ODBC's, and ISO 8601's. */
const DB2_CLOCKS = ['-HH.MI.SS', ' HH:MI:SS', 'THH:MI:SS'];

/** The forms that a Db2 column may be in, the one to write first. `packed` is the internal form: digits alone. */
export function db2Patterns(meaning: 'date' | 'timestamp' | 'instant', packed: boolean): string[] {
  if (meaning === 'date') return packed ? ['YYYYMMDD'] : Object.values(DB2_DATES);
  const stamps = packed ? ['YYYYMMDDHHMISS'] : DB2_CLOCKS.map((clock) => DB2_DATES.iso + clock);
  const zones = meaning === 'instant' ? ['TZH:TZM', ' TZH:TZM'] : [''];
  return stamps.flatMap((stamp) => zones.map((zone) => stamp + ANY_FRACTION + zone));
}
