// Whatever the engine reads or rejects, the reference must too, or verify would fail an untouched output.
import { expect, it } from 'vitest';
import { encodeText, findCodePage } from '../../../lib/text/codepages.js';
import { seeded } from '../../../lib/tools/generate/random.js';
import { localOutputs } from '../../../lib/tools/query/output.js';
import { verifyOutputs } from '../../../lib/tools/verify/index.js';
import { convertUnload } from '../../layouts/db2/support.js';
import { cobol, convertBytes } from '../../support/convert.js';

const RECORDS = 1500;
const OPTIONS = { recordFormat: 'F', codepage: '037', maxRejects: RECORDS };

/** Each is one of the values with up to three characters changed. */
function spoiled(values, characters) {
  const random = seeded(15);
  return Array.from({ length: RECORDS }, () => {
    const text = [...random.pick(values)];
    for (let left = random.below(4); left > 0; left--) text[random.below(text.length)] = random.pick([...characters]);
    return text.join('');
  });
}

async function expectAgreement(texts, convert) {
  const data = Buffer.from(encodeText(findCodePage('037'), texts.join('')));
  const { out, manifest } = await convert(data, { ...OPTIONS, recordLength: texts[0].length });
  expect([manifest.error, manifest.written > 0, manifest.rejected > 0]).toEqual([undefined, true, true]);
  const [{ status, differences }] = await verifyOutputs(localOutputs(out));
  const found = differences.map(
    ({ record, message, source, output }) => `[${texts[record]}] ${message} ${source} ${output}`,
  );
  expect([status, ...found.slice(0, 8)]).toEqual(['verified']);
}

it.each([
  ['ZZ9.99', ' 12.50', '  0.00'],
  ['+++9', '  +1', '-120'],
  ['$$,$$9.99-', '  $234.00 ', '$1,234.00-'],
  ['$**,**9.99CR', '$***234.00  ', '$*1,234.00CR'],
  ['***.**', '***.**', '**1.20'],
  ['-9(3).9', '-012.5', ' 000.0'],
  ['99/99', '12/31'],
  ['ZZ9V99+', ' 1250-', '  000+'],
  ['ZZZ.ZZ', '      ', '   .05'],
])('agrees with the engine on spoiled values of PIC %s', async (picture, ...values) => {
  const copybook = cobol('01 R.', `05 A PIC ${picture}.`);
  await expectAgreement(spoiled(values, '  0019+-*$.,/CRDE'), (data, options) => convertBytes(copybook, data, options));
});

it.each([
  ['YYYY-MM-DD-HH.MI.SS.NNNNNN', '2024-02-28-24.00.00.000000', '2023-12-31-23.59.59.000001'],
  ['dd-MMM-yyyy HH:mm', '29-FEB-2024 24:00', '31-Jan-1999 10:05'],
  ['YYYYMMDDHHMITZH:TZM', '202401010030+01:00', '000101010030+01:00', '999912312330-01:00'],
  ['YYDDD', '24366', '23001'],
])('agrees with the engine on spoiled dates of the pattern %s', async (pattern, ...values) => {
  const copybook = cobol('01 R.', `05 A PIC X(${values[0].length}).`);
  await expectAgreement(spoiled(values, ' 001234569-'), (data, options) =>
    convertBytes(copybook, data, { ...options, date: { A: pattern }, centuryWindow: 1950 }),
  );
});

it('agrees with the engine on spoiled times of Db2', async () => {
  const card = 'LOAD DATA INTO TABLE T (A POSITION(1:8) TIME EXTERNAL)';
  const texts = spoiled(['24.00.00', '13:30:05', '12:00 AM', '00:00 AM', '01:30 PM'], ' 0012369.:AP');
  await expectAgreement(texts, (data, options) => convertUnload('A TIME NOT NULL', card, data, options));
});
