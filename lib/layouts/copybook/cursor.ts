import { copybookError, type IronlakeError, printable, type SourceLine } from '../../model/problem.js';
import type { Token, Word } from './tokens.js';

/** Tokens with two of look-ahead. */
export class Cursor {
  readonly #tokens: Iterator<Token, undefined>;
  #last: Token | undefined;
  #following: IteratorResult<Token, undefined> | undefined;
  token: Token | undefined;

  constructor(tokens: Iterator<Token, undefined>) {
    this.#tokens = tokens;
    this.token = tokens.next().value;
  }

  get word(): Word | undefined {
    return this.token?.kind === 'word' ? this.token : undefined;
  }

  /** The token after `token`. */
  get following(): Token | undefined {
    this.#following ??= this.#tokens.next();
    return this.#following.value;
  }

  /** Of the next token, or of the last one at the end of the file. */
  get place(): SourceLine {
    return ((this.token ?? this.#last) as Token).place;
  }

  advance(): void {
    this.#last = this.token ?? this.#last;
    this.token = this.following;
    this.#following = undefined;
  }

  /** Takes the next token if it is one of these keywords. */
  accept(...keys: string[]): string | undefined {
    return this.acceptIf((word) => keys.includes(word.key))?.key;
  }

  acceptIf(test: (word: Word) => boolean): Word | undefined {
    const word = this.word;
    if (!word || !test(word)) return undefined;
    this.advance();
    return word;
  }

  acceptPeriod(): boolean {
    if (this.token?.kind !== 'period') return false;
    this.advance();
    return true;
  }

  expected(what: string, remedy: string): IronlakeError {
    const found = this.token ? quote(this.token.text) : 'the end of the file';
    return copybookError(this.place, `expected ${what}, found ${found}`, remedy);
  }
}

/** A piece of the user's text, fit for a message. */
export function quote(text: string): string {
  return `"${printable(text.length > 60 ? `${text.slice(0, 60)}…` : text)}"`;
}
