import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { convertSchema } from '../../lib/index.js';
import { parseYson } from '../../lib/schemas/ytsaurus/yson.js';
import { decodeText } from '../../lib/text/read.js';
import { installPython, PYTHON } from '../../scripts/local/tools.js';
import { AWKWARD, AWKWARD_COMMENT, EVERY_YT_TYPE } from '../schemas/samples.js';
import { scratch } from '../support/cli.js';
import { cobol, convertBytes } from '../support/convert.js';
import { available, corpus, hasCorpus } from '../support/corpus.js';
import { hasSpark, pyspark } from '../support/spark.js';

const expected = hasCorpus() ? JSON.parse(readFileSync(corpus('ddl/expected.json'), 'utf8')) : {};
const scripts = Object.entries(expected).map(([file, { tables }]) => ({
  text: decodeText(readFileSync(corpus('ddl', file)), file),
  tables,
  options: { from: file.split('/')[0], file },
}));
const inputs = [
  { text: AWKWARD, tables: 1, options: { from: 'postgres' } },
  { text: EVERY_YT_TYPE, tables: 1, options: { from: 'ytsaurus' } },
  ...scripts,
  ...scripts.map((script) => ({ ...script, options: { ...script.options, types: 'classic' } })),
];
const written = (to) => inputs.map(({ text, options }) => convertSchema(text, { ...options, to }).output);
const jsonFile = (value) => join(scratch({ 'job.json': JSON.stringify(value) }), 'job.json');

describe.runIf(hasSpark())('a stock Spark', () => {
  const MOMENTS = ['0001-01-01 00:00:00.000000', '1582-10-10 12:00:00.000000', '9999-12-31 23:59:59.999999'];
  let structs = [];
  let found = {};

  // One run serves every test, since Spark is slow to start.
  beforeAll(async () => {
    const copybook = cobol('01 R.', '05 A PIC X(10).', '05 B PIC X(26).', '05 C PIC X(32).', '05 D PIC 9V9.');
    const data = Buffer.from(MOMENTS.map((moment) => `${moment.slice(0, 10)}${moment}${moment}+00:0015`).join(''));
    const pattern = 'YYYY-MM-DD HH:MI:SS.NNNNNN';
    const date = { A: 'YYYY-MM-DD', B: pattern, C: `${pattern}TZH:TZM` };
    const { parts, error } = await convertBytes(copybook, data, { format: 'parquet', codepage: 'ascii', date });
    expect(error).toBeUndefined();
    structs = written('spark').map((output) => Object.values(JSON.parse(output)));
    const job = {
      scripts: written('spark-ddl').map((ddl, i) => ({
        structs: structs[i],
        statements: ddl.split(';\n').slice(0, -1),
      })),
      insert: 'INSERT INTO odd_table (`select`) VALUES (1)',
      select: 'SELECT * FROM odd_table',
      parquet: [parts],
      // As a number, the instant does not depend on this machine's zone.
      columns: ['string(A)', "date_format(B, 'yyyy-MM-dd HH:mm:ss.SSSSSS')", 'string(unix_micros(C))'],
    };
    const { status, stdout, stderr } = await pyspark(resolve('test/support/spark_schemas.py'), [jsonFile(job)]);
    expect(status, stderr).toBe(0);
    found = JSON.parse(stdout);
  });

  it('loads every StructType unchanged', () => {
    expect(found.scripts.map((tables) => tables.length)).toEqual(inputs.map(({ tables }) => tables));
    expect(found.scripts.map((tables) => tables.map(({ loaded }) => loaded))).toEqual(structs);
  });

  it("creates from the public scripts' DDL the columns of their StructTypes", () => {
    const columns = ({ fields }) => fields.map(({ name, type, metadata }) => [name, type, metadata.comment]);
    for (const { loaded, created } of found.scripts.slice(2).flat()) expect(columns(created)).toEqual(columns(loaded));
  });

  it('keeps awkward names, comments and defaults as they were', () => {
    expect(found.scripts[0][0].created.fields[0].metadata.comment).toBe(AWKWARD_COMMENT);
    expect(found.defaults).toEqual({
      note: `it's \\ \${spark.master}`,
      select: 1,
      'a`); DROP TABLE t; --': -1.5,
      '$_spark.master}': expect.stringMatching(/^2\d{3}-/),
      born: '1950-01-31',
      paid: false,
      rate: 0.5,
      seen: '2020-01-01T10:00:00.000',
    });
  });

  it('reads the first and last dates of our Parquet, and its types', () => {
    const micros = (moment) =>
      BigInt(Date.parse(`${moment.slice(0, 19).replace(' ', 'T')}Z`)) * 1000n + BigInt(moment.slice(20));
    expect(found.parquet).toEqual([
      {
        types: { Record_Id: 'bigint', A: 'date', B: 'timestamp_ntz', C: 'timestamp', D: 'decimal(2,1)' },
        rows: MOMENTS.map((moment) => [moment.slice(0, 10), moment, String(micros(moment))]),
      },
    ]);
  });
});

it.runIf(available(installPython('ytsaurus-client'), "YTsaurus's Python client"))(
  "YTsaurus's client parses every schema, and writes the same one back",
  () => {
    const ours = written('ytsaurus');
    const args = [resolve('test/support/ytsaurus_schemas.py'), jsonFile(ours)];
    const theirs = JSON.parse(execFileSync(PYTHON, args, { encoding: 'utf8', maxBuffer: 1 << 26 }));
    expect(theirs.map((text) => parseYson(text, 'theirs'))).toEqual(ours.map((text) => parseYson(text, 'ours')));
  },
);
