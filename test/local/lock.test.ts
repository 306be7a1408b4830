import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { convert } from '../../lib/library.js';
import { FolderLock } from '../../lib/local/lock.js';
import { CLI } from '../support/cli.js';
import { workspace } from './support.js';

const MANIFEST = 'conversion_manifest.json';
const LONG_AGO = new Date(Date.now() - 3_600_000);
const PATIENT = { timeout: 50_000 };

function start(args, preload = '') {
  const child = spawn(process.execPath, ['--import', `data:text/javascript,${preload}`, CLI, ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const run = { child, stderr: '', status: once(child, 'close').then(([status]) => status) };
  child.stderr.on('data', (text) => (run.stderr += text));
  return run;
}

const says = (run, text) => vi.waitFor(() => expect(run.stderr).toContain(text), PATIENT);

/** A real conversion, stopped as it finishes its first part. */
async function holder(space) {
  const run = start(
    space.args('held'),
    `import fs from 'node:fs'; import { syncBuiltinESMExports } from 'node:module';
    const real = fs.renameSync; let calls = 0;
    fs.renameSync = (...args) => { if (++calls === 1) { fs.writeSync(2, 'holding'); process.kill(process.pid, 'SIGSTOP'); } return real(...args); };
    syncBuiltinESMExports();`,
  );
  await says(run, 'holding');
  return { ...run, run, staging: space.at(`out/${space.entries()[0]}`) };
}

test.each([
  ['SIGCONT', ['a', 'b', 'c', 'held']],
  ['SIGKILL', ['a', 'b', 'c']],
])('three processes wait for a holder, and take turns after its %s', { timeout: 120_000 }, async (signal, names) => {
  const space = workspace();
  const { child, status } = await holder(space);
  const waiters = ['a', 'b', 'c'].map((name) => start(space.args(name)));
  for (const waiter of waiters) await says(waiter, 'waiting for process');
  expect(space.entries()).not.toContain(MANIFEST);
  child.kill(signal);
  await status;
  expect(await Promise.all(waiters.map((waiter) => waiter.status))).toEqual([0, 0, 0]);
  expect(space.names()).toEqual(names);
  expect(space.entries()).toEqual([...names, MANIFEST].sort());
});

test('a silent holder loses the folder, and publishes nothing when it wakes', async () => {
  const space = workspace();
  const { run, staging } = await holder(space);
  utimesSync(`${staging}/.owner`, LONG_AGO, LONG_AGO);
  expect(await space.convert()).toMatchObject({ status: 0, stderr: '' });
  run.child.kill('SIGCONT');
  expect([await run.status, run.stderr]).toEqual([1, expect.stringContaining('another took the folder over')]);
  expect([space.names(), space.entries()]).toEqual([['a'], ['a', MANIFEST]]);
});

test.runIf(process.platform === 'linux')("a dead holder's pid, now another process's, holds nothing", async () => {
  const space = workspace();
  const { child, status, staging } = await holder(space);
  child.kill('SIGKILL');
  await status;
  renameSync(staging, staging.replace(`-${child.pid}-`, `-${process.pid}-`));
  expect(await space.convert()).toMatchObject({ status: 0, stderr: '' });
  expect(space.entries()).toEqual(['a', MANIFEST]);
});

test.each(['.owner', 'part-00000.csv'])('another host is waited for while its %s is fresh', async (sign) => {
  const space = workspace();
  const staging = space.at('out/.staging-elsewhere-99999999-abcdef');
  mkdirSync(staging, { recursive: true });
  writeFileSync(`${staging}/${sign}`, '{}');
  utimesSync(staging, LONG_AGO, LONG_AGO);
  const onWait = vi.fn(() => utimesSync(`${staging}/${sign}`, LONG_AGO, LONG_AGO));
  (await FolderLock.take(space.at('out'), onWait)).release();
  expect(onWait.mock.calls).toEqual([[expect.stringContaining('99999999 on elsewhere')]]);
});

test('a holder keeps giving signs of life', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const { at } = workspace({ 'out/x': '' });
  const lock = await FolderLock.take(at('out'));
  utimesSync(`${lock.staging}/.owner`, LONG_AGO, LONG_AGO);
  vi.advanceTimersToNextTimer();
  const onWait = vi.fn(() => lock.release());
  (await FolderLock.take(at('out'), onWait)).release();
  expect(onWait).toHaveBeenCalledOnce();
});

test('library calls in one process take turns', async () => {
  const { at, names } = workspace();
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const all = ['a', 'b', 'c', 'd'];
  await Promise.all(all.map((name) => convert({ name, data: at('a.dat'), copybook: at('a.cpy'), out: at('out') })));
  expect(names()).toEqual(all);
  expect(warn).toHaveBeenCalledTimes(3);
});

test.each([
  ['is finished', false, 'staged'],
  ['is left alone once a later load has overtaken it', true, 'Record_Id'],
])('a switch that release 0.1.0 began on another host %s', async (_, overtaken, text) => {
  const space = workspace();
  await space.convert();
  const manifest = readFileSync(space.at(`out/${MANIFEST}`));
  if (overtaken) await space.convert();
  const staging = space.at('out/.staging-elsewhere-7-abcdef');
  mkdirSync(`${staging}/a`, { recursive: true });
  const files = {
    [MANIFEST]: manifest,
    'a/part-00000.csv': 'staged',
    'journal.json': '{"version":1,"folders":[["a",true]]}',
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(`${staging}/${name}`, content);
  for (const name of [...Object.keys(files), 'a', '.']) utimesSync(`${staging}/${name}`, LONG_AGO, LONG_AGO);
  expect((await space.convert('b')).status).toBe(0);
  expect(space.names()).toEqual(['a', 'b']);
  expect(readFileSync(space.at('out/a/part-00000.csv'), 'utf8')).toContain(text);
});
