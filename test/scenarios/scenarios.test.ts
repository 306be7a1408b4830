// Runs every *.json in this folder against the built command. A file is a list of scenarios:
//   name, why   what it is, and the kind of fault
//   files       {path: {text} or {hex}}, written to an empty folder; `repeat` repeats the content
//   steps       argument lists for `ironlake`, run in that folder; all but the last must succeed
//   expect      of the last step; a list means that any one of its members is right
//     exit        its status, 0 by default
//     says        texts that its stdout or stderr holds, whatever the letter case
//     saysNot     texts that neither holds
//     rows        {folder: rows}: all the JSON Lines rows there, in order. Only the keys given are compared
//     absent      texts that no file under out/ holds
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Decimal } from 'decimal.js';
import { describe, expect, test } from 'vitest';
import { ironlake, scratch } from '../support/cli.js';
import { bytesOf, parseExact } from '../support/convert.js';

const STEP_TIMEOUT_MS = 60_000;
const OUTCOME_KEYS = ['exit', 'says', 'saysNot', 'rows', 'absent'];

describe.each(readdirSync(import.meta.dirname).filter((name) => name.endsWith('.json')))('%s', (file) => {
  test.each(scenariosIn(file))('$name', (scenario) => expect(faultsOf(scenario), scenario.why).toEqual([]));
});

describe('the runner', () => {
  const faults = (...outcomes) =>
    faultsOf({
      files: { 'a.cpy': { text: '       01 R.\n         05 N PIC 9(18).\n' }, 'a.dat': { hex: 'f9', repeat: 18 } },
      steps: ['convert a.dat --copybook a.cpy --format jsonl --out out'.split(' ')],
      outcomes,
    });
  const rows = (json) => ({ rows: { 'out/a': parseExact(json) } });

  test('finds each kind of fault', () => {
    const wrong = [
      { exit: 1 },
      { says: ['never said'] },
      { saysNot: ['RECORD'] },
      rows('[{"N": 999999999999999998}]'),
      rows('[{"N": "999999999999999999"}]'),
      rows('[{"N": null}]'),
      rows('[]'),
      { absent: ['999999'] },
    ];
    expect(faults(...wrong)).toHaveLength(wrong.length);
  });

  test('takes any one right outcome', () =>
    expect(faults({ exit: 1 }, rows('[{"N": 9.99999999999999999e17, "OTHER": null}]'))).toEqual([]));
});

function scenariosIn(file) {
  const text = readFileSync(join(import.meta.dirname, file), 'utf8');
  const exact = parseExact(text);
  return JSON.parse(text).map((scenario, i) => {
    const exactOutcomes = [exact[i].expect].flat();
    const outcomes = [scenario.expect].flat().map((outcome, j) => ({ ...outcome, rows: exactOutcomes[j].rows }));
    return { ...scenario, outcomes };
  });
}

/** Nothing when an outcome is met. Otherwise why each one is not. */
function faultsOf({ files, steps, outcomes }) {
  // A misspelt key would check nothing.
  expect(OUTCOME_KEYS).toEqual(expect.arrayContaining(outcomes.flatMap(Object.keys)));
  expect(outcomes).not.toEqual([]);
  const cwd = scratch(Object.fromEntries(Object.entries(files).map(([path, content]) => [path, bytesIn(content)])));
  const env = { ...process.env, IRONLAKE_MASK_KEY: 'k'.repeat(32) };
  const run = (step) => {
    const done = ironlake(step, { cwd, env, timeout: STEP_TIMEOUT_MS });
    if (done.error) throw done.error;
    return done;
  };
  for (const step of steps.slice(0, -1)) {
    const { status, stderr } = run(step);
    expect(status, `${step.join(' ')}\n${stderr}`).toBe(0);
  }
  const last = run(steps.at(-1));
  const faults = outcomes.map((outcome) => faultIn(outcome, last, cwd));
  return faults.includes(undefined) ? [] : faults;
}

function bytesIn({ text, hex, repeat = 1 }) {
  return Buffer.concat(Array(repeat).fill(text === undefined ? bytesOf(hex) : Buffer.from(text)));
}

function faultIn({ exit = 0, says = [], saysNot = [], rows = {}, absent = [] }, { status, stdout, stderr }, folder) {
  const said = stdout + stderr;
  const isSaid = (text) => said.toLowerCase().includes(text.toLowerCase());
  if (status !== exit) return `status ${status}, not ${exit}: ${said}`;
  for (const text of says) if (!isSaid(text)) return `does not say "${text}": ${said}`;
  for (const text of saysNot) if (isSaid(text)) return `says "${text}": ${said}`;
  for (const [place, wanted] of Object.entries(rows)) {
    const parts = filesIn(join(folder, place)).filter((path) => path.endsWith('.jsonl'));
    const lines = parts.flatMap((part) => readFileSync(part, 'utf8').split('\n').filter(Boolean));
    if (!covers(lines.map(parseExact), wanted)) return `${place} holds ${lines.join(' ').slice(0, 1000)}`;
  }
  for (const text of absent) {
    const holder = filesIn(join(folder, 'out'), true).find((path) => readFileSync(path).includes(text));
    if (holder) return `${holder} holds "${text}"`;
  }
}

function filesIn(folder, recursive = false) {
  const entries = existsSync(folder) ? readdirSync(folder, { recursive, withFileTypes: true }) : [];
  return entries.flatMap((entry) => (entry.isFile() ? join(entry.parentPath, entry.name) : [])).sort();
}

/** Numbers, which `parseExact` gives as `{number: text}`, compare by value. A key that is missing counts as null. */
function covers(found, wanted) {
  if (wanted === null || typeof wanted !== 'object') return (found ?? null) === wanted;
  if (Array.isArray(wanted))
    return Array.isArray(found) && found.length === wanted.length && wanted.every((one, i) => covers(found[i], one));
  if (typeof wanted.number === 'string')
    return typeof found?.number === 'string' && new Decimal(found.number).equals(wanted.number);
  const isGroup = found !== null && typeof found === 'object' && !Array.isArray(found);
  return isGroup && Object.entries(wanted).every(([key, value]) => covers(found[key], value));
}
