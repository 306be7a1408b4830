import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { encodeText, findCodePage } from '../../lib/text/codepages.js';
import { scratch } from '../support/cli.js';
import { cobol, convertBytes, linesIn } from '../support/convert.js';
import { frame } from '../support/framing.js';

const records = (text) => text.split(' ').map((record) => Buffer.from(encodeText(findCodePage('037'), record)));
const ORDERS = cobol(
  '01 REC.',
  '05 K PIC X.',
  '05 CUST.',
  '10 C PIC 9.',
  '05 ORD REDEFINES CUST.',
  '10 O PIC 9.',
  '05 LIN REDEFINES CUST PIC 9.',
);
const SPLIT = {
  split: true,
  when: { CUST: "K = 'C'", ORD: "K = 'O'", LIN: "K = 'L'" },
  parent: { ORD: 'CUST', LIN: 'ORD' },
};

test.each(['F', 'V'].flatMap((format) => [1, 7, 1000].map((size) => [format, size])))(
  'a table for each record type: %s in chunks of %i',
  async (recordFormat, chunkSize) => {
    const data = frame(records('C0 O9 C1 O2 L3 L4 X0 O5 L6 C7 L8'), { recordFormat });
    const { out, manifest, rejects } = await convertBytes(ORDERS, data, {
      ...SPLIT,
      recordFormat,
      chunkSize,
      skipHeader: 1,
      maxRejects: 1,
    });
    const table = (name) => linesIn(join(out, `test_${name}`)).map((line) => JSON.parse(line));
    expect(table('cust')).toEqual([
      { Record_Id: 2, K: 'C', C: 1 },
      { Record_Id: 9, K: 'C', C: 7 },
    ]);
    const links = (name) =>
      table(name)
        .map((row) => `${row.Record_Id}>${row.Parent_Record_Id}`)
        .join(' ');
    expect([links('ord'), links('lin')]).toEqual(['1>null 3>2 7>2', '4>3 5>3 8>7 10>null']);
    expect(rejects).toMatchObject([{ record: 6, field: 'K' }]);
    expect(manifest).toMatchObject({ records: 11, written: 9, skipped: 1, totals: { 'test_lin.LIN': '21' } });
    expect(manifest.tables.map(({ written }) => written)).toEqual([2, 3, 4]);
  },
);

test.each([
  [{ split: true }, /no `when`/],
  [{ ...SPLIT, parent: { ORD: 'LIN', LIN: 'ORD' } }, /own ancestor/],
  [{ ...SPLIT, parent: { ORD: 'K' } }, /not a record type/],
  [{ ...SPLIT, split: false }, /--split/],
])('%j is refused', async (options, message) => {
  expect((await convertBytes(ORDERS, Buffer.concat(records('C1 O2')), options)).error).toMatch(message);
});

test('only skips the other records', async () => {
  const { lines, manifest } = await convertBytes(ORDERS, Buffer.concat(records('C1 O2 L3')), {
    only: "K <> 'O'",
    when: SPLIT.when,
  });
  expect(lines.map((line) => JSON.parse(line).Record_Id)).toEqual([0, 2]);
  expect(manifest.skipped).toBe(1);
});

const DETAIL = ['01 DETAIL.', '05 K PIC X.', '05 AMOUNT PIC 9V99.'];
const TRAILER = ['01 TRAILER.', '05 FILLER PIC X.', '05 T-COUNT PIC 9.', '05 T-SUM PIC 9V9.'];
const CHECKS = { skipHeader: 1, trailerCount: 'T-COUNT', trailerTotal: { 'T-SUM': 'AMOUNT' }, chunkSize: 8 };

test.each([
  ['T235', {}, undefined],
  ['T435', { trailerCountsAll: true }, undefined],
  ['T435', {}, /T-COUNT is 4, but the file's record count is 2.*--trailer-counts-all/s],
  ['T236', {}, /T-SUM is 3.6, but the file's total of DETAIL.AMOUNT is 3.50/],
  ['TXXX', {}, /T-COUNT holds no number/],
  ['T235', { trailerCount: 'T-CONT' }, /Did you mean T-COUNT/],
])('the trailer %s with %j', async (trailer, options, message) => {
  for (const recordFormat of ['F', 'V']) {
    const data = frame(records(`HEAD D125 D225 ${trailer}`), { recordFormat });
    const given = { ...CHECKS, ...options, recordFormat, when: { DETAIL: "K = 'D'" } };
    const { error } = await convertBytes(cobol(...DETAIL, ...TRAILER), data, given);
    expect(error).toEqual(message && expect.stringMatching(message));
  }
});

test('a trailer with a copybook of its own, and a member on the search path', async () => {
  const folder = scratch({ 'lib/AMOUNTS.cpy': cobol('05 AMOUNT PIC 9V99.') });
  writeFileSync(join(folder, 't.cpy'), cobol(...TRAILER));
  const options = { ...CHECKS, trailerCopybook: join(folder, 't.cpy'), copyPath: [join(folder, 'lib')] };
  const { rows } = await convertBytes(
    cobol('01 DETAIL.', '05 K PIC X.', 'COPY AMOUNTS.'),
    Buffer.concat(records('HEAD D120 T112')),
    options,
  );
  expect(rows).toEqual([{ K: 'D', AMOUNT: 1.2 }]);
});

test.each([
  [{ ebcdic_code_page: 'cp037' }, /ebcdic_code_page is not supported.*--codepage/s],
  [{ record_format: 'VB' }, /record_format=VB is not supported.*--record-format/s],
  [{ segment_feild: 'K' }, /Did you mean segment_field/],
  [{ segment_filter: 'C' }, /Add segment_field/],
  [{ occurs_mappings: '[1' }, /not a mapping/],
])('the Cobrix option %j is refused by name', async (cobrix, message) => {
  await expect(convertBytes(ORDERS, '', { cobrix })).rejects.toThrow(message);
});

test('when many records are invalid, the error says where file and copybook part', async () => {
  const copybook = cobol('01 REC.', '05 NAME PIC X(4).', '05 AMOUNT PIC 9(4).', '05 CITY PIC X(6).');
  const data = records('ALICE1234PARIS BRIAN5678LEEDS CAROL9012TURIN DAVID3456GHENT ELLEN7890BASEL');
  const { error } = await convertBytes(copybook, Buffer.concat(data));
  expect(error).toMatch(/AMOUNT is not a zoned number.*after NAME fit 1 byte later/s);
});
