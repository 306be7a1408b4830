// A lifelike value for a field, going by its name, picture and size.
import { columnReader, fieldReader } from '../../engine/plan/field-reader.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import type { Digits, Item } from '../../model/layout.js';
import { fromDigits } from '../../reference/decimal.js';
import { type CodePage, encodeText } from '../../text/codepages.js';
import type { Random } from './random.js';
import { CITIES, FIRST_NAMES, LAST_NAMES, wordsIn } from './words.js';

/** Takes the record's number, from 0. */
export type Maker = (record: number) => string;

const DAY = 86_400_000;
const KEY = /\b(ID|KEY|NO|NUM|NBR|NUMBER)$/;
const DATE = /\b(DATE|DT|DOB|BIRTH|OPENED|POSTED|EXPIRY)\b/;

const KNOWN_RANGES = [
  { name: /\b(YEAR|YYYY|CCYY)$/, least: 1990, most: 2025 },
  { name: /\b(MONTH|MM)$/, least: 1, most: 12 },
  { name: /\b(DAY|DD)$/, least: 1, most: 28 },
  { name: /SCORE/, least: 350, most: 850 },
];

/** How much of an ISO timestamp the field can hold. */
const ISO_LENGTH = { minutes: 16, seconds: 19, microseconds: 26 };

function timestampLength({ length }: Item, pattern: string | undefined): number {
  if (!pattern) return length >= ISO_LENGTH.microseconds ? ISO_LENGTH.microseconds : ISO_LENGTH.seconds;
  if (/NNNNNN|FFFFFF/i.test(pattern)) return ISO_LENGTH.microseconds;
  return /SS/i.test(pattern) ? ISO_LENGTH.seconds : ISO_LENGTH.minutes;
}

export class Values {
  readonly #words = new Map<CodePage, () => string>();
  #hasKey = false;

  constructor(
    readonly rules: DecodeRules,
    readonly random: Random,
  ) {}

  digits(count: number): string {
    let text = '';
    while (text.length < count) text += String(1e9 + this.random.below(1e9)).slice(1);
    return text.slice(0, count);
  }

  maker(item: Item): Maker {
    const { random, rules } = this;
    const { storage = { kind: 'text' } } = item;
    const name = item.name.toUpperCase().replaceAll('_', '-');
    const { kind } = columnReader(item, rules).type;
    if (kind === 'date' || kind.startsWith('timestamp')) {
      const length = kind === 'date' ? 'YYYY-MM-DD'.length : timestampLength(item, rules.dates.get(item));
      return (record) => this.#moment(name, record, kind !== 'date').slice(0, length);
    }
    if (item.column?.meaning === 'time') return (record) => this.#moment(name, record, true).slice(11, 19);
    switch (storage.kind) {
      case 'binary': {
        // Db2's INTEGER has ten digits, but not every number of ten.
        const safeDigits = Math.floor(Math.log10(2 ** (8 * item.length - 1)));
        return this.#number(item, name, { ...storage, digits: Math.min(storage.digits, safeDigits) });
      }
      case 'zoned':
      case 'edited':
      case 'packed':
        return this.#number(item, name, storage);
      case 'float':
      case 'decfloat':
        // Sixteenths are exact in every kind of float.
        return () => String(random.between(-80_000, 800_000) / 16);
      case 'text':
      case 'varying':
      case 'digits':
      case 'parse-status':
        if (kind === 'binary') return this.#bytes((item.children[1] ?? item).length);
        return kind === 'string' ? this.#text(item, name) : () => String(random.below(100));
    }
  }

  #bytes(length: number): Maker {
    return () => Buffer.from(Array.from({ length }, () => this.random.below(256))).toString('base64');
  }

  #moment(name: string, record: number, timed: boolean): string {
    const { random } = this;
    const born = /BIRTH|DOB/.test(name);
    // Stamps follow the order of the file, give or take a few hours.
    const time = timed
      ? Date.UTC(2025, 0) + 500 * record + random.below(9e6)
      : Date.UTC(born ? 1955 : 2015, 0) + DAY * random.below(365 * (born ? 45 : 11));
    return new Date(time).toJSON().slice(0, 23) + this.digits(3);
  }

  /** The first field that is named like a key counts from 1. */
  #counter(item: Item, name: string, room: number): Maker | undefined {
    if (this.#hasKey || !KEY.test(name) || room < 3 || this.rules.lookup.chain(item).some(({ occurs }) => occurs))
      return undefined;
    this.#hasKey = true;
    return (record) => String((record + 1) % 10 ** room);
  }

  #number(item: Item, name: string, { digits, scale, signed }: Digits): Maker {
    const { random } = this;
    const between =
      (least: number, most: number): Maker =>
      () =>
        String(random.between(least, most));
    if (scale === 0) {
      if (DATE.test(name) && digits >= 6 && digits <= 8) {
        return (record) => {
          const day = this.#moment(name, record, false).slice(0, 10);
          const ordinal = (Date.parse(day) - Date.parse(day.slice(0, 4))) / DAY + 1001;
          return digits === 7 ? day.slice(0, 4) + String(ordinal).slice(1) : day.replaceAll('-', '').slice(-digits);
        };
      }
      const known = KNOWN_RANGES.find((range) => digits >= String(range.most).length && range.name.test(name));
      const maker = known ? between(known.least, known.most) : this.#counter(item, name, digits);
      if (maker) return maker;
      if (KEY.test(name)) return () => this.digits(digits);
      if (/\b(CODE|CD|TYPE|CATEGORY|CAT)$/.test(name)) return between(1, digits > 1 ? 40 : 9);
    }
    // Sizes spread evenly over the orders of magnitude, as real amounts do, and seldom near the field's limit.
    const least = Math.min(digits, Math.max(1, scale + 1));
    const usual = Math.max(least, Math.min(digits - 1, scale + 5 + Math.max(0, digits - 12)));
    const negative = signed && !/RATE|COUNT|QTY|PRICE|FEE|LIMIT|PAID/.test(name) ? 0.15 : 0;
    return () =>
      fromDigits(
        random.chance(negative),
        this.digits(random.between(least, random.chance(0.002) && digits > 12 ? digits : usual)),
        scale,
      );
  }

  #text(item: Item, name: string): Maker {
    const { random, rules } = this;
    const body = item.children[1] && item.storage ? item.children[1] : item;
    const { page } = fieldReader(body, rules);
    const room = Math.floor(body.length / (page.kind === 'utf16' || page.kind === 'dbcs' ? 2 : 1));
    const word = this.#words.get(page) ?? wordsIn(page, random);
    this.#words.set(page, word);
    const capital = (text: string): string => text.replace(/^[a-z]/, (letter) => letter.toUpperCase());
    const phrase = (most: number): string =>
      capital(
        Array.from({ length: random.between(Math.ceil(most / 3), most) }, word).join(page.kind === 'dbcs' ? '' : ' '),
      );
    const among = (choices: string[]): Maker => {
      const usable = choices.flatMap(
        (choice) => [choice, choice.toUpperCase()].find((text) => encodeText(page, text)) ?? [],
      );
      return () => random.pick(usable) ?? word();
    };
    const [first, last] = [among(FIRST_NAMES), among(LAST_NAMES)];
    const key = page.kind === 'dbcs' ? undefined : this.#counter(item, name, room);
    const guesses: [boolean, Maker][] = [
      [page.kind === 'dbcs', () => phrase(Math.ceil(room / 4))],
      [key !== undefined, (record) => (key as Maker)(record).padStart(Math.min(room, 16), '0')],
      [
        room >= 26 && /\b(TS|TIMESTAMP|AT|TMS)$/.test(name),
        (record) => this.#moment(name, record, true).replace('T', ' '),
      ],
      [
        room >= 8 && DATE.test(name),
        (record) =>
          this.#moment(name, record, false)
            .slice(0, 10)
            .replace(/-/g, room < 10 ? '' : '-'),
      ],
      // No issuer has this prefix, and no person these tax numbers.
      [room >= 16 && /\b(CARD|PAN)\b/.test(name), () => `9999${this.digits(12)}`],
      [room >= 9 && /\b(SSN|TAX)\b/.test(name), () => `9${this.digits(8)}`],
      [/\bPHONE\b/.test(name), () => `555-01${this.digits(2)}`],
      [/\b(ZIP|POSTAL|POSTCODE)\b/.test(name), () => String(10_000 + 7 * random.below(5000))],
      [KEY.test(name), () => this.digits(Math.min(room, 12))],
      [room >= 24 && /MAIL/.test(name) && !page.doubles, () => `${word()}@example.com`],
      [/\bCOUNTRY\b/.test(name), among(room === 3 ? ['USA', 'CAN', 'GBR', 'CHE'] : ['US', 'US', 'CA', 'GB', 'CH'])],
      [room >= 3 && /\b(CURRENCY|CCY)\b/.test(name), among(['USD', 'USD', 'EUR', 'CHF'])],
      [/\b(FIRST|GIVEN)\b.*NAME/.test(name), first],
      [/\bLAST\b.*NAME|SURNAME/.test(name), last],
      [/\b(CUST|CUSTOMER|CLIENT|HOLDER|FULL)\b.*NAME/.test(name), (record) => `${first(record)} ${last(record)}`],
      [/\b(CITY|TOWN)\b/.test(name), among(CITIES)],
      [/\b(ADDR|ADDRESS|STREET)\b/.test(name), () => `${random.between(1, 999)} ${phrase(2)}`],
      [room === 1, among(['Y', 'N'])],
      [
        room <= 4 || /\b(CODE|CD|TYPE|SOURCE|STATUS|STATE)$/.test(name),
        among(
          Array.from({ length: 7 }, () =>
            Array.from({ length: Math.min(room, 6) }, () => random.pick([...'ABCDEFGHKLMNPRSTVW'])).join(''),
          ),
        ),
      ],
      [true, () => phrase(/NAME|MERCHANT/.test(name) ? 3 : Math.min(40, Math.ceil(room / 9)))],
    ];
    const [, make] = guesses.find(([applies]) => applies) as [boolean, Maker];
    const wide = page.kind === 'mixed' || page.kind === 'utf8';
    return (record) => {
      let text = make(record).slice(0, room);
      while (wide && (encodeText(page, text)?.length ?? 0) > room) text = text.slice(0, -1);
      return text.trimEnd();
    };
  }
}
