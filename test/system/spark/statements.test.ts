// No Db2 or SQL Server runs in these tests, so what they would be sent is held to its text.
import { resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { localPlaces } from '../../../lib/local/spark.js';
import { parseProject } from '../../../lib/options/project.js';
import { sparkSpec } from '../../../lib/options/spark-spec.js';
import { hasSpark, pyspark } from '../../support/spark.js';

async function sent(engine, table, columns) {
  const yaml = JSON.stringify({ sources: { s: { engine, secret: 's', tables: { t: { table } } } } });
  const [source] = sparkSpec(parseProject(Buffer.from(yaml), 'ironlake.yaml'), localPlaces('out')).sources;
  const args = [source, columns].map((value) => JSON.stringify(value));
  const { stdout, stderr } = await pyspark(resolve('test/support/jdbc_statements.py'), args);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

describe.runIf(hasSpark())('the SQL sent to', () => {
  it('Db2', async () => {
    const clock = (of) => `VARCHAR_FORMAT(${of}, 'YYYY-MM-DD HH24:MI:SS.FF6')`;
    const columns = [
      ['ID', 'INTEGER', 10, 0],
      ['A"B', 'DECIMAL', 31, 2],
      ['DOC', 'XML', 0, 0],
      ['AT', 'TIMESTAMP', 26, 6],
    ];
    expect(await sent('db2', 'bank.acct', columns)).toEqual({
      url: 'jdbc:db2://db.invalid:446/BANK',
      types: ['int', 'decimal(31,2)', 'string', 'timestamp_ntz'],
      high: `SELECT ${clock('MIN("AT")')}, ${clock('MAX("AT")')} FROM "BANK"."ACCT" WHERE "AT" <= CURRENT TIMESTAMP`,
      rows:
        `(SELECT "ID" AS "c0", "A""B" AS "c1", XMLSERIALIZE("DOC" AS CLOB(2G)) AS "c2", ${clock('"AT"')} AS "c3", ` +
        `"ID" AS "_ironlake_partition" FROM "BANK"."ACCT" ` +
        `WHERE ("AT" >= CAST('2025-01-02 03:04:05.000000' AS TIMESTAMP) OR "AT" IS NULL)) ironlake`,
      ranges: ['@ < 11 OR @ IS NULL', '@ >= 11 AND @ < 21', '@ >= 21'].map((range) =>
        range.replaceAll('@', '"_ironlake_partition"'),
      ),
    });
  });

  it('SQL Server', async () => {
    const columns = [
      ['Id', 'tinyint identity', 3, 0],
      ['a]b', 'money', 19, 4],
      ['At', 'datetime2', 27, 7],
    ];
    expect(await sent('tsql', 'Sales.[Order]]; Lines]', columns)).toMatchObject({
      url: 'jdbc:sqlserver://db.invalid:1433',
      types: ['smallint', 'decimal(19,4)', 'timestamp_ntz'],
      rows:
        '(SELECT CAST([Id] AS int) AS [c0], [a]]b] AS [c1], CONVERT(varchar(40), [At], 121) AS [c2], ' +
        '[Id] AS [_ironlake_partition] FROM [Sales].[Order]]; Lines] ' +
        "WHERE ([At] >= CONVERT(datetime2, '2025-01-02 03:04:05.000000', 121) OR [At] IS NULL)) ironlake",
    });
  });
});
