import { type Count, countRecords } from '../detect/diagnose/count.js';
import { framingProblem, type Inspection, inspectSample } from '../detect/diagnose/inspection.js';
import { describeGuess } from '../detect/sense/codepage.js';
import { type Framing, strideOf } from '../input/records/framing.js';
import type { Sample } from '../input/sample.js';
import { takeSample } from '../input/take-sample.js';
import { loadLayout } from '../layouts/index.js';
import { settleByLayout } from '../load/settle.js';
import { FileStore } from '../local/file-store.js';
import { describe } from '../model/problem.js';
import { LAYOUT_KEYS, type Options } from '../options/options.js';
import { datasetFromFlags, type Flags } from './dataset-flags.js';
import { convertCommand } from './inspect-command.js';
import { reportOf } from './inspect-report.js';

/** Records that vary can only be counted by a walk. This much takes a small part of a second. */
const COUNTED_BYTES = 16 * 1024 * 1024;

/** `ironlake inspect`: what a file is, and whether a copybook fits it. */
export async function inspect(data: string, { json, ...flags }: Flags & { json?: boolean }): Promise<number> {
  const store = new FileStore(process.cwd());
  const described = LAYOUT_KEYS.some((key) => flags[key] !== undefined);
  const typed = datasetFromFlags({ name: 'data', data, ...flags }, { needsLayout: false });
  const sample = await takeSample(typed, store);
  const loaded = described ? (await loadLayout(typed, store)).layout : undefined;
  const given = loaded ? settleByLayout(typed, loaded) : typed;
  // A delimited file has no places that a layout could fit or miss.
  const layout = loaded?.delimiters ? undefined : loaded;
  const inspection = inspectSample(sample, given, layout);

  const { dataset, findings } = inspection;
  const walks = dataset.recordFormat !== 'auto' && (sample.size === undefined || !strideOf(dataset as Framing));
  const count = countRecords(await takeSample(dataset, store, walks ? COUNTED_BYTES : 1), dataset, layout);
  if (count?.error && inspection.fits !== false) {
    findings.push(framingProblem(count.error));
    inspection.fits &&= false;
  }
  const failed =
    inspection.fits === false || findings.some(({ code }) => code === 'text-transfer' || code === 'framing');
  const command =
    failed || dataset.recordFormat === 'auto' || !layout ? undefined : convertCommand(data, flags, given, dataset);
  process.stdout.write(
    json ? jsonOf(inspection, sample, count, command) : reportOf(inspection, sample, count, command),
  );
  return failed ? 1 : 0;
}

function jsonOf(
  { dataset, evidence, page, fits, findings }: Inspection,
  sample: Sample,
  count?: Count,
  command?: string,
): string {
  const { recordLength, lineEnd, blockDescriptors, descriptorOrder, descriptorInclusive } = dataset;

  const report = {
    recordFormat: formatOf(dataset),
    recordLength: recordLength ?? count?.longest ?? null,
    codepage: page.pages[0],
    records: count?.records ?? null,
    fits: fits ?? null,
    when: dataset.when ?? {},
    findings: findings.map((finding) => ({ code: finding.code, message: describe(finding), field: finding.field })),
    recordsExact: count?.exact ?? false,
    size: sample.size ?? null,
    lineEnd,
    blockDescriptors,
    descriptorOrder,
    descriptorInclusive,
    codepages: page.told ? page.pages : [],
    evidence: { recordFormat: evidence, codepage: describeGuess(page) },
    command,
  };
  // JSON leaves the C1 controls as they are, and a terminal may obey them.
  return `${JSON.stringify(report, null, 2).replace(/[\x7f-\x9f]/g, (code) => `\\u00${code.charCodeAt(0).toString(16)}`)}\n`;
}

/** The format as the bytes show it: blocks leave no trace in fixed records, and only descriptors tell VB from V. */
function formatOf({ recordFormat, blockDescriptors }: Options): string | null {
  if (recordFormat === 'auto') return null;
  if (recordFormat === 'V' || recordFormat === 'VB') return blockDescriptors ? 'VB' : 'V';
  return recordFormat === 'FB' ? 'F' : recordFormat;
}
