// IEEE 754 decimal floats, with the densely packed coefficient that Db2 uses.
import { type FieldCodec, refuseValue } from './codec.js';

/** The standard's table: each digit gives its low bit, and those below 8 their other two. */
function declet(number: number): number {
  const [a, b, c] = [Math.floor(number / 100), Math.floor(number / 10) % 10, number % 10];
  const [p, q, r] = [a >> 1, b >> 1, c >> 1];
  const forms = [
    [p, q, r],
    [p, q, 4],
    [p, r, 5],
    [p, 2, 7],
    [r, q, 6],
    [q, 1, 7],
    [r, 0, 7],
    [0, 3, 7],
  ];
  const [top = 0, middle = 0, mark = 0] = forms[((a >> 3) << 2) | ((b >> 3) << 1) | (c >> 3)] as number[];
  return (top << 8) | ((a & 1) << 7) | (middle << 5) | ((b & 1) << 4) | (mark << 1) | (c & 1);
}

const NUMBERS = new Map(Array.from({ length: 1000 }, (_, number) => [declet(number), number]));
const FORM = /^([+-]?)(?:(\d*)\.?(\d*)(?:e([+-]?\d{1,5}))?|(inf(?:inity)?)|(s?)nan(\d*))$/i;

/** Coefficient and exponent are kept apart, since 1.0 and 1.00 are stored differently. */
function parts(value: string): { sign: string; kind: string; digits: string; exponent: number } {
  const [, sign, whole, fraction = '', power = '0', infinite, signalling, payload] = FORM.exec(value) ?? [];
  if (!whole && !fraction && !infinite && signalling === undefined) refuseValue('is not a number');
  const nan = signalling === undefined ? '' : `${signalling && 's'}NaN`;
  const kind = infinite ? 'Infinity' : nan;
  const digits = (payload ?? (whole ?? '') + fraction).replace(/^0+/, '');
  return { sign: sign === '-' ? '-' : '', kind, digits, exponent: Number(power) - fraction.length };
}

const shown = ({ sign, kind, digits, exponent }: ReturnType<typeof parts>): string =>
  kind ? sign + kind + digits : `${sign}${digits || 0}E${exponent}`;

export function decFloatCodec(length: number): FieldCodec {
  const [declets, exponentBits, bias] = length === 16 ? [11, 12, 6176] : [5, 8, 398];
  const room = 3 * declets + 1;
  const binary = (number: number, bits: number): string => number.toString(2).padStart(bits, '0');
  return {
    plain: (value) => shown(parts(value)),
    blankIsNull: false,
    write(value) {
      const { sign, kind, digits, exponent } = parts(value);
      const biased = exponent + bias;
      if (digits.length > room - (kind ? 1 : 0) || biased < 0 || biased >= 3 << exponentBits)
        refuseValue(`is beyond a DECFLOAT(${room})`);
      const all = digits.padStart(room, '0');
      const [lead, top] = [Number(all[0]), binary(biased >> exponentBits, 2)];
      const special = { Infinity: '11110', NaN: '111110', sNaN: '111111' }[kind]?.padEnd(5 + exponentBits, '0');
      const head =
        special ??
        (lead < 8 ? top + binary(lead, 3) : `11${top}${lead & 1}`) + binary(biased % 2 ** exponentBits, exponentBits);
      const tail = all.slice(1).replace(/.../g, (three) => binary(declet(Number(three)), 10));
      return Buffer.from(
        BigInt(`0b${sign ? 1 : 0}${head}${tail}`)
          .toString(16)
          .padStart(2 * length, '0'),
        'hex',
      );
    },
    read(bytes) {
      const bits = [...bytes].map((byte) => binary(byte, 8)).join('');
      const field = (from: number, count: number): number => Number.parseInt(bits.slice(from, from + count), 2);
      // Three digits of 8 or 9 leave two bits spare.
      const three = (code: number): string => String(NUMBERS.get(code) ?? NUMBERS.get(code & 255)).padStart(3, '0');
      const tail = Array.from({ length: declets }, (_, i) => three(field(6 + exponentBits + 10 * i, 10))).join('');
      // These two values of the combination field are not numbers.
      const kind = { 30: 'Infinity', 31: field(6, 1) ? 'sNaN' : 'NaN' }[field(1, 5)] ?? '';
      const [top, lead] = field(1, 2) === 3 ? [field(3, 2), 8 + field(5, 1)] : [field(1, 2), field(3, 3)];
      const digits = kind === 'Infinity' ? '' : ((kind ? '' : lead) + tail).replace(/^0+/, '');
      return shown({
        sign: field(0, 1) ? '-' : '',
        kind,
        digits,
        exponent: (top << exponentBits) + field(6, exponentBits) - bias,
      });
    },
  };
}
