import { cardError, type SourceLine } from '../../model/problem.js';
import type { Constant } from './model.js';

const TOKEN =
  /--.*|[Xx]'[^'\n]*'|'(?:[^'\n]|'')*'|"(?:[^"]|"")*"|(?:\$\{[^}\n]{0,200}\}|&[\w@#$]+\.?|[\p{L}\p{N}_@#$])+|\S/gu;
const MAX_NUMBER = 2 ** 31 - 1;

interface Token {
  text: string;
  offset: number;
}

/** The words, names, constants and marks of utility statements. */
export class CardTokens {
  readonly #tokens: Token[];
  readonly #lines: string[];
  #at = 0;
  /** Tokens are visited in order, so the line is found by moving on from the last. */
  #line = { index: 0, offset: 0 };

  constructor(
    text: string,
    readonly file: string,
  ) {
    this.#lines = text.split('\n');
    this.#tokens = Array.from(text.matchAll(TOKEN), (match) => ({ text: match[0], offset: match.index })).filter(
      ({ text }) => !text.startsWith('--'),
    );
  }

  get done(): boolean {
    return this.#at >= this.#tokens.length;
  }

  get place(): SourceLine {
    const { offset = 0 } = this.#tokens[this.#at] ?? this.#tokens.at(-1) ?? {};
    const line = this.#line;
    for (
      let length = this.#lines[line.index]?.length ?? 0;
      line.offset + length < offset;
      length = this.#lines[line.index]?.length ?? 0
    ) {
      line.offset += length + 1;
      line.index++;
    }
    return { file: this.file, line: line.index + 1, column: offset - line.offset + 1, text: this.#lines[line.index] };
  }

  get atNumber(): boolean {
    return /^\d+$/.test(this.#text);
  }

  get atLiteral(): boolean {
    return /^[Xx]?'.*'$/.test(this.#text);
  }

  /** The next token in upper case, cut to a length that suits a message. */
  get word(): string {
    return this.#text.slice(0, 40).toUpperCase();
  }

  get #text(): string {
    return this.#tokens[this.#at]?.text ?? '';
  }

  at(...words: string[]): boolean {
    return words.every((word, i) => this.#tokens[this.#at + i]?.text.toUpperCase() === word);
  }

  /** Takes these words in a row, or nothing. */
  take(...words: string[]): boolean {
    const matches = this.at(...words);
    if (matches) this.#at += words.length;
    return matches;
  }

  takeOne<const T extends string>(...words: readonly T[]): T | undefined {
    return words.find((word) => this.take(word));
  }

  skip(): void {
    this.#at++;
  }

  /** Passes over a list in brackets, if one is next. */
  skipList(): boolean {
    if (!this.take('(')) return false;
    for (let open = 1; open > 0; this.skip()) {
      if (this.done || this.at('INTO', 'TABLE')) this.fail(')');
      open += Number(this.at('(')) - Number(this.at(')'));
    }
    return true;
  }

  /** LOAD takes an operand with or without brackets around it. */
  operand<T>(read: () => T): T {
    const bracketed = this.take('(');
    const value = read();
    if (bracketed) this.expect(')');
    return value;
  }

  /** An operand that is one of these words. */
  choice<const T extends string>(...words: readonly T[]): T {
    return this.operand(() => this.takeOne(...words) ?? this.fail(words.join(' or ')));
  }

  expect(word: string): void {
    if (!this.take(word)) this.fail(word);
  }

  fail(wanted: string): never {
    const found = this.done ? 'the end of the card' : this.#text.slice(0, 40);
    throw cardError(this.place, `expected ${wanted} but found ${found}`, 'Give the card as the utility punched it.');
  }

  number(): number {
    if (!this.atNumber || Number(this.#text) > MAX_NUMBER) this.fail('a number');
    return Number(this.#tokens[this.#at++]?.text);
  }

  /** A list whose opening bracket is taken. A number that is left out is 0. */
  numbers(): number[] {
    const numbers: number[] = [];
    do numbers.push(this.at(',') || this.at(')') ? 0 : this.number());
    while (this.take(','));
    this.expect(')');
    return numbers;
  }

  /** Db2 pads quoted names with blanks, and breaks long ones at the end of a card. */
  name(): string {
    const text = this.#text;
    if (!/^(".+"$|[\p{L}\p{N}_@#$&])/su.test(text) || this.atLiteral) this.fail('a name');
    this.skip();
    return text.startsWith('"')
      ? text.slice(1, -1).replaceAll('""', '"').replace(/ *\n/g, '').trimEnd()
      : text.toUpperCase();
  }

  qualifiedName(): string[] {
    const names = [this.name()];
    while (names.length < 3 && this.take('.')) names.push(this.name());
    return names;
  }

  literal(): Constant {
    const text = this.#text;
    if (!this.atLiteral || (/^x/i.test(text) && !/^x'([0-9a-f]{2})+'$/i.test(text)))
      this.fail("a constant such as 'A' or X'FF'");
    this.skip();
    return /^x/i.test(text) ? { hex: text.slice(2, -1) } : { text: text.slice(1, -1).replaceAll("''", "'") };
  }
}
