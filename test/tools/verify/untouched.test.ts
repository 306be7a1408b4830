// Outputs that are odd, and true.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ironlakeHere, scratch } from '../../support/cli.js';
import { cobol, convertBytes, expectVerified } from '../../support/convert.js';

const TEXT = cobol('01 R.', '05 A PIC X(3).');
const NUMBER = cobol('01 R.', '05 A PIC S9(3) COMP-3.');
const ARRAY = cobol('01 R.', '05 N PIC 9.', '05 A PIC 9 OCCURS 0 TO 2 DEPENDING ON N.', '05 S PIC XX.');
const VIEWS = cobol(
  '01 R.',
  '05 K PIC 9.',
  '05 A PIC XXX.',
  '05 B REDEFINES A PIC 999.',
  '05 C REDEFINES A.',
  '10 S PIC XX.',
  '10 T PIC X.',
);
const OVER_ARRAY = cobol(
  '01 R.',
  '05 N PIC 9.',
  '05 A PIC X(4).',
  '05 B REDEFINES A.',
  '10 E OCCURS 0 TO 2 DEPENDING ON N.',
  '15 S PIC X.',
  '15 T PIC X.',
);
const NAMES = cobol(
  '01 R.',
  '05 constructor PIC 9.',
  '05 origin PIC 9.',
  '05 c0 PIC X.',
  '05 G.',
  '10 Record-Id PIC X.',
);
const when = { A: 'K = 1', B: 'K = 2' };

describe.each(['parquet', 'jsonl', 'csv'])('in %s', (format) => {
  it.each([
    ['an empty file', TEXT, '', {}],
    ['all rejected', NUMBER, '1a2c 1234', { maxRejects: 2 }],
    ['all skipped', NUMBER, '123c 124c', { only: 'A = 1' }],
    [
      'formulas, line ends and empty text',
      TEXT,
      '7ef1f2 7d7ef1 7dc1c2 c125c2 c10d25 404040 7f6b7f 60c1c2',
      { escapeFormulas: true },
    ],
    ['NaN', cobol('01 R.', '05 A COMP-1.'), '7fc00000 ff800000 80000000', { floats: 'ieee' }],
    ['a rejected count', ARRAY, 'f2f1f2c1c2 f7f1f2c1c2 f2f1c1c1c2', { maxRejects: 2 }],
    [
      'a count that became null, before a mask',
      ARRAY,
      'f2f1f2c1c2 f7f1f2c1c2',
      { onInvalid: 'null', mask: { S: 'redact' }, accept: ['nulled'] },
    ],
    [
      'a record of no type',
      VIEWS,
      'f1c1c2c3 f2f1f2f3 f3c1c2c3 f2c1c2f3 f2f1fff3',
      { when, split: true, maxRejects: 3 },
    ],
    ['a mask in a view that no table has', VIEWS, 'f1c1c2c3 f2f1f2f3', { when, split: true, mask: { S: 'redact' } }],
    [
      'a view over a masked array',
      OVER_ARRAY,
      'f1c1c2c3c4 f2c1c2c3c4 f9c1c2c3c4',
      { reserveMax: true, mask: { S: 'redact' } },
    ],
    ['awkward names', NAMES, 'f1f1c1c1 f2f1c2c1', { key: ['constructor', 'origin'], references: { c0: 'test.c0' } }],
  ])('%s is verified', async (_, copybook, data, options) => {
    const { out, error } = await convertBytes(copybook, data, {
      format,
      recordFormat: 'F',
      codepage: '037',
      ...options,
    });
    expect(error).toBeUndefined();
    await expectVerified(out);
  });
});

it.each([
  ['rejected', ['--max-rejects', '3']],
  ['kept', ['--on-invalid', 'null']],
])('verifies a delimited unload whose malformed rows are %s', async (_, flags) => {
  const rows = Array.from({ length: 9 }, (_, i) => `${i},"Ann",1.50\n`).join('');
  const folder = scratch({
    't.ddl': 'CREATE TABLE T (ID INTEGER NOT NULL, NAME VARCHAR(9), BAL DECIMAL(7,2));',
    't.dat': `${rows}1,"Bo"\nx,"Cy",1.50\n2,"Di",1.50,9\n`,
  });
  const [data, ddl, out] = ['t.dat', 't.ddl', 'out'].map((name) => join(folder, name));
  await ironlakeHere(['convert', data, '--ddl', ddl, '--unload', 'delimited', ...flags, '--out', out]);
  expect((await expectVerified(out))[0].records).toBe(12);
});
