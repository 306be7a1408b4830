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
    const { storage } = item;
    const name = item.name.toUpperCase().replaceAll('_', '-');
    const { kind } = columnReader(item, rules).type;
    if (kind === 'date' || kind.startsWith('timestamp')) {
      const pattern = rules.dates.get(item)?.toUpperCase() ?? '';
      const precise = /NNNNNN|FFFFFF/.test(pattern) || (!pattern && item.length >= 26);
      const length = kind === 'date' ? 10 : precise ? 26 : !pattern || pattern.includes('SS') ? 19 : 16;
      return (record) => this.#moment(name, record, kind !== 'date').slice(0, length);
    }
    if (item.column?.meaning === 'time') return (record) => this.#moment(name, record, true).slice(11, 19);
    // Db2's INTEGER has ten digits, but not every number of ten.
    if (storage?.kind === 'binary')
      return this.#number(item, name, {
        ...storage,
        digits: Math.min(storage.digits, Math.floor(Math.log10(2 ** (8 * item.length - 1)))),
      });
    if (storage && 'digits' in storage) return this.#number(item, name, storage);
    if (kind === 'binary')
      return () =>
        Buffer.from(Array.from({ length: (item.children[1] ?? item).length }, () => random.below(256))).toString(
          'base64',
        );
    // Sixteenths are exact in every kind of float.
    if (storage?.kind === 'float' || storage?.kind === 'decfloat')
      return () => String(random.between(-80_000, 800_000) / 16);
    return kind === 'string' ? this.#text(item, name) : () => String(random.below(100));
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
      const known =
        digits >= 4 && /\b(YEAR|YYYY|CCYY)$/.test(name)
          ? between(1990, 2025)
          : digits >= 2 && /\b(MONTH|MM)$/.test(name)
            ? between(1, 12)
            : digits >= 2 && /\b(DAY|DD)$/.test(name)
              ? between(1, 28)
              : digits >= 3 && /SCORE/.test(name)
                ? between(350, 850)
                : undefined;
      const maker = known ?? this.#counter(item, name, digits);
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
