// Zoned, packed and binary numbers.

import { Sign } from '../engine/kernels/page-abi.js';
import { blankOf, signOf, zeroOf } from '../engine/plan/page-tables.js';
import type { Storage } from '../model/layout.js';
import type { CodePage } from '../text/codepages.js';
import { allAre, type FieldCodec, isUnfilled, refuseValue } from './codec.js';
import { fromDigits, plainNumber, toDigits } from './decimal.js';

type Of<Kind> = Extract<Storage, { kind: Kind }>;

export function zonedCodec(storage: Of<'zoned'>, length: number, page: CodePage, blankIsZero: boolean): FieldCodec {
  const { signed, signLeading, signSeparate, scale } = storage;
  const [zero, blank, ebcdic] = [zeroOf(page), blankOf(page), page.family === 'ebcdic'];
  const [plus, minus] = ebcdic ? [0x4e, 0x60] : [0x2b, 0x2d];
  const signAt = signLeading ? 0 : length - 1;
  return {
    plain: plainNumber,
    blankIsNull: !blankIsZero,
    write(value) {
      const { negative, digits } = toDigits(value, storage, storage.digits);
      const bytes = Buffer.alloc(length, blank);
      if (storage.blankWhenZero && !/[1-9]/.test(digits)) return bytes;
      const first = signSeparate && signLeading ? 1 : 0;
      for (let i = 0; i < digits.length; i++) bytes[first + i] = zero + digits.charCodeAt(i) - 48;
      const digit = (bytes[signAt] as number) & 15;
      if (signSeparate) bytes[signAt] = negative ? minus : plus;
      else if (signed && ebcdic) bytes[signAt] = (negative ? 0xd0 : 0xc0) + digit;
      else if (signed) bytes[signAt] = (negative ? '}JKLMNOPQR' : '{ABCDEFGHI').charCodeAt(digit);
      return bytes;
    },
    read(bytes) {
      if (blankIsZero && allAre(bytes, blank)) return '0';
      if (isUnfilled(bytes, blank)) return null;
      let [digits, negative] = ['', false];
      for (let i = 0; i < length; i++) {
        const byte = bytes[i] as number;
        if (i === signAt && signSeparate) {
          if (byte !== plus && byte !== minus) return undefined;
          negative = byte === minus;
        } else if (byte === blank && !digits && i < length - 1) continue;
        else if (i === signAt) {
          const sign = signOf(page, byte);
          if (sign & (signed ? Sign.Invalid : Sign.Invalid | Sign.SignedOnly)) return undefined;
          negative = (sign & Sign.Negative) !== 0;
          digits += sign & 15;
        } else if (byte < zero || byte > zero + 9) return undefined;
        else digits += byte - zero;
      }
      return digits ? fromDigits(negative, digits, scale) : undefined;
    },
  };
}

export function packedCodec(storage: Of<'packed'>, length: number, page: CodePage): FieldCodec {
  return {
    plain: plainNumber,
    blankIsNull: true,
    write(value) {
      const { negative, digits } = toDigits(value, storage, 2 * length - 1);
      const plus = storage.signed ? 'c' : 'f';
      return Buffer.from(digits + (negative ? 'd' : plus), 'hex');
    },
    read(bytes) {
      if (isUnfilled(bytes, blankOf(page))) return null;
      const hex = bytes.toString('hex');
      if (!(storage.signed ? /^\d+[a-f]$/ : /^\d+[acef]$/).test(hex)) return undefined;
      return fromDigits(/[bd]$/.test(hex), hex.slice(0, -1), storage.scale);
    },
  };
}

export function binaryCodec(storage: Of<'binary'>, length: number, littleEndian: boolean): FieldCodec {
  const held = (value: bigint): bigint => (storage.signed ? BigInt.asIntN : BigInt.asUintN)(8 * length, value);
  const ordered = (bytes: Buffer): Buffer => (littleEndian ? Buffer.from(bytes).reverse() : bytes);
  return {
    plain: plainNumber,
    blankIsNull: false,
    write(value) {
      const { negative, digits } = toDigits(value, storage);
      const number = negative ? -BigInt(digits) : BigInt(digits);
      if (held(number) !== number) refuseValue(`is beyond the field's ${length} bytes`);
      return ordered(
        Buffer.from(
          BigInt.asUintN(8 * length, number)
            .toString(16)
            .padStart(2 * length, '0'),
          'hex',
        ),
      );
    },
    read(bytes) {
      const number = held(BigInt(`0x${ordered(bytes).toString('hex')}`));
      return fromDigits(number < 0n, String(number < 0n ? -number : number), storage.scale);
    },
  };
}
