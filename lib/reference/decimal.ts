// Exact numbers as text: no leading or trailing zeros, no exponent, and no minus on zero.
import { refuseValue } from './codec.js';

const NUMBER = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i;

export function plainNumber(text: string): string {
  const [, sign, whole = '', fraction = '', power = '0'] = NUMBER.exec(text) ?? [];
  if (!whole && !fraction) refuseValue('is not a number');
  return fromDigits(sign === '-', whole + fraction, fraction.length - Number(power));
}

export function fromDigits(negative: boolean, digits: string, scale: number): string {
  let [start, end, places] = [0, digits.length, scale];
  while (start < end && digits[start] === '0') start++;
  if (start === end) return '0';
  for (; places > 0 && digits[end - 1] === '0'; end--) places--;
  const kept = digits.slice(start, end).padStart(places + 1, '0');
  const text = places > 0 ? `${kept.slice(0, -places)}.${kept.slice(-places)}` : kept + '0'.repeat(-places);
  return negative ? `-${text}` : text;
}

/** The digits that a field of this scale stores, padded to `room`. */
export function toDigits(value: string, { scale, signed }: { scale: number; signed: boolean }, room?: number) {
  const { negative, digits } = asWritten(value, scale) ?? rescaled(value, scale);
  if (negative && !signed) refuseValue('is negative, and the field has no sign');
  if (room !== undefined && digits.length > room) refuseValue(`has more than the field's ${room} digits`);
  return { negative, digits: digits.padStart(room ?? 1, '0') };
}

/** A number as `convert` writes it, with just the field's decimal places. That is most of `verify`'s work. */
function asWritten(value: string, scale: number): { negative: boolean; digits: string } | undefined {
  const negative = value[0] === '-';
  const point = scale === 0 ? value.length : value.length - scale - 1;
  if (scale < 0 || point <= Number(negative) || (scale > 0 && value[point] !== '.')) return undefined;
  let first = value.length;
  for (let i = value.length - 1; i >= Number(negative); i--) {
    const digit = value.charCodeAt(i) - 48;
    if (digit > 0 && digit <= 9) first = i;
    else if (digit !== 0 && i !== point) return undefined;
  }
  const digits = first < point ? value.slice(first, point) + value.slice(point + 1) : value.slice(first);
  return { negative: negative && digits !== '', digits };
}

function rescaled(value: string, scale: number): { negative: boolean; digits: string } {
  const text = plainNumber(value);
  const negative = text[0] === '-';
  const [whole = '', fraction = ''] = text.slice(Number(negative)).split('.');
  if (fraction.length > Math.max(0, scale))
    refuseValue(`has more than the field's ${Math.max(0, scale)} decimal places`);
  if (scale < 0 && /[1-9]/.test(whole.slice(scale))) refuseValue(`is not a multiple of ${10 ** -scale}`);
  const digits = scale < 0 ? whole.slice(0, scale) : whole + fraction.padEnd(scale, '0');
  return { negative, digits: digits.replace(/^0+/, '') };
}

/** Digits with a sign at either end. With no point, the last `implied` of them are the fraction. */
export function spelledNumber(text: string, implied: number, point = '.'): string | null | undefined {
  const found = /^ *([+-]?) *(\d*)(?:([.,])(\d*))?(e[+-]?\d{1,4})?([+-]?) *$/i.exec(text);
  const [, before = '', whole = '', mark, fraction = '', power = '', after = ''] = found ?? [];
  if (!text.trim()) return null;
  if ((!whole && !fraction) || (before && after) || (mark && mark !== point)) return undefined;
  return fromDigits(
    before + after === '-',
    whole + fraction,
    (mark ? fraction.length : implied) - Number(power.slice(1)),
  );
}
