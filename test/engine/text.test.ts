import { describe, expect, test } from 'vitest';
import { textFlaw } from '../../lib/engine/batch/text-flaw.js';
import { codePageNames, decodeBytes, encodeText, findCodePage } from '../../lib/text/codepages.js';
import { seeded } from '../../lib/tools/generate/random.js';
import { bytesOf, cobol, convertBytes } from '../support/convert.js';
import { hasIconv, iconv } from '../support/iconv.js';

const MIXED = codePageNames().filter((name) => findCodePage(name).kind === 'mixed');
const TRIMS = ['right', 'both', 'left', 'none'];

/** Each field's text, or null where it is invalid. The fields lie end to end, so a read past one meets the next. */
async function read(codepage, fields, trim = 'right') {
  const copybook = cobol('01 R.', `05 T PIC X(${fields[0].length}).`);
  const options = { codepage, trim, recordFormat: 'F', onInvalid: 'null' };
  return (await convertBytes(copybook, Buffer.concat(fields), options)).rows.map((row) => row.T);
}

function trimmed(page, text, trim) {
  const padding = page.javaTrim ? '[\0- ]+' : ['single', 'utf8'].includes(page.kind) ? '[\0 ]+' : '[\0 \u3000]+';
  const right = ['right', 'both'].includes(trim) ? text.replace(new RegExp(`${padding}$`), '') : text;
  return ['left', 'both'].includes(trim) ? right.replace(new RegExp(`^${padding}`), '') : right;
}

test.each([
  ['939', 'C1 0E 4562 4566 0F C2 40', 'A日本B'],
  ['939', '0E 4562 4040 0F 40 00', '日'],
  ['939', '0E 4562 4566', '日本'],
  ['939', '0E 4562 40 40 40', '日'],
  ['939', '0E 0F 0F C1', 'A'],
  ['1399', '0E ECB5 B342 0F', 'か゚𠀋'],
  ['939-dbcs', '4040 4562 4040 0000', '\u3000日'],
  ['1200', '0041 D83D DE00 2000 3000 0020 0000', 'A😀\u2000'],
  ['utf-8', 'EFBBBF 41 E38080 20 00', '\ufeffA\u3000'],
  ['windows-1252', '80 E9 09 20', '€é\t'],
  ['cobrix-common', 'C1 51 C2 6A CA 0D C3 25 51 FF', 'A B|-\nC'],
  ['cobrix-ascii', '41 E9 09 42 0A 20', 'A\ufffdB'],
])('page %s reads %s as %j', async (codepage, hex, text) => {
  expect(await read(codepage, [bytesOf(hex)])).toEqual([text]);
  expect(textFlaw(findCodePage(codepage), bytesOf(hex))).toBeUndefined();
});

test.each([
  ['939', 'C1 0E 4562 45', 4, 'ends in the middle'],
  ['939', '0E 4562 45 0F C1', 3, 'half of a double-byte'],
  ['939', '0E 4562 45 40 40', 3, 'half of a double-byte'],
  ['939', '0E 40 4562 0F', 1, 'double-byte code'],
  ['939', '0E FEFD 0F', 1, 'double-byte code'],
  ['939-dbcs', '4562 0E45', 2, 'double-byte code'],
  ['1027', 'C1 0E 4562 0F', 1, 'needs a mixed code page'],
  ['ascii', '41 E9', 1, 'no character'],
  ['1200', '0041 D83D 0041', 2, 'surrogate'],
  ['1200', 'DE00 D83D', 0, 'surrogate'],
  ['1200', '0041 00', 2, 'ends in the middle'],
  ['utf-8', '41 E381', 1, 'ends in the middle'],
  ['utf-8', 'C3A9 C0AF', 2, 'no UTF-8'],
  ['utf-8', 'E09FBF', 0, 'no UTF-8'],
  ['utf-8', 'EDA080', 0, 'no UTF-8'],
  ['utf-8', 'F08FBFBF', 0, 'no UTF-8'],
  ['utf-8', 'F4908080', 0, 'no UTF-8'],
])('page %s refuses %s at byte %i', async (codepage, hex, at, text) => {
  expect(await read(codepage, [bytesOf(hex)])).toEqual([null]);
  expect(textFlaw(findCodePage(codepage), bytesOf(hex))).toEqual({ at, text: expect.stringContaining(text) });
});

test.each([
  ['939', 'C1 0E 45', '62 0F C1'],
  ['utf-8', '41 41 C3', 'A9 41 41'],
  ['1200', '0041 D83D', 'DE00 0041'],
])('page %s does not finish a character from the next field', async (codepage, first, second) => {
  expect((await read(codepage, [bytesOf(first), bytesOf(second)]))[0]).toBeNull();
});

// Padding is found in different ways by a field's width.
test.each(['037', '939', 'ascii', 'utf-8'])('page %s trims text of any length from any width', async (codepage) => {
  const widths = [1, 15, 16, 17, 48, 49, 63, 64, 65, 127, 128, 129, 200];
  const copybook = cobol('01 R.', ...widths.map((width) => `05 T${width} PIC X(${width}).`));
  const textOf = (length) => (length > 0 ? 'Z'.padStart(length, 'A \0') : '');
  const rows = Array.from({ length: 201 }, (_, n) => widths.map((width) => textOf(n % (width + 1))));
  const file = rows.flatMap((row) => row.map((text, i) => text.padEnd(widths[i], ' \0 '))).join('');
  const bytes = Buffer.from(encodeText(findCodePage(codepage), file));
  const converted = await convertBytes(copybook, bytes, { codepage, recordFormat: 'F' });
  expect(converted.rows.map((row) => widths.map((width) => row[`T${width}`]))).toEqual(rows);
});

const CHARACTERS = [
  ...'AZ09az  \0\t\u3000\u3000é߿ࠀ€Ж日本語か한中ｱ\ud7ff\ue000\uffff😀𠀋\u{10ffff}',
  'か゚',
  'PLAIN TEXT 0123456789',
];
const AWKWARD_BYTES = [...bytesOf('00 0E 0F 20 30 40 80 8F 90 9F A0 BF C0 C2 D8 DC E0 ED F0 F4 F5 FF')];
const PAGES = ['037', '875', 'ascii', 'windows-1252', 'cobrix-common', 'cobrix-ascii', 'utf-8', '1200'];

/** Text that may be cut anywhere, padded one way or another, and sometimes damaged. */
function randomField(random, page, characters, length) {
  const text = Array.from({ length: random.between(0, length >> 1) }, () => random.pick(characters)).join('');
  const field = Buffer.alloc(length, encodeText(page, random.pick([' ', ' ', '\0'])));
  const bytes = Buffer.from(encodeText(page, text));
  bytes.copy(field, 0, 0, random.chance(0.2) ? random.between(0, bytes.length) : bytes.length);
  while (random.chance(0.25)) field[random.between(0, length - 1)] = random.pick(AWKWARD_BYTES);
  return field;
}

test.each([...PAGES, '930', '933', '1388', '1399', '937-dbcs', '1390-dbcs'])(
  'the kernels agree with the plain decoder on random fields of page %s',
  async (codepage) => {
    const page = findCodePage(codepage);
    const characters = CHARACTERS.filter((character) => encodeText(page, character));
    const random = seeded(Buffer.from(codepage).reduce((seed, byte) => seed * 3 + byte));
    for (const trim of TRIMS) {
      for (const length of [2 * random.between(1, 8), random.between(17, 90)]) {
        const fields = Array.from({ length: 400 }, () => randomField(random, page, characters, length));
        const texts = fields.map((field) => decodeBytes(page, field));
        const expected = texts.map((text) => (text === undefined ? null : trimmed(page, text, trim)));
        expect(await read(codepage, fields, trim)).toEqual(expected);
      }
    }
  },
);

describe.runIf(hasIconv())('against iconv', () => {
  test.each(MIXED)('the kernels read every character of page %s', async (codepage) => {
    const codes = Array.from({ length: 0x10000 }, (_, code) => code);
    const { points } = findCodePage(codepage).doubles();
    const doubles = Buffer.from(Uint16Array.from(codes.filter((code) => points[code] >= 0)).buffer).swap16();
    const singles = codes.filter((code) => findCodePage(codepage).single[code] >= 0);
    const fields = Array.from({ length: Math.ceil(doubles.length / 100) }, (_, i) => {
      const run = doubles.subarray(100 * i, 100 * i + 100);
      const field = Buffer.alloc(104, singles[i % singles.length]);
      field.set([0x0e, ...run, 0x0f], 1);
      return field;
    });
    const texts = await read(codepage, fields, 'none');
    expect(texts.join('')).toBe(iconv(codepage, 'utf-8', Buffer.concat(fields)).toString());
  });

  test.each(['utf-8', 'utf-16be'])('the kernels read %s from all over Unicode', async (codepage) => {
    const random = seeded(1);
    const ranges = [
      [0, 0x7f],
      [0x80, 0x7ff],
      [0x800, 0xd7ff],
      [0xe000, 0xffff],
      [0x10000, 0x10ffff],
    ];
    const text = String.fromCodePoint(...Array.from({ length: 4000 }, () => random.between(...random.pick(ranges))));
    expect(await read(codepage, [iconv('utf-8', codepage, text)], 'none')).toEqual([text]);
  });
});
