import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { convert, IronlakeError } from '../lib/index.js';
import { CODES } from '../lib/model/codes.js';
import { ironlake, scratch } from './support/cli.js';
import { bytesOf, cobol } from './support/convert.js';

const COPYBOOK = cobol('01 R.', '05 ID PIC 9(2).');

test.each([
  ['copybook', { c: cobol('01 R.', '05 ID PIC 9(.') }, {}],
  ['missing-file', {}, { data: 'nowhere' }],
  ['option', {}, { trim: 'never' }],
  ['unknown-field', {}, { mask: { SSN: 'drop' } }],
  ['record-length', { d: bytesOf('F1F2F3') }, { recordFormat: 'F' }],
  ['too-many-rejects', { d: bytesOf('F1F2 F181') }, {}],
  ['container', { d: bytesOf('1F8B0800 00') }, {}],
])('the library tells a failure of the kind %s by its code', async (code, files, options) => {
  const at = (name) => join(folder, name);
  const folder = scratch({ c: COPYBOOK, d: bytesOf('F1F2'), ...files });
  const error = await convert({ data: at('d'), copybook: at('c'), out: at('out'), ...options }).catch(
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(IronlakeError);
  expect(error.code).toBe(code);
});

test('an error keeps its code and its words on its way from a worker thread', () => {
  const cwd = scratch({ c: COPYBOOK, d: bytesOf(`${'F1F2'.repeat(9)}F181`) });
  const { stderr } = ironlake('convert d --copybook c --out out --threads 2 --chunk-size 10'.split(' '), { cwd });
  expect(stderr).toMatch(/^error: record 9 of d \(byte 18\): ID is not a zoned number/);
  expect(JSON.parse(readFileSync(join(cwd, 'out/conversion_manifest.json'), 'utf8')).datasets[0].code).toBe(
    'too-many-rejects',
  );
});

test('no error is built from a string, so each has a code', () => {
  const sources = readdirSync('lib', { recursive: true }).filter((file) => file.endsWith('.ts'));
  expect(
    sources.filter((file) => /new (Ironlake|Usage)Error\(\s*['"`]/.test(readFileSync(join('lib', file), 'utf8'))),
  ).toEqual([]);
});

test('the docs list every code with its meaning', () => {
  const page = readFileSync('docs/errors.md', 'utf8');
  for (const [code, meaning] of Object.entries(CODES)) expect(page).toContain(`| \`${code}\` | ${meaning} |`);
});
