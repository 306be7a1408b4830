import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { main } from '../../lib/cli/program.js';
import { datasetNames } from '../../lib/detect/pairing/names.js';
import { convertDatasets } from '../../lib/local/convert.js';
import { readProject } from '../../lib/local/project-file.js';
import { scratch } from '../support/cli.js';
import { cobol } from '../support/convert.js';
import { corpus, hasCorpus } from '../support/corpus.js';
import { maker } from './selectors-support.js';

async function init(folder, ...flags) {
  const printed = { stdout: '', stderr: '' };
  const spies = Object.keys(printed).map((stream) =>
    vi.spyOn(process[stream], 'write').mockImplementation((chunk) => {
      printed[stream] += chunk;
      return true;
    }),
  );
  const status = await main(['init', folder, ...flags]).finally(() => {
    for (const spy of spies) spy.mockRestore();
  });
  const file = join(folder, 'ironlake.yaml');
  const yaml = existsSync(file) ? readFileSync(file, 'utf8') : '';
  const convert = async () =>
    (await convertDatasets(readProject(file).datasets, { out: scratch(), threads: 1 })).datasets;
  return { status, ...printed, yaml, datasets: parse(yaml, { schema: 'failsafe' })?.datasets, convert };
}

const { text, word, zoned, packed, records, digits, pick } = maker();
const file = (count, make) => Buffer.concat(records(count, 0, make));
const part = (name = 'PART') =>
  cobol(`01 ${name}.`, `05 ${name}-NO PIC 9(6).`, `05 ${name}-NAME PIC X(14).`, `05 ${name}-COST PIC S9(7) COMP-3.`);
const parts = (count = 20) => file(count, () => [zoned(6), word(14), packed(4)]);

test('finds files by content in odd places, and leaves the rest out', async () => {
  const folder = scratch({
    'in box/night #1/007': gzipSync(parts()),
    'Source/Lib: a/part.TXT': cobol('01 PART.', 'COPY FIELDS.'),
    'members/fields.cpy': cobol('05 PART-NO PIC 9(6).', '05 PART-NAME PIC X(14).', 'COPY COST.'),
    'members/COST': cobol('05 PART-COST PIC S9(7) COMP-3.'),
    'broken.cpy': cobol('01 A.', '05 B PIC X(0).'),
    'README.md': 'Parts of the night\n',
    'noise.bin': Buffer.alloc(241, 7),
  });
  symlinkSync(folder, join(folder, 'loop'));
  symlinkSync(join(folder, 'nowhere'), join(folder, 'dangling'));
  const { status, datasets, stderr, convert } = await init(folder);
  expect(status).toBe(0);
  expect(datasets).toEqual({
    '007': { data: 'in box/night #1/007', copybook: 'Source/Lib: a/part.TXT', copyPath: ['members'] },
  });
  expect(stderr.match(/(?<=left out )[^:]+/g)).toEqual(['dangling', 'broken.cpy', 'noise.bin']);
  expect(await convert()).toMatchObject([{ name: '007', status: 'ok', written: 20 }]);
});

test('keeps a project that is there unless forced', async () => {
  const folder = scratch({ 'a.dat': parts(), 'a.cpy': part(), 'ironlake.yaml': 'mine: true\n' });
  expect(await init(folder)).toMatchObject({
    status: 1,
    yaml: 'mine: true\n',
    stderr: expect.stringContaining('--force'),
  });
  expect(await init(folder, '--force')).toMatchObject({ status: 0, stderr: '', datasets: { a: { data: 'a.dat' } } });
});

test.each([
  [{ 'a.dat': parts() }, 'no copybook that can be read'],
  [{ 'a.cpy': part() }, 'no data file'],
  [{ 'a.cpy': part(), 'a.dat': file(20, () => [word(24)]) }, 'go wrong at PART-NO'],
])('writes nothing when nothing pairs: %#', async (files, cause) => {
  expect(await init(scratch(files))).toMatchObject({ status: 1, yaml: '', stderr: expect.stringContaining(cause) });
});

test('refuses a folder that is not there', async () => {
  expect(await init(join(scratch(), 'none'))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no such folder'),
  });
});

test('names break ties, and the tie is marked', async () => {
  const books = { 'C1.cpy': part('WIDGET'), 'C2.cpy': part('GADGET') };
  const named = await init(
    scratch({ ...books, 'GADGETS.JAN': parts(), 'GADGETS.FEB': parts(), 'WIDGETS.JAN': parts() }),
  );
  expect(Object.values(named.datasets).map(({ copybook }) => copybook)).toEqual(['C2.cpy', 'C2.cpy', 'C1.cpy']);
  expect(named.yaml).toContain('# CHECK: The bytes fit C1.cpy just as well. The names decided.');
  const blind = await init(scratch({ ...books, x: parts(), y: parts() }));
  expect(
    Object.values(blind.datasets)
      .map(({ copybook }) => copybook)
      .sort(),
  ).toEqual(['C1.cpy', 'C2.cpy']);
  expect(blind.stdout.match(/^CHECK .*a guess/gm)).toHaveLength(2);
});

test('a name does not outweigh the values', async () => {
  const other = cobol('01 PART.', '05 A PIC X(10).', '05 B PIC X(14).');
  const { datasets } = await init(scratch({ 'part.dat': parts(), 'part.cpy': other, 'z.cpy': part('Z') }));
  expect(datasets.part.copybook).toBe('z.cpy');
});

describe('a copybook gains nothing from types that cannot fail', () => {
  const book = (...fields) => cobol('01 R.', ...fields.map((field, i) => `05 ${field ? `F${i} PIC ${field}` : ''}.`));
  const word32 = (value) => Buffer.from(Int32Array.of(value).buffer).reverse();
  const moves = file(40, () => [word(10), word32(pick([-7, 310, 2_000_000_000, -45_000]))]);
  const spoiled = file(40, (i) => [i % 8 === 3 ? text('12x456') : zoned(6), word(14), zoned(4)]);
  const sparse = file(40, (i) => [zoned(6), text(i % 2 ? '  Elm' : 'Oak', 14), i % 3 ? text('', 4) : zoned(4)]);
  const numbered = book('9(6)', 'X(14)', '9(4)');

  test.each([
    ['COMP-5', moves, book('X(10)', 'S9(5) COMP'), book('X(10)', '9(9) COMP-5')],
    ['a float', moves, book('X(10)', 'S9(5) COMP'), cobol('01 R.', '05 A PIC X(10).', '05 B COMP-1.')],
    [
      'COMP-5 that reads the same',
      file(40, (i) => [word(10), word32(i)]),
      book('X(10)', 'S9(5) COMP'),
      book('X(10)', '9(9) COMP-5'),
    ],
    ['COMP-5 for packed', parts(), part(), book('X(6)', 'X(14)', 'S9(9) COMP-5')],
    ['text, where a few numbers are invalid', spoiled, numbered, book('X(6)', 'X(14)', 'X(4)')],
    ['one text field', sparse, numbered, book('X(24)')],
    ['filler', sparse, numbered, cobol('01 R.', '05 A PIC X.', '05 FILLER PIC X(23).')],
  ])('%s', async (_, data, right, rival) => {
    // Neither the names nor their order speak for the right one.
    const { datasets } = await init(scratch({ 'x.dat': data, 'a.cpy': rival, 'b.cpy': right }));
    expect(datasets.x.copybook).toBe('b.cpy');
  });
});

test('skips a labelled header and trailer, but never a bad record', async () => {
  const labelled = await init(
    scratch({ 'a.cpy': part(), 'a.dat': Buffer.concat([text('HDR 2024', 24), parts(5), text('TRL 5', 24)]) }),
  );
  expect(labelled.yaml).toMatch(/CHECK: .*header/);
  expect(await labelled.convert()).toMatchObject([{ status: 'ok', written: 5, skipped: 2 }]);
  const bad = await init(scratch({ 'a.cpy': part(), 'a.dat': Buffer.concat([text('12x456', 24), parts()]) }));
  expect(bad.datasets.a).toEqual({ data: 'a.dat', copybook: 'a.cpy', maxRejects: '1' });
  expect(bad.yaml).toMatch(/CHECK: .*invalid/);
  expect(await bad.convert()).toMatchObject([{ status: 'ok', written: 20, rejected: 1, skipped: 0 }]);
});

test('gives the length of records that are longer than their copybook', async () => {
  const data = file(41, () => [zoned(6), word(14), packed(4), text('', 7)]);
  const { datasets, convert } = await init(scratch({ 'a.cpy': part(), 'a.dat': data }));
  expect(datasets.a.recordLength).toBe('31');
  expect(await convert()).toMatchObject([{ status: 'ok', written: 41 }]);
});

test('suggests masks by name and by value, and shows no value', async () => {
  const cards = Array.from({ length: 12 }, () => {
    const body = `4${digits(14)}`;
    const sum = [...body].reduce((all, digit, i) => all + (i % 2 ? +digit : ((2 * digit) % 10) + (digit > 4)), 0);
    return body + ((10 - (sum % 10)) % 10);
  });
  const copybook = cobol(
    '01 R.',
    '05 REF-A PIC X(16).',
    '05 REF-B PIC X(16).',
    '05 OWNER-SSN PIC 9(9).',
    '05 SPLIT REDEFINES OWNER-SSN.',
    '10 AREA-NO PIC 9(3).',
    '10 FILLER PIC X(6).',
    '05 USER-PWD PIC X(8).',
    '05 PWD-CHANGE-DATE PIC 9(8).',
    '05 COMPANY PIC X(14).',
  );
  const data = file(12, (i) => [text(cards[i]), zoned(16), zoned(9), text('Hunter22'), zoned(8), word(14)]);
  const { yaml, stdout, stderr } = await init(scratch({ 'a.cpy': copybook, 'a.dat': data }));
  const uncommented = parse(yaml.replace(/^ {4}# (?!CHECK)/gm, '    '));
  expect(uncommented.datasets.a.mask).toEqual({
    'REF-A': 'last4',
    'OWNER-SSN': 'hash',
    'AREA-NO': 'hash',
    'USER-PWD': 'drop',
  });
  expect(yaml + stdout + stderr).not.toMatch(/Hunter22|\d{9}/);
});

test.each([
  [
    ['PROD.BANK.ACCT.PS', 'PROD.BANK.CUST.PS'],
    ['acct', 'cust'],
  ],
  [
    ['ACCT.D0101.EXTRACT', 'CUST.D0101.EXTRACT'],
    ['acct', 'cust'],
  ],
  [
    ['ACCT.G0001V00', 'ACCT.G0002V00'],
    ['acct_g0001v00', 'acct_g0002v00'],
  ],
  [
    ['jan/acct.dat', 'feb/acct.dat', 'x.dat', 'X.bin'],
    ['jan_acct', 'feb_acct', 'x', 'x_2'],
  ],
])('names the datasets of %j', (files, names) => {
  expect(datasetNames(files)).toEqual(names);
});

test('the example bank', async () => {
  const folder = scratch();
  cpSync(resolve(import.meta.dirname, '../../examples/bank'), folder, { recursive: true });
  const { yaml, convert } = await init(folder, '--force');
  expect(yaml).not.toContain('CHECK');
  expect((await convert()).map(({ name, status }) => `${name} ${status}`)).toEqual([
    'account ok',
    'customer ok',
    'ledger ok',
  ]);
});

describe.skipIf(!hasCorpus())('public files', () => {
  test.each([
    ['in one folder', (_, name) => name],
    ['in two folders', (folder, name) => `${folder}/${name}`],
    ['with meaningless names', (folder, _, i) => `f${(i * 7) % 11}${folder.length}`],
  ])('CardDemo %s', async (_, rename) => {
    const [files, names] = [{}, {}];
    for (const folder of ['ebcdic', 'copybooks']) {
      readdirSync(corpus('carddemo', folder)).forEach((name, i) => {
        names[name] = rename(folder, name, i);
        files[names[name]] = readFileSync(corpus('carddemo', folder, name));
      });
    }
    const { datasets, stderr, convert } = await init(scratch(files));
    expect(stderr).toBe('');
    const converted = await convert();
    const answers = JSON.parse(readFileSync(corpus('carddemo/expected.json'), 'utf8'));
    expect(converted).toHaveLength(11);
    for (const right of readProject(corpus('carddemo/ironlake.yaml')).datasets) {
      const [name, entry] = Object.entries(datasets).find(([, { data }]) => data === names[basename(right.data)]);
      expect(entry).toEqual({ data: entry.data, copybook: names[basename(right.copybook)], when: right.when });
      const { status, written, totals } = converted.find((one) => one.name === name);
      expect([status, written, totals]).toEqual(['ok', answers[right.name].records, answers[right.name].totals]);
    }
  });

  test('a damaged file is left out as damaged', async () => {
    const names = readdirSync(corpus('accounts'));
    const files = Object.fromEntries(names.map((name) => [name, readFileSync(corpus('accounts', name))]));
    const { datasets, stderr } = await init(scratch(files));
    expect(Object.values(datasets)).toEqual([{ data: 'data.bin', copybook: 'ACCT.cpy' }]);
    expect(stderr).toMatch(/damaged-by-text-transfer.txt: .*damaged by a text-mode transfer/);
  });
});
