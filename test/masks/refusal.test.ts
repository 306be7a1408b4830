import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { datasetFromFlags } from '../../lib/cli/dataset-flags.js';
import { maskedError } from '../../lib/load/masks.js';
import { UsageError } from '../../lib/model/problem.js';
import { encodeText, findCodePage } from '../../lib/text/codepages.js';
import { cobol, convertBytes, expectVerified } from '../support/convert.js';

const ebcdic = (text) => Buffer.from(encodeText(findCodePage('037'), text));
const records = (count, make) => ebcdic(Array.from({ length: count }, (_, i) => make(i)).join(''));
const SSN = '123456789';
const MASKED = { recordFormat: 'F', mask: { SSN: 'redact' } };
const PLAIN = cobol('01 R.', '05 ID PIC 999.', '05 SSN PIC X(9).', `88 OPTED-OUT VALUE '${SSN}'.`);
const plain = (count) => records(count, (i) => `${100 + i}${Number(SSN) + i}`);

test.each([
  ['sensing', PLAIN, records(20, (i) => `${100 + i}${SSN}${10 + i}`), { recordLength: 14 }, 'length'],
  [
    'the census',
    cobol('01 R.', '05 SSN PIC X(9).', '05 FILLER PIC X(3).'),
    records(200, (i) => `${SSN}${i === 150 ? 'ABC' : '   '}`),
    {},
    'unread-data',
  ],
  ['many rejects', PLAIN, records(20, (i) => `${i % 3 ? 100 : 'A-B'}${SSN}`), { maxRejects: 20 }, 'misfit'],
])('a doubt from %s refuses a masked dataset until it is accepted', async (_, copybook, data, options, code) => {
  const refused = await convertBytes(copybook, data, { ...MASKED, ...options });
  expect(refused.manifest.code).toBe(code);
  expect(refused.error).toMatch(/may have moved/);
  expect(existsSync(refused.parts)).toBe(false);
  const accept = Array.from(refused.error.matchAll(/--accept (\S+)/g), (match) => match[1]);
  expect((await convertBytes(copybook, data, { ...MASKED, ...options, accept })).error).toBeUndefined();
  expect((await convertBytes(copybook, data, { recordFormat: 'F', ...options })).error).toBeUndefined();
});

test.each([`SSN = '${SSN}0'`, `SSN = '${SSN}' or`, `SSN = '1' or ${SSN}`, `SSN in ('1' '${SSN}')`, `${SSN} = SSN`])(
  'the error for %s quotes it only without masks',
  async (only) => {
    expect((await convertBytes(PLAIN, plain(3), { recordFormat: 'F', only })).error).toContain(SSN);
    const { manifest } = await convertBytes(PLAIN, plain(3), { ...MASKED, only });
    expect(manifest.code).toBe('condition');
    expect(JSON.stringify(manifest)).not.toContain(SSN);
  },
);

test.each([
  [`SSN <> '${SSN}'`, 1],
  [`R <> '100${SSN}'`, 1],
  ['not OPTED-OUT', 0],
  ['ID <> 100 and SSN <> spaces', 0],
])('%s gives %i warnings of values in the manifest', async (only, count) => {
  const { manifest, out } = await convertBytes(PLAIN, plain(3), { ...MASKED, only });
  await expectVerified(out);
  expect(manifest.written).toBe(2);
  expect(manifest.warnings).toHaveLength(count);
  expect(JSON.stringify(manifest).includes(SSN)).toBe(count > 0);
});

test('an error keeps its class, and an unforeseen one its frames but not its words', () => {
  const dataset = datasetFromFlags({ name: 'a', data: 'a', copybook: 'a', ...MASKED });
  const { stack, message } = maskedError(new SyntaxError(`Cannot convert\n    at ${SSN}`), dataset);
  expect(stack).toMatch(/^SyntaxError: .*\n {4}at .*refusal\.test/);
  expect(stack + message).not.toContain(SSN);
  expect(maskedError(new UsageError({ code: 'option', cause: 'no', samples: [SSN] }), dataset)).toBeInstanceOf(
    UsageError,
  );
});
