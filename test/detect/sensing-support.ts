import { inspectSample } from '../../lib/detect/diagnose/inspection.js';
import { sense } from '../../lib/detect/sense/sense.js';
import { parseCopybook } from '../../lib/layouts/copybook/index.js';
import { describe } from '../../lib/model/problem.js';
import { datasetSchema } from '../../lib/options/options.js';
import { encodeText, findCodePage } from '../../lib/text/codepages.js';
import { seeded } from '../../lib/tools/generate/random.js';

export const hex = (digits) => Buffer.from(digits.replace(/\s/g, ''), 'hex');
export const encoded = (text, page = '037') => Buffer.from(encodeText(findCodePage(page), text));
export const record = (...fields) =>
  ['01 R.', ...fields.map((field) => `05 ${field}.`)].map((line) => `       ${line}\n`).join('');
export const packed = (value, length) => hex(`${String(value).padStart(2 * length - 1, '0')}C`);
export const joined = (records, end = '') => Buffer.concat(records.flatMap((one) => [one, hex(end)]));

export function described(bytes, { order = 'big', inclusive = true } = {}) {
  const word = Buffer.alloc(4);
  word[order === 'big' ? 'writeUInt16BE' : 'writeUInt16LE'](
    bytes.length + (inclusive ? 4 : 0),
    order === 'reversed' ? 2 : 0,
  );
  return Buffer.concat([word, bytes]);
}

/** What a text-mode transfer makes of EBCDIC bytes. */
export const translated = (bytes) => bytes.map((byte) => findCodePage('037').single[byte]);

const NAMES = 'Ada Grace Barbara Edsger Niklaus Frances Tony Margaret Ken Radia Donald Jean'.split(' ');
const TOWNS = ['Leeds', 'San Jose', 'Poughkeepsie', 'Ulm', 'Winchester', 'Cape Town', 'Austin'];

export const PERSON = ['ID PIC 9(5)', 'NAME PIC X(12)', 'TOWN PIC X(15)', 'OWED PIC S9(7) COMP-3', 'NOTE PIC X(11)'];
export const PERSON_TEXT = PERSON.filter((field) => !field.includes('COMP-3'));

/** Records of 47 bytes, or of 43 without the packed field. */
export function people(count, { page = '037', numbers = true, seed = 1 } = {}) {
  const { pick, below } = seeded(seed);
  return Array.from({ length: count }, (_, i) =>
    Buffer.concat([
      encoded(String(i).padStart(5, '0') + pick(NAMES).padEnd(12) + pick(TOWNS).padEnd(15), page),
      numbers ? packed(below(1e7), 4) : hex(''),
      encoded(pick(NAMES).padEnd(11), page),
    ]),
  );
}

const sampleOf = (head) => ({ file: 'DATA', size: head.length, head, whole: true, later: [] });
const datasetOf = (options) => datasetSchema.parse({ name: 'test', data: 'DATA', copybook: 'R.cpy', ...options });
const layoutOf = (copybook) => parseCopybook(copybook, { file: 'R.cpy' });

export function sensed(copybook, bytes, options = {}) {
  const { dataset, warnings } = sense(sampleOf(bytes), datasetOf(options), layoutOf(copybook));
  return { ...dataset, warnings: warnings.map(describe) };
}

export const problemsOf = (copybook, bytes, options = {}) =>
  sense(sampleOf(bytes), datasetOf(options), layoutOf(copybook));

export function inspected(copybook, bytes, options = {}) {
  const inspection = inspectSample(sampleOf(bytes), datasetOf(options), copybook && layoutOf(copybook));
  return {
    ...inspection,
    findings: inspection.findings.map((finding) => ({ ...finding, message: describe(finding) })),
  };
}
