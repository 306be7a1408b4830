import { describe, expect, test } from 'vitest';
import { parseCopybook } from '../../lib/layouts/copybook/index.js';
import { seeded } from '../../lib/tools/generate/random.js';
import { ironlake, scratch } from '../support/cli.js';
import { convertBytes } from '../support/convert.js';
import {
  described,
  encoded,
  hex,
  joined,
  PERSON,
  packed,
  people,
  problemsOf,
  record,
  sensed,
} from './sensing-support.js';

const SEEDS = [1, 2, 3];
const NAMES = 'Oak,Silver birch,Elm,Ash tree,Rowan,Horse chestnut,Yew,Larch'.split(',');
const codesOf = (...file) => problemsOf(...file).warnings.map(({ code }) => code);
const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const binary = (value, length) => hex(value.toString(16).padStart(2 * length, '0'));

describe.each(SEEDS)('seed %i', (seed) => {
  test.each([0x40, 0])('records padded with %i to a longer length are read at that length', (fill) => {
    for (const length of [80, 94, 188]) {
      const file = joined(people(47, { seed }).map((one) => Buffer.concat([one, Buffer.alloc(length, fill)], length)));
      expect(sensed(record(...PERSON), file).recordLength).toBe(length);
      expect(codesOf(record(...PERSON), file)).toEqual(['assumed']);
      expect(codesOf(record(...PERSON), file, { recordLength: length })).toEqual([]);
    }
  });

  test('a descriptor in the copybook is read as the length, or refused', () => {
    const { pick } = seeded(seed);
    const bodies = many(30, (i) => Buffer.concat([encoded(`K${100 + i}`), packed(i, 3), encoded(pick(NAMES))]));
    const fields = ['ID PIC X(4)', 'N PIC S9(5) COMP-3', 'NAME PIC X(20)'];
    const [size, zeros] = ['SIZE-1 PIC S9(4) COMP', 'FILLER PIC XX'];
    const records = bodies.map((one) => described(one));
    const blocked = joined(many(6, (i) => described(joined(records.slice(5 * i, 5 * i + 5)))));
    const whole = record(size, zeros, ...fields);
    expect(sensed(whole, joined(records))).toMatchObject({ recordFormat: 'stream', lengthField: 'SIZE-1' });
    for (const own of [2, 0]) {
      const file = joined(bodies.map((one) => Buffer.concat([binary(one.length + own, 2), one])));
      const { lengthField, lengthAdjust = 0 } = sensed(record(size, ...fields), file);
      expect([lengthField, lengthAdjust]).toEqual(['SIZE-1', 2 - own]);
    }
    expect(() => sensed(whole, blocked)).toThrow(/4 bytes of the descriptor/);
    expect(() => sensed(whole, joined(records), { recordFormat: 'V' })).toThrow(/4 bytes of the descriptor/);
    expect(() => sensed(record(size, ...fields), joined(records))).toThrow(/2 bytes of the descriptor/);
    expect(() => sensed(record('BDW PIC X(4)', 'RDW PIC X(4)', ...fields), blocked)).toThrow(/8 bytes of the/);

    // The same fields are data when the records hold them after their descriptors.
    for (const value of [(one) => one.length + 4, () => 7]) {
      const file = joined(bodies.map((one) => described(Buffer.concat([binary(value(one), 2), hex('0000'), one]))));
      expect(sensed(whole, file)).toMatchObject({ recordFormat: 'V', warnings: [] });
    }
  });

  test.each(['0000000C', '00000000', '40404040', 'stale'])('the room of short arrays holds %s', (fill) => {
    const amount = 'PIC S9(7) COMP-3';
    const book = record('ID PIC 9(4)', 'N PIC 9', `A ${amount} OCCURS 1 TO 5 DEPENDING ON N`, `TOTAL ${amount}`);
    for (const reserveMax of [true, false]) {
      const { between } = seeded(seed);
      const area = Buffer.alloc(29);
      const records = many(40, (i) => {
        const count = i === 0 ? 5 : between(1, 5);
        if (fill !== 'stale') area.fill(hex(fill), 5);
        joined([encoded(`${1000 + i}${count}`), ...many(count, () => packed(between(1, 99999), 4))]).copy(area);
        packed(between(1, 999999), 4).copy(area, reserveMax ? 25 : 5 + 4 * count);
        return Buffer.from(area);
      });
      expect(sensed(book, joined(records))).toMatchObject({ recordFormat: 'F', reserveMax });
    }
  });

  test('COMP-5 in ASCII is little-endian only when the values prove it', () => {
    const book = record('NAME PIC X(16)', 'A PIC S9(4) COMP-5', 'B PIC S9(7)V99 COMP-5');
    const { pick, between } = seeded(seed);
    const rows = many(30, () => [pick(NAMES).padEnd(16), between(0, 500), between(0, 900000)]);
    const file = (order) =>
      joined(rows.map(([name, a, b]) => joined([Buffer.from(name), order(binary(a, 2)), order(binary(b, 4))])));
    const reversed = file((bytes) => bytes.reverse());
    expect([sensed(book, reversed).littleEndian, codesOf(book, reversed)]).toEqual([true, ['assumed']]);
    expect(
      sensed(
        book,
        file((bytes) => bytes),
      ),
    ).toMatchObject({ littleEndian: false, warnings: [] });
    const hashes = file((bytes) => bytes.map(() => between(0, 255)));
    expect(sensed(book, hashes).littleEndian).toBe(false);
  });

  test('a level 49 text that is not padded is refused, unless it ends the record', () => {
    const { pick } = seeded(seed);
    const pair = 'NAME.\n           49 NAME-LEN PIC S9(4) COMP.\n           49 NAME-TEXT PIC X(20)';
    const file = (width, after) =>
      joined(
        many(20, () => pick(NAMES)).map((name) =>
          described(joined([encoded('S1'), binary(name.length, 2), encoded(name.padEnd(width) + after)])),
        ),
      );
    const book = record('ID PIC XX', pair, 'TOWN PIC X(4)');
    expect(() => sensed(book, file(0, 'YORK'))).toThrow(/NAME is not padded.*TOWN/);
    expect(sensed(book, file(20, 'YORK')).warnings).toEqual([]);
    expect(sensed(record('ID PIC XX', pair), file(0, '')).warnings).toEqual([]);
  });

  test.each([3, 9, 60])('%i true records with odd but honest values raise no doubt', (count) => {
    const { pick, between, chance } = seeded(seed);
    const number = (width) => encoded(String(between(1, 9999)).padStart(width));
    const pairs = [
      [['MEMO PIC X(60)'], () => encoded(`${' '.repeat(between(1, 8))}see the ${pick(NAMES)}`.padEnd(60))],
      [
        ['A PIC X(8)', 'B PIC X(8)', 'C PIC X(16)'],
        () => joined([number(8), number(8), encoded(pick(NAMES).padEnd(16))]),
      ],
      [['A PIC X(16)', 'B PIC X(16)'], () => encoded(pick(NAMES).padStart(16) + pick(NAMES).padStart(16))],
      [
        ['A PIC 9(4) COMP', 'B PIC X(16)'],
        () => joined([binary(chance(0.2) ? 32000 : between(1, 9999), 2), encoded(pick(NAMES).padEnd(16))]),
      ],
    ];
    for (const [fields, make] of pairs)
      expect(sensed(record(...fields), joined(many(count, make))).warnings, fields.join()).toEqual([]);
  });
});

test('views that a field selects among are a finding, and a date with its parts is none', async () => {
  const { pick, between, chance } = seeded(1);
  const codes = async (...file) => ((await convertBytes(...file)).manifest.findings ?? []).map(({ code }) => code);
  const typed = record(
    'KIND PIC X',
    'NAME PIC X(16)',
    'SUMS REDEFINES NAME.\n           10 A PIC S9(15) COMP-3.\n           10 B PIC S9(15) COMP-3',
  );
  const mixed = many(60, () =>
    chance(0.5)
      ? encoded(`N${pick(NAMES).padEnd(16)}`)
      : joined([encoded('S'), packed(between(1, 9999), 8), packed(7, 8)]),
  );
  expect(await codes(typed, joined(mixed))).toContain('views');
  expect(await codes(typed, joined(mixed), { when: { NAME: "KIND = 'N'", SUMS: "KIND = 'S'" } })).toEqual([]);
  const dated = record(
    'KIND PIC X',
    'DAY-1 PIC 9(8)',
    'PARTS REDEFINES DAY-1.\n           10 Y PIC 9(4).\n           10 MD PIC 9(4)',
  );
  expect(
    await codes(dated, joined(many(60, () => encoded(`${pick(['A', 'B'])}20${between(10, 24)}0${between(1, 9)}15`)))),
  ).toEqual([]);
});

test.each([
  ['CBL NSYMBOL(DBCS)', 'dbcs'],
  ['PROCESS APOST,NS(DBCS),RENT', 'dbcs'],
  ['CBL NS(DBCS)\n       CBL NSYMBOL(NATIONAL)', 'national'],
  ['CBL DBCS', 'national'],
])('after %s, PIC N is %s unless its usage says', (options, encoding) => {
  const program = `       ${options}\n       IDENTIFICATION DIVISION.\n       DATA DIVISION.\n`;
  const [{ children }] = parseCopybook(program + record('A PIC N(4)', 'B PIC N(4) USAGE NATIONAL')).records;
  expect(children.map(({ storage }) => storage.encoding)).toEqual([encoding, 'national']);
});

test('two descriptions of the data are refused, and other flags may be overridden', () => {
  const cwd = scratch({ 'a.cpy': record(...PERSON), 'a.dat': joined(people(3)) });
  const run = (flags) => ironlake(`convert a.dat --out out ${flags}`.split(' '), { cwd });
  expect(run('--ddl a.sql --ddl b.sql').stderr).toContain('--ddl is given twice');
  expect(run('--copybook a.cpy --copybook a.cpy --format csv --format jsonl').status).toBe(0);
});
