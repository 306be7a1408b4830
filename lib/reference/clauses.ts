// What the clauses of a LOAD card do to one value.
import type { DecodeRules } from '../engine/plan/rules.js';
import type { Item, TableColumn } from '../model/layout.js';
import { type CodePage, decodeBytes, encodeText } from '../text/codepages.js';
import type { FieldCodec } from './codec.js';
import { trimText } from './text.js';

/** STRIP, TRUNCATE and then the dataset's trim, around a codec that does not trim. */
export function strippedCodec(
  whole: FieldCodec,
  { strip, truncate }: TableColumn,
  { page, trim, binary }: { page: CodePage; trim: DecodeRules['trim']; binary: boolean },
): FieldCodec {
  // Bytes are handled as text with a character for each.
  const unwanted = strip && characterOf(strip.character, page, binary);
  const sizeOf = (character: string): number =>
    binary || truncate?.unit === 'characters' ? character.length : Buffer.byteLength(character);
  return {
    ...whole,
    read(bytes) {
      const value = whole.read(bytes);
      if (typeof value !== 'string') return value;
      const characters = [...(binary ? Buffer.from(value, 'base64').toString('latin1') : value)];
      let [start, end] = [0, characters.length];
      while (strip?.leading && start < end && characters[start] === unwanted) start++;
      while (strip?.trailing && start < end && characters[end - 1] === unwanted) end--;
      let room = truncate?.length ?? Number.POSITIVE_INFINITY;
      let kept = '';
      for (const character of characters.slice(start, end)) {
        room -= sizeOf(character);
        if (room >= 0) kept += character;
      }
      return binary ? Buffer.from(kept, 'latin1').toString('base64') : trimText(kept, trim, page);
    },
  };
}

function characterOf(given: { hex: string } | { text: string }, page: CodePage, binary: boolean): string | undefined {
  const spelled = (bytes: Uint8Array = Buffer.of()) =>
    binary ? Buffer.from(bytes).toString('latin1') : decodeBytes(page, bytes);
  if ('hex' in given) return spelled(Buffer.from(given.hex, 'hex'));
  if (binary) return spelled(encodeText(page, given.text));
  return given.text === ' ' && page.kind === 'dbcs' ? spelled(Buffer.of(0x40, 0x40)) : given.text;
}

/** NULLIF or DEFAULTIF on the field's own value. `stored` reads the field as it is. */
export function replacedCodec(codec: FieldCodec, stored: FieldCodec, item: Item, rules: DecodeRules): FieldCodec {
  const { hex, pad, range, value } = (item.column as Required<TableColumn>).replaceIf;
  const constant = Buffer.from(hex, 'hex');
  const holds = (bytes: Buffer): boolean => {
    const start = range?.offset ?? item.children[0]?.length ?? 0;
    const end = range ? start + range.length : (stored.used?.(bytes) ?? Number.NaN);
    if (!(end <= bytes.length)) return false;
    const padded = (part: Buffer): Buffer => {
      const all = Buffer.alloc(Math.max(end - start, constant.length), pad);
      part.copy(all);
      return all;
    };
    return padded(bytes.subarray(start, end)).equals(padded(constant));
  };
  const replacement = value === null ? null : codec.plain(trimText(value, rules.trim, rules.page));
  return { ...codec, read: (bytes) => (holds(bytes) ? replacement : codec.read(bytes)) };
}
