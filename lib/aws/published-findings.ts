// `strict`, `accept` and `verify` are no part of a load's identity, so they may have changed since it was published.
import { isAccepted, summarise } from '../load/findings.js';
import type { DatasetManifest } from '../load/model.js';
import { IronlakeError } from '../model/problem.js';
import type { LoadResult } from './events.js';
import type { Claim } from './ledger.js';

/** Characters of one warning. All of them must fit a state's payload and an SNS message, which take 256 KiB. */
const LONGEST = 4000;

const UNJUDGED = 'strict has no findings to judge this published load by: upload the file again to have it checked';

const UNVERIFIED =
  'this file was published before verify was turned on: run `ironlake verify` on its load, or upload the file again';

/** What there is to say of a published load, by the project as it is now. */
export function judgePublished(
  published: DatasetManifest | undefined,
  claim: Claim,
  manifest: string,
): Pick<LoadResult, 'openFindings' | 'warnings' | 'verified'> {
  const found = judgeFindings(published, claim, manifest);
  if (published?.verified) return { ...found, verified: published.verified };
  return claim.verify ? { ...found, warnings: [...(found.warnings ?? []), UNVERIFIED] } : found;
}

/** Its open findings. Throws if `strict` would not have let it pass. */
function judgeFindings(
  published: DatasetManifest | undefined,
  { strict, accept }: Claim,
  manifest: string,
): Pick<LoadResult, 'openFindings' | 'warnings'> {
  if (!published?.findings) return strict ? { warnings: [UNJUDGED] } : {};
  const open = published.findings.filter((finding) => !isAccepted(finding, { accept }));
  if (open.length === 0) return {};
  const warnings = summarise(open).map((warning) => warning.slice(0, LONGEST));
  if (!strict) return { openFindings: open.length, warnings };
  throw new IronlakeError({
    code: 'strict',
    cause: 'strict is on, but this file is published already with open findings, and its rows stay in the table',
    details: [...warnings, `Manifest: ${manifest}`],
    remedy: 'Accept the findings, or correct the copybook or the file, and start the load again.',
  });
}
