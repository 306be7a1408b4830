import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { seeded } from '../../lib/tools/generate/random.js';
import { randomLayout } from '../engine/random-layout.js';
import { ironlakeHere, scratch } from '../support/cli.js';
import { cobol, linesIn } from '../support/convert.js';

/** Generates, decodes and encodes again. Gives the rows. */
async function roundTrip(copybook, flags, making = []) {
  const folder = scratch({ 'r.cpy': copybook });
  const [made, again, out] = ['made', 'again', 'out'].map((name) => join(folder, name));
  const run = async (...args) => {
    const { status, stderr } = await ironlakeHere([...args, '--copybook', join(folder, 'r.cpy'), ...flags]);
    expect(status, `${args[0]}: ${stderr}`).toBe(0);
  };
  await run('generate', '--records', '60', '--out', made, ...making);
  await run('convert', made, '--format', 'jsonl', '--out', out);
  await run('encode', join(out, 'made/part-00000.jsonl'), '--out', again);
  expect(readFileSync(again).toString('hex')).toBe(readFileSync(made).toString('hex'));
  return linesIn(join(out, 'made')).map((line) => JSON.parse(line));
}

test.each(Array.from({ length: Number(process.env.IRONLAKE_SEEDS ?? 40) }, (_, seed) => seed))(
  'encode after decode gives the same bytes, seed %i',
  async (seed) => {
    const random = seeded(1000 + seed);
    const { copybook, when } = randomLayout(random);
    const flags = [
      '--record-format',
      random.pick(['F', 'V', 'VB', 'VBS']),
      '--codepage',
      random.pick(['037', '500', '1140']),
    ];
    for (const [view, condition] of Object.entries(when)) flags.push('--when', `${view}: ${condition}`);
    if (random.chance(0.3)) flags.push('--reserve-max');
    expect(await roundTrip(copybook, flags, ['--seed', `${seed}`])).toHaveLength(60);
  },
);

const EVERY_TYPE = cobol(
  '01 R.',
  ...[
    ...[
      'PIC X(9) JUST RIGHT',
      'PIC N(6)',
      'PIC S9(4) LEADING',
      'PIC S9V9 TRAILING SEPARATE',
      'PIC 9(3) BLANK WHEN ZERO',
    ],
    ...[
      'PIC S9(30)V9(8) COMP-3',
      'PIC 9(3)PP',
      'PIC SVPP99 COMP-3',
      'PIC S9(18) COMP-5',
      'PIC 9(4) COMP',
      'COMP-1',
      'COMP-2',
    ],
    ...[
      'PIC $$,$$9.99CR',
      'PIC -ZZ9.9',
      'PIC **,**9.99-',
      'PIC +++9',
      'PIC 99/99/99',
      'PIC ZZZ',
      'PIC 9(3)B00',
      'PIC S9(3) NATIONAL SIGN LEADING SEPARATE',
    ],
  ].map((clause, i) => `05 F${i} ${clause}.`),
  ...[
    '05 NOTE.',
    '49 NOTE-LEN PIC S9(4) COMP.',
    '49 NOTE-TEXT PIC X(20).',
    '05 DAY1 PIC 9(7) COMP-3.',
    '05 STAMP PIC X(26).',
  ],
);
const DATES = ['--date', 'DAY1=YYYYDDD', '--date', 'STAMP=YYYY-MM-DD-HH.MI.SS.NNNNNN', '--record-format', 'F'];

test.each([['--codepage 037'], ['--codepage 930 --floats ieee --little-endian'], ['--codepage utf-8']])(
  'every type, with %s',
  async (flags) => expect(await roundTrip(EVERY_TYPE, [...DATES, ...flags.split(' ')])).toHaveLength(60),
);

const VARYING = cobol('01 R.', '05 LEN PIC 9(4).', '05 N PIC 9.', '05 T PIC X(900) OCCURS 1 TO 5 DEPENDING ON N.');

test.each([
  'VBS',
  'VB --descriptor-order little',
  'V --descriptor-order reversed --descriptor-inclusive no',
  'text --codepage ascii --line-end crlf',
  'text --line-end nl --record-length 4600',
  'stream',
  'stream --length-field LEN --length-adjust 2',
  'FB --record-prefix 3 --file-suffix 7',
])('the record format %s', async (format) => {
  const flags = `--record-format ${format}`.split(' ');
  expect(new Set((await roundTrip(VARYING, flags)).map(({ T }) => T.length)).size).toBe(5);
});

test('made-up records honour 88 levels, conditions and --values, and follow their seed', async () => {
  const copybook = cobol(
    ...['01 R.', '05 R-ID PIC 9(5).', '05 KIND PIC X.', "88 IS-A VALUE 'A'.", "88 IS-B VALUE 'B' 'C'."],
    ...[
      '05 GRADE PIC 99.',
      '88 PASSED VALUE 50 THRU 55.',
      '05 OWNER PIC 99.',
      '05 A PIC 9(4).',
      '05 B REDEFINES A PIC X(4).',
    ],
  );
  const made = (seed) =>
    roundTrip(copybook, ['--when', 'A: IS-A', '--when', 'B: IS-B'], ['--seed', seed, '--values', 'OWNER=7..9']);
  const rows = await made('5');
  const seen = (name) => [...new Set(rows.map((row) => row[name]))].sort();
  expect([seen('KIND'), seen('GRADE'), seen('OWNER')]).toEqual([
    ['A', 'B', 'C'],
    [50, 51, 52, 53, 54, 55],
    [7, 8, 9],
  ]);
  expect(seen('R_ID')).toHaveLength(60);
  expect(await made('5')).toEqual(rows);
  expect(await made('6')).not.toEqual(rows);
});
