import { describe, expect, it } from 'vitest';
import { fixed, item, record, refusal, spans } from './support.js';

const card = (number, code, tail = `${number}00`) => `${number}${code}`.padEnd(72) + tail;
const values = (text) => item(text, 'A').conditions[0].values.map(({ from }) => from.value);

describe('source format', () => {
  it.each([
    [
      'sequence numbers',
      [card('000100', ' 01 R.'), card('000200', '* 05 X PIC X.'), card('000300', '  05 A PIC X(3).', 'CUST0300')],
    ],
    ['change marks in columns 1 to 6', ['CHG001 01 R.', 'JS 12      05 A PIC X(3).']],
    ['a period in column 72', ['       01 R.', `${'05 A PIC X(3).'.padStart(72)}00000200`]],
    [
      'page ejects and debugging lines',
      ['      /page', '       01 R.', '      D 05 X PIC X.', '       EJECT', '       SKIP2.', '       05 A PIC X(3).'],
    ],
    ['floating comments', ["*> it's first", "       01 R. *> don't", '       05 A *> 05 X PIC X.', '       PIC X(3).']],
    ['comments left of column 7', ['* notes on the record', '       01 R.', '       05 A PIC X(3).']],
    ['tabs', ['\t01 R.', `\t\t\t05\tA${' '.repeat(70)}PIC X(3).\t00000200`]],
    ['free format', ['01 R.', '* 05 X PIC X.', `  05 A${' '.repeat(80)}PIC X(3).`]],
    ['a level number in columns 5 and 6', ['       01 R.', '    05 A PIC X(3).']],
    ['lower case and separators', ['       1 R. 5 A, picture is x(3); usage is display.']],
    ['an entry that ends past column 72', ['       01 R.', `${'05 A PIC XX'.padStart(72)}X.`]],
    ['a point in column 72', ['       01 R.', `${'05 A PIC 9.'.padStart(72)}9.`]],
    ['a literal across column 72', ['       01 R.', `${"05 A PIC XXX VALUE '. ".padStart(72)}A'.  00000200`]],
    ['a wide file', [`${'01'.padStart(72)} R.`, `${'05 A PIC X'.padStart(72)}XX`, '       USAGE DISPLAY.']],
    ['a note past column 72', ['       01 R.', `${'       05 A PIC X(3).'.padEnd(72)}WAS PIC X(2).`]],
    ['a declared format', ['       >>SOURCE FORMAT IS FREE', '01 R. 05 A', 'PIC    X(3).']],
    ['CRLF', ['       01 R.\r', '       05 A PIC X(3).\r']],
    ['a continued word', ['       01 R.', '       05 A PIC X', '      * between', '      -    (3).']],
  ])('reads %s', (_, lines) => {
    expect(spans(lines.join('\n'))).toEqual(['R 0+3', 'A 0+3']);
  });

  it('continues a literal with its blanks up to column 72', () => {
    const start = "88 C VALUE 'AB";
    const text = `${record('05 A PIC X(80).', start)}      -    'CD'.`;
    expect(values(text)).toEqual([`AB${' '.repeat(65 - start.length)}CD`]);
  });

  it('joins a doubled quote that the margin splits', () => {
    const text = `${record('05 A PIC X(9).', "88 C VALUE 'IT'".padStart(65))}      -    ''S'.`;
    expect(values(text)).toEqual(["IT'S"]);
  });

  it('keeps periods and comment marks inside literals', () => {
    expect(values(record('05 A PIC X(9).', `88 C VALUE 'A. *> B' "it's" 'a''b'.`))).toEqual(['A. *> B', "it's", "a'b"]);
  });

  it('tells a sequence number from a value on a line with tabs', () => {
    const text = `${record('05 A PIC 9(8).')}\t${'88 C VALUE 1'.padEnd(64)}00000300\n\t20240101\n\t2.`;
    expect(values(text)).toEqual(['1', '20240101', '2']);
  });

  it.each([
    [
      'a clause past the margin',
      record(`${'05 A PIC 9(5)'.padEnd(65)}COMP-3`, 'OCCURS 2.'),
      /^T.cpy:2:73: .*column 72/,
    ],
    ['a word cut by the margin', record(`${'05 A PIC 9(5) COMP'.padStart(65)}-3`, 'OCCURS 2.'), /^T.cpy:2:73: /],
    [
      'an asterisk that may not be a comment',
      `${record('05 A PIC X.')}*      05 B PIC X.`,
      /^T.cpy:3:1: .*comment or code/,
    ],
    ['a wrong indicator', '000100 01 R.\n000200X05 A PIC X.', /^T.cpy:2:7: .*column 8/],
    ['an open literal', record("05 A PIC X VALUE 'A."), /^T.cpy:2:25: .*no closing '/],
    ['a literal resumed without a quote', `${record("05 A PIC X VALUE 'A")}      -    B'.`, /^T.cpy:3:12: .*resume/],
    ['a continuation of nothing', '      -    01 R PIC X.', /^T.cpy:1:7: /],
    ['a fault on a continuation line', `${record('05 A PIC X')}      -    X WRONG.`, /^T.cpy:3:14: /],
    ['only comments', fixed('* nothing'), /^T.cpy: .*no fields/],
  ])('refuses %s', (_, text, message) => {
    expect(refusal(text)).toMatch(message);
  });
});
