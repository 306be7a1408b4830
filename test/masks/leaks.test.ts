// docs/masking.md gives these rates, which IRONLAKE_SEEDS=72 prints.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetReadObjects } from 'hyparquet';
import { beforeEach, expect, test, vi } from 'vitest';
import { ironlakeHere, scratch } from '../support/cli.js';
import { DAMAGE_KINDS, damagedCase } from './damage.js';
import { finderOf } from './secrets.js';

const FORMATS = ['jsonl', 'csv', 'parquet'];
const SEEDS = 72;
const seedsTo = (count) => Array.from({ length: count }, (_, seed) => seed);

beforeEach(() => vi.stubEnv('IRONLAKE_MASK_KEY', 'a key that is long enough'));

/** Each file's bytes by its path, and for Parquet also the values in its pages. */
async function contentsOf(folder) {
  const contents = [];
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const path = join(entry.parentPath, entry.name);
    const bytes = readFileSync(path);
    contents.push([path, bytes]);
    if (!path.endsWith('.parquet')) continue;
    const rows = await parquetReadObjects({ file: Uint8Array.from(bytes).buffer });
    contents.push([path, JSON.stringify(rows, (_, value) => (typeof value === 'bigint' ? `${value}` : value))]);
  }
  return contents;
}

/** Runs the commands on a case. `inColumns` is a secret in the rows themselves, and `leaks` are all others. */
async function run(seed, { formats, tools }) {
  const { kind, secrets, data, copybook, trailer, flags } = damagedCase(seed);
  const find = finderOf(secrets);
  const folder = scratch({ 'in/cards.dat': data, 'in/cards.cpy': copybook, 'trailer.cpy': trailer ?? '' });
  const at = (path) => join(folder, path);
  const leaks = [];
  const look = (place, content) => {
    if (find(content)) leaks.push(`seed ${seed}, ${kind}: ${place}`);
  };
  const command = async (...args) => {
    const { status, stdout, stderr } = await ironlakeHere(args);
    look(`what ${args[0]} printed`, stdout + stderr);
    return { status, stderr };
  };

  const result = { seed, kind, leaks, inColumns: false };
  for (const format of formats) {
    const given = ['--copybook', at('in/cards.cpy'), ...(trailer ? ['--trailer-copybook', at('trailer.cpy')] : [])];
    const out = ['--format', format, '--out', at(format)];
    const { status, stderr } = await command('convert', at('in/cards.dat'), ...given, ...flags, ...out);
    expect(status, stderr).toBeLessThan(2);
    expect(stderr).not.toContain('unexpected failure');
    result.published = status === 0;
    for (const [path, content] of await contentsOf(at(format))) {
      if (!result.published || !path.startsWith(at(`${format}/cards`))) look(path, content);
      else if (find(content)) result.inColumns = true;
    }
  }
  if (!tools) return result;

  const out = at(formats.at(-1));
  const verified = await command('verify', out);
  if (kind === 'none') expect(verified.status, verified.stderr).toBe(0);
  // These two show the rows, which have been looked at.
  if (!result.inColumns) {
    await command('query', out, 'select * from cards', '--format', 'jsonl');
    await command('report', out);
    for (const [path, content] of await contentsOf(out)) look(path, content);
  }
  await command('init', at('in'));
  for (const [path, content] of await contentsOf(at('in'))) if (!path.endsWith('.dat')) look(path, content);
  return result;
}

test('the finder knows each spelling of a piece of a secret', () => {
  const find = finderOf(['4929817365012846']);
  const piece = '9817365012';
  const stored = [Buffer.from(piece), Buffer.from(piece.replace(/./g, 'f$&'), 'hex'), Buffer.from(`0${piece}c`, 'hex')];
  for (const bytes of stored.map((one) => Buffer.concat([Buffer.of(0xc1), one]))) {
    const hex = bytes.toString('hex');
    for (const spelled of [bytes, hex, hex.toUpperCase().replace(/../g, '$& '), bytes.toString('base64')])
      expect(find(spelled), `${spelled}`).toBe(piece);
  }
  expect(find('************2846 981736501')).toBeUndefined();
});

test('no command shows a secret of a damaged file, in any format', async () => {
  for (const seed of seedsTo(DAMAGE_KINDS.length)) {
    const first = seed % FORMATS.length;
    const formats = [...FORMATS.slice(first), ...FORMATS.slice(0, first)];
    expect((await run(seed, { formats, tools: true })).leaks).toEqual([]);
  }
});

test('a secret gets out only in a column, in the few cases where the shifted rows are valid', async () => {
  const results = [];
  for (const seed of seedsTo(Number(process.env.IRONLAKE_SEEDS ?? SEEDS)))
    results.push(await run(seed, { formats: ['jsonl'] }));
  const rates = DAMAGE_KINDS.map((kind) => {
    const own = results.filter((result) => result.kind === kind);
    const count = (key) => own.filter((result) => result[key]).length;
    return { kind, cases: own.length, published: count('published'), inColumns: count('inColumns') };
  });
  if (process.env.IRONLAKE_SEEDS) console.table(rates);

  expect(results.flatMap(({ leaks }) => leaks)).toEqual([]);
  expect(rates[0]).toMatchObject({ kind: 'none', published: rates[0].cases, inColumns: 0 });
  const shown = results.filter(({ seed, inColumns }) => inColumns && seed < SEEDS);
  expect(shown.map(({ seed, kind }) => `${seed}: ${kind}`)).toEqual([
    '32: swapped fields',
    '44: swapped fields',
    '58: a moved boundary',
    '64: bytes lost, and made up later',
    '68: swapped fields',
  ]);
});
