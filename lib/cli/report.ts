import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { MANIFEST_FILE } from '../load/model.js';
import { explained } from '../local/file-store.js';
import { FolderLock } from '../local/lock.js';
import { keepReport, placeIn, REPORT_FILE } from '../local/reports.js';
import { openFindings } from '../model/finding.js';
import { IronlakeError } from '../model/problem.js';
import { localOutputs } from '../tools/query/output.js';
import { gatherFacts } from '../tools/report/facts.js';
import { reportPage } from '../tools/report/page.js';
import { checkTarget } from '../tools/report/target.js';
import { verifyOutputs } from '../tools/verify/index.js';
import { complain, ProgressBar } from './terminal.js';

/** `ironlake report`: one page about an output folder. It verifies afresh, so it never shows a stale result. */
export async function report(
  folder: string,
  flags: { out?: string; title: string; verify: boolean; threads?: number },
): Promise<number> {
  const { out = join(folder, REPORT_FILE), title, threads = availableParallelism() } = flags;
  const manifest = manifestText(folder);
  const outputs = localOutputs(folder);
  await checkTarget(out, folder, outputs);
  const place = explained(out, () => placeIn(folder, out));
  const bar = new ProgressBar();
  const results = flags.verify
    ? await verifyOutputs(outputs, (done, total) => bar.update(done, total), { threads })
    : [];
  bar.clear();
  const page = reportPage(title, await gatherFacts(folder, outputs, results), new Date());
  // A conversion must not come between the last look at the manifest and a page that it would have removed.
  const lock = place ? await FolderLock.take(folder, (message) => complain('warning', message)) : undefined;
  try {
    if (manifestText(folder) !== manifest)
      throw new IronlakeError({
        code: 'file-changed',
        where: folder,
        cause: 'the folder changed while its report was being made',
        remedy: 'Run again.',
      });
    explained(out, () => (place ? keepReport(folder, place, page) : writeFileSync(out, page)));
  } finally {
    lock?.release();
  }
  const unproved = results.filter(({ status }) => status !== 'verified').map(({ name }) => name);
  if (unproved.length > 0) complain('warning', `the report shows that ${unproved.join(', ')} could not be proved`);
  const doubted = outputs.filter(({ dataset }) => openFindings(dataset).length > 0).map(({ dataset }) => dataset.name);
  if (doubted.length > 0) complain('warning', `the report shows open findings in ${doubted.join(', ')}`);
  process.stdout.write(`The report is in ${out}\n`);
  return 0;
}

function manifestText(folder: string): string | undefined {
  const file = join(folder, MANIFEST_FILE);
  return existsSync(file) ? explained(file, () => readFileSync(file, 'utf8')) : undefined;
}
