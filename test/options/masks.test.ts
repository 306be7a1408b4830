import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ironlakeHere, scratch } from '../support/cli.js';
import { cobol, linesIn } from '../support/convert.js';

async function convert(defaults, own, ...flags) {
  const folder = scratch({
    'c.cpy': cobol('01 R.', '05 SSN PIC X(9).', '05 CARD PIC X(8).', '05 PIN PIC X(4).'),
    'd.txt': '123456789411122229876\n',
    'ironlake.yaml': `defaults: {format: jsonl, ${defaults}}\ndatasets:\n  d: {data: d.txt, copybook: c.cpy, ${own}}\n`,
  });
  const run = await ironlakeHere(['convert', join(folder, 'ironlake.yaml'), '--out', join(folder, 'out'), ...flags]);
  return { ...run, row: linesIn(join(folder, 'out/d')).map((line) => JSON.parse(line))[0] };
}

test('the masks of the defaults, the dataset and the flags add up', async () => {
  const { row, stderr } = await convert('mask: {SSN: redact}', 'mask: {CARD: last4}', '--mask', 'PIN=drop');
  expect(row).toEqual({ Record_Id: 0, SSN: '****', CARD: '****2222' });
  expect(stderr).toBe('');
});

test('an empty mapping takes no mask away', async () => {
  expect((await convert('mask: {SSN: redact}', 'mask: {}')).row.SSN).toBe('****');
});

test.each(['SSN', 'ssn', 'R.SSN'])(
  'the later of two masks on one field stands, when it is spelled %s',
  async (name) => {
    expect((await convert('mask: {SSN: redact}', `mask: {${name}: last4}`)).row.SSN).toBe('*****6789');
  },
);

test('a dataset with its own masks is warned of a default one that it has no field for', async () => {
  const { row, stderr } = await convert('mask: {IBAN: redact, SSN: redact}', 'mask: {CARD: drop}');
  expect(row).toEqual({ Record_Id: 0, SSN: '****', PIN: '9876' });
  expect(stderr).toContain('the mask on IBAN in defaults does nothing here');
});

test('any other mask on a missing field is an error', async () => {
  for (const run of [
    await convert('mask: {IBAN: redact}', ''),
    await convert('', 'mask: {SSN: drop}', '--mask', 'IBAN=drop'),
  ])
    expect(run).toMatchObject({ status: 1, row: undefined, stderr: expect.stringContaining('no field named IBAN') });
});
