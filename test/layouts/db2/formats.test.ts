import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCard } from '../../../lib/layouts/db2/card.js';
import { unloadLayout } from '../../../lib/layouts/db2/index.js';
import { IronlakeError } from '../../../lib/model/problem.js';
import { seeded } from '../../../lib/tools/generate/random.js';
import { linesIn } from '../../support/convert.js';
import { frame } from '../../support/framing.js';
import { bytes, convertUnload } from './support.js';

const COLUMNS = 'ID SMALLINT NOT NULL, NAME VARCHAR(4), BAL DECIMAL(3,1), NOTE VARCHAR(3) NOT NULL';
const ROWS = [
  { ID: 1, NAME: 'AB', BAL: -1.5, NOTE: 'X' },
  { ID: 2, NAME: null, BAL: null, NOTE: '' },
];
const PADDED = ['0007 0001 00 0002`AB`0000 00 015D 0001`X`0000', '0007 0002 FF 000000000000 FF 0000 0000000000'];
const UNPADDED = ['0007 0001 00 0002`AB` 00 015D 0001`X`', '0007 0002 FF 0000 FF 0000 0000'];
const NOPAD_CARD = `//SYSIN DD *
  LOAD DATA INDDN SYSREC LOG NO RESUME YES EBCDIC CCSID(00037,00000,00000)
  INTO TABLE "BANK".
   "T " WHEN(00001:00002) = X'0007' NUMRECS 2 IGNOREFIELDS YES
  ( "ID" POSITION(00003:00004) SMALLINT
  , "NAME" POSITION(00006) VARCHAR NULLIF(00005)=X'FF'
  , DSN_NULL_IND_00003 POSITION(*) CHAR(1)
  , "BAL" POSITION(*) DECIMAL NULLIF(DSN_NULL_IND_00003)=X'FF'
  , "NOTE" POSITION(*) VARCHAR )
/*`;
const file = (records, recordFormat = 'V', page = '037') =>
  frame(
    records.map((record) => bytes(record, page)),
    { recordFormat, lineEnd: 'lf' },
  );

test.each([
  ['NOPAD by its card', NOPAD_CARD, UNPADDED, {}],
  ['NOPAD from the DDL', undefined, UNPADDED, { unload: 'nopad' }],
  ['padded from the DDL', undefined, PADDED, { unload: 'unload' }],
  [
    'indicators at the front, and fields in another order',
    "LOAD DATA INTO TABLE T (NOTE POSITION(5) VARCHAR, BAL DECIMAL NULLIF((3:4)=X'FFFF'), NAME VARCHAR NULLIF(1:2)='NN', ID SMALLINT)",
    ['00000000 0001`X` 015D 0002`AB` 0001', '`NN`FFFF 0000 0000 0000 0002'],
    {},
  ],
])('%s, with and without descriptors', async (_, card, records, options) => {
  for (const recordFormat of ['V', 'stream']) {
    const { rows, manifest } = await convertUnload(COLUMNS, card, file([...records, ...records], recordFormat), {
      ...options,
      chunkSize: 25,
    });
    expect(JSON.stringify(rows)).toBe(JSON.stringify([...ROWS, ...ROWS]));
    expect(manifest.warnings).toEqual([]);
  }
});

test('the wrong utility is an error, not nulls', async () => {
  expect((await convertUnload(COLUMNS, undefined, file(UNPADDED), { unload: 'unload' })).error).toMatch(/BAL|NOTE/);
});

test('masks reach columns that move', async () => {
  const data = file([UNPADDED[0], '0007 0001 00 0002`AB` 00 1F5D 0003`XYZ`']);
  const { rows, rejects } = await convertUnload(COLUMNS, NOPAD_CARD, data, {
    mask: { NOTE: 'redact', NAME: 'redact' },
    maxRejects: 1,
  });
  expect(rows).toEqual([{ ...ROWS[0], NAME: '****', NOTE: '****' }]);
  expect(rejects[0].hex).toMatch(/^(40){17}$/);
});

const TWO = 'CREATE TABLE A (X SMALLINT NOT NULL); CREATE TABLE B (Y CHAR(3) NOT NULL) CCSID UNICODE;';
const TWO_CARD = `LOAD DATA INTO TABLE A PART 1 INDDN D1 WHEN(1:2)=X'0001' (X POSITION(3:4) SMALLINT)
  INTO TABLE A PART 2 INDDN D2 WHEN(1:2)=X'0001' (X POSITION(3:4) SMALLINT)
  LOAD DATA UNICODE INTO TABLE B WHEN(1:2)=X'0002' (Y POSITION(3:5) CHAR(3))`;
const MIXED = ['0001 0005', '0002 61C3A9', '0001 0006'];

test.each(['V', 'stream'])('several tables told apart by WHEN, as %s', async (recordFormat) => {
  const { out, error } = await convertUnload(TWO, TWO_CARD, file(MIXED, recordFormat));
  expect(error).toBeUndefined();
  expect([linesIn(join(out, 'test_a')), linesIn(join(out, 'test_b'))]).toEqual([
    ['{"Record_Id":0,"X":5}', '{"Record_Id":2,"X":6}'],
    ['{"Record_Id":1,"Y":"aé"}'],
  ]);
  const one = await convertUnload(TWO, TWO_CARD, file(MIXED, recordFormat), { table: 'b' });
  expect([one.rows, one.manifest.skipped]).toEqual([[{ Y: 'aé' }], 2]);
});

test('a row of no table of the card is rejected', async () => {
  const { rejects } = await convertUnload(TWO, TWO_CARD, file([...MIXED, '0009 0001']), { table: 'A', maxRejects: 1 });
  expect(rejects).toMatchObject([{ record: 3, reason: 'WHEN(1:2) matches no table of the card' }]);
});

const DELIMITED = 'ID INTEGER NOT NULL, NAME VARCHAR(9), BAL DECIMAL(5,2), DAY DATE';
const delimitedCard = (marks) =>
  `LOAD DATA ${marks} INTO TABLE T (ID POSITION(*) INTEGER, NAME POSITION(*) VARCHAR, BAL POSITION(*) DECIMAL, DAY POSITION(*) DATE EXTERNAL)`;

test.each([
  ['V', '037', delimitedCard("FORMAT DELIMITED COLDEL X'6B' CHARDEL X'7F' DECPT X'4B'"), {}],
  ['text', 'utf-8', undefined, { unload: 'delimited' }],
])('DELIMITED as %s', async (recordFormat, page, card, options) => {
  const lines = [
    '1,"a,""é""",-1.5,2024-02-29',
    '2,"",,',
    '3,, .50 ,"01/02/2003"',
    '4,"x",1',
    '5,"x",1,,',
    '6,"x"y,1,',
    '7,"x",1.234,',
  ];
  const data = file(
    lines.map((line) => `\`${line}\``),
    recordFormat,
    page,
  );
  const { rows, rejects } = await convertUnload(DELIMITED, card, data, { ...options, maxRejects: 4 });
  expect(rows).toEqual([
    { ID: 1, NAME: 'a,"é"', BAL: -1.5, DAY: '2024-02-29' },
    { ID: 2, NAME: '', BAL: null, DAY: null },
    { ID: 3, NAME: null, BAL: 0.5, DAY: '2003-01-02' },
  ]);
  expect(rejects.map(({ reason }) => reason)).toEqual(
    ['too few', 'too many', 'misplaced quote', 'BAL'].map((words) => expect.stringContaining(words)),
  );
  expect(rejects[0].hex).toBe(bytes(`\`${lines[3]}\``, page).toString('hex').toUpperCase());
});

test('a malformed delimited row keeps no field, since each may be another column', async () => {
  const card = 'LOAD DATA FORMAT DELIMITED INTO TABLE T (A INTEGER, B INTEGER, C INTEGER)';
  const data = bytes('`1,2,3`15`123456789,4`15');
  const options = { onInvalid: 'null', recordFormat: 'text', codepage: '037' };
  const { rows } = await convertUnload('A INTEGER, B INTEGER, C INTEGER', card, data, options);
  expect(rows).toEqual([
    { A: 1, B: 2, C: 3 },
    { A: null, B: null, C: null },
  ]);
});

test('DELIMITED with other marks', async () => {
  const card = delimitedCard(`FORMAT DELIMITED COLDEL ';' CHARDEL '''' DECPT ','`);
  const { rows } = await convertUnload(DELIMITED, card, file(["`1;'a;b';1,25;`"]));
  expect(rows).toEqual([{ ID: 1, NAME: 'a;b', BAL: 1.25, DAY: null }]);
});

test('generated columns come under dummy names', async () => {
  const columns = 'K INTEGER NOT NULL GENERATED ALWAYS AS IDENTITY, V CHAR(1) NOT NULL';
  const card =
    'LOAD DATA INTO TABLE T IGNOREFIELDS YES (DSN_IDENTITY POSITION(1:4) INTEGER, V POSITION(5) CHAR(1), DSN_ROWID POSITION(6:47) ROWID)';
  expect((await convertUnload(columns, card, bytes(`00000009\`V\`0000${'00'.repeat(40)}`))).rows).toEqual([
    { K: 9, V: 'V' },
  ]);
});

test.each([
  [
    '(ID POSITION(1) SMALLINT, BAL POSITION(3:6) DECIMAL)',
    /card:1:.*BAL has 4 bytes in the card and not 2.*DECIMAL\(3,1\)/s,
  ],
  ['(ID POSITION(1) SMALLINT, BAL POSITION(3) DECIMAL PACKED(3,2))', /BAL is DECIMAL\(3,2\) in the card/],
  ['(ID POSITION(1) INTEGER, BAL DECIMAL)', /ID is INTEGER in the card, but its column is SMALLINT/],
  ['(ID CHAR(2), BAL DECIMAL)', /ID is CHAR in the card/],
  ['(ID SMALLINT, BALL DECIMAL)', /BALL is in the card.*Did you mean BAL/s],
  ['(ID SMALLINT)', /ddl:1:.*the column BAL is not in the card/],
  ['(ID POSITION(1) SMALLINT, BAL POSITION(2) DECIMAL)', /BAL starts at byte 2, within the 2 bytes of ID/],
  ["(ID SMALLINT, BAL DECIMAL NULLIF(GONE)=X'FF')", /no field GONE/],
  ['(ID SMALLINT BAL DECIMAL)', /expected a type, POSITION or NULLIF for ID but found BAL/],
])('the card %s is refused', async (fields, message) => {
  expect((await convertUnload('ID SMALLINT, BAL DECIMAL(3,1)', `LOAD DATA INTO TABLE T ${fields}`, '')).error).toMatch(
    message,
  );
});

test('FORMAT INTERNAL is refused with advice', async () => {
  const { error } = await convertUnload('ID SMALLINT', 'LOAD DATA INDDN SYSREC FORMAT INTERNAL INTO TABLE T', '00');
  expect(error).toMatch(/FORMAT INTERNAL.*Unload the table again/s);
});

test('a damaged card gives a layout or our own error', () => {
  const random = seeded(5);
  const pieces = [
    ...`${NOPAD_CARD} ${TWO_CARD} ${delimitedCard("FORMAT DELIMITED COLDEL ','")}`.split(/\b/),
    '9999999999',
    '0',
    '"',
    "'",
    '\0',
  ];
  const outcomes = { layouts: 0, refusals: 0 };
  for (let run = 0; run < 3000; run++) {
    const words = random.pick([NOPAD_CARD, TWO_CARD]).split(/\b/);
    for (let left = random.between(1, 3); left > 0; left--)
      words.splice(random.below(words.length), random.below(3), ...(random.chance(0.6) ? [random.pick(pieces)] : []));
    try {
      unloadLayout(
        { file: 'ddl', text: `CREATE TABLE T (${COLUMNS}); ${TWO}` },
        { file: 'card', text: words.join('') },
        { types: 'exact' },
      );
      outcomes.layouts++;
    } catch (error) {
      if (!(error instanceof IronlakeError)) throw error;
      outcomes.refusals++;
    }
  }
  expect(Math.min(outcomes.layouts, outcomes.refusals)).toBeGreaterThan(200);
});

test('a card of 20,000 fields keeps their lines', () => {
  const fields = Array.from({ length: 20_000 }, (_, i) => `C${i} POSITION(${i + 1}) CHAR(1)`);
  expect(readCard(`LOAD DATA INTO TABLE T (\n${fields.join(',\n')})`, 'card')[0].fields.at(-1).place.line).toBe(20_001);
});
