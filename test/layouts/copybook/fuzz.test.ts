import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseCopybook } from '../../../lib/layouts/copybook/index.js';
import { extent, walk } from '../../../lib/model/layout.js';
import { formatLayout, reportLayout } from '../../../lib/model/layout-report.js';
import { IronlakeError } from '../../../lib/model/problem.js';
import { encodeText, findCodePage } from '../../../lib/text/codepages.js';
import { decodeText } from '../../../lib/text/read.js';
import { fixed } from './support.js';

const SOURCE = fixed(
  'DATA DIVISION. FILE SECTION. FD F RECORDING MODE V.',
  'EXEC SQL DECLARE T TABLE ( A CHAR(1) ) END-EXEC.',
  'REPLACE ==:N:== BY ==3== .',
  '01 R SYNC . 05 N PIC S9(4) COMP . 88 FEW VALUE 1 THRU 2 .',
  '05 G OCCURS 0 TO 3 DEPENDING ON N OF R .',
  '10 M PIC 9 . 10 F COMP-2 .',
  '10 T PIC N(:N:) OCCURS 2 DEPENDING M .',
  '05 V . 49 L PIC S9(4) COMP . 49 W PIC X(9) JUST .',
  '05 E PIC $$,$$9.99CR BLANK ZERO . 05 X REDEFINES E PIC SVPP9 .',
  '05 C SQL TYPE IS CLOB(9) .',
  'COPY M REPLACING ==:T:== BY ==A== LEADING ==B== BY ==== .',
  '66 Y RENAMES E THRU A-1 .',
);
const MEMBER = "05 :T:-1 PIC X VALUE 'A'.\n05 BB POINTER.";
const WORDS = [
  ...new Set(SOURCE.split(/\s+/)),
  '77',
  '0',
  '999999999',
  'NATIONAL',
  'INDEX',
  'SEPARATE',
  'SIGN',
  'OFF',
  "'",
  '\n',
];
const rules = fc.record({ decimalComma: fc.boolean(), dialect: fc.constantFrom('ibm', 'cobrix') });

/** Every source must give a sound layout or an error that says where, and the run must see plenty of both. */
function fuzz(sources, numRuns) {
  const outcomes = { accepted: 0, refused: 0 };
  const member = (name) => (name === 'M' ? { file: 'M', text: MEMBER } : undefined);
  const property = fc.property(sources, rules, (source, options) => {
    try {
      expectSound(parseCopybook(decodeText(Buffer.from(source), 'F'), { file: 'F', member, ...options }));
      outcomes.accepted++;
    } catch (error) {
      if (!(error instanceof IronlakeError)) throw error;
      expect(error.message).toMatch(/^[FM](?::\d+:\d+)?: .*\n/);
      outcomes.refused++;
    }
  });
  fc.assert(property, { seed: 1959, numRuns });
  expect(Math.min(outcomes.accepted, outcomes.refused)).toBeGreaterThan(numRuns / 50);
}

function expectSound(layout) {
  const unsound = [...walk(layout.records)].filter((item) => {
    const { offset, length, storage, occurs } = item;
    const outside = (inner) => inner.offset < offset || inner.offset + extent(inner) > offset + length;
    return (
      !(Number.isInteger(length) && length > 0) ||
      [...item.children, ...(item.aliases ?? [])].some(outside) ||
      (!storage && item.children.length === 0) ||
      storage?.digits < 1 ||
      occurs?.dependingOn?.offset >= offset
    );
  });
  expect(unsound).toEqual([]);
  expect(formatLayout(reportLayout(layout))).not.toMatch(/NaN|undefined/);
}

const edits = (scrap) =>
  fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(2), fc.array(scrap, { maxLength: 2 })), { minLength: 1, maxLength: 3 });

function edited(parts, changes) {
  const result = [...parts];
  for (const [at, cut, scraps] of changes) result.splice(at % result.length, cut, ...scraps);
  return result;
}

it('survives words dropped, added and swapped', () => {
  const words = SOURCE.split(/(?<=\S) /);
  fuzz(
    edits(fc.constantFrom(...WORDS)).map((changes) => edited(words, changes).join(' ')),
    2000,
  );
});

it('survives random pictures under every usage', () => {
  const picture = fc.array(fc.constantFrom(...'9999SVPZ*$+-,.B0/XNGUE', 'CR', '(3)', '(40)'), {
    minLength: 1,
    maxLength: 6,
  });
  const clause = fc.constantFrom('', '', 'COMP', 'COMP-3', 'COMP-1', 'NATIONAL', 'LEADING SEPARATE', 'BLANK ZERO');
  fuzz(
    fc.tuple(picture, clause).map(([symbols, rest]) => `01 A PIC ${symbols.join('')} ${rest} .`),
    3000,
  );
});

it('survives damaged bytes in every encoding', () => {
  const encoded = [Buffer.from(SOURCE), Buffer.from(SOURCE, 'utf16le'), encodeText(findCodePage('037'), SOURCE)];
  const sources = fc.tuple(fc.constantFrom(...encoded), edits(fc.nat(255)));
  fuzz(
    sources.map(([bytes, changes]) => edited(bytes, changes)),
    1000,
  );
});
