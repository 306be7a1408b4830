// Chooses each field's codec.

import { Flag, Kind } from '../engine/kernels/abi.js';
import { fieldReader, isWholeNumber } from '../engine/plan/field-reader.js';
import { nationalPicture } from '../engine/plan/number-reader.js';
import { blankOf } from '../engine/plan/page-tables.js';
import type { DecodeRules } from '../engine/plan/rules.js';
import { PACKED_PATTERNS, PATTERNS } from '../engine/plan/table-reader.js';
import type { Item } from '../model/layout.js';
import { replacedCodec, strippedCodec } from './clauses.js';
import { type FieldCodec, isUnfilled } from './codec.js';
import { dateCodec, timeCodec } from './dates.js';
import { decFloatCodec } from './decfloat.js';
import { plainNumber, spelledNumber } from './decimal.js';
import { editedCodec } from './edited.js';
import { hexFloatCodec, ieeeCodec, plainFloat } from './floats.js';
import { binaryCodec, packedCodec, zonedCodec } from './numbers.js';
import { bytesCodec, digitsCodec, hexCodec, textCodec } from './text.js';

/** Makes each codec once. */
export class Codecs {
  readonly #columns = new Map<Item, FieldCodec>();
  readonly #stored = new Map<Item, FieldCodec>();

  constructor(readonly rules: DecodeRules) {}

  /** For the item's values in rows. */
  column(item: Item): FieldCodec {
    return this.#columns.get(item) ?? (this.#columns.set(item, columnCodec(item, this.rules)).get(item) as FieldCodec);
  }

  /** For the text or number that the item stores, before any date pattern is applied. */
  stored(item: Item): FieldCodec {
    return this.#stored.get(item) ?? (this.#stored.set(item, storedCodec(item, this.rules)).get(item) as FieldCodec);
  }
}

function columnCodec(item: Item, rules: DecodeRules): FieldCodec {
  const codec = valueCodec(item, rules);
  return item.column?.replaceIf ? replacedCodec(codec, storedCodec(item, rules), item, rules) : codec;
}

function loadedCodec(item: Item, rules: DecodeRules): FieldCodec {
  const { column } = item;
  if (!column?.strip && !column?.truncate) return storedCodec(item, rules);
  const { page, type } = fieldReader(item.children[1] ?? item, rules);
  const whole = storedCodec(item, { ...rules, trim: 'none' });
  return strippedCodec(whole, column, { page, trim: rules.trim, binary: type.kind === 'binary' });
}

function valueCodec(item: Item, rules: DecodeRules): FieldCodec {
  const { meaning, type } = item.column ?? {};
  const own = rules.dates.get(item);
  if (!own && !type) return storedCodec(item, rules);
  const reader = fieldReader(item, rules);
  const stored = loadedCodec(item, own || meaning ? { ...rules, trim: 'both' } : rules);
  const packed = reader.kind === Kind.Digits;
  if (meaning === 'time') return timeCodec(stored, packed ? '' : '.');
  const usual =
    meaning &&
    meaning !== 'number' &&
    (type?.kind !== 'string' || packed) &&
    (packed ? PACKED_PATTERNS : PATTERNS)[meaning];
  const room = packed ? 2 * item.length : (item.children[1] ?? item).length;
  if (own || usual)
    return dateCodec(
      stored,
      { ...rules, patterns: own ? [own] : usual || [] },
      isWholeNumber(reader),
      room,
      Boolean(usual),
    );
  if (reader.type.kind === 'binary' && type?.kind === 'string') return hexCodec(stored);
  if (reader.type.kind !== 'string' || !type || type.kind === 'string' || type.kind === 'binary') return stored;

  // A number that the record spells in characters, or a DECFLOAT that is read as another type.
  const point = rules.lookup.layout.delimiters?.decimalComma ? ',' : '.';
  const implied =
    item.storage?.kind === 'text' && item.storage.impliedPoint && type.kind === 'decimal' ? type.scale : 0;
  const plain = type.kind === 'float' || type.kind === 'double' ? plainFloat(type.kind === 'float') : plainNumber;
  return {
    plain,
    blankIsNull: true,
    write: (value) => stored.write(value.replace('.', point)),
    read(bytes) {
      const text = stored.read(bytes);
      const number = typeof text === 'string' ? spelledNumber(text, implied, point) : text;
      return number && plain(number);
    },
  };
}

function storedCodec(item: Item, rules: DecodeRules, unpadded = false): FieldCodec {
  const { length, storage = { kind: 'text' } } = item;
  const { page, flags, kind, inner } = fieldReader(item, rules);
  const littleEndian = (flags & Flag.LittleEndian) !== 0;
  const blankIsZero = (flags & Flag.BlankIsZero) !== 0;
  const spelling = (): FieldCodec => textCodec({ page: inner?.page ?? page, length, trim: 'none' });
  const implied = (scale: number): number | undefined => {
    if (flags & Flag.ImpliedPoint) return scale;
    return flags & Flag.NeedsPoint ? undefined : 0;
  };
  switch (storage.kind) {
    case 'text':
      if (kind === Kind.Bytes) return bytesCodec(length, unpadded);
      return textCodec({
        page,
        length,
        unpadded,
        trim: rules.trim,
        justified: storage.justified,
        lowValuesAreNull: rules.lowValuesAreNull,
      });
    case 'packed':
      return packedCodec(storage, length, page);
    case 'binary':
      return binaryCodec(storage, length, littleEndian);
    case 'float':
      return kind === Kind.HexFloat ? hexFloatCodec(length) : ieeeCodec(length, littleEndian);
    case 'decfloat':
      return decFloatCodec(length);
    case 'digits':
    case 'parse-status':
      return digitsCodec(length);
    case 'edited':
      return editedCodec(storage, spelling(), blankIsZero, implied(storage.scale));
    case 'varying':
      return varyingCodec(item, rules, flags & Flag.DoubleBytes ? 2 : 1);
    case 'zoned': {
      if (storage.national) {
        const edited = { ...storage, kind: 'edited', picture: nationalPicture(storage), decimalComma: false } as const;
        return editedCodec(edited, spelling(), blankIsZero, implied(storage.scale));
      }
      const zoned = zonedCodec(storage, length, page, blankIsZero);
      if (!rules.freeFormZoned) return zoned;
      const text = spelling();
      const freeForm = (bytes: Buffer) => {
        const number = spelledNumber(text.read(bytes) ?? '?', storage.scale);
        return number?.startsWith('-') && !storage.signed ? undefined : number;
      };
      return { ...zoned, read: (bytes) => (zoned.read(bytes) === undefined ? freeForm(bytes) : zoned.read(bytes)) };
    }
  }
}

function varyingCodec(item: Item, rules: DecodeRules, unit: number): FieldCodec {
  const [prefix, body] = item.children as [Item, Item];
  const count = storedCodec(
    { ...prefix, storage: { kind: 'binary', native: true, signed: false, digits: 9, scale: 0 } },
    { ...rules, littleEndian: (fieldReader(prefix, rules).flags & Flag.LittleEndian) !== 0 },
  );
  const text = storedCodec(body, rules, true);
  return {
    plain: text.plain,
    blankIsNull: !item.column && body.length < 0x2020,
    write(value) {
      const bytes = text.write(value);
      return Buffer.concat([count.write(String(bytes.length / unit)), bytes]);
    },
    read(bytes) {
      const used = this.used?.(bytes);
      if (used !== undefined) return text.read(bytes.subarray(prefix.length, used));
      return isUnfilled(bytes.subarray(0, prefix.length), blankOf(rules.page)) ? null : undefined;
    },
    used(bytes) {
      const length =
        bytes.length < prefix.length ? Number.NaN : unit * Number(count.read(bytes.subarray(0, prefix.length)));
      return length <= body.length ? prefix.length + length : undefined;
    },
  };
}
