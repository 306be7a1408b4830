import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as library from '../lib/index.js';
import { scratch } from './support/cli.js';
import { cobol } from './support/convert.js';
import { HALVED } from './support/doubtful.js';

const { convert, IronlakeError, parseCopybook, readRows, StrictError } = library;
const COPYBOOK = cobol('01 R.', '05 N PIC 9.', '05 AMOUNT PIC 9V99.');

function files(data) {
  const folder = scratch({ 'r.cpy': COPYBOOK, 'r.dat': data });
  return {
    data: join(folder, 'r.dat'),
    copybook: join(folder, 'r.cpy'),
    recordFormat: 'text',
    out: join(folder, 'out'),
  };
}

it('exports these, and nothing by accident', () => {
  expect(Object.keys(library).sort()).toEqual([
    'IronlakeError',
    'StrictError',
    'convert',
    'convertSchema',
    'parseCopybook',
    'readRows',
    'translateSql',
  ]);
});

it('parses a copybook with its members', () => {
  const { records } = parseCopybook(cobol('COPY INNER.'), { members: { inner: COPYBOOK } });
  expect(records[0].fields.map(({ name, offset }) => [name, offset])).toEqual([
    ['R', 0],
    ['N', 0],
    ['AMOUNT', 1],
  ]);
});

it('converts, and throws when it fails', async () => {
  expect(await convert(files('1250\n2001\n'))).toMatchObject({ name: 'r', written: 2, totals: { AMOUNT: '2.51' } });
  await expect(convert(files('1250\n2?01\n'))).rejects.toThrow(IronlakeError);
});

it('streams typed rows, tells of rejects, and fails where convert would', async () => {
  const { out, ...options } = files('1250\n2?01\n3   \n');
  const told = [];
  const all = async (more) => {
    const rows = [];
    for await (const row of readRows({ ...options, ...more })) rows.push(row);
    return rows;
  };
  expect(
    await all({
      maxRejects: 1,
      onReject: ({ record }) => told.push(record),
      onWarning: (message) => told.push(message),
    }),
  ).toEqual([
    { Record_Id: 0n, N: 1, AMOUNT: '2.50' },
    { Record_Id: 2n, N: 3, AMOUNT: null },
  ]);
  expect([told[0], told.at(-1)]).toEqual([1, expect.stringContaining('1 of 3 records were rejected')]);
  await expect(all()).rejects.toThrow('record 1 of r.dat');
});

it('decodes no further than it is read', async () => {
  const { out, ...options } = files(`${'1250\n'.repeat(200_000)}????\n${'1250\n'.repeat(50_000)}`);
  let rejects = 0;
  for await (const row of readRows({ ...options, maxRejects: 1, onReject: () => rejects++ })) {
    expect(row.N).toBe(1);
    break;
  }
  expect(rejects).toBe(0);
});

describe('findings', () => {
  function halved() {
    const folder = scratch({ 'r.cpy': HALVED.copybook, 'r.dat': HALVED.data });
    return [{ data: join(folder, 'r.dat'), copybook: join(folder, 'r.cpy'), ...HALVED.options }, join(folder, 'out')];
  }

  it('are in the result of convert, or in what strict throws', async () => {
    const [options, out] = halved();
    expect((await convert({ ...options, out, recordLength: 10, strict: true })).findings).toEqual([]);
    const { findings } = await convert({ ...options, out });
    expect(findings.map(({ code }) => code)).toContain('length');
    const error = await convert({ ...options, out, strict: true }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(StrictError);
    expect(error).toBeInstanceOf(IronlakeError);
    expect([error.code, error.findings]).toEqual(['strict', findings]);
  });

  it('come after the last row of readRows, as warnings or as what strict throws', async () => {
    const [options] = halved();
    const told = [];
    const read = async (more) => {
      told.length = 0;
      for await (const row of readRows({ ...options, onWarning: (text) => told.push(text), ...more })) told.push(row);
    };
    await read();
    expect(told.slice(30)).toContainEqual(expect.stringContaining('--accept length'));
    const error = await read({ strict: true }).catch((thrown) => thrown);
    expect([error.code, told.length]).toEqual(['strict', 30]);
    await read({ strict: true, accept: error.findings.map(({ code }) => code) });
    expect(JSON.stringify(told.slice(30))).not.toContain('--accept');
  });
});
