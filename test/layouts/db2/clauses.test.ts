import { expect, test } from 'vitest';
import { unloadLayout } from '../../../lib/layouts/db2/index.js';
import { seeded } from '../../../lib/tools/generate/random.js';
import { expectVerified } from '../../support/convert.js';
import { frame } from '../../support/framing.js';
import { randomUnload } from './random-unload.js';
import { bytes, convertUnload } from './support.js';

/** A batch has at most 2,048 records. */
const PAST_ONE_BATCH = 2500;
const FORMS = ['fixed', 'nopad', 'delimited'];

test.each(Array.from({ length: 24 }, (_, seed) => [FORMS[seed % 3], seed]))(
  'a random %s card, seed %i, gives its rows',
  async (form, seed) => {
    const { ddl, card, records, rows } = randomUnload(seeded(seed), form, seed < 6 ? PAST_ONE_BATCH : 120);
    const done = await convertUnload(ddl, card, frame(records, { recordFormat: 'V' }));
    expect(done.error, `${ddl}\n${card}`).toBeUndefined();
    const found = done.rows;
    const wrong = rows.findIndex((row, i) => JSON.stringify(row) !== JSON.stringify(found[i]));
    expect([found.length, found[wrong]], `${ddl}\n${card}`).toEqual([rows.length, rows[wrong]]);
    await expectVerified(done.out);
  },
);

const JAPANESE = 'CCSID(290,930,300)';

test.each([
  ['VARBINARY(4)', '', 'BINARY(4) STRIP', ['00410000'], ['QQ==']],
  ['VARBINARY(2)', '', "BINARY(4) STRIP LEADING X'FF' TRUNCATE", ['FF414243'], ['QUI=']],
  ['VARCHAR(3) FOR BIT DATA', '', 'CHAR BIT(3) STRIP', ['404140'], ['QQ==']],
  ['VARGRAPHIC(1)', JAPANESE, 'GRAPHIC(3) STRIP TRUNCATE', ['404045574575'], ['東']],
  ['VARGRAPHIC(2)', 'UNICODE', 'GRAPHIC(4) STRIP TRUNCATE', ['00200041D83DDE00'], ['A']],
  ['VARGRAPHIC(3)', 'UNICODE', "VARGRAPHIC NULLIF(A=X'002D')", ['0001002D', '0002002D0041'], [null, '-A']],
  ['VARCHAR(4)', '', "VARCHAR NULLIF(A='')", ['0000', '0002`  `', '0002` A`'], [null, null, ' A']],
  ['VARCHAR(4)', '', "CHAR(4) STRIP TRAILING '*'", ['`AB**`', '`AB* `'], ['AB', 'AB*']],
  ['INTEGER', '', "INTEGER DEFAULTIF(5)='?'", ['0000000100', '000000006F'], [1, null]],
  ['INTEGER NOT NULL WITH DEFAULT', '', "INTEGER EXTERNAL(2) DEFAULTIF(2:2)='?'", ['`12`', '`1?`'], [12, 0]],
  ['INTEGER DEFAULT 5', 'FORMAT DELIMITED', "INTEGER EXTERNAL DEFAULTIF(A='')", ['`1`', '` `'], [1, 5]],
  ['INTEGER', 'ASCII', "INTEGER NULLIF(5)='?'", ['0000000100', '000000003F'], [1, null]],
])('%s from %s %s', async (type, load, field, records, values) => {
  const data = frame(
    records.map((record) => bytes(record)),
    { recordFormat: 'V' },
  );
  const done = await convertUnload(`A ${type}`, `LOAD ${load} INTO TABLE T (A ${field})`, data, { recordFormat: 'V' });
  expect(done.rows.map(({ A }) => A)).toEqual(values);
  await expectVerified(done.out);
});

test('a mask, a date pattern and --trim come after the clauses', async () => {
  const card = "LOAD INTO TABLE T (A CHAR(8) STRIP '*' NULLIF(A='*'), B CHAR(9) STRIP '*', C CHAR(4) STRIP '*')";
  const options = { mask: { A: 'last4' }, date: { B: 'YYYYMMDD' }, trim: 'none' };
  const data = bytes('`123456***20240229* A `');
  const done = await convertUnload('A CHAR(8), B CHAR(9), C VARCHAR(4)', card, data, options);
  expect(done.rows).toEqual([{ A: '**3456', B: '2024-02-29', C: ' A ' }]);
  await expectVerified(done.out);
});

test('a constant in characters is in the page that the file is read in', async () => {
  const card = "LOAD INTO TABLE T (A INTEGER NULLIF(5)='?')";
  expect((await convertUnload('A INTEGER', card, '000000003F', { codepage: 'utf-8' })).rows).toEqual([{ A: null }]);
});

const layoutOf = (columns, card, options = {}) =>
  unloadLayout(
    { file: 'ddl', text: /CREATE/.test(columns) ? columns : `CREATE TABLE T (${columns});` },
    { file: 'card', text: card },
    { types: 'exact', ...options },
  );

test.each([
  ["CONTINUEIF(72:72)='X'", 'CONTINUEIF'],
  ['INCURSOR C1', 'INCURSOR'],
  ['FORMAT(UNLOAD)', 'FORMAT UNLOAD'],
  ['FORMAT SQL/DS', 'FORMAT SQL/DS'],
  ['FORMAT CSV', 'FORMAT CSV'],
  ['LOG NO UNICOD', 'UNICOD'],
  ['FLOAT(IEE)', 'IEE'],
  ["COLDEL ';'", 'COLDEL'],
  ['ASCII UNICODE', 'UNICODE contradicts ASCII'],
  ['UNICODE CCSID(1200)', 'CCSID 1200'],
])('the option %s is refused, before the table or after it', (option, name) => {
  expect(() => layoutOf('A CHAR(2)', `LOAD ${option} INTO TABLE T (A CHAR(2))`)).toThrow(name);
  expect(() => layoutOf('A CHAR(2)', `LOAD INTO TABLE T (A CHAR(2)) ${option}`)).toThrow(name);
});

test.each([
  ['A CHAR(2)', '', "(A CONSTANT('X'))", 'CONSTANT'],
  ['A CHAR(2)', '', "(A CHAR(2) CONSTANTIF(1)='X' CONSTANT('Y'))", 'CONSTANTIF'],
  ['A CHAR(2)', '', "(A CHAR(2) NULLIF(1)<>'X')", 'NULLIF is supported only'],
  ['A CHAR(2)', '', "(A CHAR(2) NULLIF(1)='X' DEFAULTIF(2)='Y')", 'DEFAULTIF cannot follow NULLIF'],
  ['A CHAR(2)', '', '(A CHAR(2) DEFAULTIF(CONV_ERROR))', 'CONV_ERROR'],
  ['A CHAR(2)', '', '(A CHAR(2) ZONED)', 'ZONED'],
  ['A CHAR(2)', '', '(A CHAR BIT(2))', 'CHAR BIT'],
  ['A CHAR(2)', '', '(A CHAR(2) TRIM)', 'TRIM'],
  ['A CHAR(2)', '', "WHEN(1)='A' AND (2)='B' (A CHAR(2))", 'AND'],
  ['A CHAR(2)', '', '(A CHAR(2), B CHAR(1))', 'IGNOREFIELDS'],
  ['A CHAR(2)', 'FORMAT DELIMITED', "WHEN A='X' (A CHAR)", 'WHEN'],
  ['A CHAR(2)', 'FORMAT DELIMITED', "(A CHAR NULLIF(1)='X')", 'NULLIF'],
  ['A CHAR(2)', 'FORMAT DELIMITED', '(A CHAR CCSID 1208)', 'CCSID'],
  ['A VARCHAR(2)', '', "WHEN A='X' (A VARCHAR)", 'WHEN'],
  ['A VARCHAR(2), B INT', '', "(A VARCHAR, B INT NULLIF(A='X'))", 'NULLIF'],
  ['A CHAR(2) FOR MIXED DATA', JAPANESE, '(A CHAR(6) TRUNCATE)', 'TRUNCATE'],
  ['A INTEGER', '', '(A INTEGER STRIP)', 'STRIP'],
  ['A INTEGER', '', '(A CHAR(4))', 'conversion'],
  ['A DECIMAL(9,0)', '', '(A INTEGER)', 'conversion'],
  ['A INTEGER DEFAULT 1', '', "(A INTEGER DEFAULTIF(5)='?')", 'DEFAULTIF'],
  ['A DATE NOT NULL WITH DEFAULT', '', "(A DATE EXTERNAL DEFAULTIF(A=' '))", 'DEFAULTIF'],
  ['A DATE', '', '(A DATE_P)', 'DATE_P'],
  ['A DATE', '', '(A DATE EXTERNAL(DATE_A))', 'DATE_A'],
  ['A XML', '', '(A XML BINARYXML)', 'BINARYXML'],
  ['A TIMESTAMP WITH TIME ZONE', "IMPLICIT_TZ '+01:00'", '(A TIMESTAMP EXTERNAL)', 'IMPLICIT_TZ'],
  ['A DECFLOAT(16)', 'DECFLOAT_ROUNDMODE ROUND_UP', '(A DECFLOAT EXTERNAL(30))', 'DECFLOAT_ROUNDMODE'],
])('%s from %s %s is refused', (columns, load, rest, name) => {
  expect(() => layoutOf(columns, `LOAD ${load} INTO TABLE T ${rest}`)).toThrow(name);
});

test('a comma may be doubled between lines', () => {
  const { children } = layoutOf('A CHAR(1), B CHAR(1)', 'LOAD INTO TABLE T (A CHAR(1),\n,B CHAR(1))').records[0];
  expect(children.map(({ name }) => name)).toEqual(['A', 'B']);
});

test('an implied point is not moved by --type', () => {
  const card = 'LOAD INTO TABLE T (A DECIMAL EXTERNAL(5,2))';
  expect(() => layoutOf('A DECIMAL(5,2)', card, { type: { A: 'decimal(9,4)' } })).toThrow('implied point');
});

const TWO = 'CREATE TABLE A (X CHAR(1)); CREATE TABLE B (X CHAR(1));';
const load = (table, when, options = '') => `LOAD ${options} INTO TABLE ${table} WHEN${when} (X POSITION(3) CHAR(1))\n`;

test.each([
  [load('A', "(1:2)=X'0003'") + load('B', "(1:2)=X'0003'"), 'WHEN does not tell'],
  [load('A', "(1)='A'") + load('B', "(2)='B'"), 'WHEN does not tell'],
  [load('A', "(1)='A'") + load('A', "(1)='B'"), 'INTO TABLE A describes other records'],
  [load('A', "(1)='A'") + load('A', "(1)='A'", 'ASCII'), 'INTO TABLE A describes other records'],
  [load('A', "(1)='A'") + load('B', "(1)='B'", 'FLOAT(IEEE)'), 'FLOAT'],
])('the statements %s are refused together', (card, cause) => expect(() => layoutOf(TWO, card)).toThrow(cause));

test('what follows a LOAD, or is for another table, does not bear on it', () => {
  const card = `//ONE EXEC DSNUPROC
//SYSIN DD *
${load('B', "(1)='B'", "CONTINUEIF(72:72)='X' ASCII")}${load('A', "(1)='A'")}/*
//TWO EXEC PGM=FTP
//INPUT DD *
ascii
put 'A.B' b.txt
/*`;
  expect(layoutOf(TWO, card, { table: 'A' }).stated).toEqual({ split: false, warnings: [] });
});

test('only the bytes that the card does not speak of are FILLER', () => {
  const card = `LOAD INTO TABLE T IGNOREFIELDS YES WHEN(1:2)=X'0003'
    (A POSITION(4:5) CHAR NULLIF(3)=X'FF', S POSITION(6:8) DECIMAL, V POSITION(9) VARCHAR,
     B POSITION(14:14) CHAR, C POSITION(17:17) CHAR NULLIF(18)='?')`;
  const { children } = layoutOf('A CHAR(2), B CHAR(1) NOT NULL, C CHAR(1)', card).records[0];
  expect(children.map(({ name, length, hidden, column }) => [name, length, hidden ?? false, column?.notNull])).toEqual([
    ['WHEN(1:2)', 2, true, undefined],
    ['NULLIF(3:3)', 1, true, undefined],
    ['A', 2, false, false],
    ['S', 3, true, undefined],
    ['V', 5, true, undefined],
    ['B', 1, false, true],
    ['FILLER', 2, false, undefined],
    ['C', 1, false, false],
    ['NULLIF(18:18)', 1, true, undefined],
  ]);
});

test("IGNOREFIELDS in UNLOAD's own card does not hide a column that the DDL lacks", () => {
  const card = 'LOAD INTO TABLE T IGNOREFIELDS YES (DSN_IDENTITY INTEGER, A CHAR(1), ADDED CHAR(1))';
  expect(layoutOf('A CHAR(1)', card).stated.warnings).toEqual([expect.stringContaining('ADDED')]);
});
