import { existsSync, readdirSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { type DatasetManifest, MANIFEST_FILE } from '../../load/model.js';
import type { Output } from '../../load/output.js';
import { FileStore } from '../../local/file-store.js';
import { readManifest } from '../../local/out-folder.js';
import { IronlakeError } from '../../model/problem.js';
import { mapPaths } from '../../options/options.js';

/** Each dataset of an output folder. */
export function localOutputs(folder: string): Output[] {
  if (!existsSync(join(folder, MANIFEST_FILE)))
    throw new IronlakeError({
      code: 'missing-file',
      where: folder,
      cause: `there is no ${MANIFEST_FILE} here`,
      remedy: 'Give the folder that `ironlake convert --out` wrote.',
    });
  return readManifest(folder).datasets.map((dataset) => ({
    dataset: relocated(dataset, folder),
    source: new FileStore('.'),
    async list(under) {
      const names = existsSync(join(folder, under)) ? readdirSync(join(folder, under)) : [];
      // Readers pass over hidden files.
      return names
        .filter((name) => !/^[._]/.test(name))
        .sort()
        .map((name) => `${under}/${name}`);
    },
    fetch: async (path) => ({ file: resolve(folder, path), release() {} }),
  }));
}

/** If the output folder was moved together with its sources, they are found by their path relative to it. */
function relocated(dataset: DatasetManifest, now: string): DatasetManifest {
  const { folder, options, source } = dataset;
  if (!folder || !options || !source) return dataset;
  const find = (path: string): string => [resolve(now, relative(folder, path)), path].find(existsSync) ?? path;
  return { ...dataset, options: mapPaths(options, find), source: { ...source, path: find(source.path) } };
}
