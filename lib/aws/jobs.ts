import {
  CreateJobCommand,
  GetJobCommand,
  type GlueClient,
  type JobUpdate,
  UpdateJobCommand,
  type WorkerType,
} from '@aws-sdk/client-glue';
import type { SparkJobSettings } from '../cloud-contract.js';
import { IronlakeError } from '../model/problem.js';
import { ignoreNotFound } from './catalog.js';

export interface JobSettings {
  glueVersion: string;
  role: string;
  /** The S3 address of the PySpark script. */
  script: string;
  /** The S3 address of the zip of Python modules that it imports. */
  package: string;
}

export type SparkSettings = SparkJobSettings & Pick<JobSettings, 'glueVersion' | 'package'>;

interface SparkJob {
  name: string;
  spec: string;
  source?: string;
  workers?: number;
  workerType?: WorkerType;
  /** In minutes. */
  timeout?: number;
}

/** Refuses a job that reads anything but the dataset's own folder: `a_b/c` and `a/b_c` would share its name. */
export async function checkJobOwner(glue: GlueClient, name: string, folder: string): Promise<void> {
  const found = await glue.send(new GetJobCommand({ JobName: name })).catch(ignoreNotFound);
  const manifest = found?.Job?.DefaultArguments?.['--manifest'] ?? '';
  // Jobs outlive their stack, so the bucket may be an earlier one.
  if (!found?.Job || manifest.replace(/^s3:\/\/[^/]+\//, '').startsWith(folder)) return;
  throw new IronlakeError({
    code: 'catalog',
    cause: `the Glue job ${name} is not this dataset's`,
    remedy: 'Rename the project or the dataset, or delete that job.',
  });
}

/** Creates or updates the job that checks a dataset's latest load. */
export function putJob(
  glue: GlueClient,
  { name, dataset, manifest }: { name: string; dataset: string; manifest: string },
  settings: JobSettings,
): Promise<void> {
  return save(glue, name, settings, {
    Description: `Checks the parts of ${dataset} against the counts and control totals of their manifest`,
    DefaultArguments: { '--manifest': manifest, '--dataset': dataset },
  });
}

/** Creates or updates the job that builds a project's silver and gold tables, or that reads a source. */
export function putSparkJob(
  glue: GlueClient,
  { name, spec, source, workers, workerType, timeout }: SparkJob,
  settings: SparkSettings,
): Promise<void> {
  const { jars, connection } = settings;
  const reads = { '--source': source ?? '', ...(jars.length > 0 && { '--extra-jars': jars.join(',') }) };
  return save(
    glue,
    name,
    { ...settings, role: source ? settings.sourcesRole : settings.tablesRole },
    {
      Description: source ? `Reads the source ${source} into bronze` : 'Brings the silver and gold tables up to date',
      DefaultArguments: { '--datalake-formats': 'iceberg', '--spec': spec, ...(source && reads) },
      Connections: source && connection ? { Connections: [connection] } : undefined,
      NumberOfWorkers: workers,
      WorkerType: workerType,
      Timeout: timeout,
    },
  );
}

async function save(glue: GlueClient, name: string, settings: JobSettings, own: JobUpdate): Promise<void> {
  // UpdateJob resets whatever it is not given, so both calls send the whole definition.
  const job = {
    ...own,
    Role: settings.role,
    GlueVersion: settings.glueVersion,
    Command: { Name: 'glueetl', ScriptLocation: settings.script, PythonVersion: '3' },
    DefaultArguments: { '--job-language': 'python', '--extra-py-files': settings.package, ...own.DefaultArguments },
    WorkerType: own.WorkerType ?? 'G.1X',
    NumberOfWorkers: own.NumberOfWorkers ?? 2,
    Timeout: own.Timeout ?? 120,
    MaxRetries: 0,
    // A table has one writer at a time. Without a queue, a second run would be an error.
    ExecutionProperty: { MaxConcurrentRuns: 1 },
    JobRunQueuingEnabled: true,
  };
  const updated = await glue.send(new UpdateJobCommand({ JobName: name, JobUpdate: job })).catch(ignoreNotFound);
  if (!updated) await glue.send(new CreateJobCommand({ Name: name, ...job }));
}
