// Dates and times, spelled by a pattern in a field of text or digits.

import { DatePart } from '../engine/kernels/abi.js';
import { type DateRules, stepsOf } from '../engine/plan/date-pattern.js';
import { type FieldCodec, isUnfilled, refuseValue } from './codec.js';

const MONTHS = 'JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC'.split(' ');
const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:\.(\d{1,6})0*)?(Z|[+-]\d\d(?::\d\d)?)?)?$/;
const LAST = '9999-12-31T23:59:59.999999';
const DAY = 86_400_000;
const padded = (number: number, width: number): string => String(number).padStart(width, '0');

/** In UTC, as `2024-02-29T13:30:05.000000`. */
function plainMoment(value: string): string {
  const [, day = '', minutes = '00:00', seconds = ':00', fraction = '', zone = 'Z'] = ISO.exec(value) ?? [];
  const time = new Date(`${day}T${minutes}${seconds}${zone.length === 3 ? `${zone}:00` : zone}`).toJSON();
  if (!time || !new Date(day).toJSON().startsWith(day))
    refuseValue('is not a date or timestamp such as 2024-02-29T13:30:05');
  return time.startsWith('+') ? LAST : time.slice(0, 20) + fraction.padEnd(6, '0');
}

/** `stored` gives the field's text, or its number if `numeric`. `truncatesFraction` drops digits past microseconds. */
export function dateCodec(
  stored: FieldCodec,
  rules: DateRules,
  numeric: boolean,
  length: number,
  truncatesFraction: boolean,
): FieldCodec {
  const patterns = rules.patterns.map((pattern) => stepsOf(pattern, refuseValue));
  const first = patterns[0] ?? [];
  const width = first.reduce((sum, [part, size]) => sum + (part === DatePart.Literal ? 1 : size), 0);
  const readers = patterns.map((steps) => {
    const forms = steps.map(([part, size]) => {
      if (part === DatePart.Literal) return `(\\x${size.toString(16)})`;
      if (part === DatePart.MonthName) return '([A-Za-z]{3})';
      if (part === DatePart.ZoneSign) return '([+-])';
      return size ? `(\\d{${size}})` : '\\.?(\\d*)';
    });
    return { steps, form: new RegExp(`^${forms.join('')}$`) };
  });

  function parse(text: string): string | undefined {
    const { steps, form } = readers.find((reader) => reader.form.test(text)) ?? {};
    const found = form?.exec(text);
    if (!steps || !found) return undefined;
    const said = (part: DatePart): string | undefined => found[steps.findIndex(([kind]) => kind === part) + 1 || -1];
    const two = (part: DatePart, otherwise = '00'): string => said(part) ?? otherwise;
    const start = said(DatePart.Century) ? 1900 + 100 * Number(said(DatePart.Century)) : (rules.centuryWindow ?? 0);
    const year =
      said(DatePart.Year) ?? padded(start + ((Number(said(DatePart.ShortYear)) + 100 - (start % 100)) % 100), 4);
    const month = two(DatePart.Month, padded(MONTHS.indexOf(two(DatePart.MonthName, 'JAN').toUpperCase()) + 1, 2));
    const ordinal = said(DatePart.DayOfYear);
    const day = ordinal
      ? new Date(Date.parse(`${year}-01-01`) + (Number(ordinal) - 1) * DAY).toJSON().slice(0, 10)
      : `${year}-${month}-${two(DatePart.Day, '01')}`;
    const fraction = two(DatePart.Fraction, '0') || '0';
    const zone = said(DatePart.ZoneSign)
      ? `${said(DatePart.ZoneSign)}${two(DatePart.ZoneHour)}:${two(DatePart.ZoneMinute)}`
      : '';
    try {
      const clock = `${two(DatePart.Hour)}:${two(DatePart.Minute)}:${two(DatePart.Second)}.${truncatesFraction ? fraction.slice(0, 6) : fraction}`;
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
      const words: Partial<Record<DatePart, string>> = {
        [DatePart.Year]: year,
        [DatePart.ShortYear]: year.slice(2),
        [DatePart.Century]: `${Math.floor(Number(year) / 100) - 19}`,
        [DatePart.Month]: month,
        [DatePart.MonthName]: MONTHS[Number(month) - 1],
        [DatePart.Day]: day,
        [DatePart.Hour]: hour,
        [DatePart.Minute]: minute,
        [DatePart.Second]: second,
        [DatePart.ZoneSign]: '+',
      };
      const text = first
        .map(([part, size]) => {
          if (part === DatePart.Literal) return String.fromCharCode(size);
          if (part === DatePart.DayOfYear)
            return padded((Date.parse(moment.slice(0, 10)) - Date.parse(`${year}-01-01`)) / DAY + 1, 3);
          if (part !== DatePart.Fraction) return words[part] ?? '00';
          // An open fraction takes the room that is left.
          const digits = size || Math.min(12, length - width - (rules.patterns[0]?.includes('-') ? 1 : 0));
          if (digits <= 0) return '';
          const point = size || !rules.patterns[0]?.includes('-') ? '' : '.';
          return point + fraction.padEnd(digits, '0').slice(0, digits);
        })
        .join('');
      return parse(text) === moment
        ? stored.write(text)
        : refuseValue(`cannot be told by the pattern ${rules.patterns[0]}`);
    },
    read(bytes) {
      const given = !numeric && isUnfilled(bytes, 0) ? null : stored.read(bytes);
      if (typeof given !== 'string') return given;
      const text = numeric ? given.padStart(width, '0') : given;
      const none = rules.noDate.some((value) => (numeric ? Number(value) === Number(text) : value.trim() === text));
      return none || text === '' ? null : parse(text);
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
    const [, hour, minute, second = '00', half] = /^(\d\d?)[.:]?(\d\d)(?:[.:]?(\d\d))?(?: ([AP])M)?$/.exec(text) ?? [];
    // Db2 writes the end of a day as 12:00 AM.
    if (half === 'A' && `${hour}${minute}${second}` === '120000') return '24:00:00';
    return (
      hour && `${padded(half ? (Number(hour) % 12) + (half === 'P' ? 12 : 0) : Number(hour), 2)}:${minute}:${second}`
    );
  },
});
