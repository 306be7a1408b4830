import { describe, expect, it } from 'vitest';
import { MissingMember, memberFiles, parseCopybook } from '../../../lib/layouts/copybook/index.js';
import { fixed, item, record, refusal, spans } from './support.js';

const library = (members) => ({
  member: (name, folder) => {
    const file = folder ? `${folder}/${name}` : name;
    return members[file] && { file, text: members[file] };
  },
});

describe('COPY', () => {
  it('nests members, each in its own format', () => {
    const members = library({ 'LIB/ONE': '05 A PIC X.\nCOPY "TWO".', TWO: '000100 05 B PIC XX.' });
    expect(spans(record('COPY ONE OF LIB SUPPRESS.', '05 C PIC X.'), members)).toEqual([
      'R 0+4',
      'A 0+1',
      'B 1+2',
      'C 3+1',
    ]);
  });

  it.each([
    ['05 :T:-A PIC X(:N:).', '==:T:== BY ==CU== ==:n:== BY ==3==', 'CU-A 0+3'],
    ['05 (T)-A PIC X.', '==(T)== BY ==CU==', 'CU-A 0+1'],
    ['05 :T:A PIC X.', '==:T:== BY ====', 'A 0+1'],
    ['05 A-B PIC X.', 'A BY Z, A-B BY C', 'C 0+1'],
    ['05 A PIC X.', 'A BY B B BY C', 'B 0+1'],
    ['05 OLD-A PIC X.', 'LEADING ==OLD-== BY ==NEW-==', 'NEW-A 0+1'],
    ['05 A-IN PIC X.', 'TRAILING ==-IN== BY ====', 'A 0+1'],
    ['05 A PIC   X(2).', '==PIC X(2).== BY ==PIC 9(9) COMP.==', 'A 0+4'],
    ['01 A PIC X.', '==01 A== BY ==05 B==', 'B 0+1'],
    ['COPY INNER.', '==:T:== BY ==CU==', 'CU-I 0+1'],
  ])('reads %s REPLACING %s', (text, replacing, span) => {
    const members = library({ M: fixed(text), INNER: fixed('05 :T:-I PIC X.') });
    expect(spans(record('COPY M REPLACING', `${replacing}.`), members).slice(1)).toEqual([span]);
  });

  it('holds a REPLACE until the next one', () => {
    const text = record(
      'REPLACE ==:N:== BY ==2== ==B== BY ==C==.',
      '05 A PIC X(:N:). COPY M.',
      'REPLACE OFF.',
      'COPY M.',
    );
    expect(spans(text, library({ M: '05 B PIC X.' }))).toEqual(['R 0+4', 'A 0+2', 'C 2+1', 'B 3+1']);
  });

  it('names the member that is missing', () => {
    const parse = () => parseCopybook(record('COPY M IN L.'));
    expect(parse).toThrow(MissingMember);
    expect(parse).toThrow(expect.objectContaining({ member: 'M', library: 'L' }));
  });

  it('places an error in the member that has it', () => {
    expect(refusal(record('COPY M REPLACING A BY B.'), library({ M: '\n05 A PIC Q.' }))).toMatch(/^M:2:10: /);
  });

  it('tries only names inside a search folder', () => {
    expect(memberFiles('Acct', 'LIB')).toEqual(
      expect.arrayContaining(['LIB/ACCT.cpy', 'acct.CPY', 'Acct.dcl', 'ACCT']),
    );
    expect(memberFiles('sub/a.cpy')[0]).toBe('sub/a.cpy');
    for (const name of ['../a', '/a', 'a/../../b', 'C:a', '..\\a', '']) expect(memberFiles(name)).toEqual([]);
    expect(memberFiles('A', '..')).toEqual(memberFiles('A'));
  });

  const chain = (length, line, last) =>
    Object.fromEntries(Array.from({ length: length + 1 }, (_, i) => [`M${i}`, i < length ? line(`M${i + 1}`) : last]));
  it.each([
    ['a cycle', { M0: 'COPY A.', A: 'COPY B.', B: 'COPY A.' }, 'A → B → A'],
    ['deep nesting', chain(20, (next) => `COPY ${next}.`, '.'), 'more than 16 deep'],
    ['members that multiply', chain(9, (next) => `COPY ${next}.\n`.repeat(9), '*'), 'more than 5000 times'],
    ['a large member many times', { M0: 'COPY A.\n'.repeat(9), A: `*${' '.repeat(1e6)}` }, 'above 8388608'],
    [
      'text that multiplies',
      chain(9, (next) => `COPY ${next} REPLACING ==:T:== BY ==${':T:'.repeat(99)}==.`, '05 :T: PIC X.'),
      'longer than 1000',
    ],
    [
      'periods that multiply',
      chain(9, (next) => `COPY ${next} REPLACING ==.== BY ==${'. '.repeat(99)}==.`, fixed('.')),
      'steps',
    ],
    ['open pseudo-text', { M0: 'COPY A REPLACING ==A BY B.' }, 'never closed'],
    ['an EXEC with no end', { M0: 'EXEC SQL DECLARE T TABLE.' }, 'no END-EXEC'],
  ])('refuses %s', (_, members, cause) => {
    expect(refusal(record('COPY M0.'), library(members))).toMatch(cause);
  });
});

describe('programs', () => {
  it('takes the data division, and the decimal point from the environment', () => {
    const text = fixed(
      'CBL APOST',
      'IDENTIFICATION DIVISION.',
      "AUTHOR. O'NEILL.",
      'SPECIAL-NAMES. DECIMAL-POINT IS COMMA.',
      'REPLACE ==:N:== BY ==2==.',
      'DATA DIVISION. FILE SECTION.',
      'FD IN-FILE RECORDING MODE F DATA RECORD IS R.',
      '01 R. 05 A PIC Z.ZZ9,99.',
      'WORKING-STORAGE SECTION.',
      'EXEC SQL INCLUDE SQLCA END-EXEC.',
      'EXEC SQL INCLUDE M END-EXEC.',
      'PROCEDURE DIVISION.',
      "COPY ABSENT. DISPLAY 'A",
    );
    const members = library({ M: '01 S PIC X(:N:).' });
    expect(spans(text, members)).toEqual(['R 0+8', 'A 0+8', 'S 0+2']);
    expect(item(text, 'A', members).storage).toMatchObject({ picture: 'Z,ZZ9.99', scale: 2, decimalComma: true });
  });

  it('reads a DCLGEN member', () => {
    const text = fixed(
      "EXEC SQL DECLARE S.T TABLE -- the owner's",
      '( A CLOB(1K), "B" DECIMAL(5, 2))END-EXEC.',
      '01 R. 10 A USAGE SQL TYPE IS CLOB(1K).',
      '10 B SQL TYPE IS ROWID. 10 C SQL TYPE BLOB-LOCATOR.',
    );
    expect(spans(text)).toEqual([
      'R 0+1074',
      'A 0+1028',
      'A-LENGTH 0+4',
      'A-DATA 4+1024',
      'B 1028+42',
      'B-LEN 1028+2',
      'B-TEXT 1030+40',
      'C 1070+4',
    ]);
    expect(item(text, 'A').storage).toEqual({ kind: 'varying' });
  });
});
