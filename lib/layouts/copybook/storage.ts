import type { Digits, Storage } from '../../model/layout.js';
import { copybookError, type IronlakeError, type SourceLine } from '../../model/problem.js';
import { MAX_BINARY_DIGITS, MAX_DECIMAL_DIGITS } from './limits.js';
import { type Picture, parsePicture } from './picture.js';
import { type Clauses, type Entry, nameOf, type Rules, type Usage } from './syntax.js';

/** The clauses that a group hands down to the fields under it. */
export type Inherited = Pick<Clauses, 'usage' | 'sign' | 'synchronized'>;

export interface Stored {
  storage: Storage;
  length: number;
}

interface Field {
  name: string;
  clauses: Clauses;
  usage: Usage;
  sign: Clauses['sign'];
  rules: Rules;
  /** Of the picture. */
  place: SourceLine;
}

const address = (length: 4 | 8, signed = false): Stored => ({
  storage: { kind: 'binary', native: true, digits: length === 4 ? 9 : 18, scale: 0, signed },
  length,
});

/** The usages that take no picture, at their sizes in 31-bit programs. */
const FIXED: Partial<Record<Usage, Stored>> = {
  'COMP-1': { storage: { kind: 'float' }, length: 4 },
  'COMP-2': { storage: { kind: 'float' }, length: 8 },
  INDEX: address(4, true),
  POINTER: address(4),
  'FUNCTION-POINTER': address(4),
  'PROCEDURE-POINTER': address(8),
  OBJECT: address(4),
};

/** How an elementary item is stored. `inherited` already includes the entry's own clauses. */
export function storageOf(entry: Entry, inherited: Inherited, rules: Rules): Stored {
  const { clauses } = entry;
  const place = clauses.picture?.place ?? entry.place;
  const usage = inherited.usage?.usage ?? 'DISPLAY';
  const field: Field = { name: nameOf(entry), clauses, usage, sign: inherited.sign, rules, place };
  const stored = unchecked(field);
  checkClauses(field, stored.storage);
  return stored;
}

function unchecked(field: Field): Stored {
  const { name, clauses, usage, place, rules } = field;
  const fixed = FIXED[usage];
  if (fixed) {
    // Several compilers let a float have a picture, and none lets it change the size.
    const harmless = fixed.storage.kind === 'float' && /^[S9V()\d]+$/.test(clauses.picture?.text ?? '9');
    if (clauses.picture && !harmless)
      throw copybookError(place, `${name} is ${usage}, which takes no PIC`, 'Remove one of the two.');
    return { storage: { ...fixed.storage }, length: fixed.length };
  }
  if (!clauses.picture) {
    throw copybookError(
      place,
      `${name} has no PIC and no fields under it`,
      'Give it a PIC, or check the level numbers that follow.',
    );
  }
  const picture = parsePicture(clauses.picture.text, place, rules.decimalComma);
  if (picture.category === 'text') return text(field, picture.symbol, picture.positions);
  if (picture.category === 'exponent') return text(field, usage === 'NATIONAL' ? 'N' : 'X', picture.positions);
  const precision = Math.max(picture.digits, picture.scale, picture.digits - picture.scale);
  if (precision > MAX_DECIMAL_DIGITS) throw tooManyDigits(field, precision, MAX_DECIMAL_DIGITS);
  if (picture.category === 'edited') return edited(field, picture);
  const number = { digits: picture.digits, scale: picture.scale, signed: picture.signed };
  if (usage === 'COMP-3') return { storage: { kind: 'packed', ...number }, length: Math.floor(number.digits / 2) + 1 };
  return usage === 'COMP' || usage === 'COMP-0' || usage === 'COMP-5' ? binary(field, number) : zoned(field, number);
}

function text(field: Field, symbol: 'X' | 'N' | 'G' | 'U', positions: number): Stored {
  const { usage, clauses } = field;
  const implied = ({ X: 'DISPLAY', N: 'NATIONAL', G: 'DISPLAY-1', U: 'UTF-8' } as const)[symbol];
  const unstated = symbol === 'N' && field.rules.dbcsSymbol ? 'DISPLAY-1' : implied;
  const actual = usage === 'DISPLAY' ? unstated : usage;
  if (actual !== implied && !(symbol === 'N' && actual === 'DISPLAY-1')) throw mismatch(field, 'text');
  const storage: Storage = { kind: 'text', ...(clauses.justified && { justified: true }) };
  if (symbol === 'X') return { storage, length: positions };
  // IBM reserves four bytes for each UTF-8 character.
  if (symbol === 'U')
    return { storage: { ...storage, encoding: 'utf8' }, length: clauses.byteLength?.bytes ?? 4 * positions };
  return { storage: { ...storage, encoding: actual === 'NATIONAL' ? 'national' : 'dbcs' }, length: 2 * positions };
}

function binary(field: Field, number: Digits): Stored {
  const { name, usage, rules, place } = field;
  const { digits } = number;
  if (rules.dialect === 'ibm' && digits > MAX_BINARY_DIGITS) throw tooManyDigits(field, digits, MAX_BINARY_DIGITS);
  if (rules.dialect === 'ibm' && usage === 'COMP-0' && digits > 4) {
    throw copybookError(
      place,
      `${name} is COMP-0, whose size compilers disagree on`,
      'Write COMP if it is big-endian binary.',
    );
  }
  return { storage: { kind: 'binary', native: usage === 'COMP-5', ...number }, length: binaryLength(digits) };
}

function binaryLength(digits: number): number {
  // z/OS has no one-byte binary field: even PIC 9 takes a halfword.
  if (digits <= 4) return 2;
  if (digits <= 9) return 4;
  if (digits <= MAX_BINARY_DIGITS) return 8;
  // Only Cobrix goes further, and takes the bytes that the digits and a sign bit need.
  return Math.ceil((digits * Math.log2(10) + 1) / 8);
}

function zoned(field: Field, number: Digits): Stored {
  const { clauses, sign, rules } = field;
  const { width, options } = characters(field, 'a number');
  // A group's SIGN clause passes over the unsigned fields under it. In Cobrix, a field's own stands for the S.
  const signed = number.signed || (rules.dialect === 'cobrix' && clauses.sign !== undefined);
  const signLeading = signed && sign?.leading === true;
  const signSeparate = signed && sign?.separate === true;
  return {
    storage: { kind: 'zoned', signLeading, signSeparate, ...number, signed, ...options },
    length: width * (number.digits + (signSeparate ? 1 : 0)),
  };
}

function edited(
  field: Field,
  { symbols, positions, digits, scale, signed }: Extract<Picture, { category: 'edited' }>,
): Stored {
  const { width, options } = characters(field, 'edited');
  const separate = symbols.startsWith('S') && field.sign?.separate === true;
  const withSign = field.sign?.leading ? `+${symbols.slice(1)}` : `${symbols.slice(1)}+`;
  const { decimalComma } = field.rules;
  return {
    storage: {
      kind: 'edited',
      picture: separate ? withSign : symbols,
      decimalComma,
      digits,
      scale,
      signed,
      ...options,
    },
    length: width * (positions + (separate ? 1 : 0)),
  };
}

/** What zoned and edited numbers share. */
function characters(
  field: Field,
  category: string,
): { width: number; options: { national?: true; blankWhenZero?: true } } {
  const national = field.usage === 'NATIONAL';
  if (!national && field.usage !== 'DISPLAY') throw mismatch(field, category);
  return {
    width: national ? 2 : 1,
    options: { ...(national && { national }), ...(field.clauses.blankWhenZero && { blankWhenZero: true }) },
  };
}

function checkClauses({ name, clauses }: Field, storage: Storage): void {
  const { sign, justified, blankWhenZero, byteLength, picture } = clauses;
  const takesSign =
    storage.kind === 'zoned' ? storage.signed : storage.kind === 'edited' && sign?.separate && picture?.text[0] === 'S';
  if (sign && !takesSign) {
    throw copybookError(
      sign.place,
      `${name} has a SIGN clause but is not a signed DISPLAY number`,
      'Remove the clause, or give the field a picture with S and no other usage.',
    );
  }
  if (justified && storage.kind !== 'text') {
    throw copybookError(justified.place, `${name} is a number and cannot be JUSTIFIED`, 'Remove the clause.');
  }
  if (blankWhenZero && !('blankWhenZero' in storage)) {
    throw copybookError(
      blankWhenZero.place,
      `${name} is BLANK WHEN ZERO but is not a DISPLAY number`,
      'Remove the clause.',
    );
  }
  if (byteLength && picture?.text !== 'U') {
    throw copybookError(
      byteLength.place,
      'BYTE-LENGTH goes only with PIC U',
      'Write, for example, PIC U BYTE-LENGTH 20.',
    );
  }
}

function mismatch({ name, usage, clauses, place }: Field, category: string): IronlakeError {
  return copybookError(
    place,
    `${name} is ${usage} but PIC ${clauses.picture?.text} is ${category}`,
    'Correct the picture, or remove the usage from the field or its group.',
  );
}

function tooManyDigits({ name, usage, place }: Field, digits: number, most: number): IronlakeError {
  return copybookError(
    place,
    `${name} has ${digits} digits, and a ${usage} number holds at most ${most}`,
    'Check the picture, or describe the bytes as PIC X.',
  );
}
