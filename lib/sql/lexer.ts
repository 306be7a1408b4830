import { type SourceLine, sqlError } from '../model/problem.js';
import type { Dialect } from './model.js';

export interface Token {
  /** `name` is a quoted identifier, `end` a statement terminator, and `command` a line meant for psql or sqlcmd. */
  kind: 'word' | 'name' | 'string' | 'number' | 'symbol' | 'end' | 'command' | 'eof';
  /** Without quotes or escapes. */
  value: string;
  /** What keywords and punctuation are compared with: a word in upper case, a symbol, or else nothing. */
  key: string;
  start: number;
  end: number;
  line: number;
  column: number;
}

export interface Source {
  text: string;
  file: string;
  dialect: Dialect;
  /** The line of the file on which the text starts. */
  line?: number;
  /** Card images, on which a name or string runs on from column 72 to column 1. */
  cards?: boolean;
}

type Scanned = [kind: Token['kind'], value: string, end: number];

const TEMPLATE = String.raw`\$\{[^}\n]{1,128}\}|\$\(\w{1,128}\)|\{\{[^}\n]{1,128}\}\}`;
const SYMBOLIC = String.raw`&&?[A-Za-z@#$][\w@#$]{0,63}\.?|<[\w-]{1,64}>|%{1,2}\w{1,64}%{0,2}|\?\w{1,64}\?|\?{2,16}|!\w{1,64}!`;
const word = (first: string, later: string, placeholder: string): RegExp =>
  new RegExp(`(?:${placeholder}|[\\p{L}_${first}])(?:${placeholder}|[\\p{L}\\p{M}\\d_${later}]){0,1024}`, 'uy');
const WORD: Record<Dialect, RegExp> = {
  // The national characters @, # and $ come out as § and £ from some code pages.
  db2: word('@#$§£', '@#$§£', `${TEMPLATE}|${SYMBOLIC}`),
  tsql: word('@#', '@#$', TEMPLATE),
  postgres: word('', '$', `${TEMPLATE}|@\\w{1,64}@`),
};
const SPACE = /\s+/y;
const COLOUR = /\[[\d;]{0,32}m/y;
const NUMBER = /(?:0x[\da-f]*|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)/iy;
const STRING_PREFIX = /(?:[NEXBG]|[BGU]X|U&)?'/iy;
const DOLLAR_TAG = /\$(?:[\p{L}_][\p{L}\d_]{0,128})?\$/uy;
const COMMENT_MARK = /\/\*|\*\//g;
const GO = /GO(?:[ \t]+\d+)?[ \t;]*(?=--|\/\*|\r|\n|$)/iy;
const SQLCMD = /:(?:setvar|r|on|connect|out|error|exit|quit|reset)\b|!!/iy;
const COPY_END = /\n\\\.[ \t\r]*(?=\n|$)/g;
const LINE_END = /[ \t\r]*(?:\n|$)/y;
const ESCAPES: Record<string, string> = { n: '\n', t: '\t', r: '\r' };

/** Gives a script's tokens one at a time, so that a dump's rows are never held in memory. */
export class Lexer {
  /** Set when the script ends inside a string, a name or a comment. */
  cutShort: { place: SourceLine; cause: string; remedy: string } | undefined;
  private at = 0;
  private line: number;
  private lineStart = 0;
  private nextBreak: number;
  private lastLine = 0;
  private terminator = ';';
  private copy: 'no' | 'statement' | 'rows' = 'no';
  private readonly variables = new Map<string, string>();
  private readonly text: string;

  constructor(private readonly source: Source) {
    this.text = source.text;
    this.line = source.line ?? 1;
    this.nextBreak = this.lineEnd();
  }

  next(): Token {
    this.skipBlanks();
    const { at: start, line } = this;
    const column = start - this.lineStart + 1;
    const [kind, value, end] = this.scan(line > this.lastLine);
    this.moveTo(end);
    this.lastLine = this.line;
    const symbol = kind === 'symbol' ? value : '';
    const key = kind === 'word' ? value.toUpperCase() : symbol;
    if (this.source.dialect === 'postgres') this.followCopy(kind, key, value);
    return { kind, value, key, start, end, line, column };
  }

  placeOf({ start, line, column }: Pick<Token, 'start' | 'line' | 'column'>): SourceLine {
    const from = column > 160 ? start : start - column + 1;
    return { file: this.source.file, line, column, text: this.text.slice(from, from + 200).split('\n', 1)[0] ?? '' };
  }

  private scan(first: boolean): Scanned {
    const { text, at } = this;
    const { dialect } = this.source;
    const character = text.charAt(at);
    if (!character) return ['eof', '', at];
    if (character === ';' || character === this.terminator) return ['end', character, at + 1];
    if (dialect === 'tsql' && first && this.match(GO)) return ['end', 'GO', at + 2];
    if (dialect === 'tsql' ? first && this.match(SQLCMD) : dialect === 'postgres' && character === '\\') {
      const command = text.slice(at, this.nextBreak).trim();
      const [, name, value] = /^:setvar\s+(\w+)\s+"?([^"]*)/i.exec(command) ?? [];
      if (name && value && value.length <= 128) this.variables.set(name.toUpperCase(), value);
      return ['command', command, this.nextBreak];
    }
    const prefix = this.match(STRING_PREFIX);
    if (prefix) return this.quoted('string', prefix.length, "'", dialect === 'postgres' && /^e/i.test(prefix));
    if (character === '"') return this.quoted('name', 1, '"');
    if (character === '[' && dialect === 'tsql') return this.quoted('name', 1, ']');
    const tag = character === '$' && dialect === 'postgres' && this.match(DOLLAR_TAG);
    if (tag) {
      const close = text.indexOf(tag, at + tag.length);
      if (close < 0) return this.unclosed('string', tag);
      return ['string', text.slice(at + tag.length, close), close + tag.length];
    }
    const number = this.match(NUMBER);
    if (number) return ['number', number, at + number.length];
    const found = this.match(WORD[dialect]);
    if (found) return dialect === 'db2' ? this.db2Word(found) : ['word', this.substitute(found), at + found.length];
    const symbol = text.startsWith('::', at) ? '::' : character;
    return ['symbol', symbol, at + symbol.length];
  }

  /** @ and # are letters to Db2, and also the usual terminators of scripts that hold procedures. */
  private db2Word(found: string): Scanned {
    const end = this.at + found.length;
    const likely = /^(END)?#$|@$/i.test(found) && this.match(LINE_END, end) !== undefined;
    if (likely || found.endsWith(this.terminator)) {
      return found.length === 1 ? ['end', found, end] : ['word', found.slice(0, -1), end - 1];
    }
    const runsOn = this.source.cards && end === this.nextBreak && end - this.lineStart === 72;
    const rest = runsOn && this.match(/[\w@#$]+/y, end + 1);
    return rest ? ['word', found + rest, end + 1 + rest.length] : ['word', found, end];
  }

  private quoted(kind: 'string' | 'name', skip: number, quote: string, escapes = false): Scanned {
    const { text } = this;
    let end = this.at + skip;
    for (; text[end] !== quote || text[end + 1] === quote; end++) {
      if (end >= text.length) return this.unclosed(kind, quote);
      if (text[end] === quote || (escapes && text[end] === '\\')) end++;
    }
    let value = text.slice(this.at + skip, end);
    if (escapes) value = value.replace(/\\(.)|''/gs, (_, letter = "'") => ESCAPES[letter] ?? letter);
    else value = value.replaceAll(quote + quote, quote);
    if (this.source.dialect === 'db2' && (this.source.cards || kind === 'name')) value = value.replaceAll('\n', '');
    return [kind, this.substitute(value), end + 1];
  }

  private substitute(value: string): string {
    if (this.variables.size === 0) return value;
    return value.replace(/\$\((\w{1,128})\)/g, (whole, name) => this.variables.get(name.toUpperCase()) ?? whole);
  }

  private skipBlanks(): void {
    for (;;) {
      this.moveTo(this.at + (this.match(SPACE)?.length ?? 0));
      if (this.text.startsWith('--', this.at)) {
        const set = this.source.dialect === 'db2' && this.match(/--\s?#SET +TERMINATOR +\S/iy);
        if (set) this.terminator = set.slice(-1);
        this.moveTo(this.nextBreak);
      } else if (this.text.startsWith('/*', this.at)) this.skipComment();
      // Colour codes, in a script saved from a terminal.
      else if (this.text[this.at] === '\x1b') this.moveTo(this.at + 1 + (this.match(COLOUR, this.at + 1)?.length ?? 0));
      else return;
    }
  }

  private skipComment(): void {
    COMMENT_MARK.lastIndex = this.at + 2;
    for (let depth = 1; depth > 0; ) {
      const mark = COMMENT_MARK.exec(this.text);
      if (mark) depth += mark[0] === '/*' ? 1 : -1;
      else {
        // A bare /* is what is left of JCL when the statements were cut from it.
        if (this.text.slice(this.at + 2).trim()) this.unclosed('comment', '*/ (comments nest)');
        COMMENT_MARK.lastIndex = this.text.length;
        break;
      }
    }
    this.moveTo(COMMENT_MARK.lastIndex);
  }

  /** The rows after COPY … FROM stdin are not SQL, and may hold lone quotes. */
  private followCopy(kind: Token['kind'], key: string, value: string): void {
    if (key === 'COPY') this.copy = 'statement';
    else if (key === 'STDIN' && this.copy === 'statement') this.copy = 'rows';
    else if (kind === 'end' || kind === 'command') {
      if (this.copy === 'rows' || (/^\\copy\s/i.test(value) && /\sfrom\s+stdin\b/i.test(value))) {
        COPY_END.lastIndex = this.at;
        this.moveTo(COPY_END.test(this.text) ? COPY_END.lastIndex : this.unclosed('COPY data', 'line, \\.')[2]);
      }
      this.copy = 'no';
    }
  }

  private match(pattern: RegExp, at = this.at): string | undefined {
    pattern.lastIndex = at;
    return pattern.test(this.text) ? this.text.slice(at, pattern.lastIndex) : undefined;
  }

  private moveTo(end: number): void {
    while (this.nextBreak < end) {
      this.line++;
      this.lineStart = this.nextBreak + 1;
      this.nextBreak = this.lineEnd();
    }
    this.at = end;
  }

  private lineEnd(): number {
    const found = this.text.indexOf('\n', this.lineStart);
    return found < 0 ? this.text.length : found;
  }

  /** Ends the script here if that loses no table, as when a file is cut short among its rows. */
  private unclosed(what: string, closer: string): Scanned {
    const place = this.placeOf({ start: this.at, line: this.line, column: this.at - this.lineStart + 1 });
    const cause = `this ${what === 'name' ? 'quoted name' : what} is never closed`;
    const remedy = `Add the closing ${closer}, or look for a stray quote above. Check too that the file is whole and the dialect right.`;
    if (/\b(CREATE|ALTER|DECLARE)\s/i.test(this.text.slice(this.at))) throw sqlError(place, cause, remedy);
    this.cutShort = { place, cause, remedy };
    return ['eof', '', this.text.length];
  }
}
