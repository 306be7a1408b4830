import { expect, test } from 'vitest';
import { describe, withoutSamples } from '../../lib/model/problem.js';
import { encoded, inspected, joined, PERSON, people, problemsOf, record } from './sensing-support.js';

const BOOK = record(...PERSON);
const QUOTED = /"|[0-9A-F]{2} [0-9A-F]{2}/;

function thrown(action) {
  try {
    action();
  } catch (error) {
    return error.problem;
  }
}

const text = (page, words) =>
  joined(words.map((word) => Buffer.concat([encoded(word, page), Buffer.alloc(14, 0x40)], 14)));
const warning = (page, words) => problemsOf(record('A PIC X(14)'), text(page, words)).warnings[0];
const moved = BOOK.replace('X(15)', 'X(14)').replace('X(11)', 'X(12)');
const longer = BOOK.replace('X(12)', 'X(14)');

test.each([
  ['national letters', 'codepage', () => warning('273', ['Müller', 'Jürgen Weiß', 'Schröder', 'Bäcker'])],
  ['double-byte text', 'codepage', () => warning('933', ['서울', '김민수', '부산'])],
  ['brackets', 'codepage', () => warning('500', ['[1]', '[2]', '[3]'])],
  ['a moved field', 'misfit', () => problemsOf(moved, joined(people(40))).misfit],
  ['a moved field made null', 'misfit', () => problemsOf(moved, joined(people(40)), { onInvalid: 'null' }).warnings[0]],
  ['a wrong length', 'record-length', () => thrown(() => problemsOf(longer, joined(people(40))))],
  ['a wrong length, inspected', 'record-length', () => inspected(longer, joined(people(40))).findings[0]],
])('%s: only the samples quote the file', (_, code, find) => {
  const problem = find();
  expect(problem.code).toBe(code);
  expect(describe(problem)).toMatch(QUOTED);
  expect(describe(withoutSamples(problem))).not.toMatch(QUOTED);
});
