import { expect, test } from 'vitest';
import { cobol, convertBytes } from '../support/convert.js';

const COPYBOOK = cobol(
  '01 REC.',
  '05 KIND PIC XX.',
  "  88 LETTERS VALUE 'A' THRU 'C' 'Z'.",
  '05 CODE-NO PIC S9V99 COMP-3.',
  '  88 SMALL VALUE -1 THRU 1.5.',
  '05 P PIC X.',
  '05 Q REDEFINES P PIC 9.',
);
const DATA = 'C140 100C F1  C200 200D F2  C4C4 150C F3  E940 4040 F4  0000 999C F5';

test.each([
  ["KIND = 'A'", [1]],
  ["kind = 'B'", [2]],
  ["KIND <> 'A'", [2, 3, 4, 5]],
  ['KIND in (\'A\', "DD")', [1, 3]],
  ["KIND not in ('A', 'DD')", [2, 4, 5]],
  ["KIND = X'C4C4'", [3]],
  ['KIND = LOW-VALUES', [5]],
  ['LETTERS', [1, 2, 4]],
  ['SMALL', [1, 3]],
  ['CODE_NO = -2', [2]],
  ['REC.CODE-NO in (1.5 thru 9.99)', [3, 5]],
  ['CODE-NO of REC = SPACES', [4]],
  ["not SMALL and LETTERS or KIND = 'DD'", [2, 3, 4]],
  ["not (SMALL or KIND = 'B')", [4, 5]],
])('%s', async (condition, chosen) => {
  const { rows } = await convertBytes(COPYBOOK, DATA, { recordFormat: 'F', when: { Q: condition, P: 'otherwise' } });
  expect(rows.flatMap((row) => row.Q ?? [])).toEqual(chosen);
  expect(rows.filter((row) => row.P !== null)).toHaveLength(5 - chosen.length);
});

test.each([
  [{ Q: "KIMD = 'A'" }, /no field named KIMD.*Did you mean KIND/s],
  [{ Q: 'KIND = A' }, /expected a value/],
  [{ Q: "KIND = 'ABC'" }, /2 bytes long/],
  [{ Q: 'CODE-NO = 1.234' }, /fewer digits/],
  [{ Q: 'KIND' }, /expected =/],
  [{ Q: '('.repeat(100) }, /nests/],
  [{ KIND: 'SMALL' }, /not a view/],
  [{ Q: 'SMALL' }, /record 1 .*CODE-NO has a value that no `when` condition claims/],
])('%j is refused', async (when, message) => {
  expect((await convertBytes(COPYBOOK, DATA, { recordFormat: 'F', when })).error).toMatch(message);
});
