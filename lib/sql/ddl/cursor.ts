import { printable, type SourceLine, sqlError } from '../../model/problem.js';
import { Lexer, type Source, type Token } from '../lexer.js';
import type { Dialect } from '../model.js';

export const MAX_NESTING = 200;
const MAX_NAME = 1000;
const POSTGRES_NAME_BYTES = 63;

export interface Name {
  schema?: string;
  name: string;
}

/** Walks a script's tokens. A phrase is keywords or symbols with blanks between; `A|B` is either. */
export class Cursor {
  readonly dialect: Dialect;
  /** The token last taken. */
  last: Token | undefined;
  readonly lexer: Lexer;
  private readonly ahead: Token[] = [];

  constructor(readonly source: Source) {
    this.dialect = source.dialect;
    this.lexer = new Lexer(source);
  }

  peek(offset = 0): Token {
    while (this.ahead.length <= offset) this.ahead.push(this.lexer.next());
    return this.ahead[offset] as Token;
  }

  next(): Token {
    this.last = this.peek();
    this.ahead.shift();
    return this.last;
  }

  is(phrase: string, offset = 0): boolean {
    let at = offset;
    for (const keys of partsOf(phrase)) if (!keys.includes(this.peek(at++).key)) return false;
    return true;
  }

  take(phrase: string): boolean {
    if (!this.is(phrase)) return false;
    for (const _ of partsOf(phrase)) this.next();
    return true;
  }

  expect(phrase: string, remedy?: string): void {
    if (!this.take(phrase)) this.unexpected(phrase.replaceAll('|', ' or '), remedy);
  }

  atEnd(offset = 0): boolean {
    const { kind } = this.peek(offset);
    return kind === 'end' || kind === 'eof' || kind === 'command';
  }

  /** At a terminator, or at the next statement where the terminator is missing. */
  atBoundary(): boolean {
    return this.atEnd() || this.is('CREATE') || this.is('ALTER|DROP TABLE') || this.is('END - EXEC');
  }

  atName(offset = 0): boolean {
    const { kind } = this.peek(offset);
    return kind === 'word' || kind === 'name';
  }

  identifier(what = 'a name'): string {
    // A psql variable stays as written, like any other placeholder.
    if (this.dialect === 'postgres' && this.atName(1) && this.take(':')) return `:${this.next().value}`;
    if (!this.atName()) this.unexpected(what);
    const name = this.fold(this.peek());
    if (!name) this.fail('this quoted name is empty', 'Put a name between the quotes.');
    if (name.length > MAX_NAME) this.fail(`this name is over ${MAX_NAME} characters long`, 'Look for a stray quote.');
    this.next();
    return name;
  }

  fold({ kind, value, key }: Token): string {
    if (this.dialect === 'tsql') return value;
    if (this.dialect === 'db2') return kind === 'word' ? key : value.trimEnd();
    const name = kind === 'word' ? value.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : value;
    if (Buffer.byteLength(name) <= POSTGRES_NAME_BYTES) return name;
    return name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(POSTGRES_NAME_BYTES)).read);
  }

  /** The parts of a dotted name. T-SQL may leave one empty, as in `sales..orders`. */
  path(what?: string): string[] {
    const parts = [this.identifier(what)];
    while (this.take('.')) parts.push(this.is('.') ? '' : this.identifier(what));
    return parts;
  }

  name(what?: string): Name {
    return nameOf(this.path(what));
  }

  /** `(a, b DESC)` */
  names(): string[] {
    const names: string[] = [];
    this.expect('(');
    do {
      if (this.atName(1) && !this.is('ASC|DESC', 1)) this.take('PERIOD');
      names.push(this.identifier('a column name'));
      while (this.take('ASC|DESC|RANDOM') || this.take('WITHOUT OVERLAPS'));
    } while (this.take(','));
    this.expect(')');
    return names;
  }

  /** Passes over one token, or a bracketed group with all that it holds. */
  skip(): void {
    const open = this.next();
    for (let depth = open.key === '(' || open.key === '[' ? 1 : 0; depth > 0; this.next()) {
      if (this.atEnd()) this.fail(`this ${open.key} is never closed`, 'Add the closing bracket.', open);
      const { key } = this.peek();
      if (key === ')' || key === ']') depth--;
      else if ((key === '(' || key === '[') && ++depth > MAX_NESTING) this.tooDeep();
    }
  }

  skipGroup(): void {
    if (this.is('(')) this.skip();
  }

  /** Passes over the rest of a list's item. */
  skipItem(): void {
    while (!this.atBoundary() && !this.is(',|)')) this.skip();
  }

  skipStatement(): void {
    while (!this.atBoundary()) this.next();
  }

  /** The script from this token to the one last taken. */
  since(first: Token): string {
    return this.source.text
      .slice(first.start, this.last?.end)
      .replace(/\s+/g, (gap) => (gap.includes('\n') ? ' ' : gap));
  }

  place(token = this.peek()): SourceLine {
    return this.lexer.placeOf(token);
  }

  fail(cause: string, remedy: string, token = this.peek()): never {
    const cut = this.lexer.cutShort;
    if (cut) throw sqlError(cut.place, cut.cause, cut.remedy);
    throw sqlError(this.place(token), printable(cause), remedy);
  }

  unexpected(wanted: string, remedy = `Correct the statement, or check that the dialect is ${this.dialect}.`): never {
    const { kind, value } = this.peek();
    this.fail(`expected ${wanted} but found ${kind === 'eof' ? 'the end of the file' : value.slice(0, 40)}`, remedy);
  }

  tooDeep(): never {
    this.fail(`this is nested more than ${MAX_NESTING} deep`, 'Simplify it, or take it out of the script.');
  }
}

export function nameOf(parts: string[]): Name {
  const [name, schema] = [parts.at(-1) ?? '', parts.at(-2)];
  return schema ? { schema, name } : { name };
}

export const shown = ({ schema, name }: Name): string => (schema ? `${schema}.${name}` : name);

const phrases = new Map<string, string[][]>();

function partsOf(phrase: string): string[][] {
  let parts = phrases.get(phrase);
  if (!parts) {
    parts = phrase.split(' ').map((part) => part.split('|'));
    phrases.set(phrase, parts);
  }
  return parts;
}
