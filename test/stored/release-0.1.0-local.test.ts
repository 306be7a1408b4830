// What release 0.1.0 left on a laptop must open in every later one.
import { createHmac } from 'node:crypto';
import { copyFileSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { ironlake, scratch } from '../support/cli.js';
import { MASK_KEY, restore } from './release-0.1.0.js';

function project(name) {
  const cwd = restore(name, realpathSync(scratch()));
  const run = (...args) => ironlake(args, { cwd, env: { ...process.env, IRONLAKE_MASK_KEY: MASK_KEY } });
  const read = (path) => readFileSync(join(cwd, path), 'utf8');
  /** Each query's rows, as text. */
  const answers = (out, queries) => {
    const each = Object.entries(queries).map(
      ([name, sql]) =>
        `(SELECT list(r ORDER BY r) FROM (SELECT concat_ws('|', *COLUMNS(*)) AS r FROM (${sql}))) AS ${name}`,
    );
    const { stdout, stderr } = run('query', out, `SELECT ${each.join(', ')}`, '--format', 'jsonl');
    expect(stderr).toBe('');
    return JSON.parse(stdout);
  };
  /** Checks `{table: [columns, ...rows]}`. Nulls are left out of a row. */
  const expectTables = (out, tables) => {
    const entries = Object.entries(tables);
    const queries = entries.map(([name, [columns]]) => [name, `SELECT ${columns} FROM ${name}`]);
    const wanted = entries.map(([name, [, ...rows]]) => [name, rows]);
    expect(answers(out, Object.fromEntries(queries))).toEqual(Object.fromEntries(wanted));
  };
  return {
    cwd,
    run,
    read,
    expectTables,
    datasets: (out) => JSON.parse(read(`${out}/conversion_manifest.json`)).datasets,
  };
}

const PAYMENTS = ['PAY_ID, PAYEE, AMOUNT', '1|=SUM(A1)|1.25', '2|  MILL|20.50', '3|DAIRY|300.00'];
const BASKETS = ['N, PRICE::VARCHAR', '0|[]', '1|[1.25]', '2|[2.50, 3.75]'];
const hashOf = (text) => createHmac('sha256', MASK_KEY).update(text).digest('hex');
const TABLES = {
  accounts: [
    '* EXCLUDE (Record_Id)',
    `1|ADA|100.25|1999-12-31|${hashOf('900000001')}|****1231|****`,
    `2|BO|-5.50|2024-02-29|${hashOf('900000002')}|****1232|****`,
    `4|DI|0.07|${hashOf('900000004')}|****1234|****`,
  ],
  orders_head: ['Record_Id, ORDER_ID, ACCOUNT_ID', '0|10|1', '4|11|2'],
  orders_item: ['Parent_Record_Id, SKU, PRICE', '0|COG|12.75', '0|NUT|1.50', '4|PIN|0.05'],
  batch: [PAYMENTS[0], "1|'=SUM(A1)|1.25", '2|MILL|20.50', '3|DAIRY|300.00'],
  zipped: PAYMENTS,
  zipped_stated: PAYMENTS.slice(0, -1),
  ascii: PAYMENTS,
  bom: PAYMENTS,
  lines: PAYMENTS,
  lines_stated: PAYMENTS,
  wrapped: PAYMENTS,
  little: PAYMENTS,
  baskets: BASKETS,
  stream: BASKETS,
  reserved: ['N, PRICE_1, PRICE_2, PRICE_3', '0', '1|1.25', '2|2.50|3.75'],
  gauges: [
    'PLACE, LABEL_1, hex(RAW), TICKS, READING, SHOWN, CHECKED',
    '  GRÜN|Ωx|00FF|-2|0.25|0.75',
    'KÖLN  |Ωx|00FF|300|1.5|12.50|7',
  ],
  cobrix_plain: ['File_Id, Record_Id, Record_Byte_Length, AMOUNT', '0|0|20|1.25', '0|1|20|20.50', '0|2|20|300.00'],
  cobrix_segments: [
    'Seg_Id0, Seg_Id1, SEGMENT_REC.FIRM.FIRM_NAME, SEGMENT_REC.FEE.AMOUNT',
    'A_0_0|A_0_0_L1_1|1.50',
    'A_0_0|A_0_0_L1_2|2.75',
    'A_0_0|MILL',
    'A_0_3|A_0_3_L1_1|10.00',
    'A_0_3|DAIRY',
  ],
  cobrix_stream: BASKETS,
  loans: ['ID, OWED, DUE', '1|1234.56|2030-01-31', '2|2031-06-01'],
  notes: ['ID, FEE, SEEN, BODY', '1|1.500|2024-02-29|PAID', '2|2.250|2024-02-29|CALL BACK'],
};

describe('an output with nearly every option', () => {
  let local: ReturnType<typeof project>;
  beforeAll(() => {
    local = project('local');
  });

  it('is verified', () => {
    const { status, stdout, stderr } = local.run('verify', 'lake');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout.match(/^\w+ +verified /gm)).toHaveLength(20);
  });

  it('is queried', () => local.expectTables('lake', TABLES));

  it('is reported on', () => {
    expect(local.run('report', 'lake')).toMatchObject({ status: 0, stderr: '' });
    const page = local.read('lake/report.html');
    const wanted = [...local.datasets('lake').map(({ name }) => name), '94.82', '321.75'];
    expect(wanted.filter((text) => !page.includes(text))).toEqual([]);
  });

  it('is converted again to the same rows, columns and totals', () => {
    const { run, datasets, expectTables } = project('local');
    const facts = () =>
      datasets('lake').map(({ name, status, records, written, rejected, skipped, totals, schema, tables }) => {
        const split = tables?.map((table) => [table.name, table.schema, table.totals]);
        return { name, status, records, written, rejected, skipped, totals, schema, split };
      });
    const before = facts();
    expect(run('convert', 'ironlake.yaml', '--out', 'lake').status).toBe(0);
    expect(facts()).toEqual(before);
    expectTables('lake', TABLES);
  });
});

describe('an output whose last conversion failed', () => {
  const CAUSE = 'its 50 bytes are not a whole number of 20-byte records';

  it('shows the load before, and says why it is not proved', () => {
    const { run, read, expectTables } = project('local');
    expectTables('failed', { payments: PAYMENTS, lines: PAYMENTS });
    expect(run('verify', 'failed')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^lines +verified /m),
      stderr: expect.stringContaining(CAUSE),
    });
    expect(run('report', 'failed').status).toBe(0);
    expect(read('failed/report.html')).toContain(CAUSE);
  });

  it('keeps that load through another failure, until the file is put right', () => {
    const { cwd, run, datasets, expectTables } = project('local');
    expect(run('convert', 'failed.yaml', '--out', 'failed').status).toBe(1);
    expect(datasets('failed')[0]).toMatchObject({ status: 'failed', previous: { written: 3 } });
    expectTables('failed', { payments: PAYMENTS });
    copyFileSync(join(cwd, 'data/PAY.dat'), join(cwd, 'data/SHORT.dat'));
    expect(run('convert', 'failed.yaml', '--out', 'failed').status).toBe(0);
    expectTables('failed', { payments: PAYMENTS, never: PAYMENTS });
  });
});

describe('a project with every section', () => {
  it('has Iceberg tables that are queried without Spark', () => {
    project('spark').expectTables('lake', {
      bronze_holders: ['id, name, rate, _source_system', '1|Ada|1.500|crm', '2|Bo|0.125|crm'],
      watermarks_crm: ['bronze, value', 'holders|20'],
      silver_holders: ['id, name', '1|Ada', '2|Bo'],
      silver_accounts: ['ID, BALANCE, DOUBLED', '1|100.25|200.50', '2|5.50|11.00'],
      history_accounts: ['ID, _valid_from, _valid_to, _current', '1|1|true', '2|1|true'],
      quarantine_accounts: ['ID, _rule', '3|held', '4|in_credit'],
      changes_marks: ['ID, SEQ, n', '1|1|1', '2|1|2', '2|2|3'],
      silver_marks: ['ID, n', '1|1'],
      loads: ['silver, rows_read, rows_kept, rows_quarantined', 'accounts|4|2|2', 'holders|2|2|0', 'marks|3|3|0'],
      gold_owed: ['name, balance', 'Ada|100.25', 'Bo|5.50'],
      gold_people: ['n', '2'],
    });
  });

  it('is verified and reported on', () => {
    const { run, read } = project('spark');
    expect(run('verify', 'lake')).toMatchObject({ status: 0, stderr: '' });
    expect(run('report', 'lake').status).toBe(0);
    expect(read('lake/report.html')).toContain('106.75');
  });

  it.each(['ironlake.yaml', 'staged.yaml'])('is read from %s', (file) => {
    const { run, datasets } = project('spark');
    expect(run('convert', file, '--out', 'again').status).toBe(0);
    const totals = (out) => datasets(out).map(({ name, totals }) => [name, totals]);
    expect(totals('again')).toEqual(totals('lake'));
  });
});
