// The buckets and catalog that release 0.1.0 left after loading files with nearly every option off its default.
// Its `upload` staged the project `bank`. The project `raw` is the same file, copied to the bucket as it was typed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { beforeEach, describe, expect, it } from 'vitest';
import { FakeCloud } from '../support/fake-cloud.js';

const STORED = readFileSync(join(import.meta.dirname, 'release-0.1.0/lake.json'), 'utf8');
const { loads } = JSON.parse(STORED);

process.env.MASK_SECRET = 'mask';
SecretsManagerClient.prototype.send = async () => ({ SecretString: 'a-key-for-stored-fixtures-and-nothing-else' });

let cloud: FakeCloud;
beforeEach(() => {
  const { objects, tables, partitions, jobs } = JSON.parse(STORED);
  cloud = new FakeCloud();
  for (const [path, { text, base64 }] of Object.entries(objects))
    cloud.s3.set(path, text ?? Buffer.from(base64, 'base64'));
  cloud.glue.tables = new Map(Object.entries(tables));
  for (const [name, values] of Object.entries(partitions))
    cloud.glue.partitions.set(name, new Map(Object.entries(values)));
  cloud.glue.jobs = new Map(Object.entries(jobs));
  cloud.now += 60_000;
});

const parts = () => cloud.s3.under('lake/bronze/');
const columns = () => [...cloud.glue.tables].map(([name, table]) => [name, table.StorageDescriptor.Columns]);

describe.each(loads.map((load) => [load.event.key, load]))('%s', (key, { event, written }) => {
  it('is still known as loaded', async () => {
    const before = parts();
    expect((await cloud.execute(event)).output).toMatchObject({ written, duplicate: true });
    expect(parts()).toEqual(before);
  });

  it('is followed by a new file, with the same columns', async () => {
    const before = columns();
    const next = cloud.upload(`${key}.next`, cloud.s3.get(`landing/${key}`));
    expect((await cloud.execute(next)).output).toMatchObject({ written, duplicate: false });
    expect(columns()).toEqual(before);
  });
});

describe('the next file', () => {
  const load = (key) => cloud.execute(cloud.upload(`${key}.next`, cloud.s3.get(`landing/${key}`)));

  it('is a partition beside the stored one when it is appended', async () => {
    await load('data/bank/notes/NOTE.dat');
    const rows = [
      { Record_Id: 0, ID: 1, FEE: 1.5, SEEN: '2024-02-29', BODY: 'PAID' },
      { Record_Id: 1, ID: 2, FEE: 2.25, SEEN: '2024-02-29', BODY: 'CALL BACK' },
    ];
    expect(cloud.shown('bank_notes')).toEqual({ 'NOTE.dat': rows, 'NOTE.dat.next': rows });
  });

  it('takes the place of a stored snapshot', async () => {
    await cloud.execute(cloud.upload('data/bank/ascii/next', '0009FORGE     000999'));
    expect(cloud.shown('bank_ascii')).toEqual({ '': [{ Record_Id: 0, PAY_ID: 9, PAYEE: 'FORGE', AMOUNT: 9.99 }] });
  });
});
