import { GetObjectCommand } from '@aws-sdk/client-s3';
import { beforeEach, describe, expect, it } from 'vitest';
import { handler as chunk } from '../../lambda/chunk.js';
import { handler as commit } from '../../lambda/commit.js';
import { handler as plan } from '../../lambda/plan.js';
import { handler as register } from '../../lambda/register.js';
import { loadKeys } from '../../lib/aws/keys.js';
import { etagOf, mockS3 } from '../support/mock-s3.js';
import { PAYMENTS_COPYBOOK, payments, paymentsProject, spoiledPayments } from '../support/payments.js';

const { mock: s3, objects, json } = mockS3();
const KEY = 'data/shop/payments/PAY.PS';
const PROJECT = 'landing/projects/shop/ironlake.yaml';

Object.assign(process.env, {
  LANDING_BUCKET: 'landing',
  LAKE_BUCKET: 'lake',
  PIPELINE: 'test',
  POWERTOOLS_LOG_LEVEL: 'SILENT',
  CHUNK_SIZE: '40',
  GLUE_DATABASE: 'db',
  GLUE_VERSION: '5.1',
  GLUE_ROLE: 'role',
  GLUE_PACKAGE: 's3://assets/jobs.zip',
  GLUE_SCRIPT: 's3://assets/check.py',
});

beforeEach(() => {
  objects.set(PROJECT, paymentsProject());
  objects.set('landing/projects/shop/books/PAY.cpy', PAYMENTS_COPYBOOK);
  objects.set(`landing/${KEY}`, payments(10));
});

const start = (object = { key: KEY }) => plan({ object, execution: 'one', startedAt: '2025-03-01T10:00:00Z' });
const output = ({ load }) => `lake/bronze/shop/payments/${load.id}/`;
const work = ({ load }) => `lake/work/shop/payments/${load.id}/`;
const manifest = (planned) => json(`${output(planned)}conversion_manifest.json`).datasets[0];

async function converted() {
  const planned = await start();
  for (const span of json(`lake/${planned.chunks}`).reverse()) await chunk({ load: planned.load, span });
  return planned;
}

describe('plan', () => {
  it('leaves the chunk list in the lake', async () => {
    expect(json(`lake/${(await start()).chunks}`)).toMatchObject([
      { end: 40 },
      { end: 80, firstRecord: 4 },
      { chunk: 2 },
    ]);
  });

  it('gives every attempt a place of its own', async () => {
    const { load } = await start();
    expect((await start()).load.id).not.toBe(load.id);
  });

  it.each([
    ['a+b%', 'a+b%'],
    ['caf%C3%A9+1', 'café 1'],
  ])('finds the file that an event calls %s', async (inEvent, name) => {
    objects.set(`landing/data/shop/payments/${name}`, payments(1));
    const planned = await start({ key: `data/shop/payments/${inEvent}` });
    expect(json(`${work(planned)}plan.json`).source.key).toBe(`data/shop/payments/${name}`);
  });

  it('lets the ETag choose when both readings of a key exist', async () => {
    objects.set('landing/data/shop/payments/a+b', payments(1)).set('landing/data/shop/payments/a b', payments(2));
    const planned = await start({ key: 'data/shop/payments/a+b', etag: etagOf(payments(2)) });
    expect(json(`${work(planned)}plan.json`).source.size).toBe(20);
  });

  it.each([
    [{}, /object\.key.*\n.*\{"key"/],
    [{ key: 'data/PAY.PS' }, /names no dataset\n.*data\/PROJECT\/DATASET\/FILE/],
    [{ key: 'data/shop/payments/absent' }, /absent: there is no such file/],
    [{ key: 'data/other/payments/f' }, /projects\/other\/ironlake.yaml: there is no such project/],
    [{ key: 'data/shop/payment/f' }, /no dataset payment\n.*Did you mean payments/],
  ])('explains why %j cannot be loaded', async (object, message) => {
    objects.set('landing/data/other/payments/f', '').set('landing/data/shop/payment/f', '');
    await expect(start(object)).rejects.toMatchObject({
      name: 'IronlakeError',
      message: expect.stringMatching(message),
    });
  });

  it.each(['../other/PAY.cpy', '..\\other\\PAY.cpy', '/books/PAY.cpy'])('refuses the copybook %s', async (copybook) => {
    objects.set(PROJECT, paymentsProject({ copybook })).set('landing/projects/other/PAY.cpy', PAYMENTS_COPYBOOK);
    await expect(start()).rejects.toThrow("outside the project's folder");
  });

  it.each([{ copyPath: ['../other'] }, { trailerCopybook: '../other/PAY.cpy' }])('refuses %j', async (options) => {
    objects.set(PROJECT, paymentsProject(options)).set('landing/projects/other/PAY.cpy', PAYMENTS_COPYBOOK);
    await expect(start()).rejects.toThrow("outside the project's folder");
  });

  it.each(['../../other/PAY.cpy', `../../../${KEY}`])('does not let COPY reach %s', async (member) => {
    objects.set('landing/projects/other/PAY.cpy', PAYMENTS_COPYBOOK);
    objects.set('landing/projects/shop/books/PAY.cpy', `       COPY '${member}'.\n`);
    await expect(start()).rejects.toMatchObject({ name: 'IronlakeError' });
    const whole = s3.commandCalls(GetObjectCommand, { Bucket: 'landing' }).filter(({ args }) => !args[0].input.Range);
    expect(whole.map(({ args }) => args[0].input.Key)).toEqual([
      'projects/shop/ironlake.yaml',
      'projects/shop/books/PAY.cpy',
    ]);
  });

  it('refuses a project that is too large to be one', async () => {
    objects.set(PROJECT, Buffer.alloc(2 ** 20 + 1));
    await expect(start()).rejects.toThrow('1048577 bytes are more than the 1048576 allowed');
  });
});

describe('chunk and commit', () => {
  it('reads one byte range and writes one part and its receipt', async () => {
    const planned = await start();
    const before = new Set(objects.keys());
    s3.resetHistory();
    await chunk({ load: planned.load, span: json(`lake/${planned.chunks}`)[1] });
    expect(s3.commandCalls(GetObjectCommand, { Key: KEY }).map(({ args }) => args[0].input.Range)).toEqual([
      'bytes=40-79',
    ]);
    expect([...objects.keys()].filter((key) => !before.has(key))).toEqual([
      `${output(planned)}payments/part-00001.parquet`,
      `${work(planned)}receipts/1.json`,
    ]);
  });

  it('adds the receipts up into a manifest', async () => {
    objects.set(`landing/${KEY}`, payments(200));
    const planned = await converted();
    await commit(planned);
    expect(manifest(planned)).toMatchObject({ status: 'ok', written: 200, totals: { PAY_AMOUNT: '19950.00' } });
    expect(manifest(planned).parts).toHaveLength(50);
  });

  it('keeps a part and the manifest as they are when a late retry writes them again', async () => {
    const planned = await converted();
    await commit(planned);
    const published = () => [...objects].filter(([key]) => key.startsWith(output(planned)));
    const before = published();
    await chunk({ load: planned.load, span: { ...json(`lake/${planned.chunks}`)[1], firstRecord: 99 } });
    await expect(commit(planned)).rejects.toThrow('nothing was published');
    expect(published()).toEqual(before);
  });

  it('fails without a receipt', async () => {
    const planned = await converted();
    objects.delete(`${work(planned)}receipts/1.json`);
    await expect(commit(planned)).rejects.toThrow('receipts/1.json is missing');
  });

  it('fails on too many rejects, with a manifest that register refuses', async () => {
    objects.set(PROJECT, paymentsProject({ maxRejects: 1 }));
    objects.set(`landing/${KEY}`, Buffer.concat([spoiledPayments(4, 1), spoiledPayments(4, 1)]));
    const planned = await converted();
    await expect(commit(planned)).rejects.toThrow(/PAY.AMOUNT/);
    expect(manifest(planned).status).toBe('failed');
    await expect(register(planned)).rejects.toThrow('a failed load cannot be registered');
    expect(json('lake/ledger/shop/payments.json').loads).toEqual([]);
  });

  it("carries a chunk's error past the Map, which drops it", async () => {
    const planned = await start();
    objects.set(`landing/${KEY}`, payments(11));
    await expect(chunk({ load: planned.load, span: json(`lake/${planned.chunks}`)[0] })).rejects.toThrow('replaced');
    expect(json(`lake/${loadKeys(planned.load).failure}`).code).toBe('file-changed');
    await expect(commit({ ...planned, failure: { Error: 'States.ExceedToleratedFailureThreshold' } })).rejects.toThrow(
      'replaced',
    );
    expect(manifest(planned)).toMatchObject({ status: 'failed', error: expect.stringContaining('replaced') });
  });

  it.each([
    ['a problem', { code: 'framing', where: 'PAY.PS', cause: 'it breaks', remedy: 'Send it again.' }],
    ['the plain text of an earlier release', 'PAY.PS: it breaks\n  Send it again.'],
  ])('reads %s that a chunk left', async (_, left) => {
    const planned = await start();
    objects.set(`lake/${loadKeys(planned.load).failure}`, JSON.stringify(left));
    await expect(commit({ ...planned, failure: { Error: 'States.TaskFailed' } })).rejects.toMatchObject({
      name: 'IronlakeError',
      message: expect.stringMatching(/^PAY.PS: it breaks\n {2}Send it again.\n {2}Manifest: s3:/),
    });
    expect(manifest(planned).error).toBe('PAY.PS: it breaks\n  Send it again.');
  });

  it('reports a chunk that died without a word', async () => {
    const failure = { Error: 'States.ExceedToleratedFailureThreshold', Cause: 'one failed' };
    await expect(commit({ ...(await start()), failure })).rejects.toThrow(/one failed.*\n.*lower chunkSize/);
  });
});
