import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { planLoad } from '../../lib/load/plan.js';
import { linkScan, newChain, scanRange } from '../../lib/load/spans.js';
import { FileStore } from '../../lib/local/file-store.js';
import { datasetSchema } from '../../lib/options/options.js';
import { seeded } from '../../lib/tools/generate/random.js';
import { scratch } from '../support/cli.js';
import { bytesOf, cobol, convertBytes } from '../support/convert.js';
import { frame } from '../support/framing.js';

const BYTES = cobol('01 REC.', '05 N PIC 9(3).', '05 B PIC X OCCURS 0 TO 300 DEPENDING ON N.');
const digits = (n) => Buffer.from([...String(n).padStart(3, '0')].map((digit) => 0xf0 + Number(digit)));

function randomFraming(random) {
  const recordFormat = random.pick(['V', 'VB', 'VBS', 'VBS', 'stream', 'stream', 'text']);
  if (recordFormat === 'text') return { recordFormat, lineEnd: random.pick(['nl', 'lf', 'crlf', 'ebcdic-lf']) };
  if (recordFormat === 'stream') return { recordFormat, ...random.pick([{}, { lengthField: 'N', lengthAdjust: 3 }]) };
  const descriptors = {
    descriptorOrder: random.pick(['big', 'big', 'little', 'reversed']),
    descriptorInclusive: random.chance(0.7),
  };
  return { recordFormat, blockDescriptors: recordFormat !== 'V' && random.chance(0.8), ...descriptors };
}

/** Bodies that are themselves runs of descriptors, to mislead the guess at a boundary. */
function randomRecords(random, framing) {
  const decoy = frame(Array(60).fill(Buffer.of(0xc1)), framing, 10);
  return Array.from({ length: random.between(1, 200) }, () => {
    const length = random.pick([0, 3, random.below(300)]);
    const body =
      framing.recordFormat !== 'text' && random.chance(0.5)
        ? decoy.subarray(0, length)
        : Buffer.alloc(length, 0xc1 + random.below(9));
    return Buffer.concat([digits(body.length), body]);
  });
}

test.each(Array.from({ length: 60 }, (_, seed) => seed))(
  'any format and chunk size gives the same records, seed %i',
  async (seed) => {
    const random = seeded(seed);
    const framing = randomFraming(random);
    const records = randomRecords(random, framing);
    const around = {
      filePrefix: random.pick([0, 0, 7]),
      fileSuffix: random.pick([0, 0, 5]),
      skipHeader: random.below(3),
      skipTrailer: random.below(3),
    };
    const file = Buffer.concat([
      Buffer.alloc(around.filePrefix, 1),
      frame(records, framing),
      Buffer.alloc(around.fileSuffix, 2),
    ]);
    const options = {
      ...framing,
      ...around,
      codepage: '037',
      fieldCodepage: { B: 'binary' },
      chunkSize: random.pick([97, 400, 1500, 1e6]),
    };
    const { lines, manifest } = await convertBytes(BYTES, random.chance(0.2) ? gzipSync(file) : file, options);

    expect([manifest.error, manifest.records]).toEqual([undefined, records.length]);
    const read = lines
      .map((line) => JSON.parse(line))
      .map(({ Record_Id, B }) => [Record_Id, B.map((byte) => Buffer.from(byte, 'base64')[0])]);
    const expected = records.map((record, id) => [id, [...record.subarray(3)]]);
    expect(read).toEqual(expected.slice(around.skipHeader, Math.max(0, records.length - around.skipTrailer)));
  },
);

test.each([
  ['plain records', Buffer.alloc(200, 0xc1), false],
  ['records that hold descriptors', frame(Array(40).fill(Buffer.of(0xc1)), { recordFormat: 'V' }), true],
])('guessed boundaries in %s', async (_, body, misled) => {
  const data = frame(Array(100).fill(Buffer.concat([digits(200), body])), { recordFormat: 'V' });
  const store = new FileStore(scratch({ 'a.cpy': BYTES, 'a.dat': data }));
  const dataset = datasetSchema.parse({ name: 'a', data: 'a.dat', copybook: 'a.cpy', recordFormat: 'V' });
  const plan = await planLoad(dataset, store, { chunkSize: 2000 });
  const chain = newChain(plan);
  for (let chunk = 0; chunk < plan.chunks; chunk++)
    await linkScan(plan, chain, await scanRange(plan, chunk, store), store);
  expect(chain.redone > 0).toBe(misled);
  expect(chain.spans.map(({ from, firstRecord }) => from.at - 207 * firstRecord)).toEqual(Array(plan.chunks).fill(0));
});

test.each(Array.from({ length: 150 }, (_, seed) => seed))(
  'a damaged file gives rows or our own error, seed %i',
  async (seed) => {
    const random = seeded(1000 + seed);
    const framing = randomFraming(random);
    let file = frame(randomRecords(random, framing), framing);
    if (random.chance(0.15)) file = gzipSync(file);
    for (let left = random.between(1, 4); left > 0; left--)
      file[random.below(file.length)] = random.pick([0, 1, 0x80, 0xff, random.below(256)]);
    if (random.chance(0.3)) file = file.subarray(0, random.below(file.length));
    const options = { ...(random.chance(0.7) ? framing : {}), maxRejects: 1000 };
    const [whole, split] = [
      await convertBytes(BYTES, file, options),
      await convertBytes(BYTES, file, { ...options, chunkSize: 900 }),
    ];
    for (const { error } of [whole, split]) expect(error ?? '').not.toMatch(/unexpected failure|nothing was published/);
    expect([split.manifest.status, split.lines, split.rejects]).toEqual([
      whole.manifest.status,
      whole.lines,
      whole.rejects,
    ]);
  },
);

test('a short record never shows the bytes of the next', async () => {
  const copybook = cobol('01 REC.', '05 T PIC X(3).', '05 N PIC 99.', '05 P PIC S9(3) COMP-3.', '05 B PIC S9(4) COMP.');
  const full = bytesOf('C1C2C3 F1F2 123C 0007');
  const records = [9, 8, 5, 4, 2, 0, 9].map((length) => full.subarray(0, length));
  const { rows, manifest } = await convertBytes(copybook, frame(records, { recordFormat: 'V' }), { recordFormat: 'V' });
  expect(rows.map(Object.values)).toEqual([
    ['ABC', 12, 123, 7],
    ['ABC', 12, 123, null],
    ['ABC', 12, null, null],
    ['ABC', null, null, null],
    ['AB', null, null, null],
    [null, null, null, null],
    ['ABC', 12, 123, 7],
  ]);
  expect(manifest.nulled).toEqual({ N: 1, B: 1 });
});

test('data beyond the layout is warned of', async () => {
  const data = frame([bytesOf('C1C240'), bytesOf('C1C2C3')], { recordFormat: 'V' });
  const { manifest } = await convertBytes(cobol('01 A PIC XX.'), data, { recordFormat: 'V' });
  expect(manifest.findings).toContainEqual(expect.objectContaining({ code: 'length', records: 1, firstRecord: 1 }));
});

test('a long header is no cause for a warning', async () => {
  const data = frame([bytesOf('C8C5C1C4'), bytesOf('C1C2')], { recordFormat: 'V' });
  expect((await convertBytes(cobol('01 A PIC XX.'), data, { skipHeader: 1 })).manifest.warnings).toEqual([]);
});

test('UTF-8 lines whose fields have moved are refused', async () => {
  const { error } = await convertBytes(
    cobol('01 REC.', '05 A PIC X(4).', '05 B PIC XX.'),
    Buffer.from('é abXY\nxyz ZW\n'),
  );
  expect(error).toContain('in characters but not in bytes');
});

test('lines: overpunched signs, cut blanks, mixed line ends and Ctrl-Z', async () => {
  const copybook = cobol('01 REC.', '05 N PIC S99V9.', '05 T PIC X(3).', '05 U PIC X.');
  const { rows } = await convertBytes(copybook, Buffer.from('12Jab x\r\n00{\n45uz\n\x1a'));
  expect(rows).toEqual([
    { N: -12.1, T: 'ab', U: 'x' },
    { N: 0, T: '', U: '' },
    { N: -45.5, T: 'z', U: '' },
  ]);
});

test('fixed records with line ends may hold line-end bytes', async () => {
  const { rows } = await convertBytes(
    cobol('01 REC.', '05 T PIC X.', '05 P PIC S999 COMP-3.'),
    'C1151C15 C2015C15 C3155D15',
  );
  expect(rows.map(({ P }) => P)).toEqual([151, 15, -155]);
});
