// Numbers that are spelled in characters by a picture.
import type { Storage } from '../model/layout.js';
import { type FieldCodec, isUnfilled } from './codec.js';
import { fromDigits, plainNumber, spelledNumber, toDigits } from './decimal.js';

type Edited = Extract<Storage, { kind: 'edited' }>;

/** `text` writes and reads the same field as untrimmed text. `implied` is for a number that is not in the picture's form. */
export function editedCodec(
  storage: Edited,
  text: FieldCodec,
  blankIsZero: boolean,
  implied: number | undefined,
): FieldCodec {
  const { picture, scale, decimalComma } = storage;
  const credit = /(CR|DB)$/.exec(picture)?.[0] ?? '';
  const symbols = [...picture.slice(0, picture.length - credit.length).replace(/[SP]/g, '')];
  const floats = (symbol: string): boolean => !'9Z*V.,B0/'.includes(symbol);
  // The first of a run of signs or currency symbols holds no digit.
  const holdsDigit = symbols.map(
    (symbol, i) => '9Z*'.includes(symbol) || (floats(symbol) && symbols.indexOf(symbol) < i),
  );
  const floating = symbols.find((symbol, i) => floats(symbol) && holdsDigit[i]);
  const fill = symbols.includes('*') ? '*' : ' ';
  const shown = (symbol: string): string =>
    (decimalComma ? { '.': ',', ',': '.' }[symbol] : undefined) ?? { B: ' ', V: '' }[symbol] ?? symbol;

  function edit(negative: boolean, digits: string): string {
    const signOf = (symbol: string): string => {
      if (symbol !== '+' && symbol !== '-') return symbol;
      if (negative) return '-';
      return symbol === '+' ? '+' : ' ';
    };
    const zero = !/[1-9]/.test(digits);
    if (zero && (storage.blankWhenZero || (!symbols.includes('9') && fill === ' '))) return '';
    if (zero && !symbols.includes('9'))
      return (
        symbols.map((symbol) => ('.V'.includes(symbol) ? shown(symbol) : '*')).join('') + '*'.repeat(credit.length)
      );
    const out: string[] = [];
    let [next, started, suppressing] = [0, false, false];
    symbols.forEach((symbol, i) => {
      const digit = holdsDigit[i] ? (digits[next++] as string) : undefined;
      if (!started && (symbol === '9' || symbol === '.' || symbol === 'V' || (digit && digit !== '0'))) {
        started = true;
        if (floating) out[out.length - 1] = signOf(floating);
      }
      suppressing ||= digit !== undefined || symbol === floating;
      if (floats(symbol) && symbol !== floating) out.push(signOf(symbol));
      else out.push(started || !suppressing ? (digit ?? shown(symbol)) : fill);
    });
    const last = out.pop() ?? '';
    const punched =
      picture.includes('S') && /\d/.test(last) ? (negative ? '}JKLMNOPQR' : '{ABCDEFGHI')[Number(last)] : last;
    return out.join('') + punched + (negative ? credit : '');
  }

  function unedit(given: string): string | undefined {
    const characters = [...given.padEnd(symbols.length + credit.length)];
    let [digits, started, anyDigit] = ['', false, false];
    for (const [i, symbol] of symbols.entries()) {
      const character = symbol === 'V' ? '' : (characters.shift() as string);
      // No sign or currency symbol floats into a 9, and check protection ends at the first digit.
      const padding = symbol === '9' ? /^[ *]$/.test(character) : /^[ *$+\-\P{ASCII}]$/u.test(character);
      const isProtected = character === '*' && holdsDigit[i] && !anyDigit;
      anyDigit ||= Boolean(holdsDigit[i]) && /\d/.test(character);
      if (holdsDigit[i]) digits += /\d/.test(character) ? character : '0';
      if (holdsDigit[i] ? /\d/.test(character) : !floats(symbol) && character === shown(symbol))
        started ||= holdsDigit[i] || symbol === '.';
      else if (!padding || (started && !isProtected && (holdsDigit[i] || !floats(symbol)))) return undefined;
    }
    if (/[+-].*[+-]/.test(given) || (credit && given.includes('-'))) return undefined;
    const rest = characters.join('');
    if (!/^(CR|DB|[ *]*) *$/.test(rest) || !(/\d/.test(given) || blankIsZero)) return undefined;
    return fromDigits(given.includes('-') || /^[CD]/.test(rest), digits, scale);
  }

  return {
    plain: plainNumber,
    blankIsNull: !blankIsZero,
    write(value) {
      const { negative, digits } = toDigits(value, storage, holdsDigit.filter(Boolean).length);
      return text.write(edit(negative, digits));
    },
    read(bytes) {
      const given = isUnfilled(bytes, 0) ? null : text.read(bytes);
      if (typeof given !== 'string') return given;
      const unpunched = picture.includes('S') ? given.replace(/[{}A-R](?= *$)/, (mark) => overpunch(mark)) : given;
      if (!given.trim()) return unedit(given) ?? null;
      if (!storage.signed && unpunched.includes('-')) return undefined;
      const free = (implied !== undefined || given.includes(shown('.'))) && !/e/i.test(unpunched);
      return unedit(given) ?? (free ? spelledNumber(unpunched, implied ?? 0, shown('.')) : undefined);
    },
  };
}

function overpunch(mark: string): string {
  const place = '{ABCDEFGHI}JKLMNOPQR'.indexOf(mark);
  return place < 10 ? `${place}` : `${place - 10}-`;
}
