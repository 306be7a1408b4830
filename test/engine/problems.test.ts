import { expect, test } from 'vitest';
import { compile } from '../../lib/engine/plan/compile.js';
import { parseCopybook } from '../../lib/layouts/copybook/index.js';
import { describe } from '../../lib/model/problem.js';
import { fromCobrix } from '../../lib/options/cobrix.js';
import { datasetSchema } from '../../lib/options/options.js';
import { record } from '../layouts/copybook/support.js';

const VIEWS = record('05 KIND PIC X.', '05 P PIC X(8).', '05 Q REDEFINES P PIC 9(8).');
const plan = (options) => () =>
  compile(datasetSchema.parse({ name: 'a', data: 'a', copybook: 'a', ...options }), parseCopybook(VIEWS));
const parse = (line, options) => () => parseCopybook(record(line), options);

function failureOf(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was refused');
}

test.each([
  ['decimal-comma', 'a comma where the point would be', parse('05 A PIC ZZ9,99.')],
  ['decimal-comma', 'two periods', parse('05 A PIC 9.999.999,99.')],
  ['copybook', 'a period though the comma is the point', parse('05 A PIC ZZ9.99.', { decimalComma: true })],
  ['missing-member', 'a COPY of nothing', parse('COPY NOWHERE.')],
  ['limit', 'a record that is too long', parse('05 A PIC X(9999) OCCURS 9999.')],
  ['limit', 'a condition that is too deep', plan({ only: `${'not '.repeat(40)}KIND = 'A'` })],
  ['unknown-field', 'a misspelt field', plan({ date: { KINT: 'YYYYMMDD' } })],
  ['condition', 'half a condition', plan({ when: { P: 'KIND =' } })],
  ['condition', 'a value that cannot fit', plan({ when: { P: "KIND = 'AB'" } })],
  ['option', 'a date with no year', plan({ date: { P: 'MMDD' } })],
  ['option', "an option of Cobrix's that we lack", () => fromCobrix({ debug: 'true' })],
])('%s is the code for %s', (code, _, work) => {
  const { problem, message } = failureOf(work);
  expect(problem.code).toBe(code);
  expect(problem.cause).not.toMatch(/\n|\.$/);
  expect(problem.remedy).toMatch(/[.?]$/);
  expect(message).toBe(describe(problem));
});
