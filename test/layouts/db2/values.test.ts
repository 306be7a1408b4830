import { expect, test } from 'vitest';
import { parseExact } from '../../support/convert.js';
import { parquetIn, queryLines } from '../../support/duckdb.js';
import { bytes, convertUnload } from './support.js';

const INVALID = 'invalid';

/** The JSON of a lone column, having checked that Parquet holds the same. */
async function read(type, field, spelled, options = {}) {
  const given = [
    `A ${type} NOT NULL`,
    `LOAD DATA ${options.load ?? ''} INTO TABLE T (A POSITION(1) ${field})`,
    bytes(spelled, options.page),
  ];
  const { load, page, ...rest } = options;
  const fixed = { recordFormat: 'F', recordLength: given[2].length, maxRejects: 1, ...rest };
  const { lines, error, rejects } = await convertUnload(...given, fixed);
  if (error || rejects.length > 0) return error ?? INVALID;
  const { parts } = await convertUnload(...given, { ...fixed, format: 'parquet' });
  expect((await queryLines(`from ${parquetIn(parts)}`)).map(parseExact)).toEqual(lines.map(parseExact));
  return lines[0].slice('{"Record_Id":0,"A":'.length, -1);
}

const JAPANESE = { load: 'EBCDIC CCSID(00290,00930,00300)', page: '930' };
const UNICODE = { load: 'UNICODE CCSID(00367,01208,01200)', page: 'utf-8' };
const PACKED = { packedDate: ['a'] };

test.each([
  ['SMALLINT', 'SMALLINT', '8000', '-32768'],
  ['BIGINT', 'BIGINT', '7FFFFFFFFFFFFFFF', '9223372036854775807'],
  ['DECIMAL(4,1)', 'DECIMAL', '01234B', '-123.4'],
  ['DECIMAL(4,1)', 'DECIMAL PACKED(4,1)', '11234C', INVALID],
  ['DECIMAL(31,6)', 'DECIMAL', '1234567890123456789012345678901C', '1234567890123456789012345.678901'],
  ['DECIMAL(3,1)', 'DECIMAL ZONED', 'F1F2D3', '-12.3'],
  ['DECIMAL(5,2)', 'DECIMAL EXTERNAL(7)', '`  -12.5`', '-12.50'],
  ['DECIMAL(5,2)', 'DECIMAL EXTERNAL(5,2)', '`01250`', '12.50'],
  ['DECIMAL(5,2)', 'DECIMAL EXTERNAL(5)', '`1.255`', INVALID],
  ['SMALLINT', 'INTEGER EXTERNAL(6)', '`-32768`', '-32768'],
  ['SMALLINT', 'INTEGER EXTERNAL(6)', '` 32768`', INVALID],
  ['REAL', 'FLOAT(21)', '7FFFFFFF', '7.2370051459731155e+75'],
  ['REAL', 'FLOAT(21)', '7FFFFFFF', INVALID, { types: 'classic' }],
  ['REAL', 'FLOAT(21)', 'C1280000', '-2.5', { types: 'classic' }],
  ['DOUBLE', 'FLOAT(53)', '4110000000000000', '1'],
  ['DOUBLE', 'FLOAT(53)', '3FF8000000000000', '1.5', { load: 'FLOAT(IEEE)' }],
  ['DOUBLE', 'FLOAT EXTERNAL(10)', '`-1.25E+02 `', '-125'],
  ['DECFLOAT(16)', 'DECFLOAT(16)', 'A2300000000003D0', '"-7.50"'],
  ['DECFLOAT(16)', 'DECFLOAT', 'A2300000000003D0', '-7.5000', { type: { A: 'decimal(9,4)' } }],
  ['DECFLOAT(16)', 'DECFLOAT', '225C000000000007', '7000000000.0', { type: { A: 'decimal(12,1)' } }],
  ['DECFLOAT(16)', 'DECFLOAT', '2210000000000007', '0.0000000007', { type: { A: 'decimal(12,10)' } }],
  ['DECFLOAT(16)', 'DECFLOAT', '2210000000000007', INVALID, { type: { A: 'decimal(12,9)' } }],
  ['DECFLOAT(16)', 'DECFLOAT', 'A2300000000003D0', INVALID, { types: 'classic' }],
  ['DECFLOAT(16)', 'DECFLOAT', '7C00000000000000', INVALID, { type: { A: 'decimal(9,4)' } }],
  ['DATE', 'DATE EXTERNAL', '`12/25/2003`', '"2003-12-25"'],
  ['DATE', 'DATE EXTERNAL(10)', '`25.12.2003`', '"2003-12-25"'],
  ['DATE', 'CHAR(10)', '`9999-12-31`', '"9999-12-31"'],
  ['DATE', 'DATE EXTERNAL', '`2003-02-30`', INVALID],
  ['DATE', 'DATE EXTERNAL', '`25/12/2003`', '"2003-12-25"', { date: { A: 'DD/MM/YYYY' } }],
  ['DATE', 'CHAR(4)', '20031225', '"2003-12-25"', PACKED],
  ['TIME', 'TIME EXTERNAL', '`13.30.05`', '"13:30:05"'],
  ['TIME', 'TIME EXTERNAL', '`24:00:00`', '"24:00:00"'],
  ['TIME', 'TIME EXTERNAL', '`1:30 PM `', '"13:30:00"'],
  ['TIME', 'TIME EXTERNAL', '`12:05 AM`', '"00:05:00"'],
  ['TIME', 'TIME EXTERNAL', '`12:00 AM`', '"24:00:00"'],
  ['TIME', 'TIME EXTERNAL', '`12:00 PM`', '"12:00:00"'],
  ['TIME', 'TIME EXTERNAL', '`24.00.01`', INVALID],
  ['TIME', 'TIME', '133005', '"13:30:05"', PACKED],
  ['TIMESTAMP', 'TIMESTAMP EXTERNAL', '`2024-02-29-13.30.05.000123`', '"2024-02-29T13:30:05.000123"'],
  ['TIMESTAMP(0)', 'TIMESTAMP EXTERNAL', '`9999-12-31-24.00.00`', '"9999-12-31T23:59:59.999999"'],
  ['TIMESTAMP(12)', 'TIMESTAMP EXTERNAL(32)', '`2024-02-29 13:30:05.123456789012`', '"2024-02-29T13:30:05.123456"'],
  ['TIMESTAMP(3)', 'TIMESTAMP', '202402291330051230', '"2024-02-29T13:30:05.123000"', PACKED],
  [
    'TIMESTAMP(1) WITH TIME ZONE',
    'TIMESTAMP WITH TIME ZONE EXTERNAL',
    '`2024-02-29-23.30.05.5-08:00`',
    '"2024-03-01T07:30:05.500000Z"',
  ],
  ['CHAR(3) FOR BIT DATA', 'CHAR(3)', '004040', '"AEBA"'],
  ['VARBINARY(4)', 'VARBINARY', '0002FF400000', '"/0A="'],
  ['ROWID', 'ROWID', '0002ABCD', '"q80="'],
  ['ROWID', 'ROWID', '0002ABCD', '"abcd"', { types: 'classic' }],
  ['VARCHAR(9)', 'VARCHAR', '0003`AB`', INVALID],
  ['VARCHAR(2)', 'VARCHAR', '4040`AB`', INVALID],
  ['CLOB(1M)', 'CLOB', '0002`AB`', '"AB"'],
  ['CLOB(1M)', 'CLOB', '00000002`AB`', '"AB"', { lobLength: '4' }],
  ['XML', 'XML', '00000004`<a/>`', '"<a/>"', { load: 'FORMAT SPANNED YES' }],
  ['CHAR(4)', 'CHAR(4)', 'C0A1D06A', '"äßüö"', { load: 'EBCDIC CCSID(00273,65534,65534)' }],
  ['CHAR(8) FOR MIXED DATA', 'CHAR MIXED(8)', '`東京AB`', '"東京AB"', JAPANESE],
  ['GRAPHIC(3)', 'GRAPHIC(3)', '455745754040', '"東京"', JAPANESE],
  ['GRAPHIC(2)', 'GRAPHIC EXTERNAL(2)', '0E455745750F', '"東京"', JAPANESE],
  ['VARGRAPHIC(3)', 'VARGRAPHIC', '000103A900000000', '"Ω"', UNICODE],
  ['VARCHAR(4)', 'VARCHAR MIXED', '0003`é!`00', '"é!"', UNICODE],
  ['DATE', 'DATE EXTERNAL', '`2003-12-25`', '"2003-12-25"', UNICODE],
  ['VARCHAR(4) CCSID 1208', 'VARCHAR', '0002C3A90000', '"é"'],
])('%s as %s reads %s as %s', async (type, field, spelled, expected, options = {}) => {
  expect(await read(type, field, spelled, options)).toBe(expected);
});
