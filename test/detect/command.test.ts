import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { main } from '../../lib/cli/program.js';
import { ironlakeHere, scratch } from '../support/cli.js';
import { corpus, hasCorpus } from '../support/corpus.js';
import { described, encoded, hex, inspected, joined, PERSON, people, record } from './sensing-support.js';

const BOOK = record(...PERSON);

async function run(...args) {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const status = await main(args);
  const text = write.mock.calls.map(([written]) => written).join('');
  write.mockRestore();
  return { status, text };
}

async function report(data, copybook) {
  const { status, text } = await run('inspect', data, ...(copybook ? ['--copybook', copybook] : []), '--json');
  return { status, ...JSON.parse(text) };
}

test.each([
  ['too long', 'X(12)', 'X(13)', /NAME has 12 bytes and not 13/],
  ['too short', 'X(15)', 'X(13)', /2 bytes later.*TOWN has 15 bytes and not 13/],
  ['missing', /.*TOWN.*\n/, '', /15 bytes later/],
  ['not in the file', /.*OWED.*\n/, '$&       05 EXTRA PIC 9(6).\n', /6 bytes earlier.*EXTRA/],
  ['zoned for packed', ' COMP-3', '', /OWED looks like packed decimal \(COMP-3\) of 4 bytes/],
  ['text for packed', 'S9(7) COMP-3', 'X(4)', /OWED.*look like packed decimal/s],
  ['too long at the end', 'X(11)', 'X(14)', /NOTE .* runs 3 bytes past/],
])('a field that is %s is found', (_, from, to, advice) => {
  const { fits, findings, dataset } = inspected(BOOK.replace(from, to), joined(people(60)));
  expect([fits, dataset.recordLength]).toEqual([false, 47]);
  expect(findings[0].message).toMatch(advice);
});

test('a few invalid records are a finding, and the copybook still fits', () => {
  const records = people(30);
  records[4][33] = 0xab;
  expect(inspected(BOOK, joined(records))).toMatchObject({
    fits: true,
    findings: [{ code: 'invalid-values', field: 'OWED' }],
  });
});

test('it says when it cannot tell', async () => {
  const folder = scratch({ noise: gzipSync(joined(people(400))).subarray(10) });
  expect(await report(join(folder, 'noise'))).toMatchObject({
    status: 0,
    recordFormat: null,
    recordLength: null,
    fits: null,
  });
  expect((await run('inspect', join(folder, 'noise'))).text).toMatch(/format +cannot tell.*code page +cannot tell/s);
});

test('records are counted past the sample, and in gzip', async () => {
  const bytes = Buffer.concat(Array(150).fill(joined(people(100).map((one) => described(one)))));
  const folder = scratch({ 'R.cpy': BOOK, plain: bytes, zipped: gzipSync(bytes), cut: bytes.subarray(0, -1) });
  const of = (name) => report(join(folder, name), join(folder, 'R.cpy'));
  for (const name of ['plain', 'zipped'])
    expect(await of(name)).toMatchObject({ recordFormat: 'V', records: 15000, fits: true });
  expect(await of('cut')).toMatchObject({ status: 1, findings: [{ code: 'framing' }] });
});

test("a file's bytes do not reach the terminal as controls", async () => {
  const folder = scratch({
    'R.cpy': record('A PIC X(6)'),
    data: joined(Array(4).fill(Buffer.concat([hex('273B'), encoded('[2Jx')]))),
  });
  for (const more of [[], ['--copybook', join(folder, 'R.cpy')]]) {
    const { text } = await run('inspect', join(folder, 'data'), ...more);
    expect(text).toContain('[2Jx');
    expect(text).not.toMatch(/[^\P{Cc}\n]/u);
  }
});

test('the command that it prints survives a shell, and converts', async () => {
  const name = `it's a "$file"`;
  const folder = scratch({ 'R.cpy': BOOK, [name]: joined(people(9), '15') });
  const { command } = await report(join(folder, name), join(folder, 'R.cpy'));
  const words = execFileSync('sh', ['-c', command.replace('ironlake', "printf '%s\\n'")], { encoding: 'utf8' })
    .trimEnd()
    .split('\n');
  expect(words[1]).toBe(join(folder, name));
  const { status, text } = await run(...words, '--out', join(folder, 'out'), '--threads', '1');
  expect([status, text]).toEqual([0, expect.stringContaining('9 records')]);
});

describe.runIf(hasCorpus())('public files', () => {
  const cardDemo = (name) => corpus(`carddemo/ebcdic/AWS.M2.CARDDEMO.${name}.PS`);

  test.each(
    Object.entries({
      ACCTDATA: 300,
      CARDDATA: 150,
      CARDXREF: 50,
      CUSTDATA: 500,
      DISCGRP: 50,
      TRANTYPE: 60,
      USRSEC: 80,
    }),
  )('%s shows its length with no copybook', async (name, recordLength) =>
    expect(await report(cardDemo(name))).toMatchObject({ recordFormat: 'F', recordLength }),
  );

  test('accounts fits, and its twin is damaged', async () => {
    const of = (name) => report(corpus('accounts', name), corpus('accounts/ACCT.cpy'));
    expect(await of('data.bin')).toMatchObject({
      status: 0,
      recordLength: 170,
      codepage: '037',
      records: 45,
      findings: [],
    });
    expect(await of('damaged-by-text-transfer.txt')).toMatchObject({
      status: 1,
      fits: false,
      findings: [{ code: 'text-transfer' }],
    });
  });

  test('custdat is counted, and a wrong counter shows', async () => {
    const [data, copybook] = [corpus('custdat/ZOS.FCUSTDAT.RDW.bin'), corpus('custdat/CUSTDAT.cpy')];
    expect(await report(data, copybook)).toMatchObject({ recordFormat: 'V', records: 10000, fits: true, findings: [] });
    const folder = scratch({ 'R.cpy': readFileSync(copybook, 'utf8').replace('9(9) COMP', '9(4) COMP') });
    expect(await report(data, join(folder, 'R.cpy'))).toMatchObject({
      fits: false,
      findings: [{ field: 'TRANSACTION-NBR' }, { code: 'length', records: 9001 }],
    });
  });

  test('the export file gets its when lines, and a length that only divides does not fit', async () => {
    const { fits, when } = await report(cardDemo('EXPORT.DATA'), corpus('carddemo/copybooks/CVEXPORT.cpy'));
    expect([fits, when['EXPORT-CARD-DATA']]).toEqual([true, "EXPORT-REC-TYPE = 'D'"]);
    expect(await report(cardDemo('ACCTDATA'), corpus('carddemo/copybooks/CVACT02Y.cpy'))).toMatchObject({
      status: 1,
      recordLength: 300,
    });
  });
});

test('a condition that chooses the wrong records is suspected before the copybook', async () => {
  const files = [resolve('examples/bank/data/LEDGER.dat'), '--copybook', resolve('examples/bank/copybooks/LEDGER.cpy')];
  const when = ['--when', 'CARD-PAYMENT: IS-CARD-PAYMENT', '--when', 'TRANSFER: otherwise'];
  const { stdout } = await ironlakeHere(['inspect', ...files, ...when]);
  expect(stdout).toContain('the condition for TRANSFER may also choose');
});
