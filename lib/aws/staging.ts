import { basename, dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { stringify } from 'yaml';
import { IronlakeError } from '../model/problem.js';
import { mapPaths, type Project } from '../options/project.js';
import type { LandingObject } from './deployment.js';
import { dataKey, projectFolder, projectKey } from './keys.js';

export interface Staging {
  name: string;
  /** Copybooks, then the project: all of it must be there before any data. */
  definitions: LandingObject[];
  data: (LandingObject & { dataset: string })[];
}

/** Decides where each file of a local project goes in the landing bucket. `texts` are its copybooks and their members. */
export function stage(project: Project, projectFile: string, texts: string[]): Staging {
  const folder = dirname(resolve(projectFile));
  const name = cloudName(project.name ?? basename(folder), projectFile);
  const files = [...new Set(texts.map((path) => resolve(folder, path)))];
  // Copybooks may lie above the project's folder, where an uploaded project is not allowed to reach.
  const root = [...files, ...project.datasets.flatMap(({ copyPath = [] }) => copyPath)].reduce(commonFolder, folder);
  const staged = (path: string): string => relative(root, resolve(folder, path)).split(sep).join('/') || '.';

  const entries = project.datasets.map((dataset) => {
    const { name, ...options } = mapPaths(dataset, (path) => (path === dataset.data ? basename(path) : staged(path)));
    return [name, options];
  });
  return {
    name,
    definitions: [
      ...files.map((file) => ({ key: projectFolder(name) + staged(file), file })),
      {
        key: projectKey(name),
        text: stringify({ version: 1, ...project, name, datasets: Object.fromEntries(entries) }),
      },
    ],
    data: project.datasets.map(({ name: dataset, data }) => ({
      dataset,
      key: dataKey({ project: name, dataset }, basename(data)),
      file: resolve(folder, data),
    })),
  };
}

function cloudName(name: string, projectFile: string): string {
  const words = name.toLowerCase().match(/[a-z0-9]+/g);
  if (words) return words.join('_');
  throw new IronlakeError({
    code: 'project',
    where: projectFile,
    cause: "the project's name has no letter or digit for its tables",
    remedy: 'Add `name: bank`, say.',
  });
}

function commonFolder(folder: string, file: string): string {
  const path = relative(folder, file);
  const outside = path === '..' || path.startsWith(`..${sep}`) || isAbsolute(path);
  return outside && dirname(folder) !== folder ? commonFolder(dirname(folder), file) : folder;
}
