import { copyFileSync, cpSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { ironlakeHere, scratch } from '../../support/cli.js';
import { cobol, convertBytes, expectVerified } from '../../support/convert.js';
import { corpus, hasCorpus } from '../../support/corpus.js';
import { query } from '../../support/duckdb.js';

async function converted(...args) {
  const out = join(scratch(), "o'ut [1]");
  expect((await ironlakeHere(['convert', ...args, '--out', out])).status).toBe(0);
  return out;
}

describe.runIf(hasCorpus())('public files', () => {
  it.each([
    ['CardDemo', [corpus('carddemo/ironlake.yaml')], 1136],
    ['accounts', [corpus('accounts/data.bin'), '--copybook', corpus('accounts/ACCT.cpy')], 45],
    ['custdat', [corpus('custdat/ZOS.FCUSTDAT.RDW.bin'), '--copybook', corpus('custdat/CUSTDAT.cpy')], 10_000],
  ])('%s has every byte accounted for', async (_, args, records) => {
    const out = await converted(...args);
    const results = await expectVerified(out);
    expect(results.reduce((sum, result) => sum + result.records, 0)).toBe(records);
    JSON.parse(readFileSync(join(out, 'conversion_manifest.json'), 'utf8')).datasets.forEach(
      ({ source, totals, options }, i) => {
        const { equal, equalInValue, filler, framing } = results[i].bytes;
        expect(equal + equalInValue + filler + framing).toBe(source.size);
        expect(framing).toBe(options.recordFormat === 'V' ? 4 * records : 0);
        expect(results[i].totals).toEqual(totals);
      },
    );
  });
});

it.each(['parquet', 'jsonl', 'csv'])('gives each byte its fate, in %s', async (format) => {
  const copybook = cobol(
    '01 R.',
    '05 A PIC S99.',
    '05 FILLER PIC X.',
    '05 B PIC XXX.',
    '05 C PIC XXXXX.',
    '05 D PIC 9.',
  );
  const records = [
    'c8c5c1c4404040404040 4040',
    'f1c2 40 7f6b25 f1f2f3f4f5 f1',
    'f1f2 00 810000 f1f2f3f4f5 40',
    'f1ff 40 404040 f1f2f3f4f5 f1',
  ];
  const options = { format, recordFormat: 'F', skipHeader: 1, maxRejects: 1, mask: { C: 'last4' } };
  const [{ bytes }] = await expectVerified((await convertBytes(copybook, records.join(''), options)).out);
  expect(bytes).toMatchObject({
    skipped: 12,
    equal: 6,
    equalInValue: 6,
    filler: 2,
    masked: 10,
    rejected: 12,
    framing: 0,
  });
});

describe('catches', () => {
  let clean: string;
  beforeAll(async () => {
    clean = await converted(resolve('examples/bank/ironlake.yaml'));
  });
  const PART = 'accounts/part-00000.parquet';

  async function errorsAfter(change) {
    const out = scratch();
    cpSync(clean, out, { recursive: true });
    await change(out);
    const { status, stdout, stderr } = await ironlakeHere(['verify', out]);
    expect([status, stdout]).toEqual([1, expect.stringContaining('The output is not proved.')]);
    return stderr;
  }
  const rewritten = (sql) => async (out) => {
    await query(`copy (${sql.replace('@', `'${join(out, PART)}'`)}) to '${join(out, 'new.parquet')}'`);
    renameSync(join(out, 'new.parquet'), join(out, PART));
  };
  const replaced = (column, value) =>
    rewritten(`select * replace (if(Record_Id = 7, ${value}, ${column}) as ${column}) from @`);

  it('nothing in a true output', async () => {
    const { status, stdout } = await ironlakeHere(['verify', clean]);
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/Every byte is accounted for. \d+ control totals agree, and 4 keys/),
    ]);
  });

  it('one cent, with both values and the total', async () => {
    const said = await errorsAfter(replaced('BALANCE', '(BALANCE + 0.01)::decimal(13,2)'));
    const [, source, output] = /accounts: record 7, BALANCE: the source has "(.+)"; the output has "(.+)"/.exec(said);
    expect(output - source).toBeCloseTo(0.01);
    expect(said).toContain('the total of BALANCE is');
  });

  it.each([
    ['a null', replaced('OPENED', 'NULL'), /record 7, OPENED: the source has "\d{4}-.*the output has null/],
    ['a trailing blank', replaced('ACCOUNT_TYPE', "ACCOUNT_TYPE || ' '"), /record 7, ACCOUNT_TYPE/],
    [
      'a shorter array',
      replaced('INTEREST_PAID', 'INTEREST_PAID[1:3]'),
      /record 7, INTEREST-PAID: its number of elements/,
    ],
    ['a dropped row', rewritten('from @ where Record_Id <> 7'), /record 7: its row is missing/],
    ['a dropped last row', rewritten('from @ where Record_Id < 199'), /record 199: its row is missing/],
    [
      'swapped rows',
      rewritten('from @ order by if(Record_Id in (7, 8), 15 - Record_Id, Record_Id)'),
      /record 7: its row is missing, or out of order/,
    ],
    [
      'swapped rows, numbered afresh',
      rewritten('select * replace (if(Record_Id in (7, 8), 15 - Record_Id, Record_Id) as Record_Id) from @ order by 1'),
      /record 7, ACCOUNT_ID/,
    ],
    [
      'a stray part',
      (out) => copyFileSync(join(out, PART), join(out, 'accounts/z.parquet')),
      /z.parquet is not in the manifest/,
    ],
    ['a damaged part', (out) => writeFileSync(join(out, PART), 'junk'), /accounts: .*part-00000/],
    [
      'an orphan',
      replaced('CUSTOMER_ID', '999'),
      /record 7, CUSTOMER_ID: customers has no such row; the output has "999"/,
    ],
    [
      'a repeated key',
      replaced('ACCOUNT_ID', 'ACCOUNT_ID - 1'),
      /record 7, ACCOUNT_ID: the key is null, or an earlier row has it/,
    ],
  ])('%s', async (_, change, message) => expect(await errorsAfter(change)).toMatch(message));

  it('a changed mask, without showing what it hides, and a source that changed only in its filler', async () => {
    const { out, parts } = await convertBytes(cobol('01 R.', '05 A PIC X(6).', '05 FILLER PIC X.'), 'f9f8f7f6f5f440', {
      mask: { A: 'last4' },
    });
    writeFileSync(join(parts, 'part-00000.jsonl'), '{"Record_Id":0,"A":"**7655"}\n');
    writeFileSync(join(out, '../test.dat'), Buffer.from('f9f8f7f6f5f400', 'hex'));
    const { stderr } = await ironlakeHere(['verify', out]);
    expect(stderr).toMatch(/record 0, A: it is not the mask of the source\n.*the source file has changed/);
    expect(stderr).not.toContain('987654');
  });
});

it('finds sources that were moved with their output, and holds a copy to its own', async () => {
  const [first, second, third] = ['first', 'second', 'third'].map((name) => join(scratch(), name));
  cpSync('examples/bank', first, { recursive: true });
  await ironlakeHere(['convert', join(first, 'ironlake.yaml'), '--out', join(first, 'out')]);
  cpSync(first, third, { recursive: true });
  writeFileSync(join(third, 'data/ACCOUNT.dat'), readFileSync(join(third, 'data/ACCOUNT.dat')).subarray(60));
  expect((await ironlakeHere(['verify', join(third, 'out')])).status).toBe(1);
  cpSync(join(first, 'out'), join(second, 'alone'), { recursive: true });
  expect((await ironlakeHere(['verify', join(second, 'alone')])).status).toBe(0);
  renameSync(first, join(second, 'moved'));
  expect((await ironlakeHere(['verify', join(second, 'moved/out')])).stdout).toContain('Every byte is accounted for');
});

it('repeats the open findings in its verdict, and still succeeds', async () => {
  const copybook = cobol('01 R.', '05 A PIC X.', '05 FILLER PIC XX.');
  const { out } = await convertBytes(copybook, 'c1c440 c2c500 c3c6c7', { recordFormat: 'F', codepage: '037' });
  const { status, stdout } = await ironlakeHere(['verify', out]);
  expect([status, stdout]).toEqual([0, expect.stringContaining('FILLER at bytes 1-2 holds data that varies')]);
  expect(stdout).toContain('but 4 bytes with data in them were not carried, and 1 finding is open.');
  expect(stdout).not.toContain('Every byte');
});
