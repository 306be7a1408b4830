import { IronlakeError } from '../../model/problem.js';
import type { ScalarType } from '../../model/types.js';
import { DatePart, DateTable } from '../kernels/abi.js';

export interface DateRules {
  /** Tried in order. */
  patterns: string[];
  noDate: string[];
  centuryWindow?: number;
}

const MAX_LENGTH = 60;
const SYNTAX =
  'Write it with YYYY, YY, C, MM, MON, DD, DDD, HH, MI, SS and N for each digit of a fraction, such as YYYY-MM-DD-HH.MI.SS.NNNNNN.';

/** Longest first. Java's and Db2's spellings are taken too, in any letter case. */
const WORDS: [RegExp, DatePart, digits: number][] = [
  [/^(YYYY|CCYY)/, DatePart.Year, 4],
  [/^YY/, DatePart.ShortYear, 2],
  [/^C(?=YY)/, DatePart.Century, 1],
  [/^(MON|MMM)/, DatePart.MonthName, 3],
  [/^MM/, DatePart.Month, 2],
  [/^(DDD|JJJ)/, DatePart.DayOfYear, 3],
  [/^DD/, DatePart.Day, 2],
  [/^HH(24)?/, DatePart.Hour, 2],
  [/^MI/, DatePart.Minute, 2],
  [/^SS/, DatePart.Second, 2],
  [/^TZH/, DatePart.ZoneHour, 2],
  [/^TZM/, DatePart.ZoneMinute, 2],
];

/** The table that kernels/values/date.ts reads, and the type that it gives. `field` is for messages. */
export function compileDates(
  field: string,
  rules: DateRules,
  numeric: boolean,
): { table: Buffer; type: ScalarType; width: number } {
  const fail = (cause: string, remedy = SYNTAX): never => {
    throw new IronlakeError({
      code: 'option',
      where: `date ${field}=${rules.patterns[0]?.slice(0, MAX_LENGTH)}`,
      cause,
      remedy,
    });
  };
  const patterns = rules.patterns.map((pattern) => stepsOf(pattern, fail));
  const steps = patterns[0] ?? [];
  const has = (...parts: DatePart[]): boolean => steps.some(([part]) => parts.includes(part));
  if (!has(DatePart.Year, DatePart.ShortYear) || has(DatePart.DayOfYear) === has(DatePart.Month, DatePart.MonthName)) {
    fail('a pattern needs a year, and either a month or a day of the year');
  }
  if (has(DatePart.ShortYear) && !has(DatePart.Century) && rules.centuryWindow === undefined) {
    fail('a two-digit year does not say its century', 'Give --century-window: with 1950, 50 is 1950 and 49 is 2049.');
  }
  if (numeric && has(DatePart.Literal, DatePart.MonthName, DatePart.ZoneSign)) {
    fail('the field is a number, so it holds only digits', 'Leave the separators out of the pattern.');
  }

  const width = steps.reduce((sum, [part, size]) => sum + (part === DatePart.Literal ? 1 : size), 0);
  const noDates = rules.noDate
    .map((value) =>
      Buffer.from(/^\d+$/.test(value) && numeric ? value.replace(/^0+/, '').padStart(width, '0') : value.trim()),
    )
    .filter(({ length }) => length <= MAX_LENGTH);
  const entries = [...noDates, ...patterns.map((pattern) => Buffer.from(pattern.flat()))];
  const header = Buffer.alloc(DateTable.Entries);
  header.writeInt32LE(width, DateTable.Digits);
  header.writeInt32LE(rules.centuryWindow ?? 0, DateTable.CenturyWindow);
  header.writeInt32LE(noDates.length, DateTable.NoDates);
  const table = Buffer.concat([header, ...entries.flatMap((entry) => [Buffer.of(entry.length), entry]), Buffer.of(0)]);
  if (has(DatePart.ZoneSign)) return { table, width, type: { kind: 'timestamp' } };
  return { table, width, type: { kind: has(DatePart.Hour) ? 'timestamp_ntz' : 'date' } };
}

/** Each part of a pattern, with its count of digits, or for a literal its character. An open fraction has 0 digits. */
export function stepsOf(pattern: string, fail: (cause: string) => never): [DatePart, number][] {
  if (pattern.length > MAX_LENGTH) fail(`a pattern has at most ${MAX_LENGTH} characters`);
  const steps: [DatePart, number][] = [];
  const seen = (part: DatePart): boolean => steps.some(([earlier]) => earlier === part);
  let rest = pattern.replaceAll("'", '').toUpperCase();
  while (rest) {
    const fraction = seen(DatePart.Second) ? /^(\.F\*|N{1,12}|F{1,12}|S{1,12})/.exec(rest)?.[0] : undefined;
    const [word, named, digits = 0] = WORDS.find(([spelling]) => spelling.test(rest)) ?? [];
    const spelled = fraction ?? word?.exec(rest)?.[0] ?? (rest[0] as string);
    if (fraction && seen(DatePart.Fraction)) fail('the fraction of a second is there twice');
    if (fraction) steps.push([DatePart.Fraction, fraction === '.F*' ? 0 : fraction.length]);
    else if (named !== undefined) {
      const part =
        named === DatePart.Month && seen(DatePart.Hour) && [named, DatePart.MonthName, DatePart.DayOfYear].some(seen)
          ? DatePart.Minute
          : named;
      if (seen(part)) fail(`${spelled} is there twice`);
      if (part === DatePart.ZoneHour) steps.push([DatePart.ZoneSign, 1]);
      steps.push([part, digits]);
    } else if (/[ -@TZ_]/.test(spelled)) steps.push([DatePart.Literal, spelled.charCodeAt(0)]);
    else fail(`${spelled} is not a part of a date`);
    rest = rest.slice(spelled.length);
  }
  return steps;
}
