import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { Duck } from '../../../lib/tools/query/duck.js';
import { workspace } from '../../local/support.js';
import { ironlakeHere } from '../../support/cli.js';
import { bytesOf, cobol } from '../../support/convert.js';

async function pageOf({ at }, ...flags) {
  expect((await ironlakeHere(['report', at('out'), ...flags])).status).toBe(0);
  return readFileSync(at('out/report.html'), 'utf8');
}

test.each([
  [99, /verdict good.*badge good/s],
  [98, /verdict warn.*over 1% of the records of a.*badge warn">Many rejects/s],
])('one reject beside %i good records', async (good, expected) => {
  const space = workspace({ 'a.dat': bytesOf(`${'F1'.repeat(good)}7B`) });
  await space.convert('a', '--max-rejects', '1');
  expect(await pageOf(space)).toMatch(expected);
});

test('shows the bytes with data that were not carried', async () => {
  const space = workspace({
    'a.cpy': cobol('01 R.', '05 A PIC 9.', '05 FILLER PIC XX.'),
    'a.dat': bytesOf('F1C1C2 F24040'),
  });
  await space.convert();
  expect(await pageOf(space)).toContain('Not carried into the output: 2 bytes with data.');
});

const SECRET = { copybook: cobol('01 R.', '05 PIN PIC X(6).', '05 N PIC 9.'), hex: 'F7F3F9F1F8F2' };

test("with masks, a failed load's samples are left out", async () => {
  const space = workspace({ 'a.cpy': SECRET.copybook, 'a.dat': bytesOf(`${SECRET.hex}F1`) });
  await space.convert('a', '--mask', 'PIN=drop');
  writeFileSync(space.at('a.dat'), bytesOf(`${SECRET.hex}F1 ${SECRET.hex}7B`));
  expect((await space.convert()).stderr).toContain('7B');
  const page = await pageOf(space);
  expect(page).toContain('The load failed');
  expect(page).not.toMatch(/739182|F7 F3|7B/);
});

test('with masks, a condition that no longer compiles is not quoted', async () => {
  const space = workspace({ 'a.cpy': SECRET.copybook, 'a.dat': bytesOf(`${SECRET.hex}F1`) });
  expect((await space.convert('a', '--mask', 'PIN=drop', '--only', "PIN = '739182'")).status).toBe(0);
  expect(await pageOf(space)).not.toContain('739182');
  writeFileSync(space.at('a.cpy'), SECRET.copybook.replace('X(6)', 'X(2)'));
  expect(await pageOf(space, '--no-verify')).not.toContain('739182');
});

test.each(['parquet', 'jsonl', 'csv'])('profiles a wide %s table a few columns at a time', async (format) => {
  const columns = Array.from({ length: 20 }, (_, i) => i);
  const space = workspace({
    'a.cpy': cobol('01 R.', ...columns.map((i) => `05 C${i} PIC 99.`), '05 L PIC 9 OCCURS 2.'),
    'a.dat': bytesOf(
      columns
        .map((row) => `${columns.map((i) => `${Math.min(row, i)}`.padStart(2, '0')).join('')}37`)
        .join('')
        .replace(/./g, 'F$&'),
    ),
  });
  await space.convert('a', '--format', format);
  const spy = vi.spyOn(Duck.prototype, 'rows');
  const page = await pageOf(space, '--no-verify');
  const counts = spy.mock.calls.map(([sql]) => sql.split('DISTINCT').length - 1);
  spy.mockRestore();
  expect(Math.max(...counts)).toBe(8);
  const profiles = [...page.matchAll(/>(\d+)<\/td><td class="value">(\d+)<\/td><td class="value">(\d+)</g)];
  expect(profiles.map((found) => found.slice(1).map(Number))).toEqual([
    ...columns.map((i) => [i + 1, 0, i]),
    [2, 3, 7],
  ]);
});
