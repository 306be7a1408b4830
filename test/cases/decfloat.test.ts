// DECFLOAT values built here from IEEE 754's densely packed decimal encoding.
import { describe, expect, test } from 'vitest';
import { convertUnload } from '../layouts/db2/support.js';
import { binary, bytes, times } from './made-up.js';

/** A declet's ten bits, by which of its digits are 8 or 9. The digits' bits are abcd, efgh and ijkm. */
const DECLETS = [
  'bcdfgh0jkm',
  'bcdfgh100m',
  'bcdjkh101m',
  'bcd10h111m',
  'jkdfgh110m',
  'fgd01h111m',
  'jkd00h111m',
  '00d11h111m',
];

function declet(digits) {
  const bits = [...digits].map((digit) => Number(digit).toString(2).padStart(4, '0')).join('');
  const pattern = DECLETS[Number.parseInt(bits[0] + bits[4] + bits[8], 2)];
  return pattern.replace(/[a-m]/g, (letter) => bits['abcdefghijkm'.indexOf(letter)]);
}

describe.each([
  { digits: 16, size: 8, exponentBits: 10, bias: 398, greatest: 369 },
  { digits: 34, size: 16, exponentBits: 14, bias: 6176, greatest: 6111 },
])('DECFLOAT($digits)', ({ digits, size, exponentBits, bias, greatest }) => {
  function bitsOf(coefficient, exponent = 0, sign = '0') {
    const all = coefficient.padStart(digits, '0');
    const first = Number(all[0]).toString(2).padStart(4, '0');
    const biased = (exponent + bias).toString(2).padStart(exponentBits, '0');
    const top = biased.slice(0, 2);
    const combination = first[0] === '1' ? `11${top}${first[3]}` : top + first.slice(1);
    return sign + combination + biased.slice(2) + all.slice(1).replace(/.../g, declet);
  }

  async function decoded(values) {
    const data = bytes(values.map((bits) => binary(BigInt(`0b${bits.padEnd(8 * size, '0')}`), size)));
    const options = { unload: 'dsntiaul', recordFormat: 'F', codepage: '037' };
    return (await convertUnload(`A DECFLOAT(${digits}) NOT NULL`, undefined, data, options)).rows.map(({ A }) => A);
  }

  test('every declet in every place, after every first digit', async () => {
    const coefficients = times(1000, (n) => String(n % 10).padEnd(digits, String(n).padStart(3, '0')));
    const found = await decoded(coefficients.map((coefficient) => bitsOf(coefficient)));
    expect(found).toEqual(coefficients.map((coefficient) => String(BigInt(coefficient))));
  });

  test('the declets that have four spellings', async () => {
    const spellings = ['00', '01', '10', '11'].map((start) => bitsOf('989').replace(/..(?=.{8}$)/, start));
    expect(await decoded(spellings)).toEqual(['989', '989', '989', '989']);
  });

  test('exponents, zeros, infinities and NaNs', async () => {
    const cases = [
      [bitsOf('1230', -2, '1'), '-12.30'],
      [bitsOf('5', -6), '0.000005'],
      [bitsOf('5', -7), '5E-7'],
      [bitsOf('42', 1), '4.2E+2'],
      [bitsOf('0', -2, '1'), '-0.00'],
      [bitsOf('1', -bias), `1E-${bias}`],
      [bitsOf('9'.repeat(digits), greatest), `9.${'9'.repeat(digits - 1)}E+${greatest + digits - 1}`],
      ['011110', 'Infinity'],
      ['11111011', '-Infinity'],
      ['0111110', 'NaN'],
      ['1111111', '-sNaN'],
      ['0111110'.padEnd(8 * size - 10, '0') + declet('123'), 'NaN123'],
    ];
    expect(await decoded(cases.map(([bits]) => bits))).toEqual(cases.map(([, value]) => value));
  });
});
