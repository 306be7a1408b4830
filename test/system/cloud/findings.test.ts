import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SNSClient, SubscribeCommand } from '@aws-sdk/client-sns';
import { CreateQueueCommand, ReceiveMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { expect, it, vi } from 'vitest';
import { findDeployment } from '../../../lib/aws/deployment.js';
import { DEFAULT_STACK } from '../../../lib/cloud-contract.js';
import { ironlake, scratch } from '../../support/cli.js';
import { download, hasEmulator } from '../../support/cloud.js';
import { GROWN } from '../../support/doubtful.js';
import { paymentsProject } from '../../support/payments.js';

const KEY = 'data/doubted/payments/PAY.PS';
const patiently = { timeout: 200_000, interval: 500 };
const datasetIn = (file) => JSON.parse(readFileSync(file, 'utf8')).datasets[0];

/** Subscribes to the topic, and gives a function that reads the alerts about the file so far. */
async function subscribe() {
  const sqs = new SQSClient({ useQueueUrlAsEndpoint: false });
  const { QueueUrl } = await sqs.send(new CreateQueueCommand({ QueueName: 'findings' }));
  const { alertTopic: TopicArn } = await findDeployment(DEFAULT_STACK);
  const Endpoint = 'arn:aws:sqs:us-east-1:000000000000:findings';
  await new SNSClient({}).send(new SubscribeCommand({ TopicArn, Protocol: 'sqs', Endpoint }));
  const alerts = new Map();
  return async () => {
    const { Messages = [] } = await sqs.send(new ReceiveMessageCommand({ QueueUrl, MaxNumberOfMessages: 10 }));
    for (const { MessageId, Body } of Messages) alerts.set(MessageId, JSON.parse(Body));
    return [...alerts.values()].filter(({ Subject }) => Subject?.endsWith(KEY));
  };
}

it.runIf(hasEmulator)("a spoiled file has a local run's findings on the emulator, and alerts once", async () => {
  const alerts = await subscribe();
  const cwd = scratch({
    'ironlake.yaml': paymentsProject(GROWN.options, { name: 'doubted' }),
    'books/PAY.cpy': GROWN.copybook,
    'PAY.PS': GROWN.data,
  });
  const cli = (...args) => ironlake(args, { cwd, ...patiently });
  expect(cli('convert', 'ironlake.yaml', '--out', 'out').status).toBe(0);
  const local = datasetIn(join(cwd, 'out/conversion_manifest.json'));
  expect(local.findings.map(({ firstRecord }) => firstRecord)).toEqual(expect.arrayContaining([400, 450]));

  const { status, stdout, stderr } = cli('upload', 'ironlake.yaml', '--wait', '--chunk-size', '3000');
  expect(status, stderr).toBe(0);
  expect(stdout).toContain(`600 rows in ironlake.doubted_payments, ${local.findings.length} open findings`);
  const { Subject, Message } = await vi.waitUntil(async () => (await alerts())[0], patiently);
  expect(Subject).toBe(`Ironlake load has findings: ${KEY}`);
  expect(stderr.slice(stderr.indexOf('warning: '))).toBe(`${Message}\n`);
  const remote = datasetIn(await download(/Manifest: (.*)/.exec(Message)[1], join(cwd, 'remote.json')));
  expect([remote.parts.length, remote.findings]).toEqual([5, local.findings]);

  const [again] = JSON.parse(cli('runs', '--again', KEY, '--wait', '--json').stdout).runs;
  expect(again).toMatchObject({ status: 'duplicate', openFindings: local.findings.length, alert: { sent: false } });
  expect(await alerts()).toHaveLength(1);
});
