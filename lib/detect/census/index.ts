// From the census's counts to findings. docs/findings.md explains each for users.
import type { CensusCounts } from '../../engine/census/counts.js';
import { watchesOf } from '../../engine/census/watches.js';
import type { Compiled } from '../../engine/plan/compile.js';
import type { Finding } from '../../model/finding.js';
import type { Settled } from '../../options/options.js';
import { codePageFindings } from './code-pages.js';
import type { Counted } from './evidence.js';
import { fieldFindings, shortRecordFinding } from './fields.js';
import { gapFinding } from './gaps.js';
import { type FileFacts, recordFindings } from './records.js';

export function findingsOf(
  counts: CensusCounts,
  { rules, tables }: Compiled,
  dataset: Settled,
  file: FileFacts,
): Finding[] {
  const fields: Counted[] = [];
  const findings = tables.flatMap(({ plan }, table) => {
    const context = { rules, dataset, records: file.records, rows: file.rows[table] ?? 0 };
    const own: Counted[] = [];
    const found = watchesOf(plan, rules).flatMap((watch, i) => {
      const counted = counts.tables[table]?.[i] ?? { seen: 0 };
      if (watch.kind === 'gap') return gapFinding(watch, counted, context) ?? [];
      own.push({ watch, counts: counted });
      return fieldFindings(watch, counted, context);
    });
    fields.push(...own);
    return [...found, shortRecordFinding(own, context) ?? []].flat();
  });
  return merged([...recordFindings(counts.records, rules, dataset, file), ...findings, ...codePageFindings(fields)]);
}

/** A field has a watch for each table that holds it and, when flattened, for each element. The most frequent speaks. */
function merged(findings: Finding[]): Finding[] {
  const byKey = new Map<string, Finding>();
  for (const finding of findings) {
    const key = JSON.stringify([finding.code, finding.where, finding.cause]);
    if ((finding.records ?? 0) >= (byKey.get(key)?.records ?? 0)) byKey.set(key, finding);
  }
  return [...byKey.values()];
}
