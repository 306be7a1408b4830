// The fault stays on while `verify` runs, so a rule that the two sides shared would pass unnoticed and fail this test.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { buildWithFaults } from '../reference/planted-faults.js';
import { scratch } from '../support/cli.js';
import { bytesOf, cobol, linesIn } from '../support/convert.js';

const ebcdic = (digits) => [...digits].map((digit) => ({ '-': '60', '/': '61' })[digit] ?? `f${digit}`).join('');

/** Each field's name, clauses, bytes and true value. */
const FIELDS = [
  ['MINUS_D', 'PIC S999V99', 'f1f2f3f4d5', -123.45],
  ['MINUS_B', 'PIC S99', 'f1b2', -12],
  ['LETTER', 'PIC 99', 'f1e2', null],
  ['ASCII', 'PIC S99', '3172', -12],
  ['LEADING_SIGN', 'PIC S999 SIGN LEADING', 'd1f2f3', -123],
  ['SEPARATE_SIGN', 'PIC S99 SIGN TRAILING SEPARATE', 'f1f260', -12],
  ['PACKED', 'PIC S999 COMP-3', '123b', -123],
  ['BAD_DIGIT', 'PIC S999 COMP-3', '12ac', null],
  ['NATIVE', 'PIC S9(4) COMP-5', '0102', 258],
  ['BLANKED', 'PIC 99 BLANK WHEN ZERO', '4040', 0],
  ['ISO', 'PIC X(10)', ebcdic('2024-03-05'), '2024-03-05'],
  ['WINDOWED', 'PIC 9(6)', ebcdic('490305'), '2049-03-05'],
  ['CENTURY', 'PIC 9(7)', ebcdic('1240305'), '2024-03-05'],
  ['JULIAN', 'PIC 9(7)', ebcdic('2024061'), '2024-03-01'],
  ['NO_LEAP', 'PIC 9(8)', ebcdic('19000229'), null],
  ['NO_DATE', 'PIC 9(8)', ebcdic('99991231'), null],
  ['CARD', 'PIC X(8)', ebcdic('12345678'), '****5678'],
  ['KIND', 'PIC 9', 'f0', 0],
  ['AS_TEXT', 'PIC X', 'f7', '7'],
  ['AS_NUMBER', 'REDEFINES AS_TEXT PIC 9', '', null],
];
const UNLOADED = { DB2_USA: '2024-03-05', DB2_ISO: '2024-03-05', STRIPPED: '7', DEFAULTED: 'NA' };
const TRUE_ROW = { ...Object.fromEntries(FIELDS.map(([name, , , value]) => [name, value])), ...UNLOADED };

const folder = scratch({
  'fields.cpy': cobol('01 R.', ...FIELDS.flatMap(([name, clauses]) => [`05 ${name}`, `${clauses}.`])),
  'fields.dat': bytesOf(FIELDS.map(([, , hex]) => hex).join('')),
  'unload.ddl': `CREATE TABLE T (DB2_USA DATE NOT NULL, DB2_ISO DATE NOT NULL,
    STRIPPED VARCHAR(3) NOT NULL, DEFAULTED CHAR(2) NOT NULL WITH DEFAULT 'NA');`,
  'unload.card': `LOAD DATA INTO TABLE T (
    DB2_USA POSITION(1:10) DATE EXTERNAL(10),
    DB2_ISO POSITION(11:20) DATE EXTERNAL(10),
    STRIPPED POSITION(21:23) CHAR(3) STRIP LEADING '0',
    DEFAULTED POSITION(24:25) CHAR(2) DEFAULTIF(24:25)='99')`,
  'unload.dat': bytesOf(['03/05/2024', '2024-03-05', '007', '99'].map(ebcdic).join('')),
});
const COMMON = { format: 'jsonl', recordFormat: 'F', codepage: '037', onInvalid: 'null' };
const DATASETS = {
  fields: {
    copybook: join(folder, 'fields.cpy'),
    fieldCodepage: { ASCII: 'ascii' },
    date: {
      ISO: 'YYYY-MM-DD',
      WINDOWED: 'YYMMDD',
      CENTURY: 'CYYMMDD',
      JULIAN: 'YYYYDDD',
      NO_LEAP: 'YYYYMMDD',
      NO_DATE: 'YYYYMMDD',
    },
    centuryWindow: 1950,
    noDate: ['99991231'],
    mask: { CARD: 'last4' },
    accept: ['nulled'],
    when: { AS_TEXT: 'KIND = ZERO', AS_NUMBER: 'KIND = 1' },
  },
  unload: { ddl: join(folder, 'unload.ddl'), loadCard: join(folder, 'unload.card') },
};

/** By file: the field that shows the fault, its false value, the engine's expression, and what is put in its place. */
const PLANTED = {
  'plan/page-tables.ts': [
    ['MINUS_D', 123.45, 'ZONES[byte >> 4]', 'byte >> 4 === 13 ? 0 : ZONES[Math.floor(byte / 16)]'],
    ['MINUS_B', 12, 'ZONES[byte >> 4]', 'byte >> 4 === 11 ? 0 : ZONES[Math.floor(byte / 16)]'],
    ['LETTER', 12, 'ZONES[byte >> 4]', 'byte >> 4 === 14 ? 0 : ZONES[Math.floor(byte / 16)]'],
    ['MINUS_D', -123.44, 'zone | (byte & 15)', 'zone | (byte & 14)'],
    ['ASCII', 12, 'digit | sign', 'digit'],
  ],
  'plan/number-reader.ts': [
    ['NATIVE', 513, 'storage.native && rules.littleEndian', 'storage.native'],
    ['BLANKED', null, 'blankWhenZero || (rules.blankDecimalsAreZero && scale > 0)', 'false'],
  ],
  'plan/date-pattern.ts': [
    ['ISO', '2024-05-03', "pattern.replaceAll(\"'\", '')", "pattern.replace('MM-DD', 'DD-MM')"],
    ['WINDOWED', '1949-03-05', 'rules.centuryWindow ?? 0', '1900'],
    ['NO_DATE', '9999-12-31', 'length <= MAX_LENGTH', 'false'],
  ],
  'plan/table-reader.ts': [
    ['DB2_USA', '2024-05-03', '(stored.kind === Kind.Digits ? PACKED_PATTERNS : PATTERNS)[meaning]', "['DD/MM/YYYY']"],
  ],
  'plan/field-reader.ts': [
    ['STRIPPED', '007', '!item.column?.strip && !item.column?.truncate', 'true'],
    ['DEFAULTED', '99', 'replacedReader(item, fieldReader(item, rules), reader, rules.trim)', 'reader'],
  ],
  'plan/condition-code.ts': [['AS_TEXT', null, 'ends.map(numberIn)', "ends.map(() => '1')"]],
  'plan/masks.ts': [['CARD', '****1234', 'characters.slice(-4)', 'characters.slice(0, 4)']],
  'kernels/columns/fast-paths.ts': [
    ['MINUS_D', 123.45, 'sign & 16', '0'],
    ['DB2_ISO', '2024-04-05', 'byteOf(months, 5)', '4'],
  ],
  'kernels/values/zoned.ts': [
    ['LEADING_SIGN', 123, '(sign & Sign.Negative) !== 0', 'false'],
    ['SEPARATE_SIGN', 12, 'character === 0x2b', 'true'],
    ['LEADING_SIGN', -23, 'leading ? sign & 15 : 0', '0'],
    ['LETTER', 12, 'has(col, Flag.Signed)', 'true'],
  ],
  'kernels/values/packed.ts': [
    ['PACKED', 123, '(1 << 11)', '0'],
    ['PACKED', -125, 'word - 6 * ((word >> 4) & 0x0f0f0f0f0f0f0f0f)', 'word - 5 * ((word >> 4) & 0x0f0f0f0f0f0f0f0f)'],
    ['BAD_DIGIT', 130, 'digit > 9', 'false'],
  ],
  'kernels/values/date.ts': [
    ['CENTURY', '2124-03-05', '1900 + 100 * century', '2000 + 100 * century'],
    ['JULIAN', '2024-03-02', 'ordinal < 0 ? part(DatePart.Day, 1) : ordinal', 'ordinal < 0 ? 1 : ordinal + 1'],
    ['NO_LEAP', '1900-03-01', 'year % 100 !== 0', 'true'],
  ],
};
const FAULTS = Object.entries(PLANTED).flatMap(([file, faults]) =>
  faults.map(([field, value, right, wrong]) => ({ file, field, value, right, wrong })),
);

const product = await buildWithFaults(FAULTS);

async function convertAndVerify(source, fault) {
  product.plant(fault);
  // A dataset with the same name and options would get the last engine, with the last fault's tables.
  const name = `${source}_${FAULTS.indexOf(fault) + 1}`;
  const out = join(scratch(), 'out');
  const dataset = product.datasetFromFlags({
    name,
    data: join(folder, `${source}.dat`),
    ...COMMON,
    ...DATASETS[source],
  });
  const { datasets } = await product.convertDatasets([dataset], { out, threads: 1 });
  expect(datasets[0].error).toBeUndefined();
  const [{ Record_Id, ...row }] = linesIn(join(out, name)).map((line) => JSON.parse(line));
  const [result] = await product.verifyOutputs(product.localOutputs(out));
  return { row, result };
}

it('with no fault on, the values are true and verified', async () => {
  const [fields, unload] = [await convertAndVerify('fields'), await convertAndVerify('unload')];
  expect({ ...fields.row, ...unload.row }).toEqual(TRUE_ROW);
  expect([fields.result, unload.result]).toMatchObject([{ status: 'verified' }, { status: 'verified' }]);
});

it.each(FAULTS)('a fault in $file that makes $field $value is caught', async (fault) => {
  const { row, result } = await convertAndVerify(fault.field in UNLOADED ? 'unload' : 'fields', fault);
  expect(row[fault.field]).toBe(fault.value);
  expect(row[fault.field]).not.toBe(TRUE_ROW[fault.field]);
  expect(result.status).toBe('different');
  expect(result.differences.map(({ field }) => field)).toContain(fault.field);
});
