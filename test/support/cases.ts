import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ironlakeHere, scratch } from './cli.js';
import { bytesOf, expectVerified, linesIn, parseExact } from './convert.js';

/** The cases of a file in test/cases, each with its `rows` read exactly. */
export function smallCases(file) {
  const text = readFileSync(join(import.meta.dirname, '../cases', file), 'utf8');
  const exact = parseExact(text);
  return JSON.parse(text).map((one, i) => ({ ...one, rows: exact[i].rows }));
}

/** Runs one through the command line. Each of `inputs` is a flag and the text of the file that it names. */
export async function runCase({ hex, args, rows, rejects = [], exit = 0, mentions = [] }, inputs) {
  const given = Object.entries(inputs).filter(([, text]) => text !== undefined);
  const folder = scratch({ 'case.dat': bytesOf(hex), ...Object.fromEntries(given) });
  const files = given.flatMap(([flag]) => [`--${flag}`, join(folder, flag)]);
  const run = await ironlakeHere([
    'convert',
    join(folder, 'case.dat'),
    ...files,
    '--format',
    'jsonl',
    '--out',
    join(folder, 'out'),
    ...args,
  ]);
  expect(run.status, run.stderr).toBe(exit);
  for (const mention of mentions) expect(run.stderr.replaceAll(folder, '')).toContain(mention);
  if (exit !== 0) return;
  expect(
    linesIn(join(folder, 'out/case'))
      .map(parseExact)
      .map(({ Record_Id, ...row }) => row),
  ).toEqual(rows);
  await expectVerified(join(folder, 'out'));
  expect(linesIn(join(folder, 'out/_rejects/case')).map((line) => JSON.parse(line))).toMatchObject(rejects);
}
