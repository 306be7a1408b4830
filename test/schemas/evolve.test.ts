import { expect, it } from 'vitest';
import { obstacles } from '../../lib/schemas/evolve.js';

const fields = (types) => Object.entries(types).map(([name, type]) => ({ name, type, nullable: true }));
const decimal = (precision, scale) => ({ kind: 'decimal', precision, scale });
const [int, long, string] = ['int', 'long', 'string'].map((kind) => ({ kind }));
const rows = (types) => ({ kind: 'array', element: { kind: 'struct', fields: fields(types) } });

it.each([
  [long, int, 'bigint becomes int'],
  [decimal(6, 2), decimal(6, 3), 'decimal(6,2) becomes decimal(6,3)'],
  [decimal(10, 0), int, 'decimal(10,0) becomes int'],
  [{ kind: 'timestamp_ntz' }, { kind: 'timestamp' }, 'timestamp_ntz becomes timestamp'],
  [int, rows({ N: int }), 'int becomes an array'],
])('refuses what could lose a value: %j to %j', (from, to, change) => {
  expect(obstacles(fields({ N: from }), fields({ n: to }), 'none')).toEqual([`N: ${change}, which is not a widening`]);
});

it('gives the path of each difference', () => {
  expect(obstacles(fields({ T: rows({ A: int, B: string }) }), fields({ T: rows({ A: long }) }), 'parquet')).toEqual([
    'T[].A: int becomes bigint, and Spark would misread or refuse the earlier files',
    'T[].B: string is gone',
  ]);
});

it('adds to CSV only at the end', () => {
  expect(obstacles(fields({ A: int }), fields({ A: long, B: int }), 'csv')).toEqual([]);
  expect(obstacles(fields({ A: int }), fields({ B: int, A: int }), 'csv')).toEqual([
    'B takes the place of A in earlier CSV files',
  ]);
});
