import { copybookError, type SourceLine } from '../../model/problem.js';
import type { Cursor } from './cursor.js';
import { limitError, MAX_REPLACING_WORK, MAX_WORD_LENGTH } from './limits.js';
import { type Token, wordAt } from './tokens.js';

/** COBOL's text word: a token, or the part of one between colons and parentheses. `glued` has no blank before it. */
interface Piece {
  token: Token;
  glued: boolean;
}

export interface Replacement {
  /** LEADING and TRAILING replace one end of a word. */
  side?: string;
  from: Piece[];
  to: Piece[];
}

const EXAMPLE = 'Write it as: REPLACING ==:TAG:== BY ==CUST==.';

/** The pairs of a REPLACING phrase or a REPLACE statement, up to its period. */
export function parseReplacements(cursor: Cursor): Replacement[] {
  const replacements: Replacement[] = [];
  do {
    const place = cursor.place;
    const side = cursor.accept('LEADING', 'TRAILING');
    const from = operand(cursor);
    if (!cursor.accept('BY')) throw cursor.expected('BY', EXAMPLE);
    const to = operand(cursor);
    if (from.length === 0) throw copybookError(place, 'there is no text to replace', EXAMPLE);
    if (side && ([...from, ...to].some(({ token }) => token.kind !== 'word') || [from, to].some(hasBlank))) {
      throw copybookError(
        place,
        `${side} replaces only a part of one word`,
        `Write it as: ${side} ==OLD== BY ==NEW==.`,
      );
    }
    replacements.push({ side, from, to });
  } while (cursor.token && cursor.token.kind !== 'period');
  return replacements;
}

/** Replaces text, within one allowance of work for the whole copybook. */
export class Replacer {
  #work = 0;

  apply(tokens: Iterable<Token>, replacements: readonly Replacement[]): Iterable<Token> {
    return replacements.length === 0 ? tokens : glue(this.#replace(split(tokens), replacements));
  }

  *#replace(pieces: Iterator<Piece, undefined>, replacements: readonly Replacement[]): Generator<Piece> {
    const ahead: Piece[] = [];
    const peek = (index: number): Piece | undefined => {
      const next = index < ahead.length ? undefined : pieces.next().value;
      if (next) ahead.push(next);
      return ahead[index];
    };
    // What follows an empty replacement must not join the word before it, unless that was joined already.
    let gap = false;
    for (let first = peek(0); first; first = peek(0)) {
      const { token, glued } = first;
      const found = replacements.find((replacement) => this.#matches(replacement, token, peek));
      ahead.splice(0, found && !found.side ? found.from.length : 1);
      const output = found ? replaced(found, token) : [first];
      for (const [index, piece] of output.entries()) {
        this.#spend(piece.token.text.length + 1, token.place);
        yield { token: { ...piece.token, place: token.place }, glued: index === 0 ? glued && !gap : piece.glued };
      }
      gap = output.length === 0 && (gap || !glued);
    }
  }

  #matches({ side, from }: Replacement, first: Token, peek: (index: number) => Piece | undefined): boolean {
    if (side) {
      const part = textOf(from).toUpperCase();
      this.#spend(part.length, first.place);
      return first.kind === 'word' && (side === 'LEADING' ? first.key.startsWith(part) : first.key.endsWith(part));
    }
    return from.every(({ token }, index) => {
      this.#spend(1, first.place);
      return same(token, peek(index)?.token);
    });
  }

  #spend(work: number, place: SourceLine): void {
    this.#work += work;
    if (this.#work > MAX_REPLACING_WORK) {
      throw limitError(
        place,
        `replacing text takes more than ${MAX_REPLACING_WORK} steps`,
        'Use fewer or shorter replacements.',
      );
    }
  }
}

function operand(cursor: Cursor): Piece[] {
  const place = cursor.place;
  const tokens: Token[] = [];
  if (cursor.accept('==')) {
    while (!cursor.accept('==')) {
      if (!cursor.token) throw copybookError(place, 'this == is never closed', EXAMPLE);
      tokens.push(cursor.token);
      cursor.advance();
    }
  } else {
    if (!cursor.token || cursor.token.kind === 'period') throw cursor.expected('a word, a literal or ==', EXAMPLE);
    tokens.push(cursor.token);
    cursor.advance();
  }
  return [...split(tokens)];
}

function replaced({ side, from, to }: Replacement, { text, place }: Token): Piece[] {
  if (!side) return to;
  const cut = textOf(from).length;
  const word = side === 'LEADING' ? textOf(to) + text.slice(cut) : text.slice(0, -cut) + textOf(to);
  return word ? [{ token: wordAt(word, place), glued: false }] : [];
}

function* split(tokens: Iterable<Token>): Generator<Piece> {
  for (const token of tokens) {
    if (token.kind !== 'word') yield { token, glued: false };
    else
      for (const { 0: text, index } of token.text.matchAll(/[:()]|[^:()]+/g))
        yield { token: wordAt(text, token.place), glued: index > 0 };
  }
}

function* glue(pieces: Iterable<Piece>): Generator<Token> {
  let word: { text: string; place: SourceLine } | undefined;
  for (const { token, glued } of pieces) {
    if (word && glued && token.kind === 'word') {
      word.text += token.text;
      if (word.text.length > MAX_WORD_LENGTH) {
        throw limitError(
          word.place,
          `REPLACING makes this word longer than ${MAX_WORD_LENGTH} characters`,
          'Check the replacements.',
        );
      }
      continue;
    }
    if (word) yield wordAt(word.text, word.place);
    word = token.kind === 'word' ? { text: token.text, place: token.place } : undefined;
    if (!word) yield token;
  }
  if (word) yield wordAt(word.text, word.place);
}

function same(a: Token, b: Token | undefined): boolean {
  if (a.kind === 'word') return b?.kind === 'word' && a.key === b.key;
  if (a.kind === 'literal') return b?.kind === 'literal' && a.prefix === b.prefix && a.text === b.text;
  return b?.kind === 'period';
}

const textOf = (pieces: readonly Piece[]): string => pieces.map(({ token }) => token.text).join('');

const hasBlank = (pieces: readonly Piece[]): boolean => pieces.slice(1).some(({ glued }) => !glued);
