import type { DatasetManifest } from '../../load/model.js';
import { FORMATS } from '../../output/formats.js';
import { shownLoad, tablesOf } from '../query/tables.js';

const EXTENSIONS = Object.values(FORMATS).map(({ extension }) => extension);
/** A part in a table's folder or a dataset's folder of rejects. */
const PART = new RegExp(String.raw`^((?:_rejects/)?[^./][^/]*)/part-[^/]*\.(?:${EXTENSIONS.join('|')})$`);

/** The folders with parts among these files that belong to none of the datasets. Paths are under the manifest's folder. */
export function unlistedFolders(files: string[], datasets: DatasetManifest[]): string[] {
  const loads = datasets.flatMap((dataset) => shownLoad(dataset) ?? []);
  const listed = new Set(loads.flatMap((load) => [`_rejects/${load.name}`, ...tablesOf(load).map(({ name }) => name)]));
  const found = new Set(files.flatMap((file) => PART.exec(file)?.[1] ?? []));
  return [...found].filter((folder) => !listed.has(folder));
}
