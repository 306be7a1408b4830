import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { explained } from '../local/file-store.js';
import { openFindings } from '../model/finding.js';
import { localOutputs } from '../tools/query/output.js';
import { gatherFacts } from '../tools/report/facts.js';
import { reportPage } from '../tools/report/page.js';
import { verifyOutputs } from '../tools/verify/index.js';
import { complain, ProgressBar } from './terminal.js';

/** `ironlake report`: one page about an output folder. It verifies afresh, so it never shows a stale result. */
export async function report(folder: string, flags: { out?: string; title: string; verify: boolean }): Promise<number> {
  const { out = join(folder, 'report.html'), title } = flags;
  const outputs = localOutputs(folder);
  const bar = new ProgressBar();
  const results = flags.verify ? await verifyOutputs(outputs, (done, total) => bar.update(done, total)) : [];
  bar.clear();
  const page = reportPage(title, await gatherFacts(folder, outputs, results), new Date());
  explained(out, () => writeFileSync(out, page));
  const unproved = results.filter(({ status }) => status !== 'verified').map(({ name }) => name);
  if (unproved.length > 0) complain('warning', `the report shows that ${unproved.join(', ')} could not be proved`);
  const doubted = outputs.filter(({ dataset }) => openFindings(dataset).length > 0).map(({ dataset }) => dataset.name);
  if (doubted.length > 0) complain('warning', `the report shows open findings in ${doubted.join(', ')}`);
  process.stdout.write(`The report is in ${out}\n`);
  return 0;
}
