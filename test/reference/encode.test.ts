import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { toDigits } from '../../lib/reference/decimal.js';
import { ironlakeHere, scratch } from '../support/cli.js';
import { cobol } from '../support/convert.js';

async function encode(fields, rows, flags = []) {
  const folder = scratch({ 'r.cpy': cobol('01 R.', ...fields.map((field) => `05 ${field}.`)), 'my rows.jsonl': rows });
  const out = join(folder, 'out');
  const run = await ironlakeHere([
    'encode',
    join(folder, 'my rows.jsonl'),
    '--copybook',
    join(folder, 'r.cpy'),
    '--out',
    out,
    ...flags,
  ]);
  return { ...run, bytes: existsSync(out) ? readFileSync(out) : undefined };
}

test.each([
  ['PIC S9(3)V99', '-1.5', 'f0f0f1f5d0'],
  ['PIC 9(3)', '1e2', 'f1f0f0'],
  ['PIC S9(20)V99 COMP-3', '12345678901234567890.12', '01234567890123456789012c'],
  ['PIC 9(3) COMP-3', 'null', '4040'],
  ['PIC S9(4) COMP', '-2', 'fffe'],
  ['COMP-1', '-118.625', 'c276a000'],
  ['PIC X(3)', '"é"', '514040'],
  ['PIC X', '"e\u0301"', '51'],
])('%s holds %s as %s', async (clause, value, hex) => {
  expect((await encode([`A ${clause}`], `{"A":${value}}`)).bytes.toString('hex')).toBe(hex);
});

test.each([
  ['$$,$$9.99CR', -1234.5, '$1,234.50CR'],
  ['$$,$$9.99CR', 123, '  $123.00  '],
  ['-ZZ9.9', -0.5, '-  0.5'],
  ['**,**9.99', 12, '****12.00'],
  ['+++9', 7, '  +7'],
  ['ZZ.ZZ', 0, '     '],
])('PIC %s shows %d as "%s"', async (picture, value, text) => {
  expect((await encode([`A PIC ${picture}`], `{"A":${value}}`, ['--codepage', 'ascii'])).bytes.toString()).toBe(text);
});

const ARRAY = ['N PIC 9', 'T PIC X OCCURS 0 TO 2 DEPENDING ON N'];
const VIEWS = ['K PIC X', 'A PIC XX', 'B REDEFINES A PIC 99'];

test.each([
  [['A PIC X(2)'], '{"A":"abc"}', 'A: "abc" takes 3 bytes, and the field has 2'],
  [['A PIC X(2)'], '{"A":"€"}', 'has €, which code page 037 lacks'],
  [['A PIC 99V9'], '{"A":1.25}', "more than the field's 1 decimal places"],
  [['A PIC 99'], '{"A":100}', "more than the field's 2 digits"],
  [['A PIC 99 COMP-3'], '{"A":-1}', 'has no sign'],
  [['A PIC S9(4) COMP'], '{"A":32768}', 'beyond the field'],
  [['A PIC S9(4) COMP'], '{"A":null}', 'A is null, which its storage cannot hold'],
  [['A PIC 9'], '{"A":"x"}', 'is not a number'],
  [['AMOUNT PIC 9'], '{"AMONT":1}', 'Did you mean AMOUNT?'],
  [['A PIC 9'], '{"A":[1]}', 'is a list or an object'],
  [['A PIC 9'], '{"A":', 'not a JSON object'],
  [['T PIC X OCCURS 2'], '{"T":["a"]}', 'has 1 elements, and must have 2'],
  [ARRAY, '{"N":1,"T":["a","b"]}', 'N is 1, and T has 2 elements'],
  [ARRAY, '{"T":["a","b","c"]}', 'may have 0 to 2'],
  [VIEWS, '{"A":"12","B":13}', 'disagrees with another view'],
  [VIEWS, '{"K":"x","B":13}', 'its `when` does not hold', ['--when', "B: K = 'b'"]],
  [
    ['D PIC 9(6)'],
    '{"D":"1949-01-01"}',
    'cannot be told by the pattern',
    ['--date', 'D=YYMMDD', '--century-window', '1950'],
  ],
])('%j refuses %s, and writes nothing', async (fields, row, message, flags = []) => {
  const { status, stderr, bytes } = await encode(fields, `\n${row}\n`, flags);
  expect(stderr).toContain('my rows.jsonl:2: ');
  expect(stderr).toContain(message);
  expect([status, bytes]).toEqual([1, undefined]);
});

test('fills in a count, and takes flat columns', async () => {
  expect((await encode(ARRAY, '{"T":["a"]}\n{}')).bytes.toString('hex')).toBe('00060000f18100050000f0');
  expect((await encode(ARRAY, '{"T_1":"a"}', ['--flatten'])).bytes.toString('hex')).toBe('00060000f181');
});

test('reads JSON Lines however they were saved, or says why not', async () => {
  const text = '{"A":"é"}\r\n\r\n{"A":"b"}\r\n';
  const wide = Buffer.from(`\ufeff${text}`, 'utf16le');
  for (const saved of [`\ufeff${text}`, wide, Buffer.from(wide).swap16(), wide.subarray(2)])
    expect((await encode(['A PIC X'], saved)).bytes.toString('hex')).toBe('5182');
  expect((await encode(['A PIC X'], Buffer.from(text, 'latin1'))).stderr).toMatch(
    /:1: this is not UTF-8.*Windows code page/,
  );
});

test('rows that cannot be read are named once, with the cause', async () => {
  const folder = scratch({ 'R.cpy': cobol('01 R PIC X.'), 'rows.parquet': 'PAR1\x15' });
  const said = async (name) =>
    (
      await ironlakeHere([
        'encode',
        join(folder, name),
        '--copybook',
        join(folder, 'R.cpy'),
        '--out',
        join(folder, 'o'),
      ])
    ).stderr.replace(join(folder, name), 'FILE');
  expect(await said('absent')).toMatch(/^error: FILE: there is no such file/);
  expect(await said('rows.parquet')).toMatch(/^error: FILE: this is Parquet/);
});

test.each([
  ['0', 0, '0'],
  ['-0.00', 2, '0'],
  ['0.05', 2, '5'],
  ['-100.50', 2, '-10050'],
  ['007', 0, '7'],
  ['1e2', 0, '100'],
  ['1.5', 2, '150'],
  ['12345', 2, '1234500'],
  ['.25', 2, '25'],
  ['+1.00', 2, '100'],
  ['1200', -2, '12'],
])('%s at scale %i has the digits %s', (value, scale, expected) => {
  const { negative, digits } = toDigits(value, { scale, signed: true });
  expect((negative ? '-' : '') + digits).toBe(expected);
});

test.each(['', '-', '1.2.3', '1x.00', '1.0x', '--1.00', '1.234'])('"%s" is no number of two places', (value) => {
  expect(() => toDigits(value, { scale: 2, signed: true })).toThrow();
});
