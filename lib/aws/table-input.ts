import { createHash } from 'node:crypto';
import type { PartitionInput, StorageDescriptor, TableInput } from '@aws-sdk/client-glue';
import type { TablePlan } from '../load/model.js';
import { IronlakeError } from '../model/problem.js';
import { FORMATS } from '../output/formats.js';
import { MAX_COLUMN_NAME, MAX_COLUMN_TYPE } from '../schemas/glue.js';
import { bronzeFolder, type DatasetRef, type Load, loadKeys } from './keys.js';
import type { Claim, Ledger, LedgerTable } from './ledger.js';
import type { S3Store } from './s3-store.js';

export const PARAMETER = {
  owner: 'ironlake.dataset',
  /** How many of the ledger's loads the table has taken in. `load` and `manifest` are of the last of those. */
  sequence: 'ironlake.sequence',
  load: 'ironlake.load',
  manifest: 'ironlake.manifest',
  schema: 'ironlake.schema',
} as const;

const PARTITION_KEY = 'ironlake_file';
/** Glue takes 255 characters, and a job's name also has the database's. */
const MAX_TABLE_NAME = 190;

/** Projects share a database, so a table carries its project's name. */
export const catalogName = (project: string, name: string): string => `${project}_${name}`.toLowerCase();

export const ownerOf = ({ project, dataset }: DatasetRef): string => `${project}/${dataset}`;

export const schemaHash = ({ schema }: TablePlan): string =>
  createHash('sha256').update(JSON.stringify(schema)).digest('hex').slice(0, 16);

/** Refuses what Glue would, before the ledger is bound to it. */
export function checkCatalogLimits({ project }: DatasetRef, { tables, mode }: Claim): void {
  for (const table of tables) {
    const name = catalogName(project, table.name);
    const refuse = (cause: string, remedy: string): never => {
      throw new IronlakeError({ code: 'catalog', cause: `the Glue table ${name} cannot be made: ${cause}`, remedy });
    };
    if (name.length > MAX_TABLE_NAME)
      refuse(`its name has over ${MAX_TABLE_NAME} characters`, "Shorten the project's or the dataset's name.");
    for (const { Name = '', Type = '' } of FORMATS[table.format].glue(table.schema).storage.Columns ?? []) {
      if (Name.length > MAX_COLUMN_NAME)
        refuse(`the name ${Name} has over ${MAX_COLUMN_NAME} characters`, 'Use Parquet without `flatten`.');
      if (Type.length > MAX_COLUMN_TYPE)
        refuse(`the type of ${Name} has over ${MAX_COLUMN_TYPE} characters`, 'Set `flatten: true`.');
      if (mode === 'append' && Name === PARTITION_KEY)
        refuse(`${Name} is the name of its partition column`, 'Rename that field in the copybook.');
    }
  }
}

/** A table that has taken in the first `sequence` loads of its ledger. */
export function tableInput(
  lake: S3Store,
  ref: DatasetRef,
  ledger: Ledger,
  table: LedgerTable,
  sequence: number,
): TableInput {
  const { parameters, storage } = FORMATS[table.format].glue(table.schema);
  const last = ledger.loads[sequence - 1];
  const load = last && { ...ref, id: last.id };
  const append = ledger.mode === 'append';
  return {
    Name: catalogName(ref.project, table.name),
    TableType: 'EXTERNAL_TABLE',
    PartitionKeys: append ? [{ Name: PARTITION_KEY, Type: 'string', Comment: 'The file that the row came from' }] : [],
    Parameters: {
      EXTERNAL: 'TRUE',
      ...parameters,
      [PARAMETER.owner]: ownerOf(ref),
      [PARAMETER.sequence]: String(sequence),
      [PARAMETER.schema]: schemaHash(table),
      ...(load && loadParameters(lake, load)),
    },
    StorageDescriptor:
      load && !append
        ? storageOf(lake, load, table)
        : // An empty folder, so that a reader that ignores partitions cannot find unpublished parts.
          { ...storage, Location: lake.url(`${bronzeFolder(ref)}partitioned/${table.name}/`) },
  };
}

export const partitionInput = (lake: S3Store, load: Load, table: TablePlan, file: string): PartitionInput => ({
  Values: [file],
  Parameters: { ...FORMATS[table.format].glue(table.schema).parameters, ...loadParameters(lake, load) },
  StorageDescriptor: storageOf(lake, load, table),
});

const loadParameters = (lake: S3Store, load: Load): Record<string, string> => ({
  [PARAMETER.load]: load.id,
  [PARAMETER.manifest]: lake.url(loadKeys(load).manifest),
});

const storageOf = (lake: S3Store, load: Load, table: TablePlan): StorageDescriptor => ({
  ...FORMATS[table.format].glue(table.schema).storage,
  Location: lake.url(`${loadKeys(load).output}${table.name}/`),
});
