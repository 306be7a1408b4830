import type { DecodeRules } from '../engine/plan/rules.js';
import { type CodePage, encodeText } from '../text/codepages.js';
import { decodeBytes } from '../text/decode.js';
import { paddingOf } from './characters.js';
import { allAre, type FieldCodec, refuseValue } from './codec.js';

const singles = new WeakMap<CodePage, Int16Array>();

/** Most text is in a single-byte page, where a table is several times quicker than the general way. */
function encoded(page: CodePage, value: string): Uint8Array | undefined {
  if (page.kind !== 'single') return encodeText(page, value);
  let table = singles.get(page);
  if (!table) {
    table = new Int16Array(65536).fill(-1);
    for (const point of page.single)
      if (point >= 0) table[point] = encodeText(page, String.fromCharCode(point))?.[0] ?? -1;
    singles.set(page, table);
  }
  const bytes = Buffer.allocUnsafe(value.length);
  for (let i = 0; i < value.length; i++) {
    const byte = table[value.charCodeAt(i)] as number;
    if (byte < 0) return undefined;
    bytes[i] = byte;
  }
  return bytes;
}

interface Text {
  page: CodePage;
  length: number;
  trim: DecodeRules['trim'];
  justified?: boolean;
  /** Its length is stored beside it. */
  unpadded?: boolean;
  lowValuesAreNull?: boolean;
}

export function textCodec({ page, length, trim, justified, unpadded, lowValuesAreNull }: Text): FieldCodec {
  const blank = paddingOf(page);
  return {
    plain: (value) => value,
    blankIsNull: false,
    write(value) {
      // Some systems save an accent apart from its letter.
      const lacking = (): string => [...value].find((character) => !encodeText(page, character)) ?? '';
      const bytes =
        encoded(page, value) ??
        encoded(page, value.normalize()) ??
        refuseValue(`has ${lacking()}, which code page ${page.name} lacks`);
      if (bytes.length > length) refuseValue(`takes ${bytes.length} bytes, and the field has ${length}`);
      const field = Buffer.allocUnsafe(unpadded ? bytes.length : length).fill(blank);
      field.set(bytes, justified ? field.length - bytes.length : 0);
      return field;
    },
    read(bytes) {
      if (lowValuesAreNull && bytes.length > 0 && allAre(bytes, 0)) return null;
      const text = decodeBytes(page, bytes);
      return text && trimText(text, trim, page);
    },
  };
}

export function trimText(text: string, trim: DecodeRules['trim'], page: CodePage): string {
  const wide = page.kind !== 'single' && page.kind !== 'utf8';
  const isPadding = (code: number): boolean =>
    code === 32 || code === 0 || (wide && code === 0x3000) || (page.javaTrim === true && code < 32);
  let [start, end] = [0, text.length];
  while ((trim === 'right' || trim === 'both') && end > 0 && isPadding(text.charCodeAt(end - 1))) end--;
  while ((trim === 'left' || trim === 'both') && start < end && isPadding(text.charCodeAt(start))) start++;
  return text.slice(start, end);
}

/** Rows hold bytes as base64. */
export function bytesCodec(length: number, unpadded: boolean): FieldCodec {
  const bytesOf = (value: string): Buffer =>
    /^[A-Za-z\d+/]*=*$/.test(value) ? Buffer.from(value, 'base64') : refuseValue('is not base64');
  return {
    plain: (value) => bytesOf(value).toString('base64'),
    blankIsNull: false,
    write(value) {
      const bytes = bytesOf(value);
      return bytes.length === length || (unpadded && bytes.length < length)
        ? bytes
        : refuseValue(`is ${bytes.length} bytes, and the field has ${length}`);
    },
    read: (bytes) => bytes.toString('base64'),
  };
}

/** Two digits to a byte. */
export const digitsCodec = (length: number): FieldCodec => ({
  plain: (value) => value,
  blankIsNull: false,
  write: (value) =>
    /^\d*$/.test(value) && value.length <= 2 * length
      ? Buffer.from(value.padEnd(2 * length, '0'), 'hex')
      : refuseValue('has too many digits'),
  read: (bytes) => /^\d*$/.exec(bytes.toString('hex'))?.[0],
});

/** Bytes in a column whose type is string. */
export const hexCodec = (stored: FieldCodec): FieldCodec => ({
  ...stored,
  plain: (value) => value,
  write: (value) =>
    stored.write(
      /^([\da-f]{2})*$/i.test(value) ? Buffer.from(value, 'hex').toString('base64') : refuseValue('is not hexadecimal'),
    ),
  read(bytes) {
    const value = stored.read(bytes);
    return value && Buffer.from(value, 'base64').toString('hex');
  },
});
