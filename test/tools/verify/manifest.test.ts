import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { datasetsIn } from '../../../lib/tools/verify/manifest.js';
import { ironlakeHere } from '../../support/cli.js';
import { Forgery, holderOf, placesIn, SHAPES, sample } from './tamper.js';

let clean: string;
beforeAll(async () => {
  clean = await sample(SHAPES.split);
});

it('catches a table that is renamed in both the folder and the manifest', async () => {
  const { out, dataset } = new Forgery(clean);
  const { name } = dataset.tables[1];
  const file = join(out, 'conversion_manifest.json');
  renameSync(join(out, name), join(out, 'other'));
  writeFileSync(file, readFileSync(file, 'utf8').replaceAll(name, 'other'));
  const { status, stderr } = await ironlakeHere(['verify', out]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("the manifest's tables and columns")]);
});

it('refuses a wrong type at any depth, and names the place', () => {
  const { manifest } = new Forgery(clean);
  const kindOf = (value) => (Array.isArray(value) ? 'list' : typeof value);
  for (const path of placesIn(manifest)) {
    const [holder, key] = [holderOf(manifest, path), path.at(-1)];
    const right = holder[key];
    for (const wrong of [null, 7, 'x', true, [[]], { a: {} }].filter(
      (one) => one === null || kindOf(one) !== kindOf(right),
    )) {
      holder[key] = wrong;
      const read = () => datasetsIn(JSON.stringify(manifest), 'm.json');
      expect(read, `${path} as ${JSON.stringify(wrong)}`).toThrow(expect.objectContaining({ code: 'manifest' }));
    }
    holder[key] = right;
  }
  manifest.datasets[0].tables[1].parts[0].rows = '4';
  expect(() => datasetsIn(JSON.stringify(manifest), 'm.json')).toThrow('datasets[0].tables[1].parts[0].rows');
});

it.each([
  ['', 'not a version 1 manifest'],
  ['null', 'not a version 1 manifest'],
  ['{"version": 1, "datasets": [null]}', 'broken at datasets[0]'],
  ['{"version": 1, "datasets": []}', 'nothing to check'],
])('gives a message for %j', async (text, message) => {
  const forgery = new Forgery(clean);
  forgery.write('conversion_manifest.json', text);
  expect(await ironlakeHere(['verify', forgery.out])).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

it('passes over what is no table', async () => {
  const forgery = new Forgery(clean);
  for (const path of [
    '_iceberg/part-0.parquet',
    '.staging-x/part-00000.jsonl',
    'report.html',
    'notes/a.csv',
    'test_left_side/.DS_Store',
  ])
    forgery.write(path, 'x');
  expect(await forgery.verify()).toMatchObject({ status: 'verified' });
});

it('verifies a masked load of an earlier release that this one would refuse', async () => {
  const forgery = new Forgery(await sample(SHAPES.masked));
  forgery.dataset.options.accept = undefined;
  expect(await forgery.verify()).toMatchObject({ status: 'different' });
  Object.assign(forgery.dataset, { findings: undefined, rulesVersion: undefined });
  const { status, findings } = await forgery.verify();
  expect([status, findings.map(({ code }) => code)]).toEqual(['verified', expect.arrayContaining(['unread-data'])]);
});
