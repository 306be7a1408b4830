import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { memberFiles, parseCopybook } from '../../../lib/layouts/copybook/index.js';
import { maxLength } from '../../../lib/model/layout.js';
import { decodeText } from '../../../lib/text/read.js';
import { corpus, hasCorpus } from '../../support/corpus.js';

const read = (...path) => decodeText(readFileSync(corpus(...path)), path.join('/'));

function lengthOf(path, options = {}) {
  const member = (name) => {
    const file = memberFiles(name)
      .map((tried) => join(dirname(path), tried))
      .find((tried) => existsSync(corpus(tried)));
    return file && { file, text: read(file) };
  };
  return maxLength(parseCopybook(read(path), { file: path, member, ...options }));
}

const filesIn = (folder, pattern) =>
  readdirSync(corpus(folder), { recursive: true })
    .filter((file) => pattern.test(file))
    .map((file) => join(folder, file));

describe.runIf(hasCorpus())('public copybooks', () => {
  it('gives every CardDemo record its length', () => {
    const expected = JSON.parse(read('carddemo/expected.json'));
    const datasets = Object.entries(parse(read('carddemo/ironlake.yaml')).datasets);
    expect(datasets.map(([, { copybook }]) => basename(copybook)).sort()).toEqual(
      readdirSync(corpus('carddemo/copybooks')).sort(),
    );
    for (const [name, { copybook }] of datasets)
      expect(lengthOf(join('carddemo', copybook)), name).toBe(expected[name].recordLength);
  });

  it('gives the accounts record and the CICS interface block their lengths', () => {
    expect(lengthOf('accounts/ACCT.cpy')).toBe(170);
    expect(lengthOf('copybooks/cobol-check/DFHEIBLK.CPY')).toBe(85);
  });

  it('lays out every copybook and DCLGEN member', () => {
    const files = [...filesIn('copybooks', /\.\w+$/), ...filesIn('ddl/db2', /\.dcl$/)];
    expect(files.length).toBeGreaterThanOrEqual(20);
    for (const file of files) expect(lengthOf(file), file).toBeGreaterThan(0);
    const [outer, ...members] = ['com', 'inp', 'out'].map((end) => lengthOf(`copybooks/dbb-zappbuild/epsmt${end}.cpy`));
    expect(outer).toBe(1 + members[0] + members[1]);
  });

  it("gives Cobrix's copybooks its sizes, and needs its dialect for only two", () => {
    const particular = [];
    for (const file of filesIn('cobrix', /\.cob$/)) {
      const length = lengthOf(file, { dialect: 'cobrix' });
      if (/test(?:6|25)_/.test(file)) particular.push(file);
      else expect(lengthOf(file), file).toBe(length);
    }
    for (const file of particular) expect(() => lengthOf(file)).toThrow(/at most 18|not a whole number/);
    const data = readFileSync(corpus('cobrix/test6_data/INTEGR.TYPES.NOV28.DATA.dat'));
    expect(100 * lengthOf('cobrix/test6_copybook.cob', { dialect: 'cobrix' })).toBe(data.length);
  });
});
