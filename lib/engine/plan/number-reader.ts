import type { Digits, Item, Storage } from '../../model/layout.js';
import { layoutError } from '../../model/problem.js';
import { MAX_PRECISION, type ScalarType } from '../../model/types.js';
import { Flag, Kind, Place } from '../kernels/abi.js';
import { scaleOf } from './columns.js';
import type { FieldReader } from './reader.js';
import type { DecodeRules } from './rules.js';

type Numeric = Extract<Storage, Digits>;
type NumberReader = Omit<FieldReader, 'offset' | 'length' | 'page'>;

/** `asText` reads the same field as untrimmed text, for the numbers that are spelled in characters. */
export function numberReader(
  item: Item,
  storage: Numeric,
  rules: DecodeRules,
  asText: () => FieldReader,
): NumberReader {
  const { fits, ...range } = rangeOf(item, storage, rules);
  const common = { ...range, maxSize: 16 };
  let flags = Flag.Totalled | (storage.signed ? Flag.Signed : 0);
  const direct = (short: boolean): number => (short && fits && range.power === 0 ? Flag.AlwaysFits : 0);

  if (storage.kind === 'packed') return { ...common, kind: Kind.Packed, flags: flags | direct(item.length <= 16) };
  if (storage.kind === 'binary') {
    const little = storage.native && rules.littleEndian;
    return {
      ...common,
      kind: Kind.Binary,
      flags: flags | (little ? Flag.LittleEndian : direct(item.length <= (storage.signed ? 8 : 7))),
    };
  }
  if (storage.blankWhenZero || (rules.blankDecimalsAreZero && storage.scale > 0)) flags |= Flag.BlankIsZero;
  if (storage.kind === 'edited' || storage.national) {
    const picture = storage.kind === 'edited' ? storage.picture : nationalPicture(storage);
    if (picture.includes('S')) flags |= Flag.Overpunched;
    if (!picture.includes('9')) flags |= Flag.BlankIsZero;
    if (storage.kind === 'edited' && storage.decimalComma) flags |= Flag.DecimalComma;
    if (storage.scale > 0)
      flags |= rules.impliedPointInEdited && !picture.includes('.') ? Flag.ImpliedPoint : Flag.NeedsPoint;
    return { ...common, kind: Kind.Edited, flags, inner: asText(), table: placesOf(picture) };
  }
  flags |= (storage.signLeading ? Flag.SignLeading : 0) | (storage.signSeparate ? Flag.SignSeparate : 0);
  if (rules.freeFormZoned)
    return { ...common, kind: Kind.Spelled, flags: flags | Flag.Lax | Flag.ImpliedPoint, inner: asText() };
  return {
    ...common,
    kind: Kind.Zoned,
    flags: flags | direct(!storage.signLeading && !storage.signSeparate),
  };
}

function rangeOf(
  item: Item,
  storage: Numeric,
  rules: DecodeRules,
): Pick<FieldReader, 'type' | 'power' | 'limit'> & { fits: boolean } {
  const power = Math.max(0, -storage.scale);
  const scale = Math.max(0, storage.scale);
  const declared = Math.max(storage.digits + power, scale);
  if (declared > MAX_PRECISION) {
    const cause = `${item.name} has ${declared} digits, and a decimal holds ${MAX_PRECISION}`;
    throw layoutError(item.place, cause, `Declare it as PIC X(${item.length}) to carry it as text.`);
  }
  const largest = largestStored(item, storage) * 10n ** BigInt(power);
  const exact = rules.types === 'exact';
  const precision = exact ? Math.max(String(largest).length, scale) : declared;
  const own = item.column?.type;
  // A column's own type serves at once when it has the same scale. Any other is reached by way of text.
  const suits = own && ['byte', 'short', 'int', 'long', 'decimal'].includes(own.kind) && scaleOf(own) === scale;
  const type = suits ? own : numberType(Math.min(precision, MAX_PRECISION), scale, exact ? largest : undefined);
  const limit = limitOf(type);
  // The least binary value is one further from zero than the greatest, and fits the same integer type.
  const fits = largest < limit || (storage.kind === 'binary' && storage.signed && largest === limit);
  return { type, power, fits, limit: fits ? largest + 1n : limit };
}

const INTEGER_BITS: Record<string, bigint> = { byte: 7n, short: 15n, int: 31n };

/** The first magnitude that an exact type cannot hold. */
export function limitOf(type: ScalarType): bigint {
  return type.kind === 'decimal' ? 10n ** BigInt(type.precision) : 2n ** (INTEGER_BITS[type.kind] ?? 63n);
}

/** Programs do put more in a field than its picture says: an even packed field has a spare digit, a binary one bits. */
function largestStored(item: Item, storage: Numeric): bigint {
  if (storage.kind === 'binary')
    return storage.signed ? 2n ** BigInt(8 * item.length - 1) : 2n ** BigInt(8 * item.length) - 1n;
  return 10n ** BigInt(storage.kind === 'packed' ? 2 * item.length - 1 : storage.digits) - 1n;
}

function numberType(precision: number, scale: number, largest = 10n ** BigInt(precision) - 1n): ScalarType {
  if (scale === 0 && largest <= 2n ** 31n) return { kind: 'int' };
  if (scale === 0 && largest <= 2n ** 63n) return { kind: 'long' };
  return { kind: 'decimal', precision, scale };
}

/** A national number's sign is always separate, so it reads like an edited one. */
export function nationalPicture({ digits, signed, signLeading }: Extract<Storage, { kind: 'zoned' }>): string {
  const nines = '9'.repeat(digits);
  return !signed ? nines : signLeading ? `+${nines}` : `${nines}+`;
}

const PLACES: Record<string, number> = {
  '9': Place.Digit,
  Z: Place.Suppressed,
  '*': Place.Suppressed,
  '.': Place.Point,
  ',': Place.Separator,
  C: Place.Credit,
  B: 0x20,
  '0': 0x30,
  '/': 0x2f,
};

/** The first of a run of signs or currency symbols holds no digit; the rest of the run can. */
function placesOf(picture: string): Uint8Array {
  const symbols = [...picture.replace(/(CR|DB)$/, 'CC').replace(/[SVP]/g, '')];
  const places = symbols.map(
    (symbol, i) => PLACES[symbol] ?? (symbols.indexOf(symbol) === i ? Place.Edge : Place.Suppressed),
  );
  return Uint8Array.from([...places, Place.End]);
}
