import { expect, test } from 'vitest';
import { encodeText, findCodePage } from '../../lib/text/codepages.js';
import { bytesOf, cobol, convertBytes, parseExact } from '../support/convert.js';
import { parquetIn, queryLines } from '../support/duckdb.js';

const INVALID = 'invalid';

/** The JSON of one field's value, having checked that Parquet holds the same. A value is text, or `x` and hex. */
async function read(description, value, options = {}) {
  const page = findCodePage(options.codepage ?? '037');
  const bytes = value.startsWith('x') ? bytesOf(value.slice(1)) : Buffer.from(encodeText(page, value));
  const given = [cobol('01 REC.', ...`05 A ${description}.`.split('\n')), bytes];
  const fixed = { recordFormat: 'F', codepage: '037', maxRejects: 1, ...options };
  const { lines, error, rejects } = await convertBytes(...given, fixed);
  if (error || rejects.length > 0) return error ?? INVALID;
  const { parts } = await convertBytes(...given, { ...fixed, format: 'parquet' });
  if (options.floats !== 'ieee')
    expect((await queryLines(`from ${parquetIn(parts)}`)).map(parseExact)).toEqual(lines.map(parseExact));
  return lines[0].slice('{"Record_Id":0,"A":'.length, -1);
}

test.each([
  ['$$,$$9.99-', '$1,234.50-', '-1234.50'],
  ['$$,$$9.99-', '    $7.00 ', '7.00'],
  ['$$,$$9.99-', '  $234.00 ', '234.00'],
  ['$$,$$9.99-', ' $234.00  ', INVALID],
  ['ZZ,ZZ9.99CR', '   120.05CR', '-120.05'],
  ['ZZ9DB', '  5  ', '5'],
  ['***,**9.99', '****120.05', '120.05'],
  ['***.**', '***.**', '0.00'],
  ['ZZZ.ZZ', '      ', '0.00'],
  ['ZZZ.ZZ', '   .05', '0.05'],
  ['ZZ9.99', '      ', 'null'],
  ['ZZ9.99', 'x000000000000', 'null'],
  ['ZZ9.99', '12.5  ', '12.50'],
  ['ZZ9.99CR', '  2.50 D', INVALID],
  ['ZZ9.99CR', '  2.50DR', INVALID],
  ['ZZ9.99', '  1250', INVALID],
  ['ZZ9.99', '1 2.50', INVALID],
  ['ZZ9.99', ' -2.50', INVALID],
  ['ZZ9.99', '.125  ', INVALID],
  ['---9', ' -12', '-12'],
  ['+++9', '+-12', INVALID],
  ['+9(3)V99', '-00125', '-1.25'],
  ['ZZZVZZ', '   05', '0.05'],
  ['99/99/99', '12/31/99', '123199'],
  ['99B99', '12 34', '1234'],
  ['99900', '12300', '123'],
  ['ZZ9PP', ' 12', '1200'],
  ['-9(20).9(10)', '-12345678901234567890.1234567891', '-12345678901234567890.1234567891'],
  ['9(3)V9 BLANK WHEN ZERO', '    ', '0.0'],
  ['99PP', '12', '1200'],
  ['SVPP99 COMP', 'xFFF4', '-0.0012'],
  ['9', 'Y', INVALID],
  ['99', 'xF1D2', INVALID],
  ['S999 SIGN LEADING SEPARATE\nUSAGE NATIONAL', 'x002D003100320033', '-123'],
])('PIC %s reads %j as %s', async (picture, value, expected) => {
  expect(await read(`PIC ${picture}`, value)).toBe(expected);
});

test.each([
  ['PIC Z.ZZ9,99', '1.234,50', { decimalComma: true }, '1234.50'],
  ['PIC $ZZ9', '£ 12', { codepage: '285' }, '12'],
  ['COMP-1', 'xC276A000', {}, '-118.625'],
  ['COMP-1', 'x7FFFFFFF', {}, '7.2370051459731155e+75'],
  ['COMP-2', 'x401999999999999A', {}, '0.1'],
  ['COMP-2', 'x8000000000000000', {}, '0'],
  ['COMP-1', 'x3DCCCCCD', { floats: 'ieee' }, '0.1'],
  ['COMP-2', 'x000000000000F8BF', { floats: 'ieee', littleEndian: true }, '-1.5'],
  ['COMP-1', 'x7FC00000', { floats: 'ieee' }, '"NaN"'],
  ['PIC S9(9) COMP-5', 'xFEFFFFFF', { littleEndian: true }, '-2'],
  ['PIC S9(4) COMP', 'x0102', { littleEndian: true }, '258'],
  ['POINTER', 'x80000001', {}, '2147483649'],
  ['PIC G(3) DISPLAY-1', 'x455745754040', { codepage: '930' }, '"東京"'],
  ['PIC X(4)', 'x00FF4000', { fieldCodepage: { A: 'binary' } }, '"AP9AAA=="'],
  ['PIC X(4)', 'x41C3A920', { fieldCodepage: { REC: 'utf-8' } }, '"Aé"'],
  ['.\n49 L PIC S9(4) COMP.\n49 T PIC X(3)', 'x0002C1C2C3', {}, '"AB"'],
  ['.\n49 L PIC S9(4) COMP.\n49 T PIC X(3)', 'x0000C1C2C3', {}, '""'],
  ['.\n49 L PIC S9(4) COMP.\n49 T PIC X(3)', 'x0004C1C2C3', {}, INVALID],
  ['.\n49 L PIC S9(4) COMP.\n49 T PIC N(2) NATIONAL', 'x000103A903A9', {}, '"Ω"'],
])('%s reads %j with %j as %s', async (description, value, options, expected) => {
  expect(await read(description, value, options)).toBe(expected);
});

test.each([
  ['X(10)', 'YYYY-MM-DD', '2024-02-29', '"2024-02-29"'],
  ['X(10)', 'YYYY-MM-DD', '2023-02-29', INVALID],
  ['X(10)', 'YYYY-MM-DD', '1900-02-29', INVALID],
  ['X(10)', 'YYYY-MM-DD', '2024/02/28', INVALID],
  ['X(10)', 'YYYY-MM-DD', '0001-01-01', '"0001-01-01"'],
  ['X(10)', 'YYYY-MM-DD', '          ', 'null'],
  ['X(10)', 'YYYY-MM-DD', '9999-99-99', 'null'],
  ['X(12)', 'dd-MMM-yyyy', ' 31-Aug-1999', '"1999-08-31"'],
  ['X(17)', 'dd-MMM-yyyy HH:mm', '15-JAN-2024 10:05', '"2024-01-15T10:05:00.000000"'],
  ['9(8)', 'MMDDYYYY', '07311961', '"1961-07-31"'],
  ['9(8)', 'CCYYMMDD', '00000000', 'null'],
  ['9(8)', 'YYYYMMDD', '20240431', INVALID],
  ['S9(7) COMP-3', 'YYYYDDD', 'x2024366C', '"2024-12-31"'],
  ['S9(7) COMP-3', 'YYYYDDD', 'x2023366C', INVALID],
  ['S9(7) COMP-3', 'YYYYDDD', 'x2023001D', INVALID],
  ['S9(7) COMP-3', 'CYYMMDD', 'x0991231C', '"1999-12-31"'],
  ['S9(7) COMP-3', 'CYYMMDD', 'x1600101C', '"2060-01-01"'],
  ['S9(5) COMP-3', 'YYDDD', 'x49060C', '"2049-03-01"'],
  ['9(6)', 'YYMMDD', '500101', '"1950-01-01"'],
  ['9(14)', 'yyyyMMddHHmmss', '19691231235959', '"1969-12-31T23:59:59.000000"'],
  ['X(26)', 'YYYY-MM-DD-HH.MI.SS.NNNNNN', '2024-02-28-24.00.00.000000', '"2024-02-29T00:00:00.000000"'],
  ['X(26)', 'YYYY-MM-DD-HH.MI.SS.NNNNNN', '9999-12-31-24.00.00.000000', '"9999-12-31T23:59:59.999999"'],
  ['X(26)', 'YYYY-MM-DD-HH.MI.SS.NNNNNN', '2024-02-28-24.00.00.000001', INVALID],
  ['X(23)', "yyyy-MM-dd'T'HH:mm:ss.SSS", '2024-02-29T13:30:05.120', '"2024-02-29T13:30:05.120000"'],
  ['X(18)', 'YYYYMMDDHHMITZH:TZM', '202401010030+51:00', INVALID],
  ['X(18)', 'YYYYMMDDHHMITZH:TZM', '202401010030+01:00', '"2023-12-31T23:30:00.000000Z"'],
])('PIC %s as %s reads %j as %s', async (picture, pattern, value, expected) => {
  const options = { date: { A: pattern }, noDate: ['0', '9999-99-99'], centuryWindow: 1950 };
  expect(await read(`PIC ${picture}`, value, options)).toBe(expected);
});

test.each([
  ['9(6)', 'YYMMDD', /--century-window/],
  ['9(6)', 'YYYY-MM', /only digits/],
  ['X(6)', 'YYYYMMDD', /too few/],
  ['X(6)', 'HHMISS', /needs a year/],
  ['X(22)', 'YYYYMMDDHHMISS.NNN.NNN', /fraction of a second is there twice/],
  ['X(6)', 'YYYYQQ', /Q is not a part/],
  ['9(4)V99', 'YYYYMM', /whole number/],
])('PIC %s as %s is refused', async (picture, pattern, message) => {
  expect(await read(`PIC ${picture}`, '202401', { date: { A: pattern } })).toMatch(message);
});

test('a group can be a date, and a 66 level is one more column', async () => {
  const copybook = cobol(
    '01 REC.',
    '05 D.',
    '10 Y PIC 9(4).',
    '10 M PIC 99.',
    '05 T PIC XX.',
    '66 TAIL RENAMES M THRU T.',
  );
  const { rows } = await convertBytes(copybook, 'F2F0F2F4F0F2C1C2', { date: { D: 'YYYYMM' } });
  expect(rows).toEqual([{ D: '2024-02-01', T: 'AB', TAIL: '02AB' }]);
});
