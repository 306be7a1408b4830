import { copybookError, type SourceLine } from '../../model/problem.js';
import { limitError, MAX_WORD_LENGTH } from './limits.js';
import type { CodeLine } from './source.js';

export type Token =
  /** Anything between separators: a name, keyword, number or picture string. `key` is `text` in upper case. */
  | { kind: 'word'; text: string; key: string; place: SourceLine }
  /** `text` is what the quotes hold, and `prefix` the X of `X'00'`. */
  | { kind: 'literal'; text: string; prefix: string; place: SourceLine }
  | { kind: 'period'; text: '.'; place: SourceLine };

export type Word = Extract<Token, { kind: 'word' }>;

/** A line with its continuation lines joined on. Each piece says where the text from `at` onwards came from. */
interface JoinedLine {
  text: string;
  pieces: { at: number; place: CodeLine['place'] }[];
}

const LITERAL_PREFIX = /^(?:X|Z|G|N|NX|U|UX)$/i;
const RUN = new RegExp(`==|(?:[^\\s'"=]|=(?!=)){1,${MAX_WORD_LENGTH + 1}}|['"]`, 'g');

/** Tokens on demand, so that a file that is no copybook fails at its first line. */
export function* tokenize(lines: Iterable<CodeLine>): Generator<Token> {
  for (const line of joinContinuations(lines)) yield* scan(line);
}

export function wordAt(text: string, place: SourceLine): Word {
  return { kind: 'word', text, key: text.toUpperCase(), place };
}

function* joinContinuations(lines: Iterable<CodeLine>): Generator<JoinedLine> {
  let parts: string[] = [];
  let pieces: JoinedLine['pieces'] = [];
  let length = 0;
  let open = '';
  let inSql = false;
  for (const line of lines) {
    let skip = 0;
    if (line.continuation) {
      const last = parts.pop();
      if (last === undefined) {
        throw copybookError(
          { ...line.place, column: 7 },
          'there is no line for this one to continue',
          'Remove the hyphen.',
        );
      }
      const joint = join(last, open, line);
      parts.push(joint.last);
      length += joint.last.length - last.length;
      skip = joint.skip;
    } else {
      if (parts.length > 0) yield { text: parts.join(''), pieces };
      [parts, pieces, length, open] = [[], [], 0, ''];
    }
    inSql ||= /(?<![\w-])EXEC\s+SQL(?![\w-])/i.test(line.code);
    const piece = withoutComment(line.code.slice(skip), open, inSql);
    inSql &&= !/END-EXEC/i.test(piece.code);
    parts.push(piece.code);
    pieces.push({ at: length, place: { ...line.place, column: line.place.column + skip } });
    length += piece.code.length;
    open = piece.open;
  }
  if (parts.length > 0) yield { text: parts.join(''), pieces };
}

/** What is kept of the line before, and how much of the continuation line is left out. */
function join(last: string, open: string, line: CodeLine): { last: string; skip: number } {
  const skip = line.code.search(/\S/);
  const first = line.code.charAt(skip);
  if (open && first !== open) {
    throw copybookError(
      { ...line.place, column: line.place.column + skip },
      `a continued literal must resume with ${open}`,
      `Put ${open} before the rest of the literal.`,
    );
  }
  if (open) return { last, skip: skip + 1 };
  if (first !== '"' && first !== "'") return { last: last.trimEnd(), skip };
  // A doubled quote may be split by the margin. Any other quote starts a literal of its own.
  const split = last.endsWith(first) && line.code.charAt(skip + 1) === first;
  return split ? { last, skip: skip + 1 } : { last: `${last} `, skip };
}

/** Cuts a `*>` comment, or SQL's `--`, and tells which quote is still open at the end. */
function withoutComment(code: string, openAtStart: string, inSql: boolean): { code: string; open: string } {
  let open = openAtStart;
  for (const { 0: mark, index } of code.matchAll(inSql ? /['"]|\*>|--/g : /['"]|\*>/g)) {
    if (open) open = mark === open ? '' : open;
    else if (mark.length > 1) return { code: code.slice(0, index), open };
    else open = mark;
  }
  return { code, open };
}

function* scan({ text, pieces }: JoinedLine): Generator<Token> {
  let piece = 0;
  const placeOf = (index: number): SourceLine => {
    while ((pieces[piece + 1]?.at ?? Infinity) <= index) piece++;
    const { at, place } = pieces[piece] as JoinedLine['pieces'][number];
    return { ...place, column: place.column + index - at };
  };
  const next = new RegExp(RUN);
  for (let match = next.exec(text); match; match = next.exec(text)) {
    const run = match[0];
    const place = placeOf(match.index);
    if (run.length > MAX_WORD_LENGTH) {
      throw limitError(
        place,
        `this word is longer than ${MAX_WORD_LENGTH} characters`,
        'Check that this is the copybook and not the data.',
      );
    }
    const prefix = LITERAL_PREFIX.test(run) && /['"]/.test(text.charAt(next.lastIndex)) ? run : '';
    if (prefix || run === '"' || run === "'") {
      const literal = quoted(text, match.index + prefix.length, place);
      next.lastIndex = literal.end;
      yield { kind: 'literal', text: literal.value, prefix: prefix.toUpperCase(), place };
      continue;
    }
    // These three separate only before a blank, which lets pictures and numbers hold them.
    const word = /[.,;]$/.test(run) ? run.slice(0, -1) : run;
    if (word) yield wordAt(word, place);
    if (run.endsWith('.')) yield { kind: 'period', text: '.', place: placeOf(match.index + word.length) };
  }
}

function quoted(text: string, start: number, place: SourceLine): { value: string; end: number } {
  const quote = text.charAt(start);
  let close = text.indexOf(quote, start + 1);
  while (close >= 0 && text[close + 1] === quote) close = text.indexOf(quote, close + 2);
  if (close < 0) {
    throw copybookError(
      place,
      `this literal has no closing ${quote}`,
      'Close it by column 72, or continue it with a hyphen in column 7 of the next line.',
    );
  }
  return { value: text.slice(start + 1, close).replaceAll(quote + quote, quote), end: close + 1 };
}
