import { findDeployment, sender } from '../aws/deployment.js';
import { warningsOf, withExecution } from '../aws/failure.js';
import { LoadWatcher, type Outcome, type Sent } from '../aws/load-watcher.js';
import { Runs } from '../aws/runs.js';
import { stage } from '../aws/staging.js';
import { DEFAULT_STACK } from '../cloud-contract.js';
import { isNote, reportFindings, summarise } from '../load/findings.js';
import type { Plan } from '../load/model.js';
import { planLoad } from '../load/plan.js';
import { FileStore } from '../local/file-store.js';
import { readProject } from '../local/project-file.js';
import { openFindings } from '../model/finding.js';
import { describe, IronlakeError, printable } from '../model/problem.js';
import type { Project } from '../options/project.js';
import { withSparkGold } from '../tools/gold.js';
import { findingCount } from './findings.js';
import { complain, count } from './terminal.js';

interface Flags {
  wait?: boolean;
  stack?: string;
  chunkSize?: number;
}

/** Sends a project, its copybooks and its data to the deployed pipeline. */
export async function upload(projectFile: string, { wait, stack = DEFAULT_STACK, chunkSize }: Flags): Promise<number> {
  const project = await withSparkGold(readProject(projectFile), new FileStore('.'), (message) =>
    complain('warning', message),
  );
  if (chunkSize !== undefined) project.datasets = project.datasets.map((dataset) => ({ ...dataset, chunkSize }));
  const texts = await checkedTexts(project, wait);
  if (!texts) return 1;
  const { name, definitions, data } = stage(project, projectFile, texts);

  const deployment = await findDeployment(stack);
  const watcher = wait ? await LoadWatcher.start(deployment.stateMachine) : undefined;
  const send = sender(deployment);
  for (const item of definitions) await send(item);
  const sent: (Sent & { dataset: string })[] = [];
  for (const item of data) {
    sent.push({ ...item, etag: await send(item) });
    (wait ? console.error : console.log)(`uploaded s3://${deployment.landingBucket}/${printable(item.key)}`);
  }

  let status = 0;
  for await (const [{ dataset, key }, outcome] of watcher?.outcomes(sent) ?? []) {
    if (!report(dataset, key, outcome)) status = 1;
  }
  // A source has no file whose arrival could start its job.
  const runs = new Runs(deployment.stateMachine);
  for (const source of Object.keys(project.sources ?? {})) {
    const started = await runs.start(JSON.stringify({ project: name, source }));
    const { error } = wait ? await runs.ended(started) : started;
    if (error) complain('error', `${source}: ${withExecution(error, started.execution)}`);
    else console.log(`${source}: ${wait ? 'read' : 'started'}`);
    if (error) status = 1;
  }
  return status;
}

/** The files that describe the data, if every dataset passes: the project replaces the last one, so it goes up whole. */
async function checkedTexts({ datasets }: Project, wait = false): Promise<string[] | undefined> {
  const files = new FileStore('.');
  const paths: string[] = [];
  let sound = true;
  for (const dataset of datasets) {
    try {
      const plan = await planLoad(dataset, files, { chunkSize: 2 ** 30 });
      paths.push(...Object.keys(plan.texts));
      for (const warning of earlyWarnings(plan, wait)) complain('warning', `${dataset.name}: ${warning}`);
    } catch (error) {
      if (!(error instanceof IronlakeError)) throw error;
      complain('error', `${dataset.name}: ${error.message}`);
      sound = false;
    }
  }
  if (!sound) console.error('Nothing was uploaded.');
  return sound ? paths : undefined;
}

/** What the start of a file shows. A load that is waited for tells of its own findings, from the whole file. */
function earlyWarnings({ warnings, dataset }: Plan, wait: boolean): string[] {
  const doubts = wait ? [] : warnings.filter((warning) => !isNote(warning));
  return [
    ...summarise(openFindings({ findings: reportFindings(doubts, dataset) })),
    ...warnings.filter(isNote).map(describe),
  ];
}

function report(dataset: string, key: string, outcome: Outcome): boolean {
  if ('error' in outcome) {
    complain('error', `${dataset}: ${outcome.error}`);
    return false;
  }
  const { written, rejected, tables, superseded, spark, verified, openFindings: open } = outcome.result;
  process.stderr.write(warningsOf(key, outcome.result));
  const notes = [
    rejected > 0 && `${count(rejected)} rejected`,
    verified && 'verified',
    verified?.notCarried && `${count(verified.notCarried)} bytes with data not carried`,
    open && findingCount(open),
    superseded && 'but a later load has replaced them',
    spark?.run && 'silver and gold are up to date',
  ];
  console.log([`${dataset}: ${count(written)} rows in ${tables.join(', ')}`, ...notes.filter(Boolean)].join(', '));
  return true;
}
