import { summarise } from '../../load/findings.js';
import type { DatasetManifest } from '../../load/model.js';
import { openFindings, type ReportedFinding } from '../../model/finding.js';
import { html, type Markup } from './markup.js';

/** A copybook that is off by a byte can raise one for every field. */
const MOST_FINDINGS = 50;

/** The open findings in a box, and the accepted ones folded away below it. */
export function findingsPart({ findings = [] }: DatasetManifest): Markup {
  const open = openFindings({ findings });
  const accepted = findings.filter((finding) => finding.accepted);
  return html`${open.length > 0 && html`<div class="findings"><h3>Open findings: ${open.length}</h3>${list(open)}</div>`}
${accepted.length > 0 && html`<details class="accepted soft"><summary>Accepted findings: ${accepted.length}</summary>${list(accepted)}</details>`}`;
}

function list(findings: ReportedFinding[]): Markup {
  const item = ({ code, field, message }: ReportedFinding): Markup =>
    html`<li><code>${field ? `${code}:${field}` : code}</code><p>${message}</p></li>`;
  const more = findings.length - MOST_FINDINGS;
  return html`<ul>${findings.slice(0, MOST_FINDINGS).map(item)}${more > 0 && html`<li>The manifest has ${more} more.</li>`}</ul>`;
}

/** The manifest's warnings, less those that only repeat its findings. */
export function otherWarnings(dataset: DatasetManifest): string[] {
  const repeated = summarise(openFindings(dataset));
  return (dataset.warnings ?? []).filter((warning) => !repeated.includes(warning));
}
