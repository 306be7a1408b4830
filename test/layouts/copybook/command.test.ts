import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { layout } from '../../../lib/cli/layout.js';
import { scratch } from '../../support/cli.js';
import { fixed } from './support.js';

const ORDER = fixed(
  '01 SALE.',
  '05 KIND PIC X.',
  "88 IS-REFUND VALUE 'R'.",
  '05 N REDEFINES KIND PIC 9.',
  '05 PART OCCURS 1 TO 3 DEPENDING ON N.',
  '10 PRICE PIC S9(5)V99 COMP-3.',
  '10 PIC X.',
);
const folder = scratch({
  'sale.cpy': ORDER,
  'wide.cpy': Buffer.from(`\ufeff${ORDER}`, 'utf16le'),
  'data.bin': '',
  'outer.cpy': fixed('01 R.', 'COPY PRICE.'),
  'odd.cpy': fixed('05 A PIC PP9. 05 B PIC S9PP COMP-3. 05 C COMP-2.', '66 D RENAMES A THRU B.'),
});

afterEach(() => vi.restoreAllMocks());

async function printed(file, flags) {
  const write = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  expect(await layout(join(folder, file), flags)).toBe(0);
  return write.mock.calls.map(([text]) => text).join('');
}

it.each(['sale.cpy', 'wide.cpy'])('prints a table of %s', async (file) => {
  expect((await printed(file, {})).split('\n')).toEqual([
    'SALE: up to 16 bytes',
    '',
    'Field          Offset  Length  Type               Notes',
    '01 SALE             0      16  group',
    '  05 KIND           0       1  text',
    '  05 N              0       1  zoned 9(1)         redefines KIND',
    '  05 PART           1       5  group              occurs 1 to 3 depending on N',
    '    10 PRICE        1       4  packed S9(5)V9(2)',
    '    10 FILLER       5       1  text',
    '',
  ]);
});

it('prints every item as JSON', async () => {
  const { records } = JSON.parse(await printed('sale.cpy', { json: true }));
  expect(records).toMatchObject([
    {
      name: 'SALE',
      length: 16,
      fields: [
        { name: 'SALE', path: 'SALE', level: 1, offset: 0, length: 16, type: 'group', line: 1 },
        { name: 'KIND', type: 'text', conditions: ['IS-REFUND'] },
        { name: 'N', type: 'zoned', redefines: 'KIND' },
        { name: 'PART', length: 5, occurs: { min: 1, max: 3, dependingOn: 'N' } },
        { path: 'SALE.PART.PRICE', level: 10, offset: 1, length: 4, type: 'packed', digits: 7, scale: 2, signed: true },
        { name: 'FILLER', offset: 5 },
      ],
    },
  ]);
});

it('finds members on the copy path and takes a decimal comma', async () => {
  const other = scratch({ 'price.CPY': fixed('05 PRICE PIC ZZ9,99.') });
  await expect(printed('outer.cpy', {})).rejects.toThrow(/outer.cpy:2:8: cannot find the member PRICE/);
  expect(await printed('outer.cpy', { copyPath: [other], decimalComma: true })).toMatch(/PRICE +0 +6 +edited ZZ9.99/);
});

it('shows scaling, floats and 66 levels', async () => {
  const table = await printed('odd.cpy', {});
  for (const row of [
    /A .* zoned VP\(2\)9\(1\)/,
    /B .* packed S9\(1\)P\(2\)/,
    /float COMP-2/,
    /66 D +0 +2 +text +renames from A/,
  ])
    expect(table).toMatch(row);
});

it('says why a path is no copybook', async () => {
  truncateSync(join(folder, 'data.bin'), 20_000_000);
  await expect(layout(join(folder, 'gone.cpy'), {})).rejects.toThrow(/gone.cpy: there is no such/);
  await expect(layout(folder, {})).rejects.toThrow(/folder|not a file/);
  await expect(layout(join(folder, 'data.bin'), {})).rejects.toThrow(/over the limit/);
});
