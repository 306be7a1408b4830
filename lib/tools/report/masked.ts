// What the report leaves out where there are masks. A manifest's messages are finished text, so they go whole.
import type { DatasetManifest } from '../../load/model.js';
import { CODES } from '../../model/codes.js';
import type { Verified } from '../verify/model.js';

/** Whether the output that the folder holds for a dataset is masked. */
export function isMasked(dataset: DatasetManifest): boolean {
  return Boolean((dataset.options ?? dataset.previous?.options)?.mask);
}

/** A failed load does not record its masks, and may have quoted a file that another load masks. */
export function withoutQuotes(dataset: DatasetManifest): DatasetManifest {
  if (dataset.status === 'ok') return dataset;
  const kind = dataset.code && Object.hasOwn(CODES, dataset.code) ? `: ${CODES[dataset.code]}` : '';
  return {
    ...dataset,
    error: `The load failed${kind}. Its message is left out, since this folder has masks.`,
    warnings: [],
    findings: dataset.findings?.map((finding) => ({ ...finding, message: finding.cause })),
  };
}

/** Where file and layout disagree, any field of the source may hold the bytes of a masked one. */
export function withoutSourceValues(verified: Verified): Verified {
  return { ...verified, differences: verified.differences.map(({ source, ...difference }) => difference) };
}
