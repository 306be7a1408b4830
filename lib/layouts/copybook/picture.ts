import type { ProblemCode } from '../../model/codes.js';
import type { Digits } from '../../model/layout.js';
import { IronlakeError, type SourceLine } from '../../model/problem.js';
import { quote } from './cursor.js';
import { MAX_EDITED_LENGTH, MAX_PICTURE_LENGTH } from './limits.js';

export type Picture =
  /** `symbol` is X for single bytes, whatever their editing. */
  | { category: 'text'; symbol: 'X' | 'N' | 'G' | 'U'; positions: number }
  /** External floating point, such as +9.99E+99. */
  | { category: 'exponent'; positions: number }
  | ({ category: 'numeric' } & Digits)
  | ({ category: 'edited'; symbols: string; positions: number } & Digits);

interface Repeat {
  symbol: string;
  count: number;
}

type Fail = (cause: string, remedy: string, code?: ProblemCode) => IronlakeError;

// National code pages put their own currency sign where 037 has the dollar.
const SYMBOL = /(CR|DB|[ABEGNPSUVXZ90/,.+*$£¥€-])(?:\((\d+)\))?/y;
const COMMA_OPTION = 'If the program says DECIMAL-POINT IS COMMA, use --decimal-comma.';

/** What an upper-case picture string describes. */
export function parsePicture(text: string, place: SourceLine, decimalComma = false): Picture {
  const fail: Fail = (cause, remedy, code = 'copybook') =>
    new IronlakeError({ code, where: place, cause: `PIC ${quote(text)} ${cause}`, remedy });
  if (text.length > MAX_PICTURE_LENGTH) {
    throw fail(`is longer than ${MAX_PICTURE_LENGTH} characters`, 'Use a count, as in X(60).', 'limit');
  }
  const repeats = readRepeats(text, fail);
  const positions = repeats.reduce((sum, repeat) => sum + repeat.count * repeat.symbol.length, 0);
  const shape = repeats.map((repeat) => repeat.symbol).join('');
  if (/[AXNGU]/.test(shape)) return { category: 'text', symbol: textSymbol(shape, fail), positions };
  if (positions > MAX_EDITED_LENGTH) {
    throw fail(
      `has more than ${MAX_EDITED_LENGTH} positions`,
      'Check its counts, or describe the bytes as PIC X.',
      'limit',
    );
  }
  const written = repeats.map((repeat) => repeat.symbol.repeat(repeat.count)).join('');
  const symbols = decimalComma ? written.replace(/[.,]/g, (mark) => (mark === '.' ? ',' : '.')) : written;
  if (symbols.includes('E')) {
    if (!/^[+-]9*[.V]?9*E[+-]99$/.test(symbols)) throw fail('is not a floating-point picture', 'Write +9.99E+99.');
    return { category: 'exponent', positions: symbols.replace('V', '').length };
  }
  if (symbols.lastIndexOf('S') > 0) throw fail('has a misplaced S', 'Write one S, first.');
  if (/V.*V/.test(symbols)) throw fail('has more than one V', 'Write one V, where the decimal point is.');
  if (/^[S9VP]+$/.test(symbols)) return { category: 'numeric', ...digitsOf(symbols, fail), signed: symbols[0] === 'S' };
  return edited(symbols, decimalComma, fail);
}

function readRepeats(text: string, fail: Fail): Repeat[] {
  const repeats: Repeat[] = [];
  for (let at = 0; at < text.length; at = SYMBOL.lastIndex) {
    SYMBOL.lastIndex = at;
    const [, symbol, count = '1'] = SYMBOL.exec(text) ?? [];
    if (!symbol) {
      throw fail(
        `is not valid from ${quote(text.slice(at))}`,
        'Write it with no blanks, as in X(10) or S9(5)V99, and with a blank after the period.',
      );
    }
    if (Number(count) === 0) throw fail('has a count of 0', 'A count in parentheses must be at least 1.');
    repeats.push({ symbol: symbol.replace(/[£¥€]/, '$$'), count: Number(count) });
  }
  return repeats;
}

function textSymbol(shape: string, fail: Fail): 'X' | 'N' | 'G' | 'U' {
  if (/^[AX9B0/]+$/.test(shape)) return 'X';
  if (/^[NB0/]+$/.test(shape)) return 'N';
  if (/^[GB]+$/.test(shape)) return 'G';
  if (/^U+$/.test(shape)) return 'U';
  throw fail('mixes text with other symbols', 'Use X, N, G or U alone for text, or 9 with S and V for a number.');
}

function edited(symbols: string, decimalComma: boolean, fail: Fail): Picture {
  const pointCode = decimalComma ? 'copybook' : 'decimal-comma';
  if (/[.V].*[.V]/.test(symbols)) {
    throw fail(
      'has more than one decimal point',
      decimalComma ? 'With --decimal-comma, the comma is the point.' : COMMA_OPTION,
      pointCode,
    );
  }
  const signs = [/S/, /\+/, /-/, /CR/, /DB/].filter((sign) => sign.test(symbols)).length;
  if (signs > 1 || /(?:CR|DB)./.test(symbols)) {
    throw fail('has a misplaced or second sign', 'Write + or - at one end, or CR or DB last.');
  }
  // COBOL allows no S here, but people write S9(3).99 for a zoned number that stores its point.
  if (symbols[0] === 'S' && !/^S9*\.9*$/.test(symbols))
    throw fail('mixes S with editing', 'Write + or - for the sign.');
  // The first symbol of a floating string only ever holds the sign or the currency.
  const marked = symbols.replace(/CR|DB/, '').replace(/[+-]/, '±').replace('$', '¤');
  const plain = marked.replace(/[Z*+$-]/g, '9');
  if (/9.*[±¤].*9/.test(plain) || /9.*[Z*+$-]/.test(marked) || new Set(marked.replace(/[^Z*+$-]/g, '')).size > 1) {
    throw fail(
      'has its editing symbols out of order',
      'Write one kind of Z, *, +, - or $ for the leading digits, then 9s.',
    );
  }
  // A compiler would take this comma for a separator, which would make every value 10 or 100 times too large.
  if (/^[^,V]*,99?[^9,.V]*$/.test(plain)) {
    throw fail(
      `has a separator where a decimal point would be`,
      `${decimalComma ? 'Leave out --decimal-comma if the period is the point.' : COMMA_OPTION} Otherwise describe the field as PIC X.`,
      pointCode,
    );
  }
  return {
    category: 'edited',
    symbols,
    positions: symbols.replace(/[SVP]/g, '').length,
    ...digitsOf(plain.replace('.', 'V'), fail),
    signed: signs > 0,
  };
}

/** From a picture with a 9 for every digit and a V for its point. */
function digitsOf(symbols: string, fail: Fail): Pick<Digits, 'digits' | 'scale'> {
  const places = symbols.replace(/[^9VP]/g, '');
  const digits = places.replace(/[VP]/g, '').length;
  if (digits === 0) throw fail('has no digits', 'Write a 9 for each digit, as in S9(5)V99.');
  const scaling = places.replace(/[9V]/g, '').length;
  if (scaling === 0) return { digits, scale: places.split('V')[1]?.length ?? 0 };
  if (/^V?P+9+$/.test(places)) return { digits, scale: scaling + digits };
  if (/^9+P+V?$/.test(places)) return { digits, scale: -scaling };
  throw fail('has a misplaced P', 'Write the Ps at one end of the digits, as in VPP99 or 99PP.');
}
