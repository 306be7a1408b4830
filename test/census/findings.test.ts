import { describe, expect, test } from 'vitest';
import { encodeText, findCodePage } from '../../lib/text/codepages.js';
import { bytesOf, cobol, convertBytes } from '../support/convert.js';
import { frame } from '../support/framing.js';

const NAMES = [
  'Alice Smith',
  'Bob Jones',
  'Carol White',
  'Dev Patel',
  'Erin Black',
  'Li Wei',
  'Grace Hall',
  'Omar Aziz',
  'Ida Moss',
];
const CITIES = ['Leeds', 'Bath', 'York', 'Dover', 'Derby', 'Truro', 'Hull', 'Luton', 'Wells', 'Ripon', 'Ely'];
const COUNT = 5000;
/** Past the first batch, and from here to the end. */
const DEEP = 4100;

const text = (value, length = value.length, page = '037') =>
  Buffer.from(encodeText(findCodePage(page), value.padEnd(length)));
const zoned = (value, length) => text(String(value).padStart(length, '0'));
const packed = (value, length) => bytesOf(`${String(value).padStart(2 * length - 1, '0')}C`);
const binary = (value, length) =>
  bytesOf(
    BigInt.asUintN(8 * length, BigInt(value))
      .toString(16)
      .padStart(2 * length, '0'),
  );
const double = (value) => Buffer.from(new Float64Array([value]).buffer).reverse();
const name = (i, length = 16) => text(NAMES[i % NAMES.length], length);
const city = (i, length = 10) => text(CITIES[i % CITIES.length], length);
const amount = (i) => 100 + ((i * 7919) % 90_000);

/** Each has the fields after an id, a sound record's bytes, a spoiled one's, and the code and field to expect. */
const KINDS = {
  'an amount that grew into its FILLER': [
    ['A PIC 9(5)V99', 'FILLER PIC X(4)'],
    (i) => [zoned(amount(i), 7), text('', 4)],
    (i) => [zoned(10 * amount(i) + 1, 9), text('', 2)],
    'unread-data',
    'FILLER',
  ],
  'a flag in a FILLER of one byte': [
    ['FILLER PIC X', 'N PIC X(16)'],
    (i) => [text(' '), name(i)],
    (i) => [text('Y'), name(i)],
    'unread-data',
    'FILLER',
  ],
  'a FILLER in an array': [
    ['G OCCURS 2.\n          10 C PIC X(10).\n          10 FILLER PIC XX'],
    (i) => [city(i, 12), city(i + 1, 12)],
    (i) => [city(i, 12), city(i), zoned(11 + (i % 9), 2)],
    'unread-data',
    'FILLER',
  ],
  'a FILLER in every view': [
    ['A.\n          10 A1 PIC X(10).\n          10 FILLER PIC X(4)', 'B REDEFINES A PIC X(10)'],
    (i) => [city(i, 14)],
    (i) => [city(i), zoned(i, 4)],
    'unread-data',
    'FILLER',
  ],
  'text after the length of a VARCHAR': [
    ['V.\n          49 L PIC S9(4) COMP.\n          49 T PIC X(16)'],
    (i) => [binary(12, 2), name(i)],
    (i) => [binary(2, 2), name(i)],
    'unread-data',
    'V',
  ],
  'elements beyond their count': [
    ['N PIC 9', 'E PIC S9(5) COMP-3 OCCURS 1 TO 3 DEPENDING ON N', 'Z PIC X(10)'],
    (i) => [zoned(1, 1), packed(i, 3), packed(0, 3), packed(0, 3), city(i)],
    (i) => [zoned(1, 1), packed(i, 3), packed(i, 3), packed(0, 3), city(i)],
    'unread-data',
    'E',
    { reserveMax: true },
  ],
  'a binary number beyond its picture': [
    ['B PIC S9(4) COMP'],
    (i) => [binary(i, 2)],
    (i) => [binary(20_000 + i, 2)],
    'binary-range',
    'B',
  ],
  'blanks in COMP-5': [['B PIC S9(9) COMP-5'], (i) => [binary(i, 4)], () => [text('', 4)], 'binary-blank', 'B'],
  'a sign forgotten': [['B PIC 9(9) COMP'], (i) => [binary(i, 4)], (i) => [binary(-i, 4)], 'binary-sign', 'B'],
  'the other byte order': [
    ['B PIC S9(9) COMP-5'],
    () => [binary(5, 4)],
    (i) => [binary(1 + (i % 50), 4).reverse()],
    'byte-order',
    'B',
  ],
  'packed in a binary field': [
    ['B PIC S9(9) COMP'],
    () => [binary(17, 4)],
    (i) => [packed(amount(i), 4)],
    'wrong-usage',
    'B',
  ],
  'digits in a binary field': [['B PIC S9(9) COMP'], () => [binary(17, 4)], (i) => [zoned(i, 4)], 'wrong-usage', 'B'],
  'packed in a text field': [['T PIC X(4)'], () => [text('NONE')], (i) => [packed(amount(i), 4)], 'wrong-usage', 'T'],
  'a signed number in a text field': [
    ['T PIC X(5)'],
    (i) => [zoned(i, 5)],
    (i) => [zoned(i, 4), bytesOf('D0')],
    'wrong-usage',
    'T',
  ],
  'IEEE in a COMP-2': [
    ['F COMP-2'],
    () => [bytesOf('4264000000000000')],
    (i) => [double(2.01 + (i % 97) / 50)],
    'float-format',
    'F',
  ],
  'a low-value within text': [
    ['T PIC X(16)'],
    (i) => [name(i, 12), bytesOf('00000000')],
    (i) => [name(i, 12), bytesOf('00C10000')],
    'control-bytes',
    'T',
  ],
  'text that starts late': [
    ['N PIC X(16)', 'C PIC X(10)'],
    (i) => [name(i), city(i)],
    (i) => [name(i, 18), city(i, 8)],
    'field-boundary',
    'C',
  ],
  'text that takes the start of the next': [
    ['N PIC X(16)', 'C PIC X(10)'],
    (i) => [name(i), city(i)],
    (i) => [name(i, 14), city(i, 12)],
    'field-boundary',
    'N',
  ],
  'text that takes the end of a number': [
    ['Q PIC 9(4)', 'N PIC X(16)'],
    (i) => [zoned(i, 4), name(i)],
    (i) => [zoned(i, 5), name(i, 15)],
    'field-boundary',
    'N',
  ],
  'an amount that takes the end of a number': [
    ['Q PIC 9(4)', 'A PIC 9(8)V99'],
    (i) => [zoned(i, 4), zoned(amount(i), 10)],
    (i) => [zoned(1 + (i % 9), 5), zoned(10 * (i % 999) + 1, 9)],
    'field-boundary',
    'A',
  ],
  'a packed number that takes the blanks after a name': [
    ['N PIC X(14)', 'A PIC S9(11)V99 COMP-3'],
    (i) => [name(i, 14), packed(amount(i), 7)],
    (i) => [name(i, 16), packed(amount(i), 5)],
    'field-boundary',
    'A',
  ],
  'a date that lost its last digit': [
    ['D PIC X(9)', 'C PIC X(4)'],
    (i) => [text(`2020${101 + (i % 12)}0`, 9), text('', 4)],
    (i) => [text(`${1950 + (i % 70)}-0${1 + (i % 9)}-1${i % 10}`), text('', 3)],
    'field-boundary',
    'D',
  ],
  'German text': [
    ['T PIC X(16)'],
    (i) => [name(i)],
    (i) => [text(['Jürgen Müller', 'Frau Schäfer', 'Herr Schröder'][i % 3], 16, '273')],
    'codepage',
    'T',
  ],
  'an invalid number that is nulled': [
    ['P PIC S9(5) COMP-3'],
    (i) => [packed(i, 3)],
    () => [bytesOf('12A45C')],
    'nulled',
    'P',
    { onInvalid: 'null' },
  ],
  'a value that is invalid in every view': [
    ['A PIC 9(4)', 'B REDEFINES A PIC S9(7) COMP-3'],
    (i) => [zoned(i, 4)],
    () => [text('N/A ')],
    'nulled',
    'A',
  ],
};

const copybookOf = (fields) => cobol('01 R.', '05 ID PIC 9(6).', ...fields.map((field) => `05 ${field}.`));
const fileOf = (record, count = COUNT) =>
  Buffer.concat(Array.from({ length: count }, (_, i) => [zoned(i, 6), ...record(i)]).flat());
const FIXED = { recordFormat: 'F', codepage: '037' };

async function findings(copybook, data, options) {
  const { manifest } = await convertBytes(copybook, data, options);
  expect(manifest.error).toBeUndefined();
  return manifest.findings;
}

describe.each(Object.entries(KINDS))('%s', (_, [fields, sound, spoiled, code, field, more]) => {
  const options = { ...FIXED, ...more };

  test('is not found in a sound file', async () => {
    expect(await findings(copybookOf(fields), fileOf(sound), options)).toEqual([]);
  });

  test('is found where it starts, deep in a file, at any chunk size', async () => {
    const data = fileOf((i) => (i < DEEP ? sound : spoiled)(i));
    const found = await findings(copybookOf(fields), data, options);
    expect(found).toContainEqual(
      expect.objectContaining({ code, field, records: COUNT - DEEP, firstRecord: DEEP, remedy: expect.any(String) }),
    );
    expect(
      await findings(copybookOf(fields), data, {
        ...options,
        chunkSize: data.length / 25 + 1 - ((data.length / 25) % 1),
      }),
    ).toEqual(found);
  });
});

test.each([
  ['a literal in FILLER', ['FILLER PIC X(3)'], () => [text('|A|')]],
  [
    'FILLER of blanks, low-values and zeros',
    ['FILLER PIC X(3)'],
    (i) => [bytesOf(['404040', '000000', 'F0F0F0', 'FFFFFF'][i % 4])],
  ],
  ['COMP-5 that uses all its bits', ['B PIC 9(4) COMP-5'], (i) => [binary((i * 7919) % 65_536, 2)]],
  ['loan terms that look packed', ['B PIC S9(4) COMP'], (i) => [binary([12, 60, 15][i % 3], 2)]],
  ['numbers set to the right', ['T PIC X(8)'], (i) => [text(String(10_000 + i).padStart(8))]],
  [
    '$, # and @ beside letters',
    ['T PIC X(16)'],
    (i) => [text(['SYS$PROC', 'CUST#NO', 'BOB@HOST', 'A$B#C'][i % 4], 16)],
  ],
  [
    'a number that text redefines',
    ['A PIC X(4)', 'B REDEFINES A PIC 9(4)'],
    (i) => [i % 50 ? zoned(i, 4) : text('N/A ')],
  ],
  ['round limits', ['Q PIC 9(4)', 'A PIC 9(5)V99'], (i) => [zoned(i, 4), zoned(1_000_000 * (1 + (i % 9)), 7)]],
])('%s is no finding', async (_, fields, record) => {
  expect(await findings(copybookOf(fields), fileOf(record), FIXED)).toEqual([]);
});

describe('whole records', () => {
  const copybook = copybookOf(['N PIC X(16)', 'A PIC 9(5)']);
  const record = (i) => [name(i), zoned(amount(i), 5)];

  test("another day's header in the middle", async () => {
    const day = (date) => Buffer.concat([text(`HDR${date}`, 27), fileOf(record, 3000)]);
    const found = await findings(copybook, Buffer.concat([day('20240131'), day('20240201')]), {
      ...FIXED,
      skipHeader: 1,
      onInvalid: 'null',
      chunkSize: 27_000,
    });
    expect(found[0]).toMatchObject({ code: 'header-in-data', records: 1, firstRecord: 3001 });
  });

  test('a number that a variable record leaves out, where trailing text may be', async () => {
    const records = (cut) =>
      Array.from({ length: 3000 }, (_, i) =>
        Buffer.concat([zoned(i, 6), ...record(i)]).subarray(0, i === 2500 ? cut : 27),
      );
    const V = { recordFormat: 'V', blockDescriptors: false };
    expect(await findings(copybook, frame(records(22), V), V)).toMatchObject([
      { code: 'short-records', field: 'A', records: 1, firstRecord: 2500 },
    ]);
    expect(await findings(copybookOf(['N PIC X(16)', 'A PIC X(5)']), frame(records(22), V), V)).toEqual([]);
  });

  test.each([undefined, 1000])(
    'a cut last line, and not a last line with no end, in chunks of %s',
    async (chunkSize) => {
      const lines = Array.from(
        { length: 200 },
        (_, i) => `${String(i).padStart(6, '0')}${NAMES[i % 9].padEnd(16)}12345`,
      ).join('\n');
      const options = { recordFormat: 'text', ...(chunkSize && { chunkSize }) };
      expect(await findings(copybook, Buffer.from(lines), options)).toEqual([]);
      expect(await findings(copybook, Buffer.from(lines.slice(0, -9)), options)).toMatchObject([
        { code: 'cut-line', firstRecord: 199 },
      ]);
    },
  );
});

describe('strict and accept', () => {
  const [fields, , spoiled] = KINDS['blanks in COMP-5'];
  const convert = (options) =>
    convertBytes(
      copybookOf(fields),
      fileOf((i) => (i === 7 ? spoiled() : [binary(i, 4)]), 20),
      { ...FIXED, ...options },
    );

  test('strict publishes nothing', async () => {
    const { manifest, lines } = await convert({ strict: true });
    expect(manifest).toMatchObject({ status: 'failed', code: 'strict', findings: [{ code: 'binary-blank' }] });
    expect(lines).toEqual([]);
  });

  test.each([
    ['binary-blank', 'ok'],
    ['binary-blank:b', 'ok'],
    ['binary-blank:ID', 'failed'],
    ['binary-range', 'failed'],
  ])('accept %s leaves it %s', async (accept, status) => {
    const { manifest } = await convert({ strict: true, accept });
    expect([manifest.status, manifest.findings[0].accepted, manifest.warnings]).toEqual(
      status === 'ok' ? [status, true, []] : [status, undefined, undefined],
    );
  });

  test('a code that does not exist is refused', async () => {
    await expect(convert({ accept: 'binary-blanks' })).rejects.toThrow('Did you mean binary-blank?');
  });
});
