import { IronlakeError, printable } from '../model/problem.js';
import type { ObjectInfo, Store } from '../model/store.js';
import { suggest } from '../model/suggest.js';
import type { Options } from '../options/options.js';
import { mapPaths, type Project, parseProject } from '../options/project.js';
import { type DatasetRef, projectFileKey, projectFolder, projectKey } from './keys.js';
import type { S3Store } from './s3-store.js';

const MAX_PROJECT_BYTES = 2 ** 20;
/** Of a dataset's copybooks and members together. Every chunk downloads them with its plan. */
const MAX_TEXT_BYTES = 16 * 2 ** 20;

export async function readProject(landing: S3Store, name: string): Promise<Project> {
  const key = projectKey(name);
  const bytes = await landing.get(key, MAX_PROJECT_BYTES);
  if (bytes) return parseProject(bytes, key);
  throw new IronlakeError({
    code: 'missing-file',
    where: landing.url(key),
    cause: 'there is no such project',
    remedy: 'Upload the project and its copybooks, then start the load again.',
  });
}

/** A dataset of an uploaded project, with keys for paths. */
export function datasetIn({ datasets }: Project, landing: S3Store, ref: DatasetRef, data: string): Options {
  const key = projectKey(ref.project);
  const dataset = datasets.find(({ name }) => name === ref.dataset);
  if (dataset) return { ...mapPaths({ ...dataset, data: '.' }, (path) => projectFileKey(ref.project, path)), data };
  const names = datasets.map(({ name }) => name);
  const remedy = suggest(ref.dataset, names, 'Add it to the project, then start the load again.');
  throw new IronlakeError({
    code: 'project',
    where: landing.url(key),
    cause: `there is no dataset ${ref.dataset}`,
    remedy,
  });
}

/** All that an uploaded project can reach: texts in its own folder, and one version of the file being loaded. */
export function projectStore(landing: S3Store, project: string, data: string, { size, version }: ObjectInfo): Store {
  const refuse = (key: string): never => {
    throw new IronlakeError({
      code: 'file-access',
      cause: `${printable(key)} is outside the project's folder`,
      remedy: `Put the file under ${projectFolder(project)}.`,
    });
  };
  const within = (key: string): string =>
    key.startsWith(projectFolder(project)) && !key.split(/[\\/]/).includes('..') ? key : refuse(key);
  let room = MAX_TEXT_BYTES;
  return {
    stat: async (key) => (key === data ? { size, version } : landing.stat(within(key))),
    async get(key) {
      const bytes = await landing.get(within(key), room);
      room -= bytes?.length ?? 0;
      return bytes;
    },
    open: async (key, range) => landing.open(key === data ? key : refuse(key), range),
    create: refuse,
  };
}
