// Spark is the judge of which changes leave earlier partitions readable.
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { obstacles } from '../../lib/schemas/evolve.js';
import { glueColumns } from '../../lib/schemas/glue.js';
import { scratch } from '../support/cli.js';
import { cobol, convertBytes } from '../support/convert.js';
import { hasSpark, pyspark } from '../support/spark.js';

const picture = (text) => [`05 N PIC ${text}.`];
const table = (...fields) => ['05 T OCCURS 2.', ...fields.map((field) => `10 ${field}.`)];

/** The layout before and after, and the fields of an earlier record when read correctly. Every digit is a 1. */
const WIDENINGS = {
  'a field added first': [picture('9(2)'), ['05 A PIC X.', ...picture('9(2)')], '"n":11'],
  'a field added in an array': [
    table('N PIC 9', 'M PIC 9'),
    table('A PIC X', 'N PIC 9', 'M PIC 9'),
    '"t":[{"n":1,"m":1},{"n":1,"m":1}]',
  ],
  'longer text': [picture('X(2)'), picture('X(9)'), '"n":"11"'],
  'a decimal within 9 digits': [picture('9(2)V99'), picture('9(7)V99'), '"n":11.11'],
  'a decimal within 18 digits': [picture('9(8)V99'), picture('9(16)V99'), '"n":11111111.11'],
  'a decimal beyond 18 digits': [picture('9(17)V99'), picture('9(29)V99'), '"n":11111111111111111.11'],
  'a decimal in an array': [
    table('N PIC 9V9', 'M PIC 9'),
    table('N PIC 9(5)V9', 'M PIC 9'),
    '"t":[{"n":1.1,"m":1},{"n":1.1,"m":1}]',
  ],
  'a decimal past 9 digits': [picture('9(7)V99'), picture('9(8)V99'), '"n":1111111.11'],
  'a decimal past 18 digits': [picture('9(16)V99'), picture('9(17)V99'), '"n":1111111111111111.11'],
  'another decimal place': [picture('9(2)V99'), picture('9(2)V999'), '"n":11.110'],
  'int to bigint': [picture('9(9)'), picture('9(10)'), '"n":111111111'],
  'int to decimal': [picture('9(2)'), picture('9(10)V99'), '"n":11.00'],
  'bigint to decimal': [picture('9(18)'), picture('9(20)'), '"n":111111111111111111'],
};

async function converted(fields, format) {
  const copybook = cobol('01 R.', ...fields);
  const { parts, manifest, error } = await convertBytes(copybook, Buffer.alloc(40, 0xf1), {
    format,
    recordFormat: 'F',
    recordLength: '40',
    codepage: '037',
  });
  expect(error).toBeUndefined();
  return { parts, schema: manifest.schema };
}

describe.runIf(hasSpark())('an evolved table on Spark', () => {
  const cases = ['parquet', 'jsonl'].flatMap((format) => Object.keys(WIDENINGS).map((name) => ({ format, name })));
  const found = new Map();

  beforeAll(async () => {
    const reads = [];
    for (const one of cases) {
      const [before, after] = WIDENINGS[one.name];
      const [old, next] = [await converted(before, one.format), await converted(after, one.format)];
      found.set(one, { old, next });
      // Unlike Glue's readers, Spark's own JSON reader minds the case of names.
      const spelled = (text) => (one.format === 'jsonl' ? text.toUpperCase() : text);
      const columns = glueColumns(next.schema.slice(1)).map(({ Name, Type }) => spelled(`${Name} ${Type}`));
      reads.push({
        schema: columns.join(),
        kind: one.format.replace('jsonl', 'json'),
        folders: [old.parts, next.parts],
      });
    }
    const file = join(scratch({ 'cases.json': JSON.stringify(reads) }), 'cases.json');
    const { status, stdout, stderr } = await pyspark(join(import.meta.dirname, '../support/read_evolved.py'), [file]);
    expect(status, stderr).toBe(0);
    for (const [i, rows] of JSON.parse(stdout.trim().split('\n').at(-1)).entries()) found.get(cases[i]).rows = rows;
  });

  it.each(cases)('allows $name in $format exactly if the earlier rows still read', (one) => {
    const { old, next, rows } = found.get(one);
    const reads = rows?.length === 2 && rows.some((row) => row.toLowerCase() === `{${WIDENINGS[one.name][2]}}`);
    expect(obstacles(old.schema, next.schema, 'none')).toEqual([]);
    expect(obstacles(old.schema, next.schema, one.format).length === 0, JSON.stringify(rows)).toBe(reads);
  });
});
