import { join } from 'node:path';
import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { DescribeExecutionCommand, ListExecutionsCommand, SFNClient } from '@aws-sdk/client-sfn';
import { mockClient } from 'aws-sdk-client-mock';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { LoadWatcher } from '../../lib/aws/load-watcher.js';
import { upload } from '../../lib/cli/upload.js';
import { OUTPUTS } from '../../lib/cloud-contract.js';
import { parseProject } from '../../lib/options/project.js';
import { scratch } from '../support/cli.js';
import { HALVED } from '../support/doubtful.js';
import { awsError, mockS3 } from '../support/mock-s3.js';
import { PAYMENTS_COPYBOOK, payments, paymentsProject } from '../support/payments.js';

const { objects } = mockS3();
const cloudFormation = mockClient(CloudFormationClient);
const sfn = mockClient(SFNClient);

describe('upload', () => {
  const errors = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  vi.spyOn(console, 'error').mockImplementation(() => {});
  vi.spyOn(console, 'log').mockImplementation(() => {});
  beforeEach(() => {
    const Outputs = Object.entries(OUTPUTS).map(([OutputValue, OutputKey]) => ({ OutputKey, OutputValue }));
    cloudFormation.on(DescribeStacksCommand).resolves({ Stacks: [{ Outputs }] });
  });

  function project(data = payments(3)) {
    const files = {
      'My Shop/ironlake.yaml': paymentsProject({ copybook: '../books/PAY.cpy', format: 'csv' }),
      'My Shop/PAY.PS': data,
      'books/PAY.cpy': PAYMENTS_COPYBOOK,
    };
    return join(scratch(files), 'My Shop/ironlake.yaml');
  }

  it('sends copybooks, then a project that stays within its folder, then data', async () => {
    expect(await upload(project(), { chunkSize: 20 })).toBe(0);
    const keys = ['projects/my_shop/books/PAY.cpy', 'projects/my_shop/ironlake.yaml', 'data/my_shop/payments/PAY.PS'];
    expect([...objects.keys()]).toEqual(keys.map((key) => `landingBucket/${key}`));
    expect(parseProject(objects.get(`landingBucket/${keys[1]}`), 'ironlake.yaml').datasets).toMatchObject([
      { name: 'payments', copybook: 'books/PAY.cpy', format: 'csv', chunkSize: 20 },
    ]);
  });

  it('sends nothing when a dataset fails its checks', async () => {
    expect(await upload(project(payments(3).subarray(1)), {})).toBe(1);
    expect(errors).toHaveBeenCalledWith(expect.stringMatching(/^error: payments: .*PAY\.PS/s));
    expect(objects.size).toBe(0);
  });

  it('warns of what the start of a file shows, unless it is accepted', async () => {
    const told = async (options) => {
      const project = paymentsProject({ ...HALVED.options, ...options });
      const folder = scratch({ 'ironlake.yaml': project, 'PAY.PS': HALVED.data, 'books/PAY.cpy': HALVED.copybook });
      errors.mockClear();
      expect(await upload(join(folder, 'ironlake.yaml'), {})).toBe(0);
      return errors.mock.calls.join('');
    };
    expect(await told({})).toMatch(/^warning: payments: the layout has 10 bytes/);
    expect(await told({ accept: ['length'] })).toBe('');
  });

  it.each([
    ['ValidationError', /no stack Mine.*\n.*cdk deploy/],
    ['CredentialsProviderError', /could not read the stack Mine.*\n.*credentials/],
  ])('explains a %s', async (name, message) => {
    cloudFormation.on(DescribeStacksCommand).rejects(awsError(name));
    await expect(upload(project(), { stack: 'Mine' })).rejects.toThrow(message);
  });

  it('explains a stack that holds no pipeline', async () => {
    cloudFormation.on(DescribeStacksCommand).resolves({ Stacks: [{}] });
    await expect(upload(project(), {})).rejects.toThrow('has no output IronlakeLandingBucket');
  });
});

describe('waiting for loads', () => {
  /** Newest first, listed two to a page. */
  let executions = [];
  const run = (key, etag, rest) =>
    executions.unshift({ executionArn: `run${executions.length}`, input: JSON.stringify({ key, etag }), ...rest });
  const succeeded = (written) => ({ status: 'SUCCEEDED', output: JSON.stringify({ written }) });

  beforeEach(() => {
    executions = [];
    sfn.on(ListExecutionsCommand).callsFake(async ({ nextToken = 0 }) => ({
      executions: executions.slice(nextToken, nextToken + 2),
      nextToken: nextToken + 2 < executions.length ? nextToken + 2 : undefined,
    }));
    sfn
      .on(DescribeExecutionCommand)
      .callsFake(async (input) => executions.find((one) => one.executionArn === input.executionArn));
  });

  it("follows each upload's own execution to its end", async () => {
    for (const key of ['never', 'a', 'a', 'a']) run(key, '1', succeeded(-1));
    const watcher = await LoadWatcher.start('machine', { pollMilliseconds: 1, startMilliseconds: 20 });
    run('a', '1', { status: 'RUNNING' });
    const slow = executions[0];
    setTimeout(() => Object.assign(slow, succeeded(5)), 60);
    run('a', 'other bytes', succeeded(-1));
    run('b+b', '1', { status: 'FAILED', cause: JSON.stringify({ errorMessage: 'record 3 is bad' }) });
    run('c', '1', { status: 'TIMED_OUT' });

    const outcomes = {};
    const uploads = ['a', 'b b', 'c', 'never'].map((key) => ({ key, etag: '1' }));
    for await (const [{ key }, outcome] of watcher.outcomes(uploads)) outcomes[key] = outcome.result ?? outcome.error;
    expect(outcomes).toEqual({
      a: { written: 5 },
      'b b': 'record 3 is bad\n  Execution: run6',
      c: 'TIMED_OUT\n  Execution: run7',
      never: expect.stringContaining('started no load'),
    });
  });
});
