// A user's program, written against release 0.1.0. It is type-checked against dist/types, and never run.
// Each expected error shows that a type has not decayed to `any`, as it would if a declaration file went missing.
import type { Stack } from 'aws-cdk-lib';
import type { ISecurityGroup, ISubnet } from 'aws-cdk-lib/aws-ec2';
import { Schedule } from 'aws-cdk-lib/aws-events';
import type { CfnDatabase } from 'aws-cdk-lib/aws-glue';
import type { Role } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import {
  type ConvertedSchema,
  convert,
  convertSchema,
  type DatasetManifest,
  type DatasetOptions,
  IronlakeError,
  type Layout,
  parseCopybook,
  type Reject,
  type Row,
  readRows,
  type SchemaOptions,
  type TranslatedStatement,
  type TranslateOptions,
  type Translation,
  translateSql,
  type Value,
} from 'ironlake';
import { IronlakePipeline, type IronlakePipelineProps, IronlakeStorage, type IronlakeStorageProps } from 'ironlake/cdk';

/** Compiles only if all the values are of the type. */
declare function are<T>(...values: T[]): void;
declare function oneOf<const T extends string>(...choices: T[]): T;

const options: DatasetOptions = {
  name: 'text',
  data: 'text',
  copybook: 'text',
  ddl: 'text',
  loadCard: 'text',
  unload: oneOf('unload', 'nopad', 'delimited', 'dsntiaul'),
  table: 'text',
  type: { A: 'text' },
  packedDate: ['text'],
  lobLength: oneOf('2', '4'),
  format: oneOf('parquet', 'jsonl', 'csv'),
  copyPath: ['text'],
  decimalComma: true,
  recordFormat: oneOf('auto', 'F', 'FB', 'V', 'VB', 'VBS', 'text', 'stream'),
  recordLength: 1,
  lineEnd: oneOf('lf', 'crlf', 'cr', 'nl', 'ebcdic-lf', 'ebcdic-crlf'),
  blockDescriptors: true,
  descriptorOrder: oneOf('big', 'little', 'reversed'),
  descriptorInclusive: true,
  lengthField: 'text',
  lengthAdjust: 1,
  compression: oneOf('auto', 'none', 'gzip'),
  filePrefix: 1,
  fileSuffix: 1,
  recordPrefix: 1,
  recordSuffix: 1,
  codepage: 'text',
  fieldCodepage: { A: 'text' },
  floats: oneOf('hex', 'ieee'),
  littleEndian: true,
  when: { A: 'text' },
  only: 'text',
  split: true,
  parent: { A: 'text' },
  date: { A: 'text' },
  noDate: ['text'],
  centuryWindow: 1,
  skipHeader: 1,
  skipTrailer: 1,
  trailerCopybook: 'text',
  trailerCount: 'text',
  trailerCountsAll: true,
  trailerTotal: { A: 'text' },
  onInvalid: oneOf('reject', 'null'),
  maxRejects: 1,
  mask: { A: oneOf('drop', 'redact', 'last4', 'hash') },
  key: ['text'],
  references: { A: 'text' },
  mode: oneOf('snapshot', 'append'),
  schemaChange: oneOf('evolve', 'replace'),
  types: oneOf('exact', 'classic'),
  trim: oneOf('right', 'both', 'left', 'none'),
  flatten: true,
  reserveMax: true,
  codec: oneOf('snappy', 'gzip', 'zstd', 'none'),
  plainEncoding: true,
  escapeFormulas: true,
  cobrix: { A: 'text' },
  chunkSize: 1,
};

export async function converting() {
  await convert({ data: 'A.dat', out: 'out' });
  // @ts-expect-error
  await convert({ data: 'A.dat', out: 'out', format: 1 });
  const load: DatasetManifest = await convert({ ...options, out: 'out', threads: 2, maskKey: 'key' });
  // @ts-expect-error
  are<string>(load.written);
  are<boolean>(load.status === 'ok', load.status === 'failed');
  are<number>(load.records, load.written, load.rejected, load.skipped);
  are<string>(load.name, load.totals.AMOUNT, ...(load.warnings ?? []));
  are<string | undefined>(load.error, load.folder, load.source?.path, load.source?.version, load.source?.checksum);
  are<number | undefined>(load.nulled?.AMOUNT, load.source?.size, load.previous?.written);
  are<number | undefined>(load.timings?.milliseconds, load.timings?.chunkMilliseconds);
  are<string | undefined>(load.timings?.startedAt);
  are<DatasetOptions | undefined>(load.options);
  for (const table of load.tables ?? []) {
    are<string>(table.name, table.totals.AMOUNT, table.schema[0].name, table.parts[0].path);
    are<number>(table.written);
  }
  for (const { name, type, nullable } of load.schema ?? []) {
    are<string>(name, type.kind);
    are<boolean>(nullable);
    if (type.kind === 'decimal') are<number>(type.precision, type.scale);
    if (type.kind === 'struct') are<string>(type.fields[0].name);
    if (type.kind === 'array') are<string>(type.element.kind);
  }
  for (const part of [...(load.parts ?? []), ...(load.rejects ?? [])]) {
    are<string>(part.path);
    are<number>(part.rows, part.bytes);
  }
}

export async function reading() {
  are<AsyncGenerator<Row, void>>(readRows({ data: 'A.dat' }));
  const rows = readRows({
    ...options,
    maskKey: 'key',
    onReject(reject: Reject) {
      are<number>(reject.record, reject.offset);
      are<string>(reject.field, reject.reason, reject.hex);
    },
    onWarning: (message) => are<string>(message),
  });
  for await (const row of rows) {
    are<Value>(row.AMOUNT, 'text', 1, 1n, new Uint8Array(), null, [row], row);
    // @ts-expect-error
    are<string>(row.AMOUNT);
  }
}

export function layouts() {
  parseCopybook('');
  const layout: Layout = parseCopybook('', { file: 'A.cpy', decimalComma: true, members: { B: '' } });
  const [
    {
      name,
      length,
      fields: [field],
    },
  ] = layout.records;
  // @ts-expect-error
  are<string>(length);
  are<string>(name, field.name, field.path, field.type);
  are<number>(length, field.level, field.offset, field.length, field.line);
  are<number | undefined>(field.digits, field.scale, field.occurs?.min, field.occurs?.max);
  are<boolean | undefined>(field.signed, field.signLeading, field.signSeparate, field.native, field.justified);
  are<boolean | undefined>(field.national, field.blankWhenZero, field.decimalComma);
  are<string | undefined>(field.encoding, field.picture, field.redefines, field.renames, field.occurs?.dependingOn);
  are<string[] | undefined>(field.conditions);
}

export function schemas() {
  convertSchema('', { from: 'db2', to: 'spark' });
  const settings: SchemaOptions = {
    from: oneOf('copybook', 'db2', 'tsql', 'postgres', 'spark', 'ytsaurus'),
    to: oneOf('spark', 'spark-ddl', 'glue', 'databricks', 'ytsaurus'),
    file: 'A.ddl',
    types: oneOf('exact', 'classic'),
    type: { RATE: 'double' },
    table: 'A',
    hint: { ID: 'uint8' },
    extendedTypes: true,
    stringToUtf8: true,
    format: oneOf('parquet', 'jsonl', 'csv'),
    location: 's3://lake/',
    dataset: { flatten: true },
    members: { B: '' },
  };
  const { output, warnings }: ConvertedSchema = convertSchema('', settings);
  are<string>(output, ...warnings);
  // @ts-expect-error
  are<number>(output);
}

export async function translating() {
  await translateSql('', { from: 'tsql' });
  const settings: TranslateOptions = { from: oneOf('tsql', 'postgres'), ddl: '', file: 'a.sql', ddlFile: 'b.sql' };
  const { output, statements }: Translation = await translateSql('', settings);
  const first: TranslatedStatement = statements[0];
  are<string>(output, first.sql, ...first.warnings);
  are<number>(first.line);
  are<boolean>(first.status === 'translated', first.status === 'warned', first.status === 'left');
  are<string | undefined>(first.parameters.id, first.reason, first.suggestion);
  // @ts-expect-error
  are<number>(output);
}

export class OwnError extends IronlakeError {
  override name = 'OwnError';
}

export function failing(error: unknown) {
  if (error instanceof IronlakeError) are<string>(error.name, error.message);
  are<Error>(new IronlakeError(), new IronlakeError('text'), new OwnError('text', { cause: error }));
  // @ts-expect-error
  are<string>(new IronlakeError('text'));
}

interface Own {
  bucket: IBucket;
  key: IKey;
  secret: ISecret;
  subnet: ISubnet;
  group: ISecurityGroup;
}

export function deploying(stack: Stack, own: Own) {
  const kept: IronlakeStorageProps = {
    databaseName: 'lake',
    landingBucket: own.bucket,
    lakeBucket: own.bucket,
    encryptionKey: own.key,
    maskSecret: own.secret,
  };
  const storage = new IronlakeStorage(stack, 'Storage', kept);
  are<IBucket>(storage.landingBucket, storage.lakeBucket);
  are<IKey>(storage.encryptionKey);
  are<ISecret>(storage.maskSecret);
  are<CfnDatabase>(storage.database);
  are<string>(storage.databaseName);

  const props: IronlakePipelineProps = {
    storage,
    glueVersion: '5.0',
    chunkSize: 2 ** 28,
    maxConcurrency: 10,
    jdbc: { network: { subnet: own.subnet, securityGroups: [own.group] }, driverJars: ['db2jcc4.jar'] },
    schedules: [{ project: 'bank', source: 'crm', schedule: Schedule.expression('rate(1 hour)') }],
  };
  const pipeline = new IronlakePipeline(stack, 'Pipeline', props);
  are<StateMachine>(pipeline.stateMachine);
  are<Role>(pipeline.jobRole, pipeline.sourcesRole);
  are<ITopic>(pipeline.alertTopic);
  are<LambdaFunction>(
    pipeline.functions[oneOf('Plan', 'Scan', 'Link', 'Chunk', 'Commit', 'Register', 'Sweep', 'Spark', 'Alert')],
  );
  are<Construct>(new IronlakeStorage(stack, 'Plain'), new IronlakePipeline(stack, 'Least', { storage, jdbc: {} }));
  // @ts-expect-error
  new IronlakePipeline(stack, 'None', { storage: 'text' });
}
