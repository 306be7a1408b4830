import { findDeployment } from '../aws/deployment.js';
import { warningsOf, withExecution } from '../aws/failure.js';
import { type Run, Runs, STATUSES, type Status } from '../aws/runs.js';
import { DEFAULT_STACK } from '../cloud-contract.js';
import { printable, UsageError } from '../model/problem.js';
import { withFindings } from './findings.js';
import { complain, count, table } from './terminal.js';

interface Flags {
  stack?: string;
  project?: string;
  dataset?: string;
  status?: string;
  since?: string;
  limit?: number;
  json?: boolean;
  again?: string;
  wait?: boolean;
}

const FILTERS = ['project', 'dataset', 'status', 'since', 'limit'] as const;
const MILLISECONDS: Record<string, number> = { m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Lists the deployed pipeline's loads, or starts one again. */
export async function runs(flags: Flags): Promise<number> {
  const { stack = DEFAULT_STACK, project, dataset, limit = 20, json, again, wait } = flags;
  const stray = again !== undefined && FILTERS.find((name) => flags[name] !== undefined);
  if (stray)
    throw new UsageError({
      code: 'option',
      cause: `--${stray} chooses runs to list, and --again starts one`,
      remedy: 'Leave one of them out.',
    });
  if (wait && again === undefined)
    throw new UsageError({ code: 'option', cause: '--wait has nothing to wait for', remedy: 'Add --again RUN.' });
  const filter = { project, dataset, limit, status: statusFrom(flags.status), since: dateFrom(flags.since) };

  const history = new Runs((await findDeployment(stack)).stateMachine);
  if (again !== undefined) {
    const started = await history.again(again);
    const run = wait ? await history.ended(started) : started;
    process.stdout.write(json ? asJson([run]) : asTable([run]));
    process.stderr.write(warningsOf(run.key, run));
    if (run.error !== undefined) complain('error', withExecution(run.error, run.execution));
    return run.error === undefined ? 0 : 1;
  }
  const found = await history.list(filter);
  if (json) process.stdout.write(asJson(found));
  else if (found.length > 0)
    process.stdout.write(asTable(found) + found.map((run) => errorOf(run) + findingsOf(run)).join(''));
  else console.error('No loads found. Step Functions remembers them for 90 days.');
  return 0;
}

const asJson = (found: Run[]): string => `${JSON.stringify({ runs: found }, null, 2)}\n`;

/** EventBridge's names are long and random, so their start is enough. Names given by hand are shown whole. */
const shortId = ({ id }: Run): string => (/^[0-9a-f]{8}-[0-9a-f_-]{27,}$/.test(id) ? id.slice(0, 8) : id);

function asTable(found: Run[]): string {
  const number = (value?: number): string => (value === undefined ? '' : count(Math.round(value)));
  const rows = found.map((run) => [
    shortId(run),
    run.startedAt.slice(0, 19).replace('T', ' '),
    withFindings(run.verified ? `${run.status}, verified` : run.status, run.openFindings),
    ...[run.written, run.rejected, run.skipped, run.seconds].map(number),
    run.key,
  ]);
  const header = ['run', 'started (UTC)', 'status', 'written', 'rejected', 'skipped', 'seconds', 'file'];
  return table([header, ...rows], [3, 4, 5, 6]);
}

const errorOf = (run: Run): string =>
  run.error === undefined ? '' : `\n${`${shortId(run)}: ${run.error}`.split('\n').map(printable).join('\n')}\n`;

const findingsOf = (run: Run): string => (run.warnings ? `\n${shortId(run)}: ${warningsOf(run.key, run)}` : '');

function statusFrom(text?: string): Status | undefined {
  if (text === undefined || Object.hasOwn(STATUSES, text)) return text as Status | undefined;
  throw new UsageError({
    code: 'option',
    cause: `--status ${printable(text)} is not a status`,
    remedy: `Give one of ${Object.keys(STATUSES).join(', ')}.`,
  });
}

function dateFrom(text?: string): Date | undefined {
  if (text === undefined) return undefined;
  const [, amount, unit = ''] = /^(\d{1,6})([mhd])$/.exec(text) ?? [];
  if (amount) return new Date(Date.now() - Number(amount) * (MILLISECONDS[unit] as number));
  const day = new Date(text);
  // The round trip refuses 30 February, which Date would take for March.
  if (day.toJSON()?.slice(0, 10) === text) return day;
  throw new UsageError({
    code: 'option',
    cause: `--since ${printable(text)} is not a time`,
    remedy: 'Give an age such as 30m, 12h or 7d, or a day in UTC such as 2026-01-31.',
  });
}
