// `verify: true`: each chunk is checked in the state machine, and only what was checked is published.
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { beforeEach, describe, expect, it } from 'vitest';
import { loadKeys } from '../../lib/aws/keys.js';
import { GROWN } from '../support/doubtful.js';
import { FakeCloud } from '../support/fake-cloud.js';
import { awsError } from '../support/fake-s3.js';
import { frame } from '../support/framing.js';
import { PAYMENTS_COPYBOOK, payments, paymentsProject, spoiledPayments } from '../support/payments.js';

const KEY = 'data/shop/payments/PAY.PS';
let cloud: FakeCloud;

function define(options = {}, copybook = PAYMENTS_COPYBOOK) {
  const dataset = { format: 'jsonl', chunkSize: 40, maxRejects: 1, verify: true, ...options };
  cloud.upload('projects/shop/ironlake.yaml', paymentsProject(dataset));
  cloud.upload('projects/shop/books/PAY.cpy', copybook);
}

const load = (bytes = spoiledPayments(10, 5)) => cloud.execute(cloud.upload(KEY, bytes));
const manifests = () =>
  cloud.s3
    .under('lake/bronze/')
    .filter((path) => path.endsWith('manifest.json'))
    .map((path) => cloud.s3.json(path).datasets[0]);

/** Acts on the load's keys before a step first runs: for Verify, on the second chunk. */
function justBefore(step, act) {
  const real = cloud.handlers[step];
  cloud.handlers[step] = async (event, context) => {
    if ((event.span?.chunk ?? 1) === 1) {
      cloud.handlers[step] = real;
      await act(loadKeys(event.load), event);
    }
    return real(event, context);
  };
}

function edit(key, from, to) {
  const text = cloud.s3.get(`lake/${key}`).toString('latin1');
  expect(text).toMatch(from);
  cloud.s3.set(`lake/${key}`, Buffer.from(text.replace(from, to), 'latin1'));
}

function expectRefused({ cause }, message) {
  expect(cause).toMatch(message);
  expect(manifests()).toMatchObject([{ status: 'failed', code: 'verification' }]);
  expect([cloud.read('lake', 'ledger/shop/payments.json').loads, cloud.glue.tables.size]).toEqual([[], 0]);
  expect(cloud.alerts).toMatchObject([{ Subject: `Ironlake load failed: ${KEY}` }]);
}

const PART = 'payments/part-00001.jsonl';
const REJECTS = '_rejects/payments/part-00001.jsonl';

beforeEach(() => {
  cloud = new FakeCloud();
  define();
});

describe('a clean load', () => {
  const records = Array.from({ length: 10 }, (_, n) => payments(10).subarray(10 * n, 10 * n + 10));

  it.each([
    [{ format: 'jsonl' }, spoiledPayments(10, 5), 3],
    [{ format: 'csv' }, spoiledPayments(10, 5), 3],
    [{ format: 'parquet', mask: { 'PAY-ID': 'redact' } }, spoiledPayments(10, 5), 3],
    [{ recordFormat: 'V', skipHeader: 1, skipTrailer: 1 }, frame(records, { recordFormat: 'V' }), 4],
    [{ compression: 'gzip' }, gzipSync(payments(10)), 1],
  ])('is verified and says so, with %j', async (options, bytes, chunks) => {
    define(options);
    const { output, cause } = await load(bytes);
    const verified = { chunks, records: 10, notCarried: 0 };
    expect(output?.verified, cause).toEqual(verified);
    expect(manifests()).toMatchObject([{ status: 'ok', verified }]);
    expect((await cloud.execute({ key: KEY })).output).toEqual({ ...output, duplicate: true });
  });

  it('counts the data that no column carries', async () => {
    define({ ...GROWN.options, chunkSize: 3000 }, GROWN.copybook);
    // FILLER is the last four bytes of 22. Blanks and zeros are fill.
    const notCarried = GROWN.data.filter((byte, at) => at % 22 >= 18 && byte !== 0x40 && byte !== 0xf0).length;
    expect((await load(GROWN.data)).output.verified).toEqual({ chunks: 5, records: 600, notCarried });
  });

  it('is not checked unless it asks, and enters as many states', async () => {
    const { usage } = await load();
    define({ verify: false });
    cloud.handlers.Verify = () => Promise.reject(awsError('IronlakeError'));
    const plain = await load(payments(11));
    expect(plain.output.written).toBe(11);
    expect([plain.output.verified, manifests()[1].verified]).toEqual([undefined, undefined]);
    expect(plain.usage.states).toBe(usage.states);
  });

  it.each(['jsonl', 'parquet'])('is checked again when a download of its %s breaks off', async (format) => {
    define({ format });
    const get = cloud.s3.GetObject.bind(cloud.s3);
    let breaks = 2;
    cloud.s3.GetObject = (input) =>
      input.Key.endsWith(format) && breaks-- > 0 ? { ...get(input), Body: Readable.from([]) } : get(input);
    const { output, cause } = await load();
    expect([output?.verified.chunks, breaks < 0], cause).toEqual([3, true]);
  });

  it('keeps its proof when a late Chunk does its work again', async () => {
    justBefore('Commit', async (keys, { load }) => {
      await cloud.invoke('Chunk', { load, span: cloud.read('lake', keys.chunks)[1] });
      edit(keys.receipt(1), /"milliseconds":\d+/, '"milliseconds":98765');
    });
    expect((await load()).output.verified.chunks).toBe(3);
  });
});

describe('nothing is published when', () => {
  it.each([
    ['a value of a part', PART, '6.25', '6.26', /PAY.AMOUNT/],
    ['a byte of a reject', REJECTS, /("hex":"[fF])0/, (_, start) => `${start}1`, /hex/],
  ])('%s changes before the check', async (_what, path, from, to, message) => {
    justBefore('Verify', ({ output }) => edit(output + path, from, to));
    expectRefused(await load(), message);
  });

  it('a part is lost before the check', async () => {
    justBefore('Verify', ({ output }) => cloud.s3.delete(`lake/${output}${PART}`));
    expectRefused(await load(), PART);
  });

  it.each([
    [`${PART} changed after`, ({ output }) => edit(output + PART, '6.25', '6.26')],
    [`${REJECTS} is missing`, ({ output }) => cloud.s3.delete(`lake/${output}${REJECTS}`)],
    ['payments/more is no part of the load', ({ output }) => cloud.s3.set(`lake/${output}payments/more`, '{}\n')],
    ['the receipt of chunk 1 changed', ({ receipt }) => edit(receipt(1), '"17.75"', '"17.76"')],
    ['chunk 2 was not verified', ({ proof }) => cloud.s3.delete(`lake/${proof(2)}`)],
  ])('commit finds that %s', async (message, spoil) => {
    justBefore('Commit', spoil);
    expectRefused(await load(), message);
  });

  it('the check keeps running out of time', async () => {
    cloud.handlers.Verify = () => Promise.reject(awsError('Sandbox.Timedout'));
    expect((await load()).cause).toMatch(/could not be converted and verified.*\n.*lower chunkSize/);
    expect(cloud.glue.tables.size).toBe(0);
  });
});

it('leaves a file that was published unchecked as it is, and says so until it is uploaded again', async () => {
  define({ verify: false });
  const { output } = await load();
  define();
  const warnings = [expect.stringContaining('published before verify was turned on')];
  expect((await cloud.execute({ key: KEY })).output).toEqual({ ...output, duplicate: true, warnings });
  cloud.now += 1000;
  expect((await load()).output).toMatchObject({ duplicate: false, verified: { records: 10 } });
});
