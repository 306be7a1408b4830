import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { takeCensus } from '../../lib/load/census.js';
import { FileStore } from '../../lib/local/file-store.js';
import { datasetSchema } from '../../lib/options/options.js';
import { ironlakeHere, scratch } from '../support/cli.js';
import { maker } from './selectors-support.js';
import { described, encoded, hex, joined, PERSON, people, record } from './sensing-support.js';

const BOOK = record(...PERSON);
const pairIn = (folder) => [join(folder, 'r.dat'), '--copybook', join(folder, 'r.cpy')];

async function inspect(folder, ...flags) {
  const { status, stdout } = await ironlakeHere(['inspect', ...pairIn(folder), '--json', ...flags]);
  return { status, ...JSON.parse(stdout) };
}

async function convert(words) {
  const out = join(scratch(), 'out');
  const { status, stderr } = await ironlakeHere([...words, '--out', out, '--format', 'jsonl', '--threads', '1']);
  expect(status, stderr).toBe(0);
  const [{ parts, findings }] = JSON.parse(readFileSync(join(out, 'conversion_manifest.json'), 'utf8')).datasets;
  const lines = parts.flatMap(({ path }) => readFileSync(join(out, path), 'utf8').split('\n').filter(Boolean));
  return { rows: lines.map((line) => JSON.parse(line)), findings };
}

const wordsOf = (command) =>
  execFileSync('sh', ['-c', command.replace('ironlake', "printf '%s\\n'")], { encoding: 'utf8' })
    .trimEnd()
    .split('\n');

/** A random layout with its records, spoiled in one way that the seed picks, or in none. */
function pairOf(seed) {
  const random = maker(seed);
  const field = () => {
    const size = random.between(4, 12);
    return random.pick([
      [`X(${size})`, () => random.word(size)],
      [`9(${size})`, () => random.zoned(size)],
      ['S9(7) COMP-3', () => random.packed(4)],
      ['S9(4) COMP', () => Buffer.of(random.below(128), random.below(256))],
    ]);
  };
  const fields = [['9(5)', () => random.zoned(5)], ...Array.from({ length: random.between(1, 5) }, field)];
  if (random.chance(0.5)) fields.push(['X(20)', () => random.text(`${' '.repeat(random.below(4))}a note`, 20)]);
  let records = random.records(41, 0, () => fields.map(([, make]) => make()));
  const pictures = fields.map(([picture]) => picture);
  const { length } = records[0];
  const spoilers = {
    none: () => {},
    header: () => records.unshift(random.text('HDR', length)),
    trailer: () => records.push(random.text('TRL', length)),
    'a bad record': () => records[20].fill(0xa7, 1, 2),
    padding: () => {
      records = records.map((one) => Buffer.concat([one, random.text('', 7)]));
    },
    descriptors: () => {
      records = records.map((one) => described(one));
    },
    'a cut end': () => records.push(records[0].subarray(0, 3)),
    'a field more': () => pictures.splice(1, 0, 'X(3)'),
    'a field less': () => pictures.pop(),
    'fields reversed': () => pictures.reverse(),
    'all text': () => pictures.splice(0, pictures.length, `X(${length})`),
  };
  const spoiler = Object.keys(spoilers)[seed % Object.keys(spoilers).length];
  spoilers[spoiler]();
  const files = { 'r.cpy': record(...pictures.map((picture, i) => `F${i} PIC ${picture}`)), 'r.dat': joined(records) };
  return { spoiler, files };
}

const SOUND = ['none', 'header', 'trailer', 'a bad record', 'descriptors'];

test.each(Array.from({ length: 33 }, (_, seed) => seed))('inspect, init and convert agree on pair %i', async (seed) => {
  const { spoiler, files } = pairOf(seed);
  const folder = scratch(files);
  const { status, command, findings } = await inspect(folder);
  const init = await ironlakeHere(['init', folder]);
  expect([init.status, existsSync(join(folder, 'ironlake.yaml'))], spoiler).toEqual([status, command !== undefined]);
  if (SOUND.includes(spoiler)) expect(status, spoiler).toBe(0);
  if (spoiler === 'a cut end') expect(status).toBe(1);
  if (!command) return;

  const commanded = await convert(wordsOf(command));
  expect(await convert(['convert', join(folder, 'ironlake.yaml')])).toEqual(commanded);
  if (SOUND.includes(spoiler)) expect(commanded.rows).toHaveLength(spoiler === 'a bad record' ? 40 : 41);
  const doubts = findings.filter(({ code }) => code !== 'assumed' && code !== 'invalid-values');
  expect(doubts.map(({ message }) => message)).toEqual(commanded.findings.map(({ message }) => message));
  expect((await inspect(folder, '--all')).findings).toEqual(findings);
  const { stdout } = await ironlakeHere(['inspect', ...pairIn(folder)]);
  const shown = stdout.match(/^ +0 +F0 .* {2}"?([^" ][^"]*?)"?$/m)[1];
  if (SOUND.includes(spoiler)) expect(shown).toBe(String(commanded.rows[0].F0));
});

test('the page that the text speaks for is in the rows shown, the command and the project', async () => {
  const names = ['Müller', 'Jürgen Weiß', 'Schröder', 'Bäcker'];
  const data = joined(names.map((name) => encoded(name.padEnd(14), '273')));
  const folder = scratch({ 'r.cpy': record('A PIC X(14)'), 'r.dat': data });
  const { command, findings } = await inspect(folder);
  expect(findings.map(({ code }) => code)).toEqual(['codepage']);
  expect((await ironlakeHere(['inspect', ...pairIn(folder)])).stdout).toMatch(/^ +0 +A .*"Müller"$/m);
  await ironlakeHere(['init', folder]);
  expect(readFileSync(join(folder, 'ironlake.yaml'), 'utf8')).not.toMatch(/M.ller|rgen|Schr|cker/);
  for (const words of [wordsOf(command), ['convert', join(folder, 'ironlake.yaml')]])
    expect((await convert(words)).rows.map(({ A }) => A)).toEqual(names);
});

test('a page that is only the default is not pinned', async () => {
  expect((await inspect(scratch({ 'r.cpy': BOOK, 'r.dat': joined(people(9)) }))).command).not.toContain('--codepage');
});

test('a finding changes no status, and can be accepted', async () => {
  const data = joined(people(41), '4040');
  data[49 * 20 + 47] = 0xc1;
  const folder = scratch({ 'r.cpy': BOOK, 'r.dat': data });
  const { status, fits, findings } = await inspect(folder, '--record-length', '49');
  expect([status, fits, findings.length > 0]).toEqual([0, true, true]);
  const accept = findings.flatMap(({ code }) => ['--accept', code]);
  const accepted = await inspect(folder, '--record-length', '49', ...accept);
  expect(accepted).toMatchObject({ findings: [], command: expect.stringContaining(`--accept ${findings[0].code}`) });
});

test('--all finds invalid records far past the start, and writes nothing', async () => {
  const data = Buffer.concat(Array(2000).fill(joined(people(100))));
  for (const bad of [150_001, 170_003]) data[47 * bad + 33] = 0xab;
  const folder = scratch({ 'r.cpy': BOOK, 'r.dat': data });
  expect((await ironlakeHere(['inspect', ...pairIn(folder)])).stdout).toMatch(/only the first 89,241 records.*--all/);
  expect(await inspect(folder, '--all')).toMatchObject({
    status: 0,
    census: { records: 200_000, rejected: 2, whole: true },
    findings: [{ code: 'invalid-values', field: 'OWED', records: 2, firstRecord: 150_001 }],
    command: expect.stringContaining('--max-rejects 2'),
  });
  expect(readdirSync(folder).sort()).toEqual(['r.cpy', 'r.dat']);
});

describe('a census of the start ends with a record, and finds nothing wrong with that', () => {
  const records = people(400);
  const blocks = Array.from({ length: 40 }, (_, i) =>
    described(joined(records.slice(10 * i, 10 * i + 10).map((one) => described(one)))),
  );
  const blanks = [...records.slice(0, 100), ...Array(10).fill(Buffer.alloc(47, 0x40)), ...records];
  test.each([
    ['fixed', joined(records), {}, 107],
    ['gzip', gzipSync(joined(records)), {}, 107],
    ['blocked, with the end of its block', joined(blocks), {}, 100],
    ['lines', joined(records, '15'), {}, 105],
    ['between a prefix and a trailer', joined([hex('0102'), ...records]), { filePrefix: 2, skipTrailer: 1 }, 107],
    ['among blank records', joined(blanks), {}, 107],
  ])('%s', async (_, data, options, count) => {
    const store = new FileStore(scratch({ 'r.cpy': BOOK, 'r.dat': data }));
    const given = datasetSchema.parse({ name: 'r', data: 'r.dat', copybook: 'r.cpy', ...options });
    expect(await takeCensus(given, store, { stopAfter: 5000 })).toMatchObject({ records: count, findings: [] });
  });
});
