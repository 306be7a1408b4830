import { basename } from 'node:path';
import type { Batch } from '../engine/batch/batch.js';
import type { Fault } from '../engine/batch/decoder.js';
import { explain, hex, illustrate, reasonOf } from '../engine/batch/explain.js';
import { blankOf } from '../engine/plan/page-tables.js';
import type { DecodeRules } from '../engine/plan/rules.js';
import { withoutData } from './masks.js';
import type { Plan } from './model.js';

/** The line of the rejects file for a fault, and the same for a person. */
export function describeReject(
  fault: Fault,
  batch: Batch,
  { masks, page }: DecodeRules,
  plan: Plan,
): { line: string; message(): string } {
  const record = batch.record(fault.index);
  const bytes = record.subarray(fault.at, fault.at + fault.probe.reader.length);
  const explanation = explain(fault.probe, bytes);
  const { field, problem, detail } = explanation;
  const where = { record: batch.first + fault.index, offset: batch.offset(fault.index) };
  const shown = hex(masks?.blanked(batch.original(fault.index), blankOf(page)) ?? batch.original(fault.index));
  const place = batch.originals ? {} : { start: fault.at, length: fault.probe.reader.length };
  return {
    line: `${JSON.stringify({ ...where, field, reason: reasonOf(explanation), hex: shown, ...place })}\n`,
    message() {
      const lead = `record ${where.record} of ${basename(plan.source.key)} (byte ${where.offset}): ${field} ${problem}`;
      return withoutData(`${lead}\n${illustrate(fault.probe, bytes, fault.at, detail)}`, plan.dataset);
    },
  };
}

export function tooManyRejects({ dataset, misfit }: Plan, first: string, rejected: number, records: number): string {
  const counted = `${first}\n  ${rejected} of the ${records} records read were invalid, and ${dataset.maxRejects} are allowed.`;
  if (rejected <= 3 || rejected * 5 <= records)
    return `${counted} Raise --max-rejects to set such records aside, or keep them with --on-invalid null.`;
  return `${counted}\n  ${misfit ?? 'So many suggest the wrong copybook, record length or code page, or lost bytes.'}\n  Run \`ironlake inspect\` to see more.`;
}
