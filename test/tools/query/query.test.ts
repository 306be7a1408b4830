import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ironlakeHere, scratch } from '../../support/cli.js';
import { cobol, convertBytes } from '../../support/convert.js';

const COPYBOOK = cobol('01 R.', '05 WHO.', '10 NAME PIC X(5).', '05 BIG PIC 9(20)V99.', '05 N PIC V9 OCCURS 2.');
const LINES = Buffer.from(`<a",1${'9'.repeat(22)}12\n     ${'0'.repeat(21)}134\n`);
const folderIn = async (format) => (await convertBytes(COPYBOOK, LINES, { format, recordFormat: 'text' })).out;
const ask = (out, ...args) => ironlakeHere(['query', out, ...args]);

it.each(['parquet', 'jsonl', 'csv'])('reads %s with every digit', async (format) => {
  const out = await folderIn(format);
  expect((await ask(out, 'SELECT WHO, BIG, N FROM test', '--format', 'json')).stdout).toBe(
    '[\n  {"WHO":{"NAME":"<a\\",1"},"BIG":99999999999999999999.99,"N":[0.1,0.2]},\n  {"WHO":{"NAME":""},"BIG":0.01,"N":[0.3,0.4]}\n]\n',
  );
  expect((await ask(out, 'SELECT sum(BIG) AS total, count(*) AS n FROM test')).stdout).toBe(
    '                   total  n\n100000000000000000000.00  2\n',
  );
  expect((await ask(out, 'SELECT WHO.NAME, NULL AS z FROM test', '--format', 'csv')).stdout).toBe(
    'NAME,z\n"<a"",1",\n"",\n',
  );
});

it('draws bars by series and lines by date, with labels as text', async () => {
  const [out, file] = [await folderIn('parquet'), join(scratch(), 'chart.svg')];
  await ask(out, "SELECT WHO.NAME, unnest(['x', 'y']) AS s, unnest(N) AS n FROM test", '--chart', file);
  const heights = [...readFileSync(file, 'utf8').matchAll(/height="([\d.]+)"><title>/g)].map(([, height]) =>
    Number(height),
  );
  expect(heights.map((height) => Math.round(height / heights[0]))).toEqual([1, 3, 2, 4]);
  expect(readFileSync(file, 'utf8')).not.toContain('<a"');
  await ask(out, "SELECT DATE '2024-01-01' + Record_Id::INT AS day, N[1] FROM test", '--chart', file);
  expect(readFileSync(file, 'utf8')).toContain('<polyline');
  expect(await ask(out, 'SELECT WHO.NAME FROM test', '--chart', file)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Select a label and numbers'),
  });
});

it('names the tables when one is mistyped', async () => {
  expect(await ask(await folderIn('parquet'), 'FROM tset')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('The tables are test.'),
  });
});
