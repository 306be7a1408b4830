// A script into statements. T-SQL needs no semicolons, so there a statement ends where the next one's first word is.
import type { Cursor } from '../ddl/cursor.js';
import type { Token } from '../lexer.js';

export interface Statement {
  tokens: Token[];
  /** Of IF and WHILE: the statements within. */
  body?: Statement[];
}

const STARTS =
  'SELECT|INSERT|UPDATE|DELETE|MERGE|DECLARE|SET|OPEN|FETCH|CLOSE|DEALLOCATE|WHILE|IF|ELSE|BEGIN|END|EXEC|EXECUTE|CREATE|ALTER|' +
  'DROP|TRUNCATE|PRINT|RAISERROR|THROW|RETURN|BREAK|CONTINUE|GOTO|COMMIT|ROLLBACK|USE|GRANT|DENY|REVOKE|BULK|DBCC|WAITFOR';
const MAX_DEPTH = 100;

export function* statementsOf(sql: Cursor): Generator<Statement> {
  while (sql.peek().kind !== 'eof') {
    if (sql.peek().kind === 'end') sql.next();
    else if (sql.peek().kind === 'command') yield { tokens: [sql.next()] };
    else if (sql.dialect === 'tsql') yield* block(sql, 0).statements;
    else yield { tokens: until(sql, () => sql.atEnd()) };
  }
}

function until(sql: Cursor, ends: (taken: Token[]) => boolean): Token[] {
  const tokens = [sql.next()];
  while (sql.peek().kind !== 'eof' && !ends(tokens)) tokens.push(sql.next());
  return tokens;
}

const atBatchEnd = (sql: Cursor): boolean =>
  sql.peek().kind === 'eof' || (sql.peek().kind === 'end' && sql.peek().value === 'GO');

/** One statement, or all those between BEGIN and END. */
function block(sql: Cursor, depth: number): { tokens: Token[]; statements: Statement[] } {
  if (depth > MAX_DEPTH) sql.fail(`blocks are nested over ${MAX_DEPTH} deep`, 'Split the script.');
  const parts: Token[][] = [];
  const body: Statement[] = [];
  const inner = (): void => {
    const { tokens, statements } = block(sql, depth + 1);
    parts.push(tokens);
    for (const statement of statements) body.push(statement);
    while (sql.peek().value === ';' && sql.atEnd()) parts.push([sql.next()]);
  };
  if (sql.is('BEGIN') && !sql.is('TRAN|TRANSACTION|DISTRIBUTED', 1)) {
    const guarded = sql.is('TRY|CATCH', 1);
    parts.push(guarded ? [sql.next(), sql.next()] : [sql.next()]);
    while (!atBatchEnd(sql) && !sql.is('END')) {
      if (sql.atEnd()) parts.push([sql.next()]);
      else inner();
    }
    if (sql.is('END')) parts.push(guarded ? [sql.next(), sql.next()] : [sql.next()]);
    return { tokens: parts.flat(), statements: guarded ? [{ tokens: parts.flat(), body }] : body };
  }
  const control = sql.is('IF|WHILE');
  parts.push(simple(sql));
  if (control && !sql.atEnd()) inner();
  if (control && sql.is('ELSE')) {
    parts.push([sql.next()]);
    if (!sql.atEnd()) inner();
  }
  return { tokens: parts.flat(), statements: [{ tokens: parts.flat(), body: control ? body : undefined }] };
}

function simple(sql: Cursor): Token[] {
  const routine = 'PROC|PROCEDURE|FUNCTION|TRIGGER';
  if (sql.is(`CREATE|ALTER ${routine}`) || sql.is(`CREATE OR ALTER ${routine}`))
    return until(sql, () => atBatchEnd(sql));
  // The words that may still come as part of this statement.
  let verb = sql.peek().key;
  let awaited = AWAITS[verb] ?? '';
  let depth = 0;
  return until(sql, (taken) => {
    const last = taken.at(-1) as Token;
    if (last.key === '(' || last.key === 'CASE') depth++;
    else if (last.key === ')' || last.key === 'END') depth = Math.max(0, depth - 1);
    if (sql.atEnd()) return true;
    if (depth > 0 || verb === 'MERGE') return false;
    if (last.key === 'VALUES') awaited = '';
    if (!sql.is(STARTS) || /^(UNION|ALL|EXCEPT|INTERSECT|FOR|AS|ROWS?|ON|,|\.)$/.test(last.key))
      return sql.is(STARTS) && verb === 'SET' && last.key === 'ON';
    if (awaited && sql.is(awaited)) {
      if (verb === 'WITH') verb = sql.peek().key;
      awaited = verb === sql.peek().key ? (AWAITS[verb] ?? '') : '';
      return false;
    }
    if (verb === 'DROP' && sql.is('IF EXISTS') && taken.length === 2) return false;
    return !/^(ALTER|GRANT|DENY|REVOKE|BULK)$/.test(verb) || sql.peek().line > last.line;
  });
}

const AWAITS: Record<string, string> = {
  WITH: 'SELECT|INSERT|UPDATE|DELETE|MERGE',
  INSERT: 'SELECT|EXEC|EXECUTE',
  UPDATE: 'SET',
};

/** Walks the tokens of one statement that was already split off. Unlike `Cursor`, it folds no name and never throws. */
export class TokenReader {
  at = 0;

  constructor(readonly tokens: Token[]) {}

  get done(): boolean {
    return this.at >= this.tokens.length;
  }

  /** A phrase is keywords with blanks between; `A|B` is either. */
  take(phrase: string): boolean {
    const parts = phrase.split(' ');
    const found = parts.every((part, i) => part.split('|').includes(this.tokens[this.at + i]?.key ?? ''));
    if (found) this.at += parts.length;
    return found;
  }

  next(): string {
    return this.tokens[this.at++]?.value ?? '';
  }

  name(): { name: string; schema?: string } {
    const parts = [this.next()];
    while (this.take('.')) parts.push(this.next());
    return { name: parts.at(-1) as string, schema: parts.at(-2) };
  }

  /** Up to the first of these words outside brackets. */
  upTo(...keys: string[]): Token[] {
    const from = this.at;
    for (let depth = 0; !this.done; this.at++) {
      const { key } = this.tokens[this.at] as Token;
      if (depth === 0 && (keys.includes(key) || key === ')')) break;
      if (key === '(') depth++;
      if (key === ')') depth--;
    }
    return this.tokens.slice(from, this.at);
  }

  rest(): Token[] {
    const from = this.at;
    this.at = this.tokens.length;
    return this.tokens.slice(from);
  }
}
