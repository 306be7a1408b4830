import type { GlueClient } from '@aws-sdk/client-glue';
import { jobPrefix } from '../../cloud-contract.js';
import type { DatasetManifest, Manifest } from '../../load/model.js';
import { IronlakeError } from '../../model/problem.js';
import { Catalog } from '../catalog.js';
import { type LoadResult, parseEvent, RegisterEvent } from '../events.js';
import { checkJobOwner, type JobSettings, putJob } from '../jobs.js';
import { bronzeFolder, type Load, loadKeys } from '../keys.js';
import { type Claim, type Entry, publish, readLedger, shownFor } from '../ledger.js';
import { judgePublished } from '../published-findings.js';
import type { S3Store } from '../s3-store.js';
import { catalogName } from '../table-input.js';

interface RegisterServices {
  landing: S3Store;
  lake: S3Store;
  glue: GlueClient;
  database: string;
  jobs: JobSettings;
}

const NOTHING = { records: 0, written: 0, rejected: 0, skipped: 0 };

/** Publishes a committed load, then brings the dataset's tables and job up to date with the ledger. */
export async function registerStep(event: unknown, services: RegisterServices): Promise<LoadResult> {
  const { lake, glue, database, jobs } = services;
  const { load, convert } = parseEvent(RegisterEvent, event);
  const claim = await lake.getJson<Claim>(loadKeys(load).claim);
  const catalog = new Catalog(glue, database, lake, load);
  const job = jobPrefix(database) + catalogName(load.project, load.dataset);
  const manifestOf = ({ id }: Entry): string => lake.url(loadKeys({ ...load, id }).manifest);

  const committed = convert ? await committedDataset(lake, load) : undefined;
  for (const { name } of claim.tables) await catalog.ownTable(name);
  await checkJobOwner(glue, job, bronzeFolder(load));
  if (committed) await publish(services, load, claim, countsOf(committed));

  let { ledger } = await readLedger(lake, load);
  for (const { name } of ledger.tables) await catalog.catchUp(name);
  // Glue has no conditional update of a job, so this repeats if the ledger changed while the job was written.
  for (let written = 0; written < ledger.loads.length; { ledger } = await readLedger(lake, load)) {
    written = ledger.loads.length;
    await putJob(glue, { name: job, dataset: load.dataset, manifest: manifestOf(ledger.loads.at(-1) as Entry) }, jobs);
  }

  const own = ledger.loads.find(({ id }) => id === load.id);
  const entry = own ?? (shownFor(ledger, claim.source.key) as Entry);
  const superseded = entry.identity !== claim.identity;
  const published = { ...load, id: entry.id };
  const judged: Partial<LoadResult> = superseded
    ? {}
    : judgePublished((own && committed) ?? (await publishedDataset(lake, published)), claim, manifestOf(entry));
  return {
    ...(superseded ? NOTHING : entry.counts),
    manifest: manifestOf(entry),
    tables: claim.tables.map(({ name }) => `${database}.${catalogName(load.project, name)}`),
    job,
    superseded,
    duplicate: !own && !superseded,
    ...judged,
    ...(judged.openFindings && { alert: { load: published, key: entry.source.key, by: load.id } }),
    ...(claim.spark && { spark: { project: load.project, loaded: true } }),
  };
}

const countsOf = ({ records, written, rejected, skipped }: DatasetManifest): Entry['counts'] => ({
  records,
  written,
  rejected,
  skipped,
});

/** Nothing, if its owner has deleted the manifest. */
async function publishedDataset(lake: S3Store, load: Load): Promise<DatasetManifest | undefined> {
  return (await lake.getTagged<Manifest>(loadKeys(load).manifest))?.value.datasets[0];
}

async function committedDataset(lake: S3Store, load: Load): Promise<DatasetManifest> {
  const key = loadKeys(load).manifest;
  const [dataset] = (await lake.getJson<Manifest>(key)).datasets;
  if (dataset?.status !== 'ok') {
    throw new IronlakeError({
      code: 'incomplete-load',
      where: lake.url(key),
      cause: 'a failed load cannot be registered',
      remedy: 'Correct its error and load the file again.',
    });
  }
  return dataset;
}
