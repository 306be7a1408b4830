import { describe, expect, test } from 'vitest';
import { IronlakeError } from '../../lib/model/problem.js';
import { seeded } from '../../lib/tools/generate/random.js';
import {
  described,
  encoded,
  hex,
  inspected,
  joined,
  PERSON,
  PERSON_TEXT,
  packed,
  people,
  record,
  sensed,
  translated,
} from './sensing-support.js';

const [BOOK, TEXT_BOOK] = [record(...PERSON), record(...PERSON_TEXT)];
const cut = (bytes) => bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0x40 && byte !== 0x20) + 1);

describe.each([2, 9, 200])('a file of %i records', (count) => {
  test('fixed', () => {
    expect(sensed(BOOK, joined(people(count)))).toMatchObject({
      recordFormat: 'F',
      recordLength: 47,
      codepage: '037',
      warnings: [],
    });
  });

  const kinds = ['big', 'little', 'reversed'].flatMap((order) =>
    [true, false].map((inclusive) => ({ order, inclusive })),
  );
  test.each(kinds)('descriptors: %o', (kind) => {
    const records = people(count).map((one) => described(cut(one), kind));
    const blocks = Array.from({ length: Math.ceil(count / 5) }, (_, i) =>
      described(joined(records.slice(5 * i, 5 * i + 5)), kind),
    );
    const expected = { descriptorOrder: kind.order, descriptorInclusive: kind.inclusive, warnings: [] };
    expect(sensed(BOOK, joined(records))).toMatchObject({ recordFormat: 'V', blockDescriptors: false, ...expected });
    expect(sensed(BOOK, joined(blocks))).toMatchObject({ recordFormat: 'VB', blockDescriptors: true, ...expected });
    expect(sensed(BOOK, joined(records), { recordFormat: 'VB' })).toMatchObject({
      recordFormat: 'VB',
      blockDescriptors: false,
    });
    expect(sensed(BOOK, joined(blocks), { recordFormat: 'V' })).toMatchObject({
      recordFormat: 'V',
      blockDescriptors: true,
    });
  });

  test.each([
    ['lf', '0A', 'ascii'],
    ['crlf', '0D0A', 'ascii'],
    ['cr', '0D', 'ascii'],
    ['nl', '15', '037'],
    ['ebcdic-lf', '25', '037'],
    ['ebcdic-crlf', '0D25', '037'],
  ])('lines that end with %s', (lineEnd, end, codepage) => {
    const lines = people(count, { page: codepage, numbers: false });
    const expected = { recordFormat: 'text', lineEnd, codepage, warnings: [] };
    expect(sensed(TEXT_BOOK, joined(lines, end))).toMatchObject({ ...expected, recordLength: 43 });
    const trimmed = sensed(TEXT_BOOK, joined(lines.map(cut), end));
    expect(trimmed).toMatchObject(expected);
    expect(trimmed.recordLength).toBeUndefined();
  });

  test("a PC compiler's ASCII and packed numbers are not damage", () => {
    const records = people(count, { page: 'ascii' });
    expect(sensed(BOOK, joined(records))).toMatchObject({ recordFormat: 'F', codepage: 'ascii', warnings: [] });
    expect(sensed(BOOK, joined(records, '0D0A'))).toMatchObject({ recordFormat: 'text', recordLength: 47 });
  });

  test.each([{}, { recordFormat: 'F' }, { codepage: 'ascii', recordFormat: 'text', onInvalid: 'null' }])(
    'a text transfer is refused with %o',
    (options) => {
      const records = people(count).map(translated);
      const widened = Buffer.from(joined(records, '0A').toString('latin1'));
      for (const bytes of [joined(records), joined(records, '0D0A'), joined(records.map(cut), '0A'), widened]) {
        expect(() => sensed(BOOK, bytes, options)).toThrow(/text-mode transfer.*OWED.*binary mode/s);
      }
    },
  );
});

test('other text-mode damage is refused', () => {
  const bytes = joined(people(50));
  expect(() => sensed(BOOK, Buffer.from(bytes.toString('latin1')))).toThrow(/written as UTF-8/);
  expect(() => sensed(BOOK, Buffer.from(bytes.toString('utf8')))).toThrow(/EF BF BD/);
  const counted = joined(people(50).map((one, i) => Buffer.concat([one, Buffer.of(0, i)])));
  const returns = Buffer.from(counted.toString('latin1').replaceAll('\n', '\r\n'), 'latin1');
  expect(() => sensed(record(...PERSON, 'N PIC 9(4) COMP'), returns)).toThrow(/0D was put before each 0A/);
});

test('readings that fit equally well are named with their flags', () => {
  const [book, bytes] = [record('N PIC 9(9) COMP'), hex('00080000 00000001 00080000 00000002')];
  expect(() => sensed(book, bytes)).toThrow(/equally well.*--record-format F.*--record-format V/s);
  expect(sensed(book, bytes, { recordFormat: 'V' }).blockDescriptors).toBe(false);
});

test('when nothing frames, the error says what would', () => {
  const bytes = joined(people(40));
  expect(() => sensed(BOOK, bytes.subarray(0, -5))).toThrow(/1875 bytes.*47-byte.*cut off/s);
  expect(() => sensed(BOOK, Buffer.concat([encoded('HEADER 2024'), bytes]))).toThrow(/--file-prefix 11\./);
  expect(() => sensed(BOOK.replace('X(12)', 'X(14)'), bytes)).toThrow(/47 bytes.*NAME has 12 bytes and not 14/s);
});

test('a chain of descriptors that breaks is left for the framer to locate', () => {
  const bytes = joined(people(30).map((one) => described(cut(one))));
  expect(sensed(BOOK, bytes.subarray(0, -3)).recordFormat).toBe('V');
  expect(sensed(BOOK, joined(people(3)), { recordFormat: 'VB' })).toMatchObject({
    blockDescriptors: true,
    descriptorOrder: 'big',
  });
});

describe('OCCURS DEPENDING ON', () => {
  const book = record('N PIC 9', 'T PIC S999 COMP-3 OCCURS 0 TO 3 DEPENDING ON N', 'Z PIC 9(3)');
  const build = (gap, pad) =>
    joined(
      [1, 3, 0, 2, 2, 1, 0, 3, 1].map((n) => {
        const spare = Buffer.alloc(2 * (3 - n), 0x40);
        return Buffer.concat([
          encoded(String(n)),
          ...Array(n).fill(packed(7, 2)),
          gap ? spare : hex(''),
          encoded('123'),
          pad ? spare : hex(''),
        ]);
      }),
    );

  test('with no descriptors is a stream', () => expect(sensed(book, build(false, false)).recordFormat).toBe('stream'));
  test('in padded records follows the count', () => {
    expect(sensed(book, build(false, true))).toMatchObject({ recordFormat: 'F', reserveMax: false, warnings: [] });
  });
  test('reserves the maximum on evidence, and says so', () => {
    expect(sensed(book, build(true, false))).toMatchObject({
      reserveMax: true,
      warnings: [expect.stringContaining('--reserve-max')],
    });
  });
});

test('headers, prefixes and skipped records do not count against the fit', () => {
  const header = encoded('HEADER'.padEnd(47, '*'));
  const mixed = people(20).flatMap((one) => [one, header]);
  expect(sensed(BOOK, joined(mixed), { onInvalid: 'null' }).warnings).not.toEqual([]);
  expect(sensed(BOOK, joined(mixed), { onInvalid: 'null', only: "NAME <> 'R***********'" }).warnings).toEqual([]);
  expect(inspected(BOOK, joined([header, ...people(2), header])).fits).toBe(false);
  expect(inspected(BOOK, joined([header, ...people(2), header]), { skipHeader: 1, skipTrailer: 1 }).fits).toBe(true);
  const prefixed = joined(people(9).map((one) => Buffer.concat([hex('0102'), one])));
  expect(sensed(BOOK, prefixed, { recordPrefix: 2 })).toMatchObject({ recordLength: 49, warnings: [] });
});

test('the ASCII page follows the bytes, and a byte-order mark is skipped', () => {
  const book = record('A PIC X(8)');
  expect(sensed(book, Buffer.from('Zürich\nBern\n')).codepage).toBe('utf-8');
  expect(sensed(book, Buffer.from('Zürich\nBern\n', 'latin1')).codepage).toBe('windows-1252');
  expect(sensed(book, Buffer.from('\ufeffBasel\nBern\n'))).toMatchObject({ filePrefix: 3, recordFormat: 'text' });
  expect(sensed(book, Buffer.from('Basel   Bern    \n'))).toMatchObject({ recordFormat: 'F', fileSuffix: 1 });
});

test.each([
  ['273', ['Müller', 'Jürgen Weiß', 'Schröder', 'Bäcker']],
  ['277', ['SØRENSEN', 'KJÆR', 'HÅKON', 'MØLLER']],
  ['297', ['Hélène', 'François', 'Lefèvre', 'déjà']],
  ['1025', ['Иванов', 'Петрова', 'Москва', 'Елена']],
  ['930', ['東京です', 'さくら', 'タナカ']],
  ['933', ['서울', '김민수', '부산']],
])('text in code page %s is read as 037 with a warning', (page, words) => {
  const bytes = joined(words.map((word) => Buffer.concat([encoded(word, page), Buffer.alloc(14, 0x40)], 14)));
  const { codepage, warnings } = sensed(record('A PIC X(14)'), bytes);
  expect([codepage, warnings]).toEqual(['037', [expect.stringMatching(`but ${page}\\b`)]]);
});

test('the signs of English text suggest no other page', () => {
  const words = [
    'jo@example.com',
    'JO@MAIL1.ORG',
    '#12 $total',
    'CUST#NO',
    'say "when"',
    'Wow! {ok}',
    'José',
    '@home',
    'me@host',
  ];
  for (const word of words) expect(sensed(record('A PIC X(14)'), encoded(word.padEnd(14))).warnings, word).toEqual([]);
});

test('a length at which the data does not repeat is refused, unless it is given', () => {
  const bytes = joined(people(60, { numbers: false }));
  const short = record('A PIC X(20)', 'B PIC X(10)');
  for (const book of [short, record(...PERSON_TEXT, 'FILLER PIC X(43)')])
    expect(() => sensed(book, bytes)).toThrow(/repeats every 43 bytes/);
  expect(sensed(short, bytes, { recordLength: 30 }).recordLength).toBe(30);
});

test('a misfit that would pass silently is a warning', () => {
  const texts = people(60, { numbers: false });
  expect(sensed(record(...PERSON_TEXT.slice(0, -1)), joined(texts.map((one) => described(one)))).warnings[0]).toMatch(
    /43 bytes/,
  );
  expect(
    sensed(record(...PERSON_TEXT, 'MORE PIC 9(4)'), joined(texts.map((one) => described(one)))).warnings[0],
  ).toMatch(/MORE/);
});

test('records that come round again do not lengthen the record', () => {
  const bytes = Buffer.concat(Array(30).fill(joined(people(7, { numbers: false }))));
  expect(inspected(undefined, bytes).dataset.recordLength).toBe(43);
  expect(sensed(record('A PIC X(17)', 'B PIC X(26)'), bytes).warnings).toEqual([]);
});

test('mangled files give a reading or an error of ours', () => {
  const { below, pick } = seeded(7);
  const counted = record('N PIC 9', 'T PIC X(4) OCCURS 0 TO 9 DEPENDING ON N', 'Z PIC S999 COMP-3');
  const files = [
    joined(people(12)),
    joined(people(12).map((one) => described(one))),
    joined(people(12, { page: 'ascii' }), '0A'),
  ];
  let settled = 0;
  for (let round = 0; round < 60; round++) {
    const bytes = Buffer.from(pick(files).subarray(pick([0, 0, below(60)]), pick([undefined, below(600)])));
    for (let i = below(30); i > 0; i--) bytes[below(bytes.length)] = pick([0, 0x0a, 0x15, below(256)]);
    const [book, options] = [
      pick([BOOK, TEXT_BOOK, counted]),
      { recordFormat: pick(['auto', 'auto', 'F', 'VBS', 'text', 'stream']), skipTrailer: below(2) },
    ];
    if (round % 4 === 0) inspected(pick([book, undefined]), bytes, options);
    try {
      expect(sensed(book, bytes, options).recordFormat).not.toBe('auto');
      settled++;
    } catch (error) {
      if (!(error instanceof IronlakeError)) throw error;
    }
  }
  expect(settled).toBeGreaterThan(15);
});
