import { openFindings, type ReportedFinding } from '../model/finding.js';
import type { Store } from '../model/store.js';
import type { Options } from '../options/options.js';
import { convertChunk } from './chunk.js';
import { commit, errorOf } from './commit.js';
import { planLoad } from './plan.js';
import { linkScan, newChain, spanAt } from './spans.js';

export interface Census {
  records: number;
  rejected: number;
  findings: ReportedFinding[];
}

const nowhere = { create: () => ({ write: async () => {}, finish: async () => {}, abort: async () => {} }) };

/** What `convert` would find in a whole file, with nothing written. Throws where `convert` would refuse the file. */
export async function takeCensus(given: Options, source: Store): Promise<Census> {
  const options = {
    ...given,
    mask: undefined,
    strict: false,
    maxRejects: Number.MAX_SAFE_INTEGER,
    chunkSize: undefined,
  };
  let plan = await planLoad(options, source, { chunkSize: Number.MAX_SAFE_INTEGER / 2 });
  let span = spanAt(plan, 0);
  if (plan.scan) {
    const chain = newChain(plan);
    await linkScan(plan, chain, { chunk: 0 }, source);
    [plan, span] = [{ ...plan, records: chain.next.firstRecord }, chain.spans[0] ?? span];
  }
  const receipt = await convertChunk(plan, span, { source, target: nowhere, prefix: '' });
  const result = await commit(plan, [receipt], new Date());
  if (result.error) throw errorOf(result);
  return { records: result.records, rejected: result.rejected, findings: openFindings(result) };
}
