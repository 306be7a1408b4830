// Alerts, `ironlake runs`, the mask key, and the permissions that all of it took.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { GetTableCommand } from '@aws-sdk/client-glue';
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { ListObjectVersionsCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { SNSClient, SubscribeCommand } from '@aws-sdk/client-sns';
import { CreateQueueCommand, ReceiveMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { beforeAll, describe, expect, inject, it, vi } from 'vitest';
import { type Deployment, findDeployment } from '../../../lib/aws/deployment.js';
import { DEFAULT_STACK } from '../../../lib/cloud-contract.js';
import { ironlake, scratch } from '../../support/cli.js';
import { download, glue, hasEmulator, s3 } from '../../support/cloud.js';
import { query } from '../../support/duckdb.js';
import { frame } from '../../support/framing.js';
import { PAYMENTS_COPYBOOK, payments, paymentsProject, spoiledPayments } from '../../support/payments.js';
import { audit, denied } from '../../support/permissions.js';

const patiently = { timeout: 200_000, interval: 500 };

describe.runIf(hasEmulator)('operating the pipeline', () => {
  const sqs = new SQSClient({ useQueueUrlAsEndpoint: false });
  const alerts = [];
  let deployment: Deployment;
  let QueueUrl: string;
  beforeAll(async () => {
    deployment = await findDeployment(DEFAULT_STACK);
    ({ QueueUrl } = await sqs.send(new CreateQueueCommand({ QueueName: 'on-call' })));
    const Endpoint = 'arn:aws:sqs:us-east-1:000000000000:on-call';
    await new SNSClient({}).send(new SubscribeCommand({ TopicArn: deployment.alertTopic, Protocol: 'sqs', Endpoint }));
  });

  const put = (Key, Body) => s3.send(new PutObjectCommand({ Bucket: deployment.landingBucket, Key, Body }));
  const cli = (...args) => ironlake(args, patiently);

  const alertAbout = (key) =>
    vi.waitUntil(async () => {
      const { Messages = [] } = await sqs.send(new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: 10 }));
      alerts.push(...Messages.map(({ Body }) => JSON.parse(Body)));
      return alerts.find(({ Subject }) => Subject?.endsWith(key));
    }, patiently);

  const project = (name, data, options = {}) =>
    join(
      scratch({
        'ironlake.yaml': paymentsProject(options, { name }),
        'books/PAY.cpy': PAYMENTS_COPYBOOK,
        'PAY.PS': data,
      }),
      'ironlake.yaml',
    );

  const table = (Name) => glue.send(new GetTableCommand({ DatabaseName: deployment.database, Name }));

  it('alerts about a spoiled file in the words of the command line, and publishes nothing', async () => {
    const { status, stderr } = cli('upload', project('alerted', spoiledPayments(10, 6)), '--wait');
    expect(status).toBe(1);
    const { Message } = await alertAbout('data/alerted/payments/PAY.PS');
    expect(Message).toMatch(/^error: payments: .*record 6.*PAY.AMOUNT/s);
    expect(stderr.slice(stderr.indexOf('error: '))).toBe(`${Message}\n`);
    await expect(table('alerted_payments')).rejects.toMatchObject({ name: 'EntityNotFoundException' });
  });

  it('lists a file that came before its copybook, and loads it when asked again', async () => {
    const key = 'data/rerun/payments/a b+c';
    const records = Array.from({ length: 10 }, (_, i) => payments(10).subarray(10 * i, 10 * i + 10));
    await put('projects/rerun/ironlake.yaml', paymentsProject({ chunkSize: 40 }));
    await put(key, frame(records, { recordFormat: 'VBS', blockDescriptors: true }, 33));
    const listed = (...filters) => JSON.parse(cli('runs', '--project', 'rerun', '--json', ...filters).stdout).runs;
    const failed = await vi.waitUntil(() => listed('--status', 'failed')[0], patiently);
    expect(failed.error).toContain('PAY.cpy');

    await put('projects/rerun/books/PAY.cpy', PAYMENTS_COPYBOOK);
    const again = cli('runs', '--again', failed.id.slice(0, 8), '--wait');
    expect(again.stdout, again.stderr).toMatch(/ ok +10 +0 +0 /);
    expect(listed()).toMatchObject([{ status: 'ok', written: 10, dataset: 'payments' }, { status: 'failed' }]);
  });

  it('alerts about a file that matches no dataset', async () => {
    await put('data/stray.PS', payments(1));
    expect((await alertAbout('data/stray.PS')).Message).toMatch(/^error: data\/stray.PS: this key names no dataset/);
  });

  it('hashes with the secret, as a local run does with the same key, and verifies the load', async () => {
    const file = project('hashed', payments(5), { mask: { 'PAY-AMOUNT': 'hash' }, verify: true, chunkSize: 30 });
    const secret = new GetSecretValueCommand({ SecretId: deployment.maskSecret });
    const { SecretString } = await new SecretsManagerClient({}).send(secret);
    const hashes = (folder) => query(`select PAY_AMOUNT from '${folder}/*.parquet' order by Record_Id`);
    const locally = (key) => {
      const out = join(scratch(), 'out');
      vi.stubEnv('IRONLAKE_MASK_KEY', key);
      const { status, stderr } = cli('convert', file, '--out', out);
      vi.unstubAllEnvs();
      expect(status, stderr).toBe(0);
      return hashes(join(out, 'payments'));
    };

    const { status, stdout, stderr } = cli('upload', file, '--wait');
    expect(status, stderr).toBe(0);
    expect(stdout).toContain('5 rows in ironlake.hashed_payments, verified');
    const { StorageDescriptor, Parameters } = (await table('hashed_payments')).Table;
    const manifest = await download(Parameters['ironlake.manifest'], join(scratch(), 'manifest.json'));
    expect(JSON.parse(readFileSync(manifest, 'utf8')).datasets[0].verified).toEqual({
      chunks: 2,
      records: 5,
      notCarried: 0,
    });
    const found = await hashes(await download(StorageDescriptor.Location, scratch()));
    expect(found).toHaveLength(5);
    expect(found).toEqual(await locally(SecretString));
    expect(found).not.toEqual(await locally('another key'.repeat(4)));
    expect(readFileSync(inject('callsFile'), 'utf8')).not.toContain(SecretString);
  });

  it('leaves no version of the parts of a masked load that it refuses', async () => {
    const data = Buffer.concat([spoiledPayments(10, 1), spoiledPayments(10, 1)]);
    const file = project('discarded', data, { mask: { 'PAY-ID': 'redact' }, maxRejects: 1, chunkSize: 100 });
    expect(cli('upload', file, '--wait').stderr).toMatch(/2 of the 20 records.*Manifest: s3:/s);
    const request = { Bucket: deployment.lakeBucket, Prefix: 'bronze/discarded/' };
    const { Versions } = await s3.send(new ListObjectVersionsCommand(request));
    expect(Versions.map(({ Key }) => Key.split('/').at(-1))).toEqual(['conversion_manifest.json']);
  });

  // deploy-once.ts repeats the first check when every file has finished.
  describe('the calls so far', () => {
    let found: Awaited<ReturnType<typeof audit>>;
    beforeAll(async () => {
      const { names } = await audit(inject('callsFile'));
      // No load in this file leads to the daily sweep, or to Spark.
      const Payload = JSON.stringify({ project: 'hashed', loaded: true });
      for (const FunctionName of [names.sweep, names.spark]) {
        const { FunctionError } = await new LambdaClient({}).send(new InvokeCommand({ FunctionName, Payload }));
        expect(FunctionError).toBeUndefined();
      }
      found = await audit(inject('callsFile'));
    });

    it("come from every function, and are allowed by that function's policy", () => {
      expect(new Set(found.needs.map(({ step }) => step))).toEqual(new Set(Object.keys(found.policies)));
      expect(denied(found)).toEqual([]);
    });

    it.each([
      ['chunk', 's3:PutObject'],
      ['chunk', 'kms:GenerateDataKey'],
      ['chunk', 'secretsmanager:GetSecretValue'],
      ['register', 'glue:CreateTable'],
      ['register', 'iam:PassRole'],
      ['alert', 'sns:Publish'],
    ])('are refused when %s loses %s', (step, action) => {
      const without = JSON.parse(JSON.stringify(found.policies[step]).replaceAll(`"${action}"`, '"none:Nothing"'));
      const refused = denied({ ...found, policies: { ...found.policies, [step]: without } });
      expect(new Set(refused.map((need) => `${need.step} ${need.action}`))).toEqual(new Set([`${step} ${action}`]));
    });

    it('leave no room to write to the landing bucket, or to read the lake while decoding', () => {
      const { landingBucket, lakeBucket } = deployment;
      const on = (step, action, path) => ({ step, action, resource: `arn:aws:s3:::${path}` });
      const needs = [
        ...Object.keys(found.policies).map((step) => on(step, 's3:PutObject', `${landingBucket}/data/a/b/c`)),
        ...['plan', 'scan', 'link', 'chunk'].map((step) => on(step, 's3:GetObject', `${lakeBucket}/bronze/a`)),
        on('verify', 's3:PutObject', `${lakeBucket}/bronze/a`),
        on('sweep', 's3:GetObject', `${lakeBucket}/bronze/a/b/c/b/part-00000.parquet`),
        on('plan', 's3:GetObject', `${landingBucket}/private/a`),
      ];
      expect(denied({ ...found, needs })).toEqual(needs);
    });
  });
});
