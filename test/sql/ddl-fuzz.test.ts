import { readFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { IronlakeError } from '../../lib/model/problem.js';
import { Cursor } from '../../lib/sql/ddl/cursor.js';
import { readDdl } from '../../lib/sql/ddl/index.js';
import { seeded } from '../../lib/tools/generate/random.js';

const DIALECTS = ['db2', 'tsql', 'postgres'];
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 500);
const sample = (dialect) => readFileSync(new URL(`ddl-scripts/${dialect}.sql`, import.meta.url), 'utf8');
const pieces = (dialect) => sample(dialect).match(/\w+\s*|\W/g);
const repeated = (count, piece) => Array.from({ length: count }, (_, i) => piece(i)).join('');

it.each(DIALECTS)('gives tables or a placed error for damaged %s scripts', (dialect) => {
  const random = seeded(5);
  const [whole, spare] = [pieces(dialect), [...DIALECTS.flatMap(pieces), 'constructor ', '__proto__ ', '\0']];
  const outcomes = { read: 0, refused: 0 };
  for (let round = 0; round < ROUNDS; round++) {
    const parts = whole.slice(0, random.chance(0.2) ? random.below(whole.length) : undefined);
    for (let edits = random.between(1, 4); edits > 0; edits--) {
      parts.splice(random.below(parts.length), random.below(3), random.chance(0.6) ? random.pick(spare) : '');
    }
    try {
      const { tables } = readDdl(parts.join(''), { dialect, file: 'f' });
      const columns = tables.flatMap((table) => table.columns);
      expect(columns.filter(({ name, type }) => !name || !type.name || !type.sizes.every(Number.isFinite))).toEqual([]);
      outcomes.read++;
    } catch (error) {
      if (!(error instanceof IronlakeError)) throw error;
      expect(error.message).toMatch(/^f:\d+:\d+: .+\n {2}\S/);
      outcomes.refused++;
    }
  }
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(ROUNDS / 20);
});

it.each([
  ...DIALECTS.map((dialect) => [dialect, 'a script', (n) => sample(dialect).repeat(n / 100)]),
  ['db2', 'ALTER', (n) => `CREATE TABLE T (A INT)${repeated(n, (i) => ` ALTER TABLE T ADD C${i} INT`)}`],
  ['tsql', 'SELECT', (n) => 'SELECT a '.repeat(n)],
  ['postgres', 'CREATE', (n) => 'CREATE FUNCTION '.repeat(n)],
])('looks at tokens in proportion to size: %s, %s repeated', (dialect, _, script) => {
  const looks = (size) => {
    const peek = vi.spyOn(Cursor.prototype, 'peek');
    readDdl(script(size), { dialect });
    const count = peek.mock.calls.length;
    peek.mockRestore();
    return count;
  };
  expect(looks(400) / looks(100)).toBeCloseTo(4, 0);
});

it('refuses a small script that would expand without bound', () => {
  const doubling = repeated(30, (i) => `CREATE TYPE t${i + 1} AS (a t${i}, b t${i});`);
  expect(() => readDdl(`${doubling} CREATE TABLE t (a t30)`, { dialect: 'postgres' })).toThrow(/too many columns/);
});
