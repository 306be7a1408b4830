import { expect } from 'vitest';
import { findSelectors, THOROUGH_RECORDS } from '../../lib/detect/selectors/index.js';
import { describe } from '../../lib/model/problem.js';
import { encodeText, findCodePage } from '../../lib/text/codepages.js';
import { seeded } from '../../lib/tools/generate/random.js';

const WORDS = ['Harbour', 'Elm Street', 'Okafor', 'Lind', 'Quarry Lane', 'Mei', 'North Mill', 'Sato', 'Verde'];

/** Makers of field bytes, with seeded made-up values. */
export function maker(seed = 1, page = '037') {
  const random = seeded(seed);
  const text = (value, length = value.length) => Buffer.from(encodeText(findCodePage(page), value.padEnd(length)));
  const digits = (count) => Array.from({ length: count }, () => random.below(10)).join('');
  return {
    ...random,
    text,
    digits,
    word: (length) => text(random.pick(WORDS).slice(0, length), length),
    zoned: (count) => text(digits(count)),
    packed: (length) => Buffer.from(`${digits(2 * length - 1)}c`, 'hex'),
    /** `count` records, each from the fields that `make` lists, padded to `length`. */
    records: (count, length, make) =>
      Array.from({ length: count }, (_, i) => {
        const bytes = Buffer.concat(make(i));
        return Buffer.concat([bytes, text('', Math.max(0, length - bytes.length))]);
      }),
  };
}

/** `findSelectors`, with its notes in words. */
export function describedSelectors(records, rules) {
  const { when, notes } = findSelectors(records, rules, THOROUGH_RECORDS);
  // The quick search of a load may miss a value, but not whether a field selects.
  expect(Object.keys(findSelectors(records, rules).when).length > 0).toBe(Object.keys(when).length > 0);
  return { when, notes: notes.map(describe) };
}
