import {
  appendFileSync,
  chmodSync,
  chownSync,
  copyFileSync,
  existsSync,
  linkSync,
  mkdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { OutFolder } from '../../lib/local/out-folder.js';
import { ironlakeHere } from '../support/cli.js';
import { bytesOf } from '../support/convert.js';
import { workspace } from './support.js';

describe('no command overwrites its input', () => {
  const SPELLINGS = {
    'its path': (file) => file,
    'a detour': (file) => file.replace(/[^/]+$/, 'out/../$&'),
    'a symbolic link': (file) => symlinkSync(file, `${file}.svg`) ?? `${file}.svg`,
    'a hard link': (file) => linkSync(file, `${file}.svg`) ?? `${file}.svg`,
  };
  const COMMANDS = {
    encode: (at) => ['encode', at('rows.jsonl'), '--copybook', at('a.cpy'), '--out'],
    generate: (at) => ['generate', '--copybook', at('a.cpy'), '--out'],
    report: (at) => ['report', at('out'), '--out'],
    query: (at) => ['query', at('out'), "SELECT 'x', 1", '--chart'],
  };
  const cases = Object.entries({
    encode: ['rows.jsonl', 'a.cpy', 'MEMBER.cpy'],
    generate: ['a.cpy', 'MEMBER.cpy'],
    report: ['a.dat', 'MEMBER.cpy', 'out/conversion_manifest.json', 'out/a/part-00000.csv'],
    query: ['a.dat', 'MEMBER.cpy'],
  }).flatMap(([command, inputs]) => inputs.map((input) => [command, input]));

  test.each(cases)('%s and %s', async (command, input) => {
    for (const [name, spell] of Object.entries(SPELLINGS)) {
      // A chart's name must end in .svg, and the detour starts outside the output.
      if (!name.includes('link') && (command === 'query' || input.startsWith('out/'))) continue;
      const { at, convert } = workspace({ 'rows.jsonl': '{"A":1}\n' });
      await convert();
      const before = readFileSync(at(input));
      const run = await ironlakeHere([...COMMANDS[command](at), spell(at(input))]);
      expect(run, name).toMatchObject({ status: 1, stderr: expect.stringContaining('would replace it') });
      expect(readFileSync(at(input))).toEqual(before);
    }
  });

  test("convert, when another dataset's data is a part that it would replace", async () => {
    const { at, convert } = workspace({
      'p.yaml': 'datasets:\n  a: {data: a.dat, copybook: a.cpy}\n  b: {data: link, copybook: a.cpy}\n',
    });
    await convert();
    symlinkSync(at('out/a/part-00000.csv'), at('link'));
    const run = await ironlakeHere(['convert', at('p.yaml'), '--out', at('out')]);
    expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining('would replace it') });
    expect(existsSync(at('link'))).toBe(true);
  });

  test('init, when a data file is a link to the project file', async () => {
    const { at } = workspace({ 'ironlake.yaml': bytesOf('F1F2F3'.repeat(20)) });
    symlinkSync(at('ironlake.yaml'), at('b.dat'));
    const run = await ironlakeHere(['init', at('.'), '--force']);
    expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining('would replace it') });
    expect(readFileSync(at('b.dat'))).toHaveLength(60);
  });
});

test.each(['a/part-00001.csv', '_rejects/a/part-00000.jsonl'])(
  'keeps %s, which the manifest does not list',
  async (part) => {
    const { at, convert } = workspace();
    await convert();
    mkdirSync(at('out/_rejects/a'), { recursive: true });
    writeFileSync(at(`out/${part}`), 'mine');
    expect(await convert()).toMatchObject({ status: 1, stderr: expect.stringContaining('does not list') });
    expect(readFileSync(at(`out/${part}`), 'utf8')).toBe('mine');
  },
);

test('replaced folders and the manifest keep their permissions', async () => {
  const { at, convert } = workspace({ 'a.dat': bytesOf(`${'F1'.repeat(20)}7B`) });
  const modes = { 'out/a': 0o2750, 'out/_rejects/a': 0o700, 'out/conversion_manifest.json': 0o640 };
  const gid = process.getuid() === 0 ? 4242 : process.getgroups().at(-1);
  await convert('a', '--max-rejects', '1');
  for (const [path, mode] of Object.entries(modes)) {
    chownSync(at(path), -1, gid);
    chmodSync(at(path), mode);
  }
  expect((await convert('a', '--max-rejects', '1')).status).toBe(0);
  for (const [path, mode] of Object.entries(modes))
    expect([statSync(at(path)).mode & 0o7777, statSync(at(path)).gid], path).toEqual([mode, gid]);
  writeFileSync(at('a.dat'), bytesOf('F1'));
  await convert();
  expect(existsSync(at('out/_rejects/a'))).toBe(false);
});

describe('when the folder changes', () => {
  test('its reports go, and no other file', async () => {
    const { at, convert, entries } = workspace();
    await convert();
    mkdirSync(at('out/pages'));
    for (const page of ['out/report.html', 'out/pages/50% done.html', 'out/edited.html', 'outside.html'])
      expect((await ironlakeHere(['report', at('out'), '--no-verify', '--out', at(page)])).status).toBe(0);
    copyFileSync(at('out/report.html'), at('out/copy.html'));
    appendFileSync(at('out/edited.html'), 'Signed off');
    expect((await convert('b')).stdout).toMatch(/^Removed .*report.html.*\nRemoved .*50% done.html/);
    expect(entries()).toEqual(['a', 'b', 'conversion_manifest.json', 'copy.html', 'edited.html', 'pages']);
    expect(entries('out/pages')).toEqual([]);

    copyFileSync(at('outside.html'), at('out/report.html'));
    await convert();
    expect(entries()).toContain('report.html');
  });

  test("release 0.1.0's report goes too", async () => {
    const page =
      '<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content=""></head><body><main>\n' +
      '<footer>Made by Ironlake 0.1.0.</footer>\n</main></body></html>\n';
    const { convert, entries } = workspace({ 'out/report.html': page });
    await convert();
    expect(entries()).not.toContain('report.html');
  });
});

test('the bytes of manifest written grow with the datasets, not with their square', async () => {
  const names = Array.from({ length: 40 }, (_, i) => `d${i}`);
  const { at, names: listed } = workspace({
    'a.dat': bytesOf('F1'.repeat(500)),
    'p.yaml': `datasets:\n${names.map((name) => `  ${name}: {data: a.dat, copybook: a.cpy, format: csv}\n`).join('')}`,
  });
  const { record } = OutFolder.prototype;
  const size = () => statSync(at('out/conversion_manifest.json')).size;
  let written = 0;
  const spy = vi.spyOn(OutFolder.prototype, 'record').mockImplementation(function (...args) {
    const removed = record.apply(this, args);
    written += size();
    return removed;
  });
  expect((await ironlakeHere(['convert', at('p.yaml'), '--out', at('out')])).status).toBe(0);
  spy.mockRestore();
  expect(listed()).toEqual(names.sort());
  expect(written).toBeGreaterThanOrEqual(size());
  expect(written).toBeLessThan(3 * size());
});
