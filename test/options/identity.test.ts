import { expect, onTestFinished, test } from 'vitest';
import { identifyingOptions, unhashedOptions } from '../../lib/options/identity.js';
import { checkedOptions } from '../../lib/options/options.js';
import { optionEntries } from '../../lib/options/table.js';
import { flag } from '../../lib/options/values.js';

function identity(more = {}, added = {}) {
  const given = { ...checkedOptions({ name: 'a', data: 'a', copybook: 'c', ...more }), ...added };
  return JSON.stringify(identifyingOptions({ ...given, recordFormat: 'F', recordLength: 9, codepage: '037' }));
}

test.each([true, false])('a new option counts only off its default, and if it changes rows: %s', (changesRows) => {
  const before = identity();
  optionEntries.push(['novel', { schema: flag.default(false), group: 'values', help: '', changesRows }]);
  onTestFinished(() => optionEntries.pop());
  expect(identity({}, { novel: false })).toBe(before);
  const { always, at } = unhashedOptions();
  expect([always.includes('novel'), at.novel]).toEqual([!changesRows, false]);
  expect(identity({}, { novel: true }) !== before).toBe(changesRows);
});

test('options that change no row leave it alone, and the others do not', () => {
  expect(identity({ chunkSize: 5, key: 'A', references: { A: 'b' }, schemaChange: 'replace' })).toBe(identity());
  const others = [{}, { trim: 'both' }, { codec: 'gzip' }, { mask: { A: 'drop' } }, { mode: 'append' }];
  expect(new Set(others.map((more) => identity(more))).size).toBe(others.length);
});
