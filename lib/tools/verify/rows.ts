// The files of an output's folders, and its rejects.

import type { Part } from '../../load/model.js';
import type { Output } from '../../load/output.js';
import { linesOf } from '../../local/lines.js';
import { differ, type Verified } from './model.js';

/** The files that a reader would find. Any that the manifest has otherwise is a difference. */
export async function listedIn(output: Output, folder: string, parts: Part[], result: Verified): Promise<string[]> {
  const [found, listed] = [await output.list(folder), new Set(parts.map(({ path }) => path))];
  for (const path of found) if (!listed.delete(path)) differ(result, { message: `${path} is not in the manifest` });
  for (const path of listed) differ(result, { message: `${path} is missing` });
  return found;
}

/** Each on this machine in turn. */
async function* filesIn(output: Output, folder: string, parts: Part[], result: Verified): AsyncGenerator<string> {
  for (const path of await listedIn(output, folder, parts, result)) {
    const { file, release } = await output.fetch(path);
    try {
      yield file;
    } finally {
      release();
    }
  }
}

export interface Reject {
  record: number;
  offset: number;
  field: string;
  reason: string;
  hex: string;
  start?: number;
  length?: number;
}

export async function* rejectsOf(output: Output, result: Verified): AsyncGenerator<Reject[]> {
  const { name, rejects = [] } = output.dataset;
  for await (const file of filesIn(output, `_rejects/${name}`, rejects, result)) {
    for await (const line of linesOf(file)) {
      try {
        if (line) yield [{ ...JSON.parse(line) }];
      } catch {
        differ(result, { message: `a line of _rejects/${name} is not JSON` });
      }
    }
  }
}
