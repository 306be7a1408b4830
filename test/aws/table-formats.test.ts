import { expect, it } from 'vitest';
import { FORMATS } from '../../lib/output/formats.js';
import { glueColumns } from '../../lib/schemas/glue.js';

const field = (name, type, comment) => ({ name, type: typeof type === 'string' ? { kind: type } : type, comment });
const money = { kind: 'decimal', precision: 12, scale: 2 };
const schema = [
  field('Record_Id', 'long'),
  field('HOME', { kind: 'struct', fields: [field('ZIP', 'short'), field('SEEN', 'timestamp_ntz')] }),
  field('HOME_ZIP', 'byte'),
  field('LINES', { kind: 'array', element: { kind: 'struct', fields: [field('AMT', money)] } }),
];

it.each([
  ['parquet', 'ParquetHiveSerDe'],
  ['jsonl', 'hcatalog.data.JsonSerDe'],
])('gives %s nested types in lower case', (format, serde) => {
  const { storage } = FORMATS[format].glue(schema);
  expect(storage.SerdeInfo.SerializationLibrary).toContain(serde);
  expect(storage.Columns).toEqual([
    { Name: 'record_id', Type: 'bigint' },
    { Name: 'home', Type: 'struct<zip:smallint,seen:timestamp>' },
    { Name: 'home_zip', Type: 'tinyint' },
    { Name: 'lines', Type: 'array<struct<amt:decimal(12,2)>>' },
  ]);
});

it('gives CSV one distinctly named string for each cell, and skips the header', () => {
  const { storage, parameters } = FORMATS.csv.glue(schema);
  const names = ['record_id', 'home_zip', 'home_seen', 'home_zip_2', 'lines'];
  expect(storage.Columns).toEqual(names.map((Name) => ({ Name, Type: 'string' })));
  expect(parameters['skip.header.line.count']).toBe('1');
});

it('cuts a comment to one line of whole characters that the catalog accepts', () => {
  const [{ Comment }] = glueColumns([field('A', 'int', `a\r\nb${'c'.repeat(251)}😀`)]);
  expect(Comment).toBe(`a b${'c'.repeat(251)}`);
});
