import { createHmac } from 'node:crypto';
import { beforeEach, expect, test, vi } from 'vitest';
import { encodeText, findCodePage } from '../../lib/text/codepages.js';
import { cobol, convertBytes } from '../support/convert.js';
import { frame } from '../support/framing.js';

const KEY = 'a key that is long enough';
const hash = (text) => createHmac('sha256', KEY).update(text).digest('hex');
const ebcdic = (text) => Buffer.from(encodeText(findCodePage('037'), text));
const shown = (hex) =>
  String.fromCodePoint(...Array.from(Buffer.from(hex, 'hex'), (byte) => findCodePage('037').single[byte]));
const F = { recordFormat: 'F' };

beforeEach(() => vi.stubEnv('IRONLAKE_MASK_KEY', KEY));

test('each mask, and no totals of masked numbers', async () => {
  const copybook = cobol(
    '01 REC.',
    '05 A PIC X(6).',
    '05 B PIC 9(6).',
    '05 C PIC 999.',
    '05 G.',
    '10 D PIC X.',
    '10 E PIC 9.',
    '05 N PIC 9.',
  );
  const { rows, manifest } = await convertBytes(copybook, ebcdic(`secret000123456x78${'2'.padStart(18)}`), {
    ...F,
    mask: { A: 'redact', B: 'last4', C: 'last4', G: 'drop' },
  });
  expect(rows).toEqual([
    { A: '****', B: '**0123', C: '****', N: 8 },
    { A: '', B: null, C: null, N: 2 },
  ]);
  expect(manifest.totals).toEqual({ N: '10' });
});

test('hashes agree between text, zoned and packed', async () => {
  const copybook = cobol('01 REC.', '05 A PIC X(7).', '05 B PIC 9(6).', '05 C PIC S9(5) COMP-3.');
  const { rows } = await convertBytes(copybook, Buffer.concat([ebcdic('01234  001234'), Buffer.of(1, 0x23, 0x4c)]), {
    ...F,
    mask: { REC: 'hash' },
  });
  expect(rows).toEqual([{ A: hash('1234'), B: hash('1234'), C: hash('1234') }]);
});

test.each([
  ['', { A: 'hash' }, /IRONLAKE_MASK_KEY/],
  ['short', { A: 'hash' }, /at least 16/],
  [KEY, { AA: 'drop' }, /mask: the layout has no field named AA/],
])('key %j with %j is refused', async (key, mask, message) => {
  vi.stubEnv('IRONLAKE_MASK_KEY', key);
  expect((await convertBytes(cobol('01 A PIC X.'), 'C1', { mask })).error).toMatch(message);
});

const VIEWS = cobol(
  '01 REC.',
  '05 K PIC X.',
  '05 RAW PIC X(6).',
  '05 P REDEFINES RAW.',
  '10 HEAD PIC XX.',
  '10 PIN PIC 999.',
  '05 Q REDEFINES RAW.',
  '10 LOW PIC 99.',
  '10 BOTH PIC 9(4).',
  '05 EACH REDEFINES RAW PIC X OCCURS 6.',
  '66 ALL-OF-IT RENAMES K THRU RAW.',
);

test('masked bytes are blank in every other view', async () => {
  const { rows, manifest } = await convertBytes(VIEWS, ebcdic('P129875'), { ...F, mask: { PIN: 'drop' } });
  expect(rows).toEqual([
    {
      K: 'P',
      RAW: '12   5',
      P: { HEAD: '12' },
      Q: { LOW: 12, BOTH: null },
      EACH: ['1', '2', '', '', '', '5'],
      ALL_OF_IT: 'P12   5',
    },
  ]);
  expect(manifest.totals['Q.BOTH']).toBe('0');
});

test('a chosen view masks only its own records, and one that is never chosen masks all', async () => {
  const when = { P: "K = 'P'", Q: "K = 'Q'" };
  const own = await convertBytes(VIEWS, ebcdic('P129875Q129875'), { ...F, when, mask: { PIN: 'redact' } });
  expect(own.rows.map(({ Q, ALL_OF_IT }) => [Q, ALL_OF_IT])).toEqual([
    [null, 'P12   5'],
    [{ LOW: 12, BOTH: 9875 }, 'Q129875'],
  ]);
  const all = await convertBytes(VIEWS, ebcdic('Q129875'), { ...F, when, mask: { RAW: 'drop' } });
  expect(all.rows).toEqual([{ K: 'Q', P: null, Q: { LOW: null, BOTH: null }, ALL_OF_IT: 'Q' }]);
});

test('a masked 66 level, level 49 text or part of a date hides its bytes', async () => {
  const copybook = cobol(
    '01 REC.',
    '05 D.',
    '10 Y PIC 9(4).',
    '10 M PIC 99.',
    '05 T PIC XX.',
    '05 V.',
    '49 L PIC S9(4) COMP.',
    '49 W PIC X.',
    '66 R RENAMES T.',
  );
  const data = Buffer.concat([ebcdic('202402AB'), Buffer.of(0, 1, 0xc1)]);
  const { rows } = await convertBytes(copybook, data, {
    ...F,
    date: { D: 'YYYYMM' },
    mask: { Y: 'drop', R: 'redact', W: 'redact' },
  });
  expect(rows).toEqual([{ D: null, T: '', V: '****', R: '****' }]);
});

test('a field that an array moves is followed in other records, and a reject is blank', async () => {
  const copybook = cobol(
    '01 REC.',
    '05 N PIC 9.',
    '05 A PIC X OCCURS 0 TO 3 DEPENDING ON N.',
    '05 PIN PIC XX.',
    '05 Z PIC X.',
    '01 RAW PIC X(7).',
  );
  const data = frame(['0PWz', '2abPWz', '7abcPWz'].map(ebcdic), { recordFormat: 'V' });
  const { rows } = await convertBytes(copybook, data, { recordFormat: 'V', mask: { PIN: 'drop' } });
  expect(rows.map(({ RAW }) => RAW)).toEqual(['0  z', '2ab  z', '7']);
  const { rejects } = await convertBytes(copybook, data, {
    recordFormat: 'V',
    mask: { PIN: 'drop' },
    when: { REC: 'otherwise' },
    maxRejects: 1,
  });
  expect(rejects.map(({ hex }) => shown(hex))).toEqual(['       ']);
});

test('rejects and errors show no masked byte', async () => {
  const copybook = cobol('01 REC.', '05 G OCCURS 2.', '10 T PIC X.', '10 PIN PIC 999.');
  const options = { ...F, mask: { PIN: 'redact' } };
  const { rejects } = await convertBytes(copybook, ebcdic('a987b6x5'), { ...options, maxRejects: 1 });
  expect(rejects.map(({ field, hex }) => [field, shown(hex)])).toEqual([['PIN', '        ']]);
  for (const given of [options, { ...options, recordFormat: 'V' }, { mask: options.mask }]) {
    const { error } = await convertBytes(copybook, ebcdic('a987b6x5'.repeat(20)), given);
    expect(error).toMatch(/PIN|descriptor/);
    expect(error).not.toMatch(/F[5-9]|987|6x5/);
  }
});
