import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { convertUnload } from '../layouts/db2/support.js';
import { bytesOf } from '../support/convert.js';
import { corpus, hasCorpus } from '../support/corpus.js';

const text = (path) => readFileSync(corpus(path), 'utf8');

/** Each encoding with its value: stated beside it, or by the case that encodes a value exactly. */
function encodings(file) {
  const cases = [...text(`decfloat/${file}`).matchAll(/^\w+\s+apply\s+'?(\S+?)'?\s+->\s+'?([^\s']+)'?(.*)$/gm)];
  const decoding = cases
    .filter(([, from, to]) => from[0] === '#' && to[0] !== '#')
    .map(([, hex, value]) => ({ hex, value }));
  const encoding = cases
    .filter(([, from, to]) => from[0] !== '#' && to[0] === '#')
    .map(([, value, hex, flags]) => ({ hex, value, flags }));
  const same = cases
    .filter(([, from, to]) => from[0] === '#' && to[0] === '#')
    .map(([, hex, canonical]) => ({ hex, canonical }));
  return { decoding, encoding, same };
}

describe.skipIf(!hasCorpus())('Db2 unloads', () => {
  test('accounts through its own JCL', async () => {
    const { manifest } = await convertUnload(
      text('accounts/CRETBL.jcl'),
      text('accounts/LOADTBL.jcl'),
      readFileSync(corpus('accounts/data.bin')),
    );
    expect(manifest).toMatchObject({
      written: 45,
      warnings: [],
      totals: { LIMIT: '47500000.00', BALANCE: '23004207.47' },
    });
  });

  test.each([
    ['ddEncode.decTest', 16],
    ['dqEncode.decTest', 34],
  ])('every encoding in %s', async (file, digits) => {
    const { Decimal } = await import('decimal.js');
    const decode = async (hexes) => {
      const data = bytesOf(hexes.join('').replaceAll('#', ''));
      const { rows } = await convertUnload(`A DECFLOAT(${digits}) NOT NULL`, undefined, data, {
        unload: 'dsntiaul',
        recordFormat: 'F',
        codepage: '037',
      });
      return rows.map(({ A }) => A);
    };
    const { decoding, encoding, same } = encodings(file);
    expect(Math.min(decoding.length, encoding.length)).toBeGreaterThan(90);
    expect(await decode(decoding.map(({ hex }) => hex))).toEqual(decoding.map(({ value }) => value));
    expect(await decode(same.map(({ hex }) => hex))).toEqual(await decode(same.map(({ canonical }) => canonical)));
    // The operand of an encoding is spelled freely, so it is compared by value.
    const exact = encoding.filter(({ flags }) => !/Inexact/.test(flags));
    const value = (spelled) =>
      /nan/i.test(spelled)
        ? spelled.replace(/NaN0*/, 'NaN')
        : new Decimal(spelled.replace(/Inf$/, 'Infinity')).valueOf();
    expect((await decode(exact.map(({ hex }) => hex))).map(value)).toEqual(exact.map((one) => value(one.value)));
  });
});
