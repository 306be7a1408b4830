import type { Literal, ValueRange } from '../../model/layout.js';
import { copybookError } from '../../model/problem.js';
import type { Cursor } from './cursor.js';
import type { Token } from './tokens.js';

type Figurative = Extract<Literal, { kind: 'figurative' }>['value'];

const FIGURATIVES = new Map<string, Figurative>([
  ['SPACE', 'space'],
  ['SPACES', 'space'],
  ['ZERO', 'zero'],
  ['ZEROS', 'zero'],
  ['ZEROES', 'zero'],
  ['LOW-VALUE', 'low-value'],
  ['LOW-VALUES', 'low-value'],
  ['HIGH-VALUE', 'high-value'],
  ['HIGH-VALUES', 'high-value'],
  ['QUOTE', 'quote'],
  ['QUOTES', 'quote'],
  // The initial value of a pointer, which is binary zeros.
  ['NULL', 'low-value'],
  ['NULLS', 'low-value'],
]);

const NUMBER = /^([+-]?)(?=[.,]?\d)(\d*)(?:[.,](\d+))?(E[+-]?\d\d?)?$/i;
const TIGHT_LIST = /^[+-]?\d+(?:,[+-]?\d+)+$/;

/** The values and THRU ranges of an 88 level: one at least. */
export function parseRanges(cursor: Cursor, decimalComma: boolean): ValueRange[] {
  const ranges: ValueRange[] = [];
  // Where the comma is not the decimal point, 1,2,3 is a list that lacks its blanks.
  const literals = (): Literal[] => {
    const list = !decimalComma && cursor.acceptIf(({ text }) => TIGHT_LIST.test(text));
    return list ? list.text.split(',').map((text) => numberOf(text) as Literal) : [parseLiteral(cursor)];
  };
  do {
    for (const from of literals()) ranges.push({ from });
    if (cursor.accept('THRU', 'THROUGH')) {
      const [thru, ...more] = literals();
      (ranges.at(-1) as ValueRange).thru = thru;
      for (const from of more) ranges.push({ from });
    }
  } while (startsLiteral(cursor.token));
  return ranges;
}

export function parseLiteral(cursor: Cursor): Literal {
  const all = cursor.accept('ALL');
  const place = cursor.place;
  const literal = cursor.token && literalOf(cursor.token);
  if (!literal) throw cursor.expected('a value', "Write text in quotes, a number such as -1.5, X'00', SPACES or ZERO.");
  cursor.advance();
  if (!all || literal.kind === 'figurative') return literal;
  if (literal.kind === 'text' && literal.value) return { kind: 'all', value: literal.value };
  if (literal.kind === 'hex' && /^(?:00|FF)$/.test(literal.value)) {
    return { kind: 'figurative', value: literal.value === '00' ? 'low-value' : 'high-value' };
  }
  throw copybookError(
    place,
    'ALL is not supported before this value',
    'Write the value out at the length of the field.',
  );
}

function startsLiteral(token: Token | undefined): boolean {
  if (token?.kind !== 'word') return token?.kind === 'literal';
  return token.key === 'ALL' || FIGURATIVES.has(token.key) || NUMBER.test(token.text) || TIGHT_LIST.test(token.text);
}

function literalOf(token: Token): Literal | undefined {
  if (token.kind === 'period') return undefined;
  if (token.kind === 'word') {
    const figurative = FIGURATIVES.get(token.key);
    return figurative ? { kind: 'figurative', value: figurative } : numberOf(token.text);
  }
  if (token.prefix === 'Z') return { kind: 'text', value: `${token.text}\0` };
  if (!token.prefix.endsWith('X')) return { kind: 'text', value: token.text };
  if (!/^[0-9a-f]+$/i.test(token.text) || token.text.length % 2 !== 0) {
    throw copybookError(
      token.place,
      'this is not a hexadecimal literal',
      "Write two digits 0-9 or A-F for each byte, as in X'0D25'.",
    );
  }
  return { kind: 'hex', value: token.text.toUpperCase() };
}

/** Leading zeros stay, because they count when the number is compared with text. */
function numberOf(text: string): Literal | undefined {
  const [matched, sign, whole = '', fraction = '', exponent] = NUMBER.exec(text) ?? [];
  if (!matched) return undefined;
  const point = whole.length + (exponent ? Number(exponent.slice(1)) : 0);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const [before, after] = [digits.slice(0, Math.max(0, point)), digits.slice(Math.max(0, point))];
  return { kind: 'number', value: `${sign === '-' ? '-' : ''}${before || '0'}${after ? `.${after}` : ''}` };
}
