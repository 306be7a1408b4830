import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { convertChunk } from '../../lib/load/chunk.js';
import { commit } from '../../lib/load/commit.js';
import { joinCrc32 } from '../../lib/load/crc32.js';
import { planLoad } from '../../lib/load/plan.js';
import { spanAt } from '../../lib/load/spans.js';
import { FileStore } from '../../lib/local/file-store.js';
import { datasetSchema } from '../../lib/options/options.js';
import { scratch } from '../support/cli.js';
import { bytesOf, cobol } from '../support/convert.js';

test('joined checksums equal the checksum of the whole', () => {
  const joins = (a, b) => joinCrc32(crc32(a), crc32(b), b.length) === crc32(Buffer.concat([a, b]));
  fc.assert(fc.property(fc.uint8Array({ size: 'large' }), fc.uint8Array({ size: 'large' }), joins), { seed: 1 });
});

test.each([
  ['whole', (receipts) => receipts, 'ok'],
  ['one missing', ([a, , c]) => [a, c], 'failed'],
  ['the last missing', ([a, b]) => [a, b], 'failed'],
  ['one twice', ([a, b, c]) => [a, b, b, c], 'failed'],
  ['a short read', ([a, b, c]) => [a, { ...b, end: b.start }, c], 'failed'],
  ['a lost row', ([a, b, c]) => [a, { ...b, records: 2 }, c], 'failed'],
])('commit of receipts with %s', async (_, spoil, status) => {
  const store = new FileStore(scratch({ 'a.cpy': cobol('01 A PIC 9.'), 'a.dat': bytesOf('F1F2F3') }));
  const plan = await planLoad(datasetSchema.parse({ name: 'a', data: 'a.dat', copybook: 'a.cpy' }), store, {
    chunkSize: 1,
  });
  const receipts = await Promise.all(
    [0, 1, 2].map((chunk) => convertChunk(plan, spanAt(plan, chunk), { source: store, target: store, prefix: '' })),
  );
  expect((await commit(plan, spoil(receipts), new Date())).status).toBe(status);
});
