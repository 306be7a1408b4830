import { expect, test } from 'vitest';
import { cobol, convertBytes } from '../support/convert.js';

const spelled = ({ kind, precision, scale }) => (kind === 'decimal' ? `decimal(${precision},${scale})` : kind);

test.each([
  ['9(9)', 'int', 'int'],
  ['9(10)', 'long', 'long'],
  ['9(19)', 'decimal(19,0)', 'decimal(19,0)'],
  ['S9(10)V99', 'decimal(12,2)', 'decimal(12,2)'],
  ['S9(10)V99 COMP-3', 'decimal(13,2)', 'decimal(12,2)'],
  ['S9(38) COMP-3', 'decimal(38,0)', 'decimal(38,0)'],
  ['S9(9) COMP', 'int', 'int'],
  ['9(9) COMP', 'long', 'int'],
  ['S9(18) COMP', 'long', 'long'],
  ['9(18) COMP', 'decimal(20,0)', 'long'],
  ['S99V99 COMP', 'decimal(5,2)', 'decimal(4,2)'],
])('PIC %s is %s, or %s under classic', async (picture, ...expected) => {
  for (const [i, types] of ['exact', 'classic'].entries()) {
    const { manifest } = await convertBytes(cobol('01 REC.', `05 A PIC ${picture}.`), '', { types });
    expect(spelled(manifest.schema[1].type)).toBe(expected[i]);
  }
});

test('a value beyond a classic type is invalid, never cut', async () => {
  const { error } = await convertBytes(cobol('01 REC.', '05 A PIC S99V99 COMP.'), '2710', { types: 'classic' });
  expect(error).toContain('A is too large for its type');
});

test('namesakes get distinct columns, and never take the name of another field', async () => {
  const names = ['RECORD-ID', 'A-B', 'A_B', 'a-b', 'A-B-2'];
  const { rows } = await convertBytes(cobol('01 REC.', ...names.map((name) => `05 ${name} PIC 9.`)), 'F1F2F3F4F5');
  expect(rows).toEqual([{ RECORD_ID_2: 1, A_B: 2, A_B_3: 3, a_b_4: 4, A_B_2: 5 }]);
});

test('flatten gives every element a column, null beyond the count', async () => {
  const copybook = cobol(
    '01 REC.',
    '05 N PIC 9.',
    '05 G OCCURS 0 TO 2 DEPENDING ON N.',
    '10 T PIC X OCCURS 2.',
    '05 H.',
    '10 Z PIC 9.',
  );
  const { rows } = await convertBytes(copybook, 'F1C1C2F74040 F2C1C2C3C4F8', { flatten: true, recordFormat: 'F' });
  expect(rows).toEqual([
    { N: 1, G_1_T_1: 'A', G_1_T_2: 'B', G_2_T_1: null, G_2_T_2: null, H_Z: 7 },
    { N: 2, G_1_T_1: 'A', G_1_T_2: 'B', G_2_T_1: 'C', G_2_T_2: 'D', H_Z: 8 },
  ]);
});

test('values that became null are counted', async () => {
  const { manifest, rows } = await convertBytes(cobol('01 REC.', '05 A PIC 99.'), 'F1F2 C1F2 4040', {
    onInvalid: 'null',
    recordFormat: 'F',
  });
  expect(rows).toEqual([{ A: 12 }, { A: null }, { A: null }]);
  expect(manifest.nulled).toEqual({ A: 1 });
});
