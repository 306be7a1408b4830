import type { ScalarType } from '../../model/types.js';
import { scaleOf, widthOf } from '../plan/columns.js';
import type { Arena } from './arena.js';

/** A decoded value as text: a number with all its digits, bytes in hex, a date or timestamp in ISO form. */
export function valueText(arena: Arena, address: number, type: ScalarType): string {
  const width = widthOf(type);
  if (width === 0)
    return arena.bytes.toString(type.kind === 'string' ? 'utf8' : 'hex', address + 4, address + 4 + arena.get(address));
  if (type.kind === 'float' || type.kind === 'double') return String(arena.bytes.readDoubleLE(address));
  const value = arena.getBig(address, width);
  if (type.kind === 'date') return new Date(Number(value) * 864e5).toISOString().slice(0, 10);
  if (type.kind !== 'timestamp' && type.kind !== 'timestamp_ntz') return decimalText(value, scaleOf(type));
  const micros = ((value % 1000000n) + 1000000n) % 1000000n;
  return `${new Date(Number((value - micros) / 1000n)).toISOString().slice(0, 20)}${String(micros).padStart(6, '0')}`;
}

export function decimalText(unscaled: bigint, scale: number): string {
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, point)}${scale > 0 ? '.' : ''}${digits.slice(point)}`;
}
