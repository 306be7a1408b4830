// A masked load that fails may have put clear values in other columns, so nothing of it stays.
import { EventEmitter, once } from 'node:events';
import { beforeEach, expect, it } from 'vitest';
import { loadKeys } from '../../lib/aws/keys.js';
import { GROWN } from '../support/doubtful.js';
import { FakeCloud } from '../support/fake-cloud.js';
import { awsError } from '../support/fake-s3.js';
import { PAYMENTS_COPYBOOK, payments, paymentsProject, spoiledPayments } from '../support/payments.js';

const KEY = 'data/shop/payments/PAY.PS';
const DAY = 86_400_000;
const MASK = { 'PAY-ID': 'redact' };
/** Each chunk has one of the two rejects, so only Commit sees too many. */
const REFUSED = Buffer.concat([spoiledPayments(4, 1), spoiledPayments(4, 1), payments(20)]);
const NO_DATA = ['conversion_manifest.json', 'claim.json'];
let cloud: FakeCloud;

function load(bytes, options = {}, copybook = PAYMENTS_COPYBOOK) {
  const dataset = { format: 'jsonl', chunkSize: 40, maxRejects: 1, mask: MASK, ...options };
  cloud.upload('projects/shop/ironlake.yaml', paymentsProject(dataset));
  cloud.upload('projects/shop/books/PAY.cpy', copybook);
  return cloud.execute(cloud.upload(KEY, bytes));
}

/** The names of what can still be read, as an old version too. */
const left = () => [
  ...new Set(
    ['lake/bronze/', 'lake/work/shop/']
      .flatMap((prefix) => cloud.s3.versionsUnder(prefix))
      .map(({ path }) => path.split('/').slice(5).join('/')),
  ),
];
const sweep = () => cloud.invoke('Sweep', {});

beforeEach(() => {
  cloud = new FakeCloud();
  cloud.s3.versioned = true;
});

it.each([true, false])('deletes all but the manifest of a refused load (versioned: %s)', async (versioned) => {
  cloud.s3.versioned = versioned;
  const { cause } = await load(REFUSED);
  expect(cause).toMatch(/2 of the 28 records.*\n.*Manifest: s3:/);
  expect(cloud.alerts).toMatchObject([{ Message: expect.stringContaining(cause) }]);
  expect(left()).toEqual(NO_DATA);
});

it('does the same when its fields may have moved', async () => {
  const options = { ...GROWN.options, chunkSize: 3000, mask: { SURNAME: 'redact' } };
  expect((await load(GROWN.data, options, GROWN.copybook)).cause).toMatch(/may have moved.*Manifest: s3:/s);
  expect(left()).toEqual(NO_DATA);
});

it('keeps the parts of a load with no masks, for whoever looks into its failure', async () => {
  await load(REFUSED, { mask: undefined });
  await sweep();
  expect(left()).toEqual(expect.arrayContaining(['payments/part-00000.jsonl', 'receipts/0.json']));
});

it('lets no function finish a part once another has failed', async () => {
  const real = cloud.handlers.Chunk;
  let late: Promise<string>;
  // The first chunk has read its plan, and waits for its bytes until the load has ended.
  const execution = new EventEmitter();
  const ended = once(execution, 'end');
  cloud.handlers.Chunk = (event) => {
    if (event.span.chunk !== 0) return real(event);
    const get = cloud.s3.GetObject.bind(cloud.s3);
    cloud.s3.GetObject = (input) => (input.Range === 'bytes=0-39' ? ended.then(() => get(input)) : get(input));
    late = real(event).then(
      () => 'finished',
      ({ code }) => code,
    );
    return late;
  };
  await load(spoiledPayments(20, 5), { maxRejects: 0 });
  execution.emit('end');
  expect(await late).toBe('too-many-rejects');
  expect(left()).toEqual([...NO_DATA, 'failure.json']);
});

it("announces the load's own failure when it cannot delete, and leaves that to the next sweep", async () => {
  const real = cloud.handlers.Sweep;
  cloud.handlers.Sweep = () => Promise.reject(awsError('InternalError'));
  expect((await load(REFUSED)).cause).toContain('2 of the 28 records');
  expect(left()).toContain('_rejects/payments/part-00000.jsonl');
  cloud.handlers.Sweep = real;
  await sweep();
  expect(left()).toEqual(NO_DATA);
});

it('spares a load that is running or published, and leaves no old version of one that was stopped', async () => {
  const real = cloud.handlers.Commit;
  let published: object;
  cloud.handlers.Commit = async (event) => {
    published = event.load;
    await sweep();
    return real(event);
  };
  await load(payments(10));
  expect(await cloud.invoke('Sweep', { load: published })).toEqual({ discarded: false });

  const { output } = await new Promise((stopped) => {
    cloud.handlers.Commit = (event) => new Promise(() => stopped(loadKeys(event.load)));
    load(payments(12));
  });
  expect(cloud.s3.versionsUnder(`lake/${output}`)).toHaveLength(3);
  cloud.now += 15 * DAY;
  await sweep();
  expect(cloud.s3.versionsUnder(`lake/${output}`)).toEqual([]);
  expect(cloud.shown('shop_payments')['']).toHaveLength(10);
});

it.each(['Plan', 'Chunk', 'Verify', 'Commit'])('tells only the kind of an unforeseen error in %s', async (step) => {
  const real = cloud.handlers[step];
  const get = cloud.s3.GetObject.bind(cloud.s3);
  const thrown = [];
  cloud.handlers[step] = (event) => {
    cloud.s3.GetObject = (input) => (input.Range || input.Key.includes('/receipts/') ? BigInt('SECRET') : get(input));
    return real(event).catch((error) => {
      thrown.push(error.stack);
      throw error;
    });
  };
  await load(payments(4), { verify: true });
  expect(thrown).toHaveLength(4);
  expect(thrown[0]).toContain('SyntaxError: its message is left out');
  expect(JSON.stringify([thrown, cloud.alerts])).not.toContain('SECRET');
});
