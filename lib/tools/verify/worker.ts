// What a thread of `verify` runs: one chunk of a source on this machine.

import type { Plan, Receipt, Span } from '../../load/model.js';
import { FileStore } from '../../local/file-store.js';
import { partFile } from './parts.js';
import { recountSpan } from './recount.js';
import { type Compared, compareSpan } from './span.js';

export interface VerifyTask {
  plan: Plan;
  span: Span;
  /** The files of each table and then of the rejects: one or none. */
  files: string[][];
  rulesVersion?: number;
  maskKey?: string;
}

export interface ChunkProof {
  compared: Compared;
  receipt: Receipt;
}

export async function verifyThere({ plan, span, files, rulesVersion, maskKey }: VerifyTask): Promise<ChunkProof> {
  const source = new FileStore('.');
  const tables = await Promise.all(
    files.map((paths) => Promise.all(paths.map((path) => partFile(source, path, path)))),
  );
  const rejects = tables.pop() ?? [];
  const compared = await compareSpan(plan, span, { source, tables, rejects, rulesVersion, maskKey });
  return { compared, receipt: await recountSpan(plan, span, source) };
}
