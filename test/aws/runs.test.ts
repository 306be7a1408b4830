import { CloudFormationClient } from '@aws-sdk/client-cloudformation';
import { DescribeExecutionCommand, ListExecutionsCommand, SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { mockClient } from 'aws-sdk-client-mock';
import { beforeEach, expect, it } from 'vitest';
import { LOAD_FAILED, OUTPUTS } from '../../lib/cloud-contract.js';
import { ironlakeHere } from '../support/cli.js';

const Outputs = Object.entries(OUTPUTS).map(([OutputValue, OutputKey]) => ({ OutputKey, OutputValue }));
mockClient(CloudFormationClient).resolves({ Stacks: [{ Outputs }] });
const sfn = mockClient(SFNClient);

const execution = (id, day, key, rest) => ({
  name: `${id}-0000-0000-0000-000000000000`,
  executionArn: `arn:${id}`,
  input: JSON.stringify({ key, 'version-id': 'v1' }),
  startDate: new Date(`2026-01-0${day}T10:00:00Z`),
  stopDate: new Date(`2026-01-0${day}T10:00:12Z`),
  ...rest,
});
const ok = (more) => ({
  status: 'SUCCEEDED',
  output: JSON.stringify({ written: 1200, rejected: 3, skipped: 0, ...more }),
});
const failed = { status: 'FAILED', error: LOAD_FAILED, cause: 'record 3 is bad\n  Fix it.' };
const EXECUTIONS = [
  execution('aaaaaaa1', 6, 'data/bank/cards/B', { status: 'RUNNING', stopDate: undefined }),
  execution('aaaaaaa2', 5, 'data/bank/cards/A', ok({ duplicate: true })),
  execution('bbbbbbbb', 4, 'data/stray\x1b', failed),
  execution('cccccccc', 3, 'data/bank/', { status: 'SUCCEEDED', output: '{}' }),
  execution('dddddddd', 2, 'data/shop/sales/S', { status: 'TIMED_OUT' }),
  execution('eeeeeeee', 1, 'data/bank/cards/A', ok()),
];

beforeEach(() => {
  sfn.reset();
  sfn.on(ListExecutionsCommand).callsFake(async ({ nextToken = 0, statusFilter }) => {
    const all = EXECUTIONS.filter(({ status }) => status === (statusFilter ?? status));
    return {
      executions: all.slice(nextToken, nextToken + 2),
      nextToken: nextToken + 2 < all.length ? nextToken + 2 : undefined,
    };
  });
  sfn
    .on(DescribeExecutionCommand)
    .callsFake(async (input) => EXECUTIONS.find((one) => one.executionArn === input.executionArn));
  sfn.on(StartExecutionCommand).resolves({ executionArn: 'arn:eeeeeeee' });
});

const runs = (...args) => ironlakeHere(['runs', ...args]);
const started = () => sfn.commandCalls(StartExecutionCommand).map(({ args }) => JSON.parse(args[0].input.input));

it('lists loads with their counts, then their errors', async () => {
  expect((await runs()).stdout).toBe(`\
run       started (UTC)        status     written  rejected  skipped  seconds  file
aaaaaaa1  2026-01-06 10:00:00  running                                         data/bank/cards/B
aaaaaaa2  2026-01-05 10:00:00  duplicate    1,200         3        0       12  data/bank/cards/A
bbbbbbbb  2026-01-04 10:00:00  failed                                      12  data/stray·
dddddddd  2026-01-02 10:00:00  timed-out                                   12  data/shop/sales/S
eeeeeeee  2026-01-01 10:00:00  ok           1,200         3        0       12  data/bank/cards/A

bbbbbbbb: record 3 is bad
  Fix it.

dddddddd: TIMED_OUT
`);
});

it.each([
  ['--status ok', 'e'],
  ['--status failed', 'b'],
  ['--project bank', 'aae'],
  ['--dataset sales', 'd'],
  ['--since 2026-01-04', 'aab'],
  ['--limit 4', 'aabd'],
  ['--project none', ''],
])('filters by %s', async (flags, initials) => {
  const listed = JSON.parse((await runs('--json', ...flags.split(' '))).stdout).runs;
  expect(listed.map(({ id }) => id[0]).join('')).toBe(initials);
});

it('starts a run again with its own input, and a key as it is now', async () => {
  expect((await runs('--again', 'dd')).status).toBe(0);
  await runs('--again', 'data/a/b/c');
  expect(started()).toEqual([{ key: 'data/shop/sales/S', 'version-id': 'v1' }, { key: 'data/a/b/c' }]);
});

it('fails when the load that it waits for does', async () => {
  sfn.on(StartExecutionCommand).resolves({ executionArn: 'arn:bbbbbbbb' });
  const stderr = 'error: record 3 is bad\n  Fix it.\n  Execution: arn:bbbbbbbb\n';
  expect(await runs('--again', 'bb', '--wait')).toMatchObject({ status: 1, stderr });
});

it('says that a load was verified', async () => {
  const verified = { chunks: 2, records: 1203, notCarried: 0 };
  sfn.on(DescribeExecutionCommand).resolves(execution('eeeeeeee', 1, 'data/bank/cards/A', ok({ verified })));
  expect((await runs('--limit', '1')).stdout).toMatch(/ ok, verified +1,200 /);
  expect(JSON.parse((await runs('--limit', '1', '--json')).stdout).runs).toMatchObject([{ status: 'ok', verified }]);
});

it('shows the findings of a load, in the list and when it is waited for', async () => {
  const findings = { openFindings: 2, warnings: ['odd\x1b\n  Look.'], manifest: 's3://m', alert: { sent: true } };
  sfn.on(DescribeExecutionCommand, { executionArn: 'arn:eeeeeeee' }).resolves({ ...EXECUTIONS[5], ...ok(findings) });
  const text = 'warning: cards: odd·\n  Look.\nThe load is published. Manifest: s3://m\n';
  const { stdout } = await runs('--status', 'ok');
  expect(stdout).toMatch(/ ok, 2 open findings +1,200 /);
  expect(stdout).toContain(`\neeeeeeee: ${text}`);
  expect(await runs('--again', 'ee', '--wait')).toMatchObject({ status: 0, stderr: text });
});

it.each([
  ['--again aaa', 1, '2 runs start with aaa'],
  ['--again zzz', 1, 'there is no run zzz'],
  ['--again dd --status failed', 2, 'Leave one of them out'],
  ['--wait', 2, 'Add --again'],
  ['--status broken', 2, 'Give one of running'],
  ['--since 2026-02-30', 2, 'Give an age'],
  ['--since soon', 2, 'Give an age'],
])('refuses %s', async (flags, status, message) => {
  expect(await runs(...flags.split(' '))).toMatchObject({ status, stderr: expect.stringContaining(message) });
  expect(started()).toEqual([]);
});
