// Dates and times, spelled by a pattern in a field of text or digits.

import { type FieldCodec, isUnfilled, refuseValue } from './codec.js';
import { type Token, tokensOf, type Unit } from './date-patterns.js';

interface DateRules {
  /** Tried in order. Values are written by the first. */
  patterns: string[];
  noDate: string[];
  /** `write` refuses a date that is spelled as one of those. */
  refusesNoDate: boolean;
  centuryWindow?: number;
}

/** Where each unit is among the groups that `form` captures. */
interface DateForm {
  form: RegExp;
  groups: Partial<Record<Unit, number>>;
}

const MONTHS = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');
const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:\.(\d{1,6})0*)?(Z|[+-]\d\d(?::\d\d)?)?)?$/;
const FIRST = '0001-01-01T00:00:00.000000';
const LAST = '9999-12-31T23:59:59.999999';
const DAY = 86_400_000;
const padded = (number: number, width: number): string => String(number).padStart(width, '0');

/** In UTC, as `2024-02-29T13:30:05.000000`. */
function plainMoment(value: string): string {
  const [, day = '', minutes = '00:00', seconds = ':00', fraction = '', zone = 'Z'] = ISO.exec(value) ?? [];
  const time = new Date(`${day}T${minutes}${seconds}${zone.length === 3 ? `${zone}:00` : zone}`).toJSON();
  if (!time || !new Date(day).toJSON().startsWith(day))
    refuseValue('is not a date or timestamp such as 2024-02-29T13:30:05');
  if (time.startsWith('0000') && day > '0001') return FIRST;
  return time.startsWith('+') ? LAST : time.slice(0, 20) + fraction.padEnd(6, '0');
}

function expressionOf({ unit, width, text }: Token): string {
  if (unit === 'literal') return `(\\u${text.charCodeAt(0).toString(16).padStart(4, '0')})`;
  if (unit === 'monthName') return '([A-Za-z]{3})';
  if (unit === 'zoneHour') return '([+-]\\d\\d)';
  return width > 0 ? `(\\d{${width}})` : '\\.?(\\d*)';
}

const formOf = (tokens: Token[]): DateForm => ({
  form: new RegExp(`^${tokens.map(expressionOf).join('')}$`),
  groups: Object.fromEntries(tokens.map(({ unit }, i) => [unit, i + 1]).reverse()),
});

/** A century digit counts from 1900. Without one, the year is the first from `window` on that ends in these digits. */
function fullYear(lastTwo: number, century: string | undefined, window: number): number {
  if (century !== undefined) return (19 + Number(century)) * 100 + lastTwo;
  const year = Math.floor(window / 100) * 100 + lastTwo;
  return year < window ? year + 100 : year;
}

/** `stored` gives the field's text, or its number if `numeric`. `truncatesFraction` drops digits past microseconds. */
export function dateCodec(
  stored: FieldCodec,
  rules: DateRules,
  numeric: boolean,
  length: number,
  truncatesFraction: boolean,
): FieldCodec {
  const patterns = rules.patterns.map(tokensOf);
  const first = patterns[0] ?? [];
  const width = first.reduce((sum, token) => sum + token.width, 0);
  const forms = patterns.map(formOf);
  // A number has as many leading zeros as its pattern has room for, however it was given.
  const noDates = new Set(
    rules.noDate.map((value) =>
      numeric && /^\d+$/.test(value) ? String(BigInt(value)).padStart(width, '0') : value.trim(),
    ),
  );

  function parse(text: string): string | undefined {
    for (const { form, groups } of forms) {
      const found = form.exec(text);
      if (found) return momentOf((unit) => found[groups[unit] ?? found.length]);
    }
    return undefined;
  }

  function momentOf(said: (unit: Unit) => string | undefined): string | undefined {
    const two = (unit: Unit, otherwise = '00'): string => said(unit) ?? otherwise;
    const year =
      said('year') ?? padded(fullYear(Number(said('yearOfCentury')), said('century'), rules.centuryWindow ?? 0), 4);
    const month = said('month') ?? padded(MONTHS.indexOf(two('monthName', 'JAN').toUpperCase()) + 1, 2);
    const ordinal = said('dayOfYear');
    const day = ordinal
      ? new Date(Date.parse(`${year}-01-01`) + (Number(ordinal) - 1) * DAY).toJSON().slice(0, 10)
      : `${year}-${month}-${two('day', '01')}`;
    const fraction = said('fraction') || '0';
    if (said('hour') === '24' && /[1-9]/.test(fraction)) return undefined;
    const zone = said('zoneHour') ? `${said('zoneHour')}:${two('zoneMinute')}` : '';
    try {
      const clock = `${two('hour')}:${two('minute')}:${two('second')}.${truncatesFraction ? fraction.slice(0, 6) : fraction}`;
      return day.startsWith(year) && year !== '0000' ? plainMoment(`${day}T${clock}${zone}`) : undefined;
    } catch {
      return undefined;
    }
  }

  return {
    plain: plainMoment,
    blankIsNull: numeric ? stored.blankIsNull : true,
    write(value) {
      const moment = plainMoment(value);
      const [year = '', month = '', day = '', hour, minute, second, fraction = ''] = moment.split(/\D/);
      const words: Partial<Record<Unit, string>> = {
        year,
        yearOfCentury: year.slice(2),
        century: `${Math.floor(Number(year) / 100) - 19}`,
        month,
        monthName: MONTHS[Number(month) - 1],
        day,
        hour,
        minute,
        second,
        zoneHour: '+00',
        zoneMinute: '00',
      };
      const text = first
        .map(({ unit, width: size, text: literal }) => {
          if (unit === 'literal') return literal;
          if (unit === 'dayOfYear')
            return padded((Date.parse(moment.slice(0, 10)) - Date.parse(`${year}-01-01`)) / DAY + 1, 3);
          if (unit !== 'fraction') return words[unit];
          // An open fraction takes the room that is left.
          const digits = size || Math.min(12, length - width - (rules.patterns[0]?.includes('-') ? 1 : 0));
          if (digits <= 0) return '';
          const point = size || !rules.patterns[0]?.includes('-') ? '' : '.';
          return point + fraction.padEnd(digits, '0').slice(0, digits);
        })
        .join('');
      if (rules.refusesNoDate && noDates.has(text.trim())) refuseValue('stands for no date');
      return parse(text) === moment
        ? stored.write(text)
        : refuseValue(`cannot be told by the pattern ${rules.patterns[0]}`);
    },
    read(bytes) {
      const given = !numeric && isUnfilled(bytes, 0) ? null : stored.read(bytes);
      if (typeof given !== 'string') return given;
      const text = numeric ? given.padStart(width, '0') : given;
      return text === '' || noDates.has(text) ? null : parse(text);
    },
  };
}

/** A time of day, which rows hold as `13:30:05`. */
export const timeCodec = (stored: FieldCodec, separator: string): FieldCodec => ({
  plain: (value) => value,
  blankIsNull: true,
  write: (value) =>
    stored.write(
      /^\d\d:\d\d:\d\d$/.test(value) ? value.replaceAll(':', separator) : refuseValue('is not a time such as 13:30:05'),
    ),
  read(bytes) {
    const text = stored.read(bytes);
    if (!text) return text === '' ? null : text;
    const [, hour, minute, second = '00', half] =
      /^(\d\d|\d(?!\d))[.:]?(\d\d)(?:[.:]?(\d\d))?(?: ([AP])M)?$/.exec(text) ?? [];
    // Db2 writes the end of a day as 12:00 AM.
    if (half === 'A' && `${hour}${minute}${second}` === '120000') return '24:00:00';
    if (!hour) return undefined;
    const time = `${padded(half ? (Number(hour) % 12) + (half === 'P' ? 12 : 0) : Number(hour), 2)}:${minute}:${second}`;
    const onDial = !half || (Number(hour) >= 1 && Number(hour) <= 12) || time === '00:00:00';
    return onDial && /^(([01]\d|2[0-3]):[0-5]\d:[0-5]\d|24:00:00)$/.test(time) ? time : undefined;
  },
});
