import { copybookError, type SourceLine } from '../../model/problem.js';
import { dataDivision } from './program.js';

/** The part of a line that holds code: no sequence area, indicator or identification area. */
export interface CodeLine {
  code: string;
  /** Of the first character of `code`. */
  place: SourceLine & { column: number };
  /** A hyphen in column 7 joins this line to the one before. */
  continuation: boolean;
}

const INDICATOR = 6;
const AREA_A = 7;
const MARGIN = 72;
const TAB_WIDTHS = [1, 2, 4, 8];

const LISTING_CONTROL = /^(?:EJECT|SKIP[123]|TITLE\s+(?:'[^']*'|"[^"]*"))\s*\.?$/i;
const SOURCE_FORMAT =
  /^(?:.{6})?\s*(?:>>\s*SOURCE\s+(?:FORMAT\s+)?(?:IS\s+)?|\$SET\s+SOURCEFORMAT\W{1,3})(FREE|FIXED)\b/i;
const LAYOUT_CLAUSE =
  /^\s*(?:PIC|PICTURE|COMP|COMPUTATIONAL|BINARY|PACKED-DECIMAL|USAGE|OCCURS|REDEFINES|SIGN|LEADING|TRAILING|SEPARATE|SYNC|SYNCHRONIZED)\b/i;

/** The lines that hold code, in fixed format unless the code plainly starts left of column 8. */
export function* readSource(text: string, file: string): Generator<CodeLine> {
  const lines = dataDivision(text.split(/\r\n?|\n/));
  const declared = lines.some((line) => SOURCE_FORMAT.test(line));
  let free = !declared && isFreeFormat(lines, file);
  const wide = !free && lines.some((line, index) => endsPastMargin(line, lines[index + 1]));
  for (const [index, line] of lines.entries()) {
    const format = declared ? SOURCE_FORMAT.exec(line)?.[1] : undefined;
    if (format) free = format.toUpperCase() === 'FREE';
    if (format || line.trim() === '') continue;
    const place = { file, line: index + 1, column: 1, text: line };
    const source = free ? freeLine(line, place) : fixedLine(line, place, wide && !continues(lines[index + 1]));
    const code = source?.code.trim();
    if (source && code && !code.startsWith('*') && !LISTING_CONTROL.test(code)) yield source;
  }
}

function isFreeFormat(lines: readonly string[], file: string): boolean {
  const odd = lines.findIndex(breaksFixedFormat);
  if (odd >= 0 && lines.some((line) => /^\d{6}(?:[*/]|\s+\d\d?\s)/.test(line))) {
    throw copybookError(
      { file, line: odd + 1, column: INDICATOR + 1, text: lines[odd] },
      'this line has code left of column 8, in a copybook that has sequence numbers',
      'Start the code in column 8 or later. Column 7 takes only a blank, *, /, D or -.',
    );
  }
  return odd >= 0;
}

function breaksFixedFormat(line: string): boolean {
  if (/^\s*\*/.test(line)) return false;
  if (/^ {0,5}(?:\d\d?|COPY|EXEC)\s+[\p{L}:'"]/iu.test(line)) return true;
  return !line.slice(0, AREA_A).includes('\t') && !/^(?:$|[\s*/-]|d(?:\s|$))/i.test(line.slice(INDICATOR));
}

function freeLine(line: string, place: CodeLine['place']): CodeLine | undefined {
  return /^\s*\//.test(line) ? undefined : { code: withoutSequenceNumber(line), place, continuation: false };
}

function fixedLine(line: string, place: CodeLine['place'], wide: boolean): CodeLine | undefined {
  const tab = line.slice(0, AREA_A).indexOf('\t');
  const start = tab < 0 ? AREA_A : tab;
  const indicator = tab < 0 ? line.charAt(INDICATOR) : ' ';
  if (/[*/d]/i.test(indicator) || isMarginComment(line, start, place)) return undefined;
  const code =
    line.trimEnd().includes('\t') || (wide && crossesMargin(line))
      ? withoutSequenceNumber(line).slice(start)
      : codeWithinMargin(line, start, place);
  return { code, place: { ...place, column: start + 1 }, continuation: indicator === '-' };
}

/** People start comments left of column 7, but a compiler takes that asterisk for part of a sequence number. */
function isMarginComment(line: string, start: number, place: SourceLine): boolean {
  const margin = line.slice(0, start).trimStart();
  if (!margin.startsWith('*')) return false;
  const rest = line.slice(start);
  const couldBeCode =
    /\s/.test(line.charAt(INDICATOR)) && (/^\s*\d\d?\s+\p{L}/u.test(rest) || LAYOUT_CLAUSE.test(rest));
  if (couldBeCode && !margin.startsWith('*>')) {
    throw copybookError(
      { ...place, column: line.indexOf('*') + 1 },
      'this line may be a comment or code: its asterisk is in the sequence area',
      'Move the asterisk to column 7 if it is a comment, or remove it if it is code.',
    );
  }
  return true;
}

/**
 * A free-format line has no margin, and neither has one with tabs, whose width editors disagree on. Eight closing
 * digits are still a sequence number if the entry has ended or they could be in columns 73 to 80.
 */
function withoutSequenceNumber(line: string): string {
  const trimmed = line.trimEnd();
  if (!/^\d{8}$/.test(trimmed.slice(-8))) return line;
  const before = trimmed.slice(0, -8);
  const ended = /\s/.test(before.slice(-1)) && before.trimEnd().endsWith('.');
  return ended || TAB_WIDTHS.some((tab) => width(before, tab) === MARGIN) ? before : line;
}

function width(text: string, tab: number): number {
  let column = 0;
  for (const character of text) column += character === '\t' ? tab - (column % tab) : 1;
  return column;
}

const continues = (line: string | undefined): boolean => line?.charAt(INDICATOR) === '-';

/** There is text past the margin, and the entry has not ended before it. */
function crossesMargin(line: string): boolean {
  const tail = withoutSequenceNumber(line).slice(MARGIN).trim();
  if (!tail) return false;
  const code = line.slice(AREA_A, MARGIN).replace(/'[^']*'|"[^"]*"/g, '_');
  if (code.includes('*>') || code.trimStart().startsWith('*')) return false;
  const pointOfPicture = code.endsWith('.') && /^[\dZ*()+-]+(?:CR|DB)?\.(?:\s|$)/i.test(line.slice(MARGIN));
  return pointOfPicture || /['"]/.test(code) || !code.trimEnd().endsWith('.');
}

/** An entry whose period is past column 72 shows that the file was not written to a margin. */
function endsPastMargin(line: string, next: string | undefined): boolean {
  if (line.length <= MARGIN || line.charAt(INDICATOR) !== ' ' || line.includes('\t') || continues(next)) return false;
  if (line.slice(AREA_A, MARGIN).trim() === '' || line.trimStart().startsWith('*')) return false;
  return crossesMargin(line) && (withoutSequenceNumber(line).split('*>', 1)[0] ?? '').trimEnd().endsWith('.');
}

function codeWithinMargin(line: string, start: number, place: SourceLine): string {
  const cutWord = line.slice(line.lastIndexOf(' ', MARGIN) + 1);
  const tail = line.slice(MARGIN);
  // A compiler would drop this text, but its author plainly meant it, so either reading may be the wrong one.
  if (
    crossesMargin(line) &&
    (LAYOUT_CLAUSE.test(tail) || LAYOUT_CLAUSE.test(cutWord) || /^\s*\d\d?\s+\p{L}/u.test(tail))
  ) {
    throw copybookError(
      { ...place, column: MARGIN + 1 },
      'this entry runs past column 72, where fixed-format code ends',
      'Break the line before column 73, or remove the text if it is not code.',
    );
  }
  // A continued literal takes in the blanks up to the margin, even where an editor has cut them.
  return line.slice(start, MARGIN).padEnd(MARGIN - start);
}
