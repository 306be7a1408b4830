import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, ironlakeHere, scratch } from '../support/cli.js';
import { bytesOf, cobol, linesIn } from '../support/convert.js';

/** Converts "1 2" and then, under a fault at the nth call of a file system function, "3 4 5". */
async function interrupted(call, nth, fault) {
  const folder = scratch({ 'a.cpy': cobol('01 A PIC 9.'), 'a.dat': bytesOf('F1F2') });
  const args = (name) => [
    'convert',
    join(folder, 'a.dat'),
    '--copybook',
    join(folder, 'a.cpy'),
    '--name',
    name,
    '--format',
    'csv',
    '--chunk-size',
    '2',
    '--out',
    join(folder, 'out'),
  ];
  await ironlakeHere(args('a'));
  writeFileSync(join(folder, 'a.dat'), bytesOf('F3F4F5'));
  const preload = `import fs from 'node:fs'; import { syncBuiltinESMExports } from 'node:module';
    const real = fs.${call}; let calls = 0;
    fs.${call} = (...args) => { if (++calls === ${nth}) { ${fault} } return real(...args); }; syncBuiltinESMExports();`;
  const run = spawnSync(process.execPath, ['--import', `data:text/javascript,${preload}`, CLI, ...args('a')], {
    encoding: 'utf8',
  });
  const state = () => {
    const entry = JSON.parse(readFileSync(join(folder, 'out/conversion_manifest.json'), 'utf8')).datasets.find(
      ({ name }) => name === 'a',
    );
    const values = linesIn(join(folder, 'out/a')).flatMap((line) => line.match(/\d$/) ?? []);
    return `${values.join('')} totals ${(entry.previous ?? entry).totals.A}`;
  };
  return { run, state, next: () => ironlakeHere(args('b')), entries: () => readdirSync(join(folder, 'out')).sort() };
}

const KILL = "process.kill(process.pid, 'SIGKILL');";

test.each([
  [1, '12 totals 3'],
  [3, '12 totals 3'],
  [4, '345 totals 12'],
  [5, '345 totals 12'],
  [6, '345 totals 12'],
])('killed at rename %i, the next run leaves %s', async (nth, expected) => {
  const { run, state, next, entries } = await interrupted('renameSync', nth, KILL);
  expect(run.signal).toBe('SIGKILL');
  if (nth <= 4) expect(state()).toBe('12 totals 3');
  await next();
  expect(state()).toBe(expected);
  expect(entries()).toEqual(['a', 'b', 'conversion_manifest.json']);
});

test.each([
  ['writeSync', 3],
  ['writeFileSync', 1],
  ['writeFileSync', 2],
  ['writeFileSync', 3],
])('a full disk at %s %i leaves the previous output', async (call, nth) => {
  const { run, state, entries } = await interrupted(
    call,
    nth,
    "throw Object.assign(new Error('full'), { code: 'ENOSPC' });",
  );
  expect(run).toMatchObject({ status: 1, stderr: expect.stringContaining('the disk is full') });
  expect(state()).toBe('12 totals 3');
  expect(entries()).toEqual(['a', 'conversion_manifest.json']);
});
