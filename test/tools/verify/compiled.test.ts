// Parquet goes through the compiled check, and JSON Lines through the plain codecs. They must judge alike.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { SHAPES } from '../../../bench/shapes.js';
import { seeded } from '../../../lib/tools/generate/random.js';
import { localOutputs } from '../../../lib/tools/query/output.js';
import { verifyOutputs } from '../../../lib/tools/verify/index.js';
import { RecordChecker } from '../../../lib/tools/verify/record.js';
import { ironlake, ironlakeHere, scratch } from '../../support/cli.js';
import { cobol, convertBytes } from '../../support/convert.js';

afterEach(() => vi.restoreAllMocks());

async function run(...args) {
  const { status, stderr } = await ironlakeHere(args);
  expect(status, stderr).toBe(0);
}

async function verdictOf(out) {
  const [{ status, bytes, notCarried, totals, differences }] = await verifyOutputs(localOutputs(out));
  const places = differences.filter(({ record }) => record !== undefined).map(({ record, field }) => [record, field]);
  return { status, bytes, notCarried, totals, places };
}

/** Changes one byte in each of some records, and none of a descriptor. */
function spoil(file, records, described, random) {
  const bytes = readFileSync(file);
  for (let at = 0; at < bytes.length; ) {
    const [skipped, length] = described ? [4, bytes.readUInt16BE(at)] : [0, bytes.length / records];
    const place = at + random.between(skipped, length - 1);
    if (random.chance(0.5))
      bytes[place] = random.pick([0, 0x40, 0xff, bytes[place] ^ 1, bytes[place] ^ 0x10, random.below(256)]);
    at += length;
  }
  writeFileSync(file, bytes);
}

async function expectAlike(flags, making, records, random) {
  const folder = scratch();
  const data = join(folder, 'rows.dat');
  await run('generate', ...making, '--records', `${records}`, '--out', data);
  const [parquet, jsonl] = ['parquet', 'jsonl'].map((format) => join(folder, format));
  await run('convert', data, ...flags, '--out', parquet);
  await run('convert', data, ...flags, '--format', 'jsonl', '--out', jsonl);

  const slow = vi.spyOn(RecordChecker.prototype, 'check');
  const whole = await verdictOf(parquet);
  expect([whole.status, slow.mock.calls.length]).toEqual(['verified', 0]);
  expect(whole).toEqual(await verdictOf(jsonl));

  spoil(data, records, flags.includes('V'), random);
  const { bytes, notCarried, places } = await verdictOf(parquet);
  expect(places.length).toBeGreaterThan(0);
  expect(await verdictOf(jsonl)).toMatchObject({ bytes, notCarried, places });
}

it.each(SHAPES)(
  'checks all of $title without the plain codecs, and judges spoiled records as they do',
  async (shape) => {
    const records = Math.min(600, Math.ceil(200_000 / shape.recordBytes));
    await expectAlike(shape.flags, shape.making ?? shape.flags, records, seeded(15));
  },
);

it.each([1, 2, 3, 4, 5, 6])('does the same for nested arrays of random fields, seed %i', async (seed) => {
  const random = seeded(seed);
  let count = 0;
  const field = (level) => {
    const digits = random.between(1, 17);
    const number = `${random.pick(['S', ''])}9(${digits})${random.pick(['', 'V9'])} ${random.pick(['', 'COMP', 'COMP-3'])}`;
    const picture = random.pick([number, number, `X(${digits})`, `S9(${digits + 10})V99 COMP-3`]);
    return `${level} ${random.chance(0.1) ? 'FILLER' : `F${count++}`} PIC ${picture}.`;
  };
  const copybook = cobol(
    ...['01 R.', field(5), '05 N PIC 9.', '05 OUTER OCCURS 0 TO 3 DEPENDING ON N.', '10 K PIC X.', field(10)],
    ...['10 INNER OCCURS 2.', '15 J PIC 9.', field(15), field(15), field(10), field(5), field(5)],
  );
  const flags = ['--copybook', join(scratch({ 'r.cpy': copybook }), 'r.cpy'), '--record-format', 'V'];
  await expectAlike(flags, flags, 300, random);
});

it.each(['parquet', 'csv'])('counts the bytes with data that no column carries, in %s', async (format) => {
  const copybook = cobol('01 R.', '05 A PIC 99.', '05 FILLER PIC X(4).');
  const records = [
    'f1f2 40404040 4040',
    'f1f2 00fff040 0000',
    'f1f2 c1c24040 40c3',
    'f1c1 40404040 4040',
    'f17a 40404040 4040',
  ];
  const options = { format, recordFormat: 'F', recordLength: 8, onInvalid: 'null' };
  const verdict = await verdictOf((await convertBytes(copybook, records.join(''), options)).out);
  expect(verdict).toMatchObject({
    status: 'verified',
    notCarried: 5,
    bytes: { filler: 20, beyondLayout: 10, invalid: 2 },
  });
});

describe('on threads', () => {
  const { flags } = SHAPES.find(({ name }) => name === 'narrow');
  async function converted() {
    const folder = scratch();
    const [data, out] = [join(folder, 'rows.dat'), join(folder, 'out')];
    await run('generate', ...flags, '--records', '3000', '--out', data);
    await run(
      'convert',
      data,
      ...flags,
      '--name',
      'rows',
      '--skip-trailer',
      '1',
      '--chunk-size',
      '40000',
      '--out',
      out,
    );
    return out;
  }
  const verified = (out, threads) => ironlake(['verify', out, '--json', '--threads', threads]);

  it('gives what one thread gives', async () => {
    const out = await converted();
    const two = verified(out, '2');
    expect([two.status, two.stdout]).toEqual([0, verified(out, '1').stdout]);
  });

  it('catches two parts that have changed places', async () => {
    const out = await converted();
    const part = (name) => join(out, 'rows', `part-${name}.parquet`);
    for (const [from, to] of [
      ['00001', 'x'],
      ['00002', '00001'],
      ['x', '00002'],
    ])
      renameSync(part(from), part(to));
    const two = verified(out, '2');
    expect([two.status, two.stdout]).toEqual([1, expect.stringContaining('out of order')]);
  });
});

it("holds a load's own record of its verification to the source", async () => {
  const { out } = await convertBytes(cobol('01 R.', '05 A PIC X.', '05 FILLER PIC X.'), 'c1c2', { recordFormat: 'F' });
  const statusWith = async (verified) => {
    const [output] = localOutputs(out);
    return (await verifyOutputs([{ ...output, dataset: { ...output.dataset, verified } }]))[0].status;
  };
  expect(await statusWith({ chunks: 1, records: 1, notCarried: 1 })).toBe('verified');
  expect(await statusWith({ chunks: 1, records: 1, notCarried: 0 })).toBe('different');
  expect(await statusWith({ chunks: 1, records: 2, notCarried: 1 })).toBe('different');
});

it('catches statistics that would make a reader pass over a row', async () => {
  const { out, parts } = await convertBytes(cobol('01 R.', '05 A PIC X(3).'), 'c1c1c1 d4d4d4 e9e9e9', {
    format: 'parquet',
    recordFormat: 'F',
  });
  const file = join(parts, 'part-00000.parquet');
  const bytes = readFileSync(file);
  bytes.write('YYY', bytes.lastIndexOf('ZZZ'));
  writeFileSync(file, bytes);
  const [{ differences }] = await verifyOutputs(localOutputs(out));
  expect(differences.map(({ message }) => message).join()).toContain('statistics do not fit');
});
