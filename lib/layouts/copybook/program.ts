/** A line's code begins after its sequence area, or anywhere in free format. */
const startingWith = (words: string): RegExp => new RegExp(`^(?:[^*]{6}\\s)?\\s*(?:${words})(?![\\w-])`, 'i');

const PREAMBLE = startingWith('(?:ID|IDENTIFICATION|ENVIRONMENT)\\s+DIVISION|PROGRAM-ID\\s*\\.');
const DATA = startingWith('DATA\\s+DIVISION|(?:FILE|WORKING-STORAGE|LOCAL-STORAGE|LINKAGE)\\s+SECTION');
const PROCEDURE = startingWith('PROCEDURE\\s+DIVISION|END\\s+PROGRAM');
const REPLACE = startingWith('REPLACE\\s+==');
const DIRECTIVE = startingWith('>>');
const OPTIONS = /^(?:\d{6}|[^*]{6}\s)?\s*(?:CBL|PROCESS)\s/i;
const COMMENT = /^(?:.{6}[*/]|\s*\*)/;

/**
 * The lines with everything but a program's data division blanked. The rest is never tokenized, because paragraphs such
 * as AUTHOR hold any text. A copybook comes back as it is.
 */
export function dataDivision(lines: readonly string[]): readonly string[] {
  const { start, end } = bounds(lines);
  // A REPLACE before the data division still applies to it.
  let replacing = false;
  return lines.slice(0, end).map((line, index) => {
    if (index >= start || DIRECTIVE.test(line)) return line;
    replacing ||= REPLACE.test(line);
    const kept = replacing ? line : '';
    if (/==\s*\./.test(line)) replacing = false;
    return kept;
  });
}

/** Whether the source is a program that says DECIMAL-POINT IS COMMA. */
export function declaresDecimalComma(text: string): boolean {
  if (!/DECIMAL-POINT/i.test(text)) return false;
  const lines = text.split(/\r\n?|\n/);
  return lines
    .slice(0, bounds(lines).start)
    .some((line) => !COMMENT.test(line) && /(?<![\w-])DECIMAL-POINT(?![\w-])/i.test(line.split('*>', 1)[0] ?? ''));
}

/** Whether the CBL or PROCESS statements before a program say NSYMBOL(DBCS). The last to speak stands. */
export function declaresDbcsSymbol(text: string): boolean {
  if (!/DBCS/i.test(text)) return false;
  const lines = text.split(/\r\n?|\n/);
  const options = lines.slice(0, bounds(lines).start).filter((line) => OPTIONS.test(line));
  const symbols = [...options.join(' ').matchAll(/\bNS(?:YMBOL)?\s*\(\s*(\w+)/gi)];
  return symbols.at(-1)?.[1]?.toUpperCase() === 'DBCS';
}

function bounds(lines: readonly string[]): { start: number; end: number } {
  const find = (header: RegExp): number => lines.findIndex((line) => header.test(line));
  const procedure = find(PROCEDURE);
  const end = procedure < 0 ? lines.length : procedure;
  if (find(PREAMBLE) < 0) return { start: 0, end };
  const data = find(DATA);
  return { start: data < 0 ? end : data, end };
}
