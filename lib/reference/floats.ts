import { type FieldCodec, refuseValue } from './codec.js';

function numberIn(value: string): number {
  const number = Number(value.replace(/^([+-]?)inf(inity)?$/i, '$1Infinity'));
  return !value.trim() || (Number.isNaN(number) && !/^-?nan$/i.test(value)) ? refuseValue('is not a number') : number;
}

const shown = (number: number): string => (Object.is(number, -0) ? '-0' : String(number));
export const plainFloat = (single: boolean) => (value: string) =>
  shown(single ? Math.fround(numberIn(value)) : numberIn(value));

export function ieeeCodec(length: number, littleEndian: boolean): FieldCodec {
  const view = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, length);
  return {
    plain: plainFloat(length === 4),
    blankIsNull: false,
    write(value) {
      const [number, bytes] = [numberIn(value), Buffer.alloc(length)];
      if (length === 4 && Number.isFinite(number) && !Number.isFinite(Math.fround(number)))
        refuseValue('is too large for the field');
      view(bytes)[length === 4 ? 'setFloat32' : 'setFloat64'](0, number, littleEndian);
      return bytes;
    },
    read: (bytes) => shown(view(bytes)[length === 4 ? 'getFloat32' : 'getFloat64'](0, littleEndian)),
  };
}

/** A sign, a power of 16 in excess 64, and a fraction. As with any float, a value is taken to the nearest that it holds. */
export function hexFloatCodec(length: number): FieldCodec {
  const bits = 8 * length - 8;
  return {
    plain: (value) => shown(numberIn(value)),
    blankIsNull: false,
    write(value) {
      const number = numberIn(value);
      if (number === 0) return Buffer.alloc(length);
      let power = -64;
      while (power < 64 && !(Math.round((Math.abs(number) / 16 ** power) * 2 ** bits) < 2 ** bits)) power++;
      const fraction = Math.round((Math.abs(number) / 16 ** power) * 2 ** bits);
      if (power === 64 || fraction === 0) refuseValue('is beyond a hexadecimal float');
      const first = (number < 0 ? 192 : 64) + power;
      return Buffer.concat([
        Buffer.of(first),
        Buffer.from(
          BigInt(fraction)
            .toString(16)
            .padStart(bits / 4, '0'),
          'hex',
        ),
      ]);
    },
    read(bytes) {
      const first = bytes[0] as number;
      const size = Number(BigInt(`0x${bytes.toString('hex', 1)}`)) * 2 ** (4 * ((first & 127) - 64) - bits);
      return String(first > 127 ? -size : size);
    },
  };
}
