import { type App, Stack } from 'aws-cdk-lib';
import { SecurityGroup, Subnet } from 'aws-cdk-lib/aws-ec2';
import { Schedule } from 'aws-cdk-lib/aws-events';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Secret } from 'aws-cdk-lib/aws-secretsmanager';
import * as z from 'zod';
import { UsageError } from '../model/problem.js';
import { IronlakePipeline, type IronlakePipelineProps } from './pipeline.js';
import { IronlakeStorage } from './storage.js';

const BUCKET = [/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, "a bucket's name, without s3://"] as const;

/** The settings that name a resource of the user's own, and what each must look like. */
const OWN = {
  landingBucket: BUCKET,
  lakeBucket: BUCKET,
  encryptionKey: [/^arn:[\w-]+:kms:[\w-]+:\d{12}:key\/[\w-]+$/, "a KMS key's ARN, not an alias"],
  maskSecret: [/^arn:[\w-]+:secretsmanager:[\w-]+:\d{12}:secret:.+-\w{6}$/, "a secret's whole ARN"],
} as const;

/** The two stacks of `cdk deploy --all`, with their settings taken from CDK context. */
export function addStacks(app: App): { storageStack: Stack; pipelineStack: Stack } {
  const text = (key: string): string | undefined => app.node.tryGetContext(key)?.toString();
  const number = (key: string): number | undefined => (text(key) === undefined ? undefined : Number(text(key)));
  const prefix = text('stackPrefix') ?? 'Ironlake';

  const storageStack = new Stack(app, `${prefix}Storage`, { description: 'Ironlake: buckets, keys and Glue database' });
  const own = <T>(key: keyof typeof OWN, lookUp: (scope: Stack, id: string, value: string) => T): T | undefined => {
    const value = text(key);
    if (value === undefined) return undefined;
    const [pattern, wanted] = OWN[key];
    if (!pattern.test(value))
      throw new UsageError({ code: 'option', cause: `${key} cannot be ${value}. Give ${wanted}` });
    return lookUp(storageStack, key, value);
  };
  const storage = new IronlakeStorage(storageStack, 'Storage', {
    databaseName: text('databaseName'),
    landingBucket: own('landingBucket', Bucket.fromBucketName),
    lakeBucket: own('lakeBucket', Bucket.fromBucketName),
    encryptionKey: own('encryptionKey', Key.fromKeyArn),
    maskSecret: own('maskSecret', Secret.fromSecretCompleteArn),
  });

  const pipelineStack = new Stack(app, `${prefix}Pipeline`, { description: 'Ironlake: from upload to Glue table' });
  new IronlakePipeline(pipelineStack, 'Pipeline', {
    storage,
    glueVersion: text('glueVersion'),
    chunkSize: number('chunkSize'),
    maxConcurrency: number('maxConcurrency'),
    ...sourceSettings(app, pipelineStack),
  });
  return { storageStack, pipelineStack };
}

const NETWORK = z.strictObject({
  subnet: z.string(),
  availabilityZone: z.string(),
  securityGroups: z.array(z.string()).min(1),
});
const SCHEDULES = z.array(
  z.strictObject({ project: z.string(), source: z.string(), schedule: z.string().regex(/^(rate|cron)\(.+\)$/) }),
);

/** These settings have parts, so they are JSON: objects in cdk.json, or text after -c. */
function sourceSettings(app: App, stack: Stack): Pick<IronlakePipelineProps, 'jdbc' | 'schedules'> {
  const read = <T>(key: string, schema: z.ZodType<T>, example: string): T | undefined => {
    const given: unknown = app.node.tryGetContext(key);
    try {
      return given === undefined ? undefined : schema.parse(typeof given === 'string' ? JSON.parse(given) : given);
    } catch {
      throw new UsageError({
        code: 'option',
        cause: `${key} cannot be ${JSON.stringify(given)}. Give JSON such as ${example}`,
      });
    }
  };
  const network = read(
    'jdbcNetwork',
    NETWORK,
    '{"subnet": "subnet-1", "availabilityZone": "us-east-1a", "securityGroups": ["sg-1"]}',
  );
  const schedules = read('schedules', SCHEDULES, '[{"project": "bank", "source": "crm", "schedule": "rate(1 hour)"}]');
  return {
    jdbc: {
      driverJars: read('jdbcDriverJars', z.array(z.string()), '["db2jcc4.jar"]'),
      network: network && {
        subnet: Subnet.fromSubnetAttributes(stack, 'JdbcSubnet', {
          subnetId: network.subnet,
          availabilityZone: network.availabilityZone,
        }),
        securityGroups: network.securityGroups.map((id) => SecurityGroup.fromSecurityGroupId(stack, id, id)),
      },
    },
    schedules: schedules?.map((one) => ({ ...one, schedule: Schedule.expression(one.schedule) })),
  };
}
