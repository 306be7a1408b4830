import { findingsOf } from '../detect/census/index.js';
import { addCounts, type CensusCounts } from '../engine/census/counts.js';
import { compile, totalKey } from '../engine/plan/compile.js';
import { layoutFrom } from '../layouts/index.js';
import type { ProblemCode } from '../model/codes.js';
import { type Finding, openFindings } from '../model/finding.js';
import { describe, IronlakeError, type Problem, problemOf } from '../model/problem.js';
import { checksumText, joinCrc32 } from './crc32.js';
import { addExactly } from './exact.js';
import { isNote, reportFindings, strictProblem, summarise } from './findings.js';
import { isMasked, maskedProblem } from './masks.js';
import {
  type DatasetManifest,
  type Part,
  type Plan,
  type Receipt,
  RULES_VERSION,
  type TableManifest,
} from './model.js';
import { movedFieldsProblem } from './moved.js';
import { areFew, tooManyRejects } from './rejects.js';
import { checkTrailer } from './trailer.js';

/** Proves that the receipts, in chunk order, account for every byte and record, and sums them up. */
export async function commit(
  plan: Plan,
  receipts: AsyncIterable<Receipt> | Iterable<Receipt>,
  startedAt: Date,
): Promise<DatasetManifest> {
  const { dataset, source } = plan;
  const sum = new Sum(plan);
  const failed = (problem: Problem): DatasetManifest =>
    failedDataset(dataset.name, new IronlakeError(maskedProblem(problem, dataset)));
  const unproved = (cause: string): DatasetManifest =>
    failed({
      code: 'incomplete-load',
      where: source.key,
      cause: `${cause}, so nothing was published`,
      remedy: 'Run the load again, once the file has stopped changing.',
    });
  for await (const receipt of receipts) {
    const flaw = sum.flawIn(receipt);
    if (flaw) return unproved(flaw);
    sum.add(receipt);
  }
  const { counts, tables } = sum;
  if (sum.chunks !== plan.chunks || sum.covered !== source.size) {
    return unproved(`${sum.chunks} of ${plan.chunks} chunks covered ${sum.covered} of ${source.size} bytes`);
  }
  if (counts.records !== (plan.records ?? counts.records))
    return unproved(`${counts.records} of ${plan.records} records were read`);
  if (counts.rejected > dataset.maxRejects)
    return failed(tooManyRejects(plan, sum.firstReject as Problem, counts.rejected, counts.records));
  const totals = new Map(
    tables.flatMap(({ name, totals }) =>
      Object.entries(totals).map(([path, total]) => [totalKey(dataset, name, path), total] as const),
    ),
  );
  const disagreement = checkTrailer(plan, sum.trailer, { ...counts, totals });
  if (disagreement) return failed(disagreement);

  const found = allFindings(plan, sum);
  const findings = reportFindings(found, dataset);
  const moved = movedFieldsProblem(doubtsOfPlace(found, plan, sum), dataset);
  if (moved) return { ...failed(moved), findings };
  const open = openFindings({ findings });
  if (dataset.strict && open.length > 0) return { ...failed(strictProblem(open)), findings };

  const checksum = checksumText(sum.crc32);
  return {
    name: dataset.name,
    status: 'ok',
    ...counts,
    totals: Object.fromEntries(totals),
    nulled: Object.fromEntries([...sum.nulled, ...sum.nulledInViews]),
    source: { path: source.key, size: source.size, version: source.version, checksum },
    options: dataset,
    ...(dataset.split ? { tables } : { schema: tables[0]?.schema }),
    parts: tables.flatMap((table) => table.parts),
    rejects: sum.rejects,
    warnings: [...summarise(open), ...plan.warnings.filter(isNote).map(describe), ...sum.rejected()],
    findings,
    rulesVersion: RULES_VERSION,
    timings: {
      startedAt: startedAt.toISOString(),
      milliseconds: Date.now() - startedAt.getTime(),
      chunkMilliseconds: sum.milliseconds,
    },
  };
}

/** The census's findings, and those of sensing's doubts that it does not put better. */
function allFindings(
  { dataset, texts, warnings }: Plan,
  { census, counts, tables, nulled, nulledSteering }: Sum,
): Finding[] {
  const file = {
    records: counts.records,
    taken: counts.records - counts.skipped,
    rows: tables.map(({ written }) => written),
  };
  const found = census ? findingsOf(census, compile(dataset, layoutFrom(dataset, texts)), dataset, file) : [];
  const has = (code: ProblemCode): boolean => found.some((finding) => finding.code === code);
  const steering = [...nulledSteering].sort().map(
    (path): Finding => ({
      code: 'nulled',
      cause: `invalid values became null: ${nulled.get(path)} in ${path}`,
      remedy: 'Leave out --on-invalid null to set those records aside, each with its reason.',
    }),
  );
  const doubts = warnings.filter((doubt) => !isNote(doubt) && !has(doubt.code));
  return [...found, ...steering, ...doubts];
}

/** The findings that count against a masked dataset. Among many invalid records, the valid ones may be shifted too. */
function doubtsOfPlace(found: Finding[], plan: Plan, { counts, nulled, nulledSteering }: Sum): Finding[] {
  const { dataset, texts } = plan;
  if (!isMasked(dataset)) return [];
  const { rejected, records } = counts;
  // A delimited row with the wrong number of fields has them made null, and moves no other row.
  const malformed = layoutFrom(dataset, texts).delimiters
    ? [...nulledSteering].reduce((sum, path) => sum + (nulled.get(path) ?? 0), 0)
    : 0;
  const isOfMalformed = ({ code, records = malformed }: Finding): boolean =>
    code === 'nulled' && malformed > 0 && records <= malformed;
  // Sensing's doubts were judged with the plan.
  const doubts = found.filter((finding) => !plan.warnings.includes(finding) && !isOfMalformed(finding));
  if (areFew(rejected, records)) return doubts;
  return [...doubts, { code: 'misfit', cause: `${rejected} of the ${records} records are invalid` }];
}

export function failedDataset(name: string, error: unknown): DatasetManifest {
  const problem = problemOf(error);
  return {
    name,
    status: 'failed',
    error: describe(problem),
    code: problem.code,
    records: 0,
    written: 0,
    rejected: 0,
    skipped: 0,
    totals: {},
  };
}

/** The error of a dataset that failed. */
export function errorOf({ code = 'other', error = '' }: DatasetManifest): IronlakeError {
  return new IronlakeError({ code, cause: error });
}

class Sum {
  readonly counts = { records: 0, written: 0, rejected: 0, skipped: 0 };
  readonly tables: TableManifest[];
  readonly nulled = new Map<string, number>();
  readonly nulledInViews = new Map<string, number>();
  readonly nulledSteering = new Set<string>();
  readonly rejects: Part[] = [];
  readonly trailer: Record<string, string> = {};
  firstReject: Problem | undefined;
  chunks = 0;
  covered = 0;
  crc32 = 0;
  census: CensusCounts | undefined;
  milliseconds = 0;

  constructor(plan: Plan) {
    this.tables = plan.tables.map(({ name, schema }) => ({ name, written: 0, totals: {}, schema, parts: [] }));
  }

  flawIn({
    chunk,
    start,
    firstRecord,
    records,
    written,
    rejected,
    skipped,
    tables,
    rejects,
  }: Receipt): string | undefined {
    if (chunk !== this.chunks || start !== this.covered || firstRecord !== this.counts.records) {
      const expected = `chunk ${this.chunks} should start at byte ${this.covered} and record ${this.counts.records}`;
      return `${expected}, but chunk ${chunk} came next, from byte ${start} and record ${firstRecord}`;
    }
    const rows = tables.reduce((total, { part }) => total + (part?.rows ?? 0), 0);
    const accounted = records === written + rejected + skipped && rows === written && (rejects?.rows ?? 0) === rejected;
    return accounted ? undefined : `chunk ${chunk} does not account for its ${records} records`;
  }

  add(receipt: Receipt): void {
    for (const key of ['records', 'written', 'rejected', 'skipped'] as const) this.counts[key] += receipt[key];
    receipt.tables.forEach(({ part, totals }, i) => {
      const table = this.tables[i] as TableManifest;
      if (part) table.parts.push(part);
      table.written += part?.rows ?? 0;
      for (const [path, total] of Object.entries(totals))
        table.totals[path] = this.chunks === 0 ? total : addExactly(table.totals[path] as string, total);
    });
    for (const key of ['nulled', 'nulledInViews'] as const) {
      for (const [path, count] of Object.entries(receipt[key])) this[key].set(path, (this[key].get(path) ?? 0) + count);
    }
    for (const path of receipt.nulledSteering) this.nulledSteering.add(path);
    if (receipt.rejects) this.rejects.push(receipt.rejects);
    Object.assign(this.trailer, receipt.trailer);
    this.firstReject ??= receipt.firstReject;
    this.crc32 = joinCrc32(this.crc32, receipt.crc32, receipt.end - receipt.start);
    this.census = addCounts(this.census, receipt.census);
    this.milliseconds += receipt.milliseconds;
    this.covered = receipt.end;
    this.chunks++;
  }

  /** `maxRejects` has allowed them, so they are no finding. */
  rejected(): string[] {
    const { rejected, records } = this.counts;
    return rejected > 0 ? [`${rejected} of ${records} records were rejected: see _rejects/`] : [];
  }
}
