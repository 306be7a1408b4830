// What Spark makes of the tables and views of our own scripts. Public scripts get the same checks elsewhere.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { convertSchema } from '../../../lib/index.js';
import { ironlakeHere, scratch } from '../../support/cli.js';
import { hasSpark, pyspark, sparkSession } from '../../support/spark.js';

const statementsOf = (sql) => sql.split(';\n').filter((statement) => statement.trim());

describe.runIf(hasSpark())('a stock Spark', () => {
  it('creates from the DDL of each script the columns of its StructTypes', async () => {
    const inputs = ['db2', 'tsql', 'postgres'].flatMap((from) =>
      ['exact', 'classic'].map((types) => ({ from, types })),
    );
    const scripts = inputs.map((options) => {
      const script = readFileSync(`test/sql/ddl-scripts/${options.from}.sql`, 'utf8');
      const written = (to) => convertSchema(script, { ...options, to }).output;
      return { structs: Object.values(JSON.parse(written('spark'))), statements: statementsOf(written('spark-ddl')) };
    });
    // The script also inserts and selects, which this test has no use for.
    const job = JSON.stringify({ scripts, insert: 'SELECT 1', select: 'SELECT 1', parquet: [] });
    const { status, stdout, stderr } = await pyspark(resolve('test/support/spark_schemas.py'), [
      join(scratch({ job }), 'job'),
    ]);
    expect(status, stderr).toBe(0);
    const columns = ({ fields }) => fields.map(({ name, type, metadata }) => [name, type, metadata.comment]);
    const created = JSON.parse(stdout).scripts.map((tables) => tables.map((table) => columns(table.created)));
    expect(created).toEqual(scripts.map(({ structs }) => structs.map(columns)));
    for (const tables of created) expect(tables.length).toBeGreaterThan(1);
  });

  it('runs a view translated from a UTF-16 script', async () => {
    const script = `\ufeffCREATE TABLE dbo.Pilot (Id int NOT NULL, [First] nvarchar(20), [Last] nvarchar(20))
GO
CREATE VIEW dbo.Roster AS SELECT Id, ISNULL([First], N'Zoë') + ' ' + [Last] AS Name FROM dbo.Pilot WHERE Id > 1
GO
`;
    const file = join(scratch({ 'port.sql': Buffer.from(script, 'utf16le') }), 'port.sql');
    const tables = await ironlakeHere(['schema', file, '--from', 'tsql', '--to', 'spark-ddl']);
    const { stdout } = await ironlakeHere(['translate', file, '--from', 'tsql']);
    const [view] = stdout.match(/^CREATE (OR REPLACE )?VIEW[^;]*/m);
    const spark = sparkSession();
    onTestFinished(spark.stop);
    const rows = await spark.sql([
      'CREATE DATABASE port',
      'USE port',
      ...statementsOf(tables.stdout),
      "INSERT INTO Pilot VALUES (1, 'Ada', 'Haddad'), (2, NULL, 'Okafor')",
      view,
      'SELECT * FROM Roster',
    ]);
    expect(rows).toEqual([['2', 'Zoë Okafor']]);
  });
});
