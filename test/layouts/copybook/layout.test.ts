import { describe, expect, it } from 'vitest';
import { fixed, item, items, record, spans } from './support.js';

describe('storage', () => {
  const plain = { signLeading: false, signSeparate: false };
  it.each([
    ['PIC X(2)A9', 4, { kind: 'text' }],
    ['PIC A(3) JUST RIGHT', 3, { kind: 'text', justified: true }],
    ['PIC 9(03)', 3, { kind: 'zoned', digits: 3, scale: 0, signed: false, ...plain }],
    ['PIC SV9(2)9 VALUE -.125', 3, { kind: 'zoned', digits: 3, scale: 3, signed: true, ...plain }],
    ['PIC S99V LEADING', 2, { kind: 'zoned', scale: 0, signLeading: true, signSeparate: false }],
    ['SIGN IS TRAILING SEPARATE CHARACTER PIC S99', 3, { kind: 'zoned', signLeading: false, signSeparate: true }],
    ['PIC 9(4) COMP-3', 3, { kind: 'packed', digits: 4, signed: false }],
    ['PIC S9(3)V99 PACKED-DECIMAL', 3, { kind: 'packed', digits: 5, scale: 2, signed: true }],
    ['PIC S9(38) USAGE COMPUTATIONAL-3', 20, { kind: 'packed', digits: 38 }],
    ['PIC 9 COMP', 2, { kind: 'binary', native: false }],
    ['PIC S9(4) BINARY', 2, { kind: 'binary', native: false }],
    ['PIC 9(3)V99 COMP-4', 4, { kind: 'binary', native: false, scale: 2 }],
    ['PIC 9(9) COMP-5', 4, { kind: 'binary', native: true }],
    ['PIC 9(10) COMPUTATIONAL', 8, { kind: 'binary' }],
    ['PIC S9(18) COMP', 8, { kind: 'binary' }],
    ['COMP-1', 4, { kind: 'float' }],
    ['PIC S9(9)V99 COMP-2 VALUE 1.5E+02', 8, { kind: 'float' }],
    ['POINTER VALUE NULL', 4, { kind: 'binary', native: true, signed: false }],
    ['USAGE PROCEDURE-POINTER', 8, { kind: 'binary', native: true }],
    ['OBJECT REFERENCE ACCOUNT', 4, { kind: 'binary', native: true }],
    ['INDEX', 4, { kind: 'binary', native: true, signed: true }],
    ['PIC SVPP9(5) COMP-3', 3, { kind: 'packed', digits: 5, scale: 7 }],
    ['PIC PP99', 2, { kind: 'zoned', digits: 2, scale: 4 }],
    ['PIC S9(3)PPPV COMP', 2, { kind: 'binary', digits: 3, scale: -3 }],
    ['PIC 9(3) BLANK WHEN ZERO', 3, { kind: 'zoned', blankWhenZero: true }],
    ['PIC 9(6) DATE FORMAT IS YYXXXX', 6, { kind: 'zoned' }],
    ['PIC S99 NATIONAL LEADING SEPARATE', 6, { kind: 'zoned', national: true, signSeparate: true }],
    ["PIC N(3) VALUE N'ABC'", 6, { kind: 'text', encoding: 'national' }],
    ['PIC N(3) DISPLAY-1', 6, { kind: 'text', encoding: 'dbcs' }],
    ['PIC GBG', 6, { kind: 'text', encoding: 'dbcs' }],
    ['PIC U(3)', 12, { kind: 'text', encoding: 'utf8' }],
    ['PIC U BYTE-LENGTH 5 UTF-8', 5, { kind: 'text', encoding: 'utf8' }],
    ['PIC XX/XXB0', 7, { kind: 'text' }],
    ['PIC +9V99E+99', 8, { kind: 'text' }],
    ['PIC Z(2),ZZ9.99CR', 11, { kind: 'edited', picture: 'ZZ,ZZ9.99CR', digits: 7, scale: 2, signed: true }],
    ['PIC $$,$$9.99-', 10, { kind: 'edited', digits: 6, scale: 2, signed: true }],
    ['PIC $---.--', 7, { kind: 'edited', digits: 4, scale: 2, signed: true }],
    ['PIC £**9', 4, { kind: 'edited', picture: '$**9', digits: 3, signed: false }],
    ['PIC Z(6)VZZ-', 9, { kind: 'edited', digits: 8, scale: 2 }],
    ['PIC ZZ9PP', 3, { kind: 'edited', digits: 3, scale: -2 }],
    ['PIC 99/99/99 NATIONAL', 16, { kind: 'edited', digits: 6, national: true }],
    ['PIC S9(3).99', 6, { kind: 'edited', picture: 'S999.99', digits: 5, scale: 2, signed: true }],
    ['PIC S9.9 LEADING SEPARATE', 4, { kind: 'edited', picture: '+9.9' }],
  ])('%s takes %i bytes', (clauses, length, storage) => {
    expect(item(record(`05 A ${clauses}.`), 'A')).toMatchObject({ length, storage });
  });

  it('hands usage and sign down from groups', () => {
    const text = record(
      '05 G COMP-3. 10 H. 15 A PIC 9(5).',
      '05 S SIGN LEADING SEPARATE.',
      '10 B PIC S9. 10 C PIC 9. 10 D PIC S9 TRAILING.',
    );
    expect(spans(text)).toEqual(['R 0+7', 'G 0+3', 'H 0+3', 'A 0+3', 'S 3+4', 'B 3+2', 'C 5+1', 'D 6+1']);
  });
});

describe('slack bytes', () => {
  it.each([
    ['PIC 9 COMP', 2],
    ['PIC 9(5) COMP-5', 4],
    ['PIC 9(18) COMP', 4],
    ['COMP-1', 4],
    ['COMP-2', 8],
    ['POINTER', 4],
    ['PIC 9(5) COMP-3', 1],
    ['PIC X(4)', 1],
  ])('put %s at %i', (clauses, offset) => {
    expect(item(record('05 A PIC X.', `05 B ${clauses} SYNC.`), 'B').offset).toBe(offset);
  });

  it('belong with the field before them', () => {
    const text = fixed('01 R SYNC.', '05 G. 10 A PIC X.', '05 H. 10 B PIC 9(9) COMP.');
    expect(spans(text)).toEqual(['R 0+8', 'G 0+4', 'A 0+1', 'H 4+4', 'B 4+4']);
  });

  it('end each occurrence, but not the record', () => {
    const text = record(
      '05 A PIC X.',
      '05 T OCCURS 3.',
      '10 B PIC X. 10 C PIC 9(6) COMP SYNC. 10 D PIC XX.',
      '05 E PIC X.',
    );
    expect(spans(text)).toEqual(['R 0+38', 'A 0+1', 'T 1+12', 'B 1+1', 'C 4+4', 'D 8+2', 'E 37+1']);
  });
});

describe('structure', () => {
  it('multiplies nested arrays and passes over keys and indexes', () => {
    const text = record(
      '05 T OCCURS 3 TIMES ASCENDING KEY IS A B INDEXED BY I J.',
      '10 A PIC X. 10 B OCCURS 2 INDEXED K COMP-3 PIC 999.',
      '05 Z PIC X.',
    );
    expect(spans(text)).toEqual(['R 0+16', 'T 0+5', 'A 0+1', 'B 1+2', 'Z 15+1']);
  });

  it('links every view to the first, and goes on after the longest', () => {
    const text = record('05 A PIC XX.', '05 B REDEFINES a PIC X(5).', '05 C REDEFINES B PIC X.', '05 D PIC X.');
    expect(spans(text)).toEqual(['R 0+6', 'A 0+2', 'B 0+5', 'C 0+1', 'D 5+1']);
    expect(items(text).map((found) => found.redefines?.name)).toEqual([undefined, undefined, 'A', 'A', undefined]);
  });

  it('knows FILLER whether written or left out', () => {
    const found = items(record('05 filler PIC X.', '05 PIC X.', '05.', '10 FILLER-1 PIC X.')).slice(1);
    expect(found.map(({ name, filler }) => `${name} ${filler}`)).toEqual([
      'FILLER true',
      'FILLER true',
      'FILLER true',
      'FILLER-1 false',
    ]);
  });

  it('starts each record at 0, and supplies a missing 01 level', () => {
    const text = fixed('05 A PIC X.', '05 B PIC X.', '01 S.', '05 C PIC X.');
    expect(spans(text)).toEqual(['RECORD 0+2', 'A 0+1', 'B 1+1', 'S 0+1', 'C 0+1']);
  });

  it('groups unequal level numbers', () => {
    const group = item(record('05 G.', '10 A PIC X.', '07 B PIC X.', '04 C PIC X.'), 'G');
    expect(group.children.map(({ name }) => name)).toEqual(['A', 'B']);
  });

  it('resolves a qualified DEPENDING ON to its item', () => {
    const [, , , , counter, array, last] = items(
      record(
        '05 G. 10 N PIC 9.',
        '05 H. 10 N PIC 9.',
        '05 T PIC XX OCCURS 1 TO 4 DEPENDING ON n OF H IN R.',
        '05 Z PIC X.',
      ),
    );
    expect(array.occurs).toMatchObject({ min: 1, max: 4 });
    expect(array.occurs.dependingOn).toBe(counter);
    expect(last.offset).toBe(10);
  });

  it('lets an array with no written minimum be empty', () => {
    expect(item(record('05 N PIC 9.', '05 T PIC X OCCURS 4 DEPENDING N.'), 'T').occurs).toMatchObject({
      min: 0,
      max: 4,
    });
  });

  it('reads the values of 88 levels', () => {
    const text = record(
      '05 A PIC X.',
      "88 P VALUES ARE 'A' THRU 'F', x'0d' LOW-VALUES ALL '*'.",
      '88 Q VALUE +1 THROUGH 2.50; -.5 WHEN SET TO FALSE IS 0.',
    );
    const of = (kind, value) => ({ kind, value });
    expect(item(text, 'A').conditions).toEqual([
      {
        name: 'P',
        values: [
          { from: of('text', 'A'), thru: of('text', 'F') },
          { from: of('hex', '0D') },
          { from: of('figurative', 'low-value') },
          { from: of('all', '*') },
        ],
      },
      { name: 'Q', values: [{ from: of('number', '1'), thru: of('number', '2.50') }, { from: of('number', '-0.5') }] },
    ]);
  });

  it('gives an 88 level to the group that it follows', () => {
    const text = record('05 G.', '88 EMPTY VALUE SPACES.', '10 A PIC X.');
    expect(items(text).map(({ conditions }) => conditions.length)).toEqual([0, 1, 0]);
  });

  it('resolves a count inside an array', () => {
    const text = record('05 G OCCURS 2.', '10 N PIC 9.', '10 T PIC X OCCURS 3 DEPENDING N.');
    expect(item(text, 'T').occurs.dependingOn.name).toBe('N');
  });

  it('takes a last array whole when its count is outside the record', () => {
    const text = record('05 T PIC X OCCURS 1 TO 3 DEPENDING N.', '77 N PIC 9.');
    expect(item(text, 'T').occurs).toEqual({ min: 3, max: 3 });
  });

  it('keeps 77 levels only when there is no record', () => {
    expect(spans(fixed('77 N PIC 999.', '05 A PIC X.', '77 FILLER PIC X(9).'))).toEqual(['RECORD 0+1', 'A 0+1']);
    expect(spans(fixed('77 N PIC 999.'))).toEqual(['N 0+3']);
  });

  it('gives a 66 level the bytes of what it renames', () => {
    const text = record(
      '05 A PIC X. 05 G. 10 B PIC 999 COMP-3. 05 C PIC X.',
      '66 P RENAMES B OF G.',
      '88 NONE VALUE 0.',
      '66 Q RENAMES G THRU C.',
    );
    expect(item(text, 'R').aliases).toMatchObject([
      { name: 'P', offset: 1, length: 2, storage: { kind: 'packed' }, conditions: [{ name: 'NONE' }] },
      { name: 'Q', offset: 1, length: 3, storage: { kind: 'text' }, renames: { name: 'G' } },
    ]);
  });

  it('makes one field of a level 49 length and text', () => {
    const pair = record('05 V. 49 L PIC S9(4) COMP. 49 T PIC X(9).');
    expect(item(pair, 'V')).toMatchObject({ length: 11, storage: { kind: 'varying' } });
    expect(item(pair, 'V', { dialect: 'cobrix' }).storage).toBeUndefined();
    expect(item(record('05 V. 49 L PIC XX. 49 T PIC X(9).'), 'V').storage).toBeUndefined();
  });

  it('hands national usage down from a group', () => {
    expect(spans(record('05 G GROUP-USAGE NATIONAL. 10 A PIC NN. 10 B PIC 9.'))).toEqual([
      'R 0+6',
      'G 0+6',
      'A 0+4',
      'B 4+2',
    ]);
  });

  it('takes keywords and tags as names where nothing else fits', () => {
    const names = ['SIGN', 'VALUE', 'INDEX', 'COPY', 'REPLACE', 'DATE', ':P:-A', '(P)-B'];
    const found = items(record(...names.map((name) => `05 ${name} PIC X.`)));
    expect(found.slice(1).map(({ name }) => name)).toEqual([...names.slice(0, -2), 'P-A', 'P-B']);
  });

  it('reads a comma in a value by the decimal point in use', () => {
    const text = record('05 A PIC 9V9.', '88 P VALUE 1,5 2.5E-02.');
    const values = (options) => item(text, 'A', options).conditions[0].values.map(({ from }) => from.value);
    expect(values({})).toEqual(['1', '5', '0.025']);
    expect(values({ decimalComma: true })).toEqual(['1.5', '0.025']);
  });

  it('lays out 10,000 fields', () => {
    const fields = Array.from({ length: 10_000 }, (_, i) => `05 F${i} PIC X(3).`);
    expect(item(record(...fields), 'F9999').offset).toBe(29_997);
  });
});
