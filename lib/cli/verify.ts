import { DEFAULT_STACK } from '../cloud-contract.js';
import { localOutputs } from '../tools/query/output.js';
import { verifyOutputs } from '../tools/verify/index.js';
import { describeDifference, type Verified } from '../tools/verify/model.js';
import { complain, count, ProgressBar, table } from './terminal.js';

const SHOWN = 20;

/** `ironlake verify`: proves an output against its sources. */
export async function verify(
  where: string,
  { json, landing, stack = DEFAULT_STACK }: { json?: boolean; landing?: string; stack?: string },
): Promise<number> {
  const outputs = where.startsWith('s3://')
    ? await (await import('../aws/outputs.js')).lakeOutputs(where, { landing, stack })
    : localOutputs(where);
  const bar = new ProgressBar();
  const datasets = await verifyOutputs(outputs, (done, total) => bar.update(done, total));
  bar.clear();
  for (const { name, error, notes, differences, differenceCount } of datasets) {
    for (const note of notes) complain('warning', `${name}: ${note}`);
    for (const difference of differences.slice(0, SHOWN))
      complain('error', `${name}: ${describeDifference(difference)}`);
    if (differenceCount > SHOWN) complain('error', `${name}: and ${count(differenceCount - SHOWN)} more differences`);
    if (error) complain('error', `${name}: ${error}`);
  }
  process.stdout.write(json ? `${JSON.stringify({ version: 1, datasets }, null, 2)}\n` : summary(datasets));
  return datasets.every(({ status }) => status === 'verified') ? 0 : 1;
}

function summary(datasets: Verified[]): string {
  const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0);
  const rows = datasets.map(({ name, status, records, bytes, differenceCount }) => {
    const { equal, equalInValue, different, framing, ...left } = bytes;
    return [
      name,
      status,
      ...[
        records,
        sum(Object.values(bytes)),
        equal,
        equalInValue,
        sum(Object.values(left)),
        framing,
        differenceCount,
      ].map(count),
    ];
  });
  const head = [
    'dataset',
    'status',
    'records',
    'bytes',
    'equal',
    'equal in value',
    'not carried',
    'framing',
    'differences',
  ];
  const totals = sum(datasets.map((dataset) => Object.keys(dataset.totals).length));
  const checks = sum(datasets.map((dataset) => dataset.checks.length));
  const verdict = datasets.every(({ status }) => status === 'verified')
    ? `Every byte is accounted for. ${count(totals)} control totals agree${checks > 0 ? `, and ${checks} keys and references hold` : ''}.`
    : 'The output is not proved.';
  return `${table([head, ...rows], [2, 3, 4, 5, 6, 7, 8])}\n${verdict}\n`;
}
