import { expect, test } from 'vitest';
import { parseCopybook } from '../../lib/layouts/copybook/index.js';
import { seeded } from '../../lib/tools/generate/random.js';
import { convertBytes, expectVerified, parseExact } from '../support/convert.js';
import { parquetIn, queryLines } from '../support/duckdb.js';
import { frame } from '../support/framing.js';
import { randomLayout, randomRecord } from './random-layout.js';
import { referenceLine } from './reference.js';

const SEEDS = Array.from({ length: Number(process.env.IRONLAKE_SEEDS ?? 48) }, (_, seed) => seed);

test.each(SEEDS)('the kernels agree with the reference decoder, seed %i', async (seed) => {
  const random = seeded(seed);
  const { copybook, views, when } = randomLayout(random);
  const [root] = parseCopybook(copybook).records;
  const options = {
    codepage: random.pick(['037', '500', '1047', '1140']),
    trim: random.pick(['right', 'right', 'both', 'left', 'none']),
    onInvalid: random.pick(['reject', 'null']),
    reserveMax: random.chance(0.3),
  };
  const recordFormat = random.pick(['F', 'V']);
  const records = Array.from({ length: 100 }, () => {
    const record = randomRecord(random, root, options.reserveMax);
    if (recordFormat === 'F') return Buffer.concat([record, Buffer.alloc(root.length - record.length, 0x40)]);
    return random.chance(0.1) ? record.subarray(0, random.below(record.length)) : record;
  });
  const data = frame(records, { recordFormat });
  const expected = records.map((record, id) => referenceLine(root, record, id, { ...options, views }));
  const kept = expected.filter((line) => line !== undefined);

  const given = {
    ...options,
    when,
    recordFormat,
    maxRejects: 120,
    chunkSize: random.between(40, 130) * root.length,
  };
  const json = await convertBytes(copybook, data, given);
  expect(json.error).toBeUndefined();
  expect(json.lines).toEqual(kept);
  const rejected = expected.flatMap((line, id) =>
    line ? [] : { record: id, hex: records[id].toString('hex').toUpperCase() },
  );
  expect(json.rejects).toMatchObject(rejected);

  const parquet = await convertBytes(copybook, data, {
    ...given,
    format: 'parquet',
    plainEncoding: seed % 4 === 0,
  });
  expect((await queryLines(`from ${parquetIn(parquet.parts)}`)).map(parseExact)).toEqual(kept.map(parseExact));

  await expectVerified((seed % 2 ? json : parquet).out);

  const rows = kept.map((line) =>
    JSON.parse(line.replace(/"(?:[^"\\]|\\.)*"|(-?[\d.]+)/g, (all, number) => (number ? `"${number}"` : all))),
  );
  for (const [path, total] of Object.entries(json.manifest.totals)) {
    const unscaled = (text) => BigInt(text.replace('.', ''));
    const values = path
      .split('.')
      .reduce((level, name) => level.flatMap((row) => [row[name]].flat(9)).filter((value) => value !== null), rows);
    expect(unscaled(total), path).toBe(values.reduce((sum, value) => sum + unscaled(value), 0n));
  }
});
