import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { rulesOf } from '../../lib/engine/plan/rules-of.js';
import { parseCopybook } from '../../lib/layouts/copybook/index.js';
import { maxLength } from '../../lib/model/layout.js';
import { datasetSchema } from '../../lib/options/options.js';
import { decodeText } from '../../lib/text/read.js';
import { corpus, hasCorpus } from '../support/corpus.js';
import { describedSelectors } from './selectors-support.js';

/** Fixed records, or those behind Cobrix's little-endian descriptors. */
function selectorsOf(copybook, data, variable = false) {
  const layout = parseCopybook(decodeText(readFileSync(copybook), copybook));
  const bytes = readFileSync(data);
  const records = [];
  for (let at = 0; at < bytes.length; ) {
    const [start, length] = variable ? [at + 4, bytes.readUInt16LE(at + 2)] : [at, maxLength(layout)];
    at = start + length;
    records.push(bytes.subarray(start, at));
  }
  return describedSelectors(records, rulesOf(datasetSchema.parse({ name: 'a', data, copybook }), layout));
}

test('the example ledger', () => {
  const bank = (path) => resolve(import.meta.dirname, '../../examples/bank', path);
  expect(selectorsOf(bank('copybooks/LEDGER.cpy'), bank('data/LEDGER.dat'))).toEqual({
    when: { 'CARD-PAYMENT': "ENTRY-TYPE = 'P'", TRANSFER: "ENTRY-TYPE = 'T'", CASH: "ENTRY-TYPE in ('D', 'W')" },
    notes: [],
  });
});

describe.skipIf(!hasCorpus())('public files', () => {
  const cobrix = (copybook, data, variable) =>
    selectorsOf(corpus('cobrix', copybook), corpus('cobrix', data), variable);

  test("CardDemo's export", () => {
    const data = corpus('carddemo/ebcdic/AWS.M2.CARDDEMO.EXPORT.DATA.PS');
    const types = { CUSTOMER: 'C', ACCOUNT: 'A', TRANSACTION: 'T', 'CARD-XREF': 'X', CARD: 'D' };
    const lines = Object.entries(types).map(([view, type]) => [`EXPORT-${view}-DATA`, `EXPORT-REC-TYPE = '${type}'`]);
    expect(selectorsOf(corpus('carddemo/copybooks/CVEXPORT.cpy'), data)).toEqual({
      when: Object.fromEntries(lines),
      notes: [],
    });
  });

  test('a set inside a view', () => {
    expect(cobrix('test5_copybook.cob', 'test5_data/COMP.DETAILS.SEP30.DATA.dat', true)).toEqual({
      when: {
        'STATIC-DETAILS': "SEGMENT-ID = 'C'",
        CONTACTS: "SEGMENT-ID = 'P'",
        'TAXPAYER-STR': "TAXPAYER-TYPE = 'A'",
        'TAXPAYER-NUM': "TAXPAYER-TYPE = 'N'",
      },
      notes: [],
    });
  });

  test('views of nothing but text', () => {
    expect(cobrix('test16_fix_len_segments.cob', 'test16_data/ENTITY.DB.AUG12.DATA.FIX.LEN.dat')).toEqual({
      when: { COMPANY: "SEGMENT-ID = 'C'", PERSON: "SEGMENT-ID = 'P'", 'PO-BOX': "SEGMENT-ID = 'B'" },
      notes: [],
    });
  });

  test('seven views chosen by a number', () => {
    const views = ['COMPANY', 'DEPT', 'EMPLOYEE', 'OFFICE', 'CUSTOMER', 'CONTACT', 'CONTRACT'];
    expect(cobrix('test17_hierarchical.cob', 'test17/HIERARCHICAL.DATA.RDW.dat', true)).toEqual({
      when: Object.fromEntries(views.map((view, i) => [view, `SEGMENT-ID = ${i + 1}`])),
      // Its FLOOR is written as text.
      notes: [expect.stringMatching(/^OFFICE .* invalid value/)],
    });
  });
});
