// Exactly once and scale, on the deployed pipeline.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { GetPartitionsCommand, GetTableCommand } from '@aws-sdk/client-glue';
import { ListObjectsV2Command, PutObjectCommand } from '@aws-sdk/client-s3';
import { StartExecutionCommand } from '@aws-sdk/client-sfn';
import { beforeAll, describe, expect, it } from 'vitest';
import { type Deployment, findDeployment } from '../../../lib/aws/deployment.js';
import { LoadWatcher } from '../../../lib/aws/load-watcher.js';
import { DEFAULT_STACK } from '../../../lib/cloud-contract.js';
import { seeded } from '../../../lib/tools/generate/random.js';
import { ironlake, scratch } from '../../support/cli.js';
import { download, finished, glue, hasEmulator, s3, sfn } from '../../support/cloud.js';
import { cobol } from '../../support/convert.js';
import { parquetIn, query } from '../../support/duckdb.js';
import { frame } from '../../support/framing.js';
import { PAYMENTS_COPYBOOK, payments, paymentsProject } from '../../support/payments.js';

const NOTES = cobol(
  '01 NOTE.',
  '05 NOTE-ID PIC 9(9) COMP.',
  '05 LINE-COUNT PIC 9(4) COMP.',
  '05 NOTE-LINE PIC X(60) OCCURS 1 TO 20 DEPENDING ON LINE-COUNT.',
);

/** Blocked variable records, at least `size` bytes of them. */
function notes(size) {
  const random = seeded(4);
  const letters = Buffer.from(Array.from({ length: 1 << 16 }, () => 0xc1 + random.below(9)));
  const records = [];
  for (let total = 0; total < size; total += records.at(-1).length) {
    const lines = random.between(1, 20);
    const record = Buffer.alloc(6 + 60 * lines);
    record.writeUInt32BE(records.length);
    record.writeUInt16BE(lines, 4);
    letters.copy(record, 6, random.below(60_000));
    records.push(record);
  }
  return { count: records.length, bytes: frame(records, { recordFormat: 'VB', blockDescriptors: true }, 27_990) };
}

describe.runIf(hasEmulator)('loads on the emulator', () => {
  let deployment: Deployment;
  beforeAll(async () => {
    deployment = await findDeployment(DEFAULT_STACK);
  });

  const put = (Key, Body) => s3.send(new PutObjectCommand({ Bucket: deployment.landingBucket, Key, Body }));
  const table = async (Name) => (await glue.send(new GetTableCommand({ DatabaseName: 'ironlake', Name }))).Table;

  async function drop(key, bytes) {
    const watcher = await LoadWatcher.start(deployment.stateMachine);
    const event = { key, etag: JSON.parse((await put(key, bytes)).ETag) };
    for await (const [, outcome] of watcher.outcomes([event])) return { event, ...outcome };
  }

  async function deliver(event) {
    const request = { stateMachineArn: deployment.stateMachine, input: JSON.stringify(event) };
    return JSON.parse((await finished((await sfn.send(new StartExecutionCommand(request))).executionArn)).output);
  }

  it('loads a Db2 unload by its DDL and card', async () => {
    await put('projects/db2/T.ddl', 'CREATE TABLE T (ID SMALLINT NOT NULL, NAME VARCHAR(4), BAL DECIMAL(3,1));');
    await put(
      'projects/db2/T.card',
      "LOAD DATA INTO TABLE T (ID SMALLINT, NAME VARCHAR, N CHAR(1), BAL DECIMAL NULLIF(N)=X'FF')",
    );
    await put('projects/db2/ironlake.yaml', 'datasets: {t: {data: T, ddl: T.ddl, loadCard: T.card, chunkSize: 30}}');
    const pair = ['00010002C1C200015D', '00020000FF0000'].map((hex) => Buffer.from(hex, 'hex'));
    const { result, error } = await drop(
      'data/db2/t/SYSREC',
      frame([...pair, ...pair, ...pair], { recordFormat: 'V' }),
    );
    expect(result, error).toMatchObject({ written: 6 });
    const { Columns, Location } = (await table('db2_t')).StorageDescriptor;
    expect(Columns.map(({ Type }) => Type)).toEqual(['bigint', 'smallint', 'string', 'decimal(3,1)']);
    const found = await query(
      `select distinct ID, NAME, BAL from ${parquetIn(await download(Location, scratch()))} order by ID`,
    );
    expect(found).toEqual([
      { ID: 1, NAME: 'AB', BAL: '-1.5' },
      { ID: 2, NAME: '', BAL: null },
    ]);
  });

  it('loads 200 MB of variable records in 40 chunks as a local run does, and ignores the event when it comes again', async () => {
    const { count, bytes } = notes(200e6);
    const project = JSON.stringify({ datasets: { notes: { data: 'NOTES', copybook: 'NOTE.cpy', chunkSize: 5e6 } } });
    await put('projects/large/NOTE.cpy', NOTES);
    await put('projects/large/ironlake.yaml', project);
    const { event, result, error } = await drop('data/large/notes/NOTES', bytes);
    expect(result, error).toMatchObject({ written: count, duplicate: false });

    const folder = scratch({ NOTES: bytes, 'NOTE.cpy': NOTES });
    const local = ironlake(['convert', 'NOTES', '--copybook', 'NOTE.cpy', '--out', 'out'], { cwd: folder });
    expect(local.status, local.stderr).toBe(0);
    const before = await table('large_notes');
    const lake = await download(before.StorageDescriptor.Location, scratch());
    expect(readdirSync(lake).length).toBeGreaterThanOrEqual(40);
    const [compared] = await query(
      `select count(*)::int as rows, count(*) filter (a = b and a.Record_Id = a.NOTE_ID)::int as equal
       from ${parquetIn(lake)} a positional join ${parquetIn(join(folder, 'out/notes'))} b`,
    );
    expect(compared).toEqual({ rows: count, equal: count });
    const checksum = (file) => JSON.parse(readFileSync(file, 'utf8')).datasets[0].source.checksum;
    expect(checksum(await download(result.manifest, join(scratch(), 'manifest')))).toBe(
      checksum(join(folder, 'out/conversion_manifest.json')),
    );

    const listing = new ListObjectsV2Command({ Bucket: deployment.lakeBucket, Prefix: 'bronze/large/' });
    const { Contents } = await s3.send(listing);
    expect(await deliver(event)).toEqual({ ...result, duplicate: true });
    expect(await table('large_notes')).toEqual(before);
    expect((await s3.send(listing)).Contents).toEqual(Contents);
  });

  it('gives each file of an append dataset a partition, which a new upload of it replaces', async () => {
    await put('projects/daily/books/PAY.cpy', PAYMENTS_COPYBOOK);
    await put('projects/daily/ironlake.yaml', paymentsProject({ mode: 'append' }));
    const odd = 'día 2+$#%41';
    for (const [file, count] of [
      ['monday', 4],
      [odd, 3],
      [odd, 2],
    ]) {
      const { result, error } = await drop(`data/daily/payments/${file}`, payments(count));
      expect(result, error).toMatchObject({ written: count });
    }
    const { Partitions } = await glue.send(
      new GetPartitionsCommand({ DatabaseName: 'ironlake', TableName: 'daily_payments' }),
    );
    const rows = {};
    for (const { Values, StorageDescriptor } of Partitions) {
      const folder = await download(StorageDescriptor.Location, scratch());
      rows[Values] = (await query(`select count(*)::int as n from ${parquetIn(folder)}`))[0].n;
    }
    expect(rows).toEqual({ monday: 4, [odd]: 2 });
  });
});
