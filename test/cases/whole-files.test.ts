// Whole made-up files, given no option but their layout, through `convert`, `inspect` and `init`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { findCodePage } from '../../lib/text/codepages.js';
import { convertUnload } from '../layouts/db2/support.js';
import { ironlakeHere, scratch } from '../support/cli.js';
import { cobol, convertBytes, expectVerified } from '../support/convert.js';
import { binary, bytes, inspect, NAMES, packed, text, times, withRdw, zoned } from './made-up.js';

const name = (i) => NAMES[i % NAMES.length];
const money = (cents) => (cents.reduce((sum, one) => sum + one) / 100).toFixed(2);

async function init(files) {
  const folder = scratch(files);
  const { stderr } = await ironlakeHere(['init', folder]);
  return { stderr, datasets: Object.values(parse(readFileSync(join(folder, 'ironlake.yaml'), 'utf8')).datasets) };
}

describe('fixed records with packed amounts', () => {
  const POLICY = cobol(
    '01 POLICY.',
    '05 POLICY-NO PIC X(6).',
    '05 HOLDER PIC X(20).',
    '05 PREMIUM PIC S9(7)V99 COMP-3.',
    '05 AGENT PIC X(19).',
  );
  const premiums = times(60, (i) => 12_345 + i * 79_193);
  const data = bytes(
    premiums.map((cents, i) => [zoned(i, 6), text(name(i), 20), packed(cents, 5), text(name(3 * i), 19)]),
  );
  const sentAsText = data.map((byte) => findCodePage('037').single[byte]);

  test('show their length with no copybook', async () =>
    expect(await inspect(data)).toMatchObject({ recordFormat: 'F', recordLength: 50 }));

  test('do not fit a copybook whose length only divides theirs', async () => {
    const half = cobol('01 R.', '05 A PIC 9(6).', '05 B PIC X(19).');
    expect(await inspect(data, half)).toMatchObject({ status: 1, recordLength: 50 });
  });

  test('are refused once sent as text, even when invalid values are allowed', async () => {
    expect((await convertBytes(POLICY, sentAsText, { onInvalid: 'null' })).error).toMatch(/binary/);
    expect(await inspect(sentAsText, POLICY)).toMatchObject({ status: 1, findings: [{ code: 'text-transfer' }] });
    const { datasets, stderr } = await init({ 'good.bin': data, 'bad.txt': sentAsText, 'POLICY.cpy': POLICY });
    expect(datasets).toEqual([{ data: 'good.bin', copybook: 'POLICY.cpy' }]);
    expect(stderr).toMatch(/bad.txt: .*text-mode transfer/);
  });

  test('are read by a table and a LOAD card that are inside JCL', async () => {
    const job = (program, ...lines) =>
      ['//POLJOB   JOB 1,CLASS=A', `//STEP1    EXEC ${program}`, '//SYSIN    DD *', ...lines, '/*', ''].join('\n');
    const table = job(
      'PGM=IKJEFT01',
      '  CREATE TABLE POLICY (NUM CHAR(6) NOT NULL, HOLDER CHAR(20) NOT NULL,',
      '    PREMIUM DECIMAL(9,2) NOT NULL, AGENT CHAR(19) NOT NULL);',
    );
    const card = job(
      'DSNUPROC',
      '  LOAD DATA INDDN SYSREC INTO TABLE POLICY',
      '  (NUM POSITION(1) CHAR(6), HOLDER POSITION(7) CHAR(20),',
      '   PREMIUM POSITION(27) DECIMAL, AGENT POSITION(32) CHAR(19))',
    );
    const { manifest } = await convertUnload(table, card, data);
    expect(manifest).toMatchObject({ written: 60, warnings: [], totals: { PREMIUM: money(premiums) } });
  });
});

describe('variable records with an array', () => {
  const ORDER = cobol(
    '01 AN-ORDER.',
    '05 ORDER-NO PIC 9(6).',
    '05 BUYER PIC X(20).',
    '05 LINE-COUNT PIC 9(9) COMP.',
    '05 ORDER-LINE OCCURS 0 TO 4 DEPENDING ON LINE-COUNT.',
    '  10 ARTICLE PIC X(10).',
    '  10 PRICE PIC S9(7)V99 COMP-3.',
  );
  const orders = times(10_000, (i) => times((i * 3) % 5, (line) => i * 13 - line * 9_001));
  const data = bytes(
    orders.map((prices, i) => {
      const lines = prices.map((cents, line) => [text(name(i + line), 10), packed(cents, 5)]);
      return withRdw(zoned(i, 6), text(name(i), 20), binary(prices.length, 4), lines);
    }),
  );

  test.each([{}, { chunkSize: 50_000 }])('have their totals with %j', async (options) => {
    const { manifest, lines, out } = await convertBytes(ORDER, data, options);
    expect(manifest).toMatchObject({
      written: 10_000,
      warnings: [],
      totals: { LINE_COUNT: '20000', 'ORDER_LINE.PRICE': money(orders.flat()) },
    });
    expect(JSON.parse(lines.at(-1))).toMatchObject({ Record_Id: 9999, ORDER_NO: 9999 });
    await expectVerified(out);
  });

  test('are counted, and a counter of the wrong size shows', async () => {
    expect(await inspect(data, ORDER)).toMatchObject({ recordFormat: 'V', records: 10_000, fits: true, findings: [] });
    const wrong = await inspect(data, ORDER.replace('9(9) COMP', '9(4) COMP'));
    expect(wrong).toMatchObject({ fits: false, findings: [{ field: 'LINE-COUNT' }, { code: 'length' }] });
  });
});

test.each([
  ['LF', (line) => `${line}\n`],
  ['CRLF', (line) => `${line}\r\n`],
  ['cut blanks', (line) => `${line.trimEnd()}\n`],
])('a text file with %s gives the rows of its EBCDIC twin', async (_, ended) => {
  const copybook = cobol('01 R.', '05 N PIC 9(4).', '05 OWED PIC S9(3)V99.', '05 WHO PIC X(15).');
  const signs = '{ABCDEFGHI}JKLMNOPQR';
  const lines = times(40, (i) => `${1000 + i}${2000 + i}${signs[i % 20]}${name(i).padEnd(15)}`);
  const original = await convertBytes(copybook, text(lines.join('')));
  const twin = await convertBytes(copybook, Buffer.from(lines.map(ended).join('')));
  expect(original.rows[11]).toEqual({ N: 1011, OWED: -201.11, WHO: 'Nakamura' });
  expect([twin.manifest.warnings, twin.lines]).toEqual([[], original.lines]);
});

test('files and copybooks with meaningless names are paired', async () => {
  const files = ['ACCOUNT', 'CUSTOMER', 'LEDGER'].flatMap((one, i) => [
    [`d${i}`, readFileSync(`examples/bank/data/${one}.dat`)],
    [`c${(i + 1) % 3}`, readFileSync(`examples/bank/copybooks/${one}.cpy`)],
  ]);
  const { datasets } = await init(Object.fromEntries(files));
  expect(datasets.map(({ data, copybook }) => `${data} ${copybook}`).sort()).toEqual(['d0 c1', 'd1 c2', 'd2 c0']);
});

describe('the condition of each view is found', () => {
  test('for a set of views inside a view', async () => {
    const copybook = cobol(
      '01 R.',
      '05 REC-TYPE PIC X.',
      '05 VESSEL.',
      '  10 VESSEL-NAME PIC X(12).',
      '  10 MARK-TYPE PIC X.',
      '  10 MARK-TEXT PIC X(5).',
      '  10 MARK-NUM REDEFINES MARK-TEXT PIC S9(9) COMP-3.',
      '05 CARGO REDEFINES VESSEL.',
      '  10 KILOS PIC S9(7) COMP-3.',
      '  10 CRATES PIC 9(14).',
    );
    const mark = (i) => (i % 2 ? [text('T'), text(name(i).slice(0, 5))] : [text('N'), packed(i * 7_919, 5)]);
    const records = times(300, (i) =>
      i % 3 ? [text('V'), text(name(i), 12), mark(i)] : [text('C'), packed(i * 31, 4), zoned(i * 977, 14)],
    );
    expect((await inspect(bytes(records), copybook)).when).toEqual({
      VESSEL: "REC-TYPE = 'V'",
      CARGO: "REC-TYPE = 'C'",
      'MARK-TEXT': "MARK-TYPE = 'T'",
      'MARK-NUM': "MARK-TYPE = 'N'",
    });
  });

  test('for views of nothing but text, chosen by a number', async () => {
    const widths = { PORT: [12, 12, 12], PILOT: [18, 18], BERTH: [10, 16, 10] };
    const views = Object.entries(widths).flatMap(([view, sizes], i) => [
      `05 ${view}${i ? ' REDEFINES PORT' : ''}.`,
      ...sizes.map((size, j) => `  10 ${view}-${j} PIC X(${size}).`),
    ]);
    const records = times(300, (i) => [
      zoned(1 + (i % 3), 1),
      Object.values(widths)[i % 3].map((size, j) => text(name(i + j), size)),
    ]);
    expect((await inspect(bytes(records), cobol('01 R.', '05 REC-TYPE PIC 9.', ...views))).when).toEqual({
      PORT: 'REC-TYPE = 1',
      PILOT: 'REC-TYPE = 2',
      BERTH: 'REC-TYPE = 3',
    });
  });
});
