import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { type DatasetManifest, MANIFEST_FILE, type Manifest, type Plan } from '../load/model.js';
import { IronlakeError } from '../model/problem.js';
import { FORMATS } from '../output/formats.js';
import { explained } from './file-store.js';

const STAGING = `.staging-${hostname().replace(/\W/g, '_')}-`;
const EXTENSIONS = Object.values(FORMATS).map(({ extension }) => extension);
/** Our parts, and what a file browser leaves behind. */
const REPLACEABLE = new RegExp(String.raw`^(part-\d+\.(${EXTENSIONS.join('|')})|\.DS_Store|Thumbs\.db)$`);
const JOURNAL = 'journal.json';

/** The folders that a switch replaces, each with whether it has a successor. */
type Journal = { version: 1; folders: [name: string, staged: boolean][] };

/**
 * The output folder. Parts and the manifest are written to a hidden folder inside it, and only renames put them in
 * place. Those are listed in a journal first, so that the next run can finish them if this one is killed among them.
 */
export class OutFolder {
  readonly staging: string;

  constructor(readonly path: string) {
    explained(path, () => mkdirSync(path, { recursive: true }));
    recover(path);
    this.#listed();
    this.staging = explained(path, () => mkdtempSync(join(path, `${STAGING}${process.pid}-`)));
  }

  /** Replacing a folder deletes what was in it, which must then be ours. */
  check(plan: Plan): void {
    const tables = plan.tables.map(({ name }) => name.toLowerCase());
    const rival = this.#listed().find(
      (other) =>
        other.name !== plan.dataset.name && tablesOf(other).some((name) => tables.includes(name.toLowerCase())),
    );
    if (rival)
      throw new IronlakeError({
        code: 'output-folder',
        where: this.path,
        cause: `the dataset ${rival.name} has a table of the same name`,
        remedy: 'Choose another --out or --name.',
      });
    for (const folder of [...plan.tables.map(({ name }) => name), rejectsOf(plan.dataset.name)].map((name) =>
      join(this.path, name),
    )) {
      const files = existsSync(folder) ? explained(folder, () => readdirSync(folder)) : [];
      const foreign = files.find((file) => !REPLACEABLE.test(file));
      if (foreign)
        throw new IronlakeError({
          code: 'output-folder',
          cause: `${folder} holds ${foreign}, which Ironlake did not write`,
          remedy: 'Move it, or choose another --out or --name.',
        });
    }
  }

  /**
   * Publishes a dataset that succeeded, or records one that failed and keeps what it had before.
   * `order` names this run's datasets, which the manifest lists first.
   */
  record(result: DatasetManifest, order: string[]): void {
    const listed = this.#listed();
    const before = listed.find(({ name }) => name === result.name);
    const previous = before?.status === 'ok' ? before : before?.previous;
    const others = listed.filter(
      (other) => other !== before && (order.includes(other.name) || tablesOf(other).length > 0),
    );
    const rank = ({ name }: DatasetManifest): number => (order.includes(name) ? order.indexOf(name) : order.length);
    const datasets = [result.status === 'ok' ? result : { ...result, previous }, ...others].sort(
      (a, b) => rank(a) - rank(b),
    );

    const replaced =
      result.status === 'ok'
        ? [...tablesOf(result), ...(previous ? tablesOf(previous) : []), rejectsOf(result.name)]
        : [];
    const journal: Journal = {
      version: 1,
      folders: [...new Set(replaced)].map((name) => [name, existsSync(join(this.staging, name))]),
    };
    explained(this.path, () => {
      // Everything that needs space comes before the first rename.
      writeFileSync(
        join(this.staging, MANIFEST_FILE),
        `${JSON.stringify({ version: 1, datasets } satisfies Manifest, null, 2)}\n`,
      );
      for (const [name, staged] of journal.folders)
        if (staged) mkdirSync(dirname(join(this.path, name)), { recursive: true });
      writeFileSync(join(this.staging, `${JOURNAL}.tmp`), JSON.stringify(journal));
      renameSync(join(this.staging, `${JOURNAL}.tmp`), join(this.staging, JOURNAL));
      finishSwitch(this.path, this.staging);
    });
  }

  /** Frees the space that a failed dataset's parts took. */
  discard(plan: Plan): void {
    for (const name of [...plan.tables.map((table) => table.name), rejectsOf(plan.dataset.name)])
      remove(join(this.staging, name));
  }

  close(): void {
    if (!existsSync(join(this.staging, JOURNAL))) remove(this.staging);
  }

  #listed(): DatasetManifest[] {
    return existsSync(join(this.path, MANIFEST_FILE)) ? readManifest(this.path).datasets : [];
  }
}

/** Finishes or removes what killed runs on this machine left behind. */
function recover(path: string): void {
  for (const name of readdirSync(path).filter((entry) => entry.startsWith(STAGING))) {
    if (isRunning(Number.parseInt(name.slice(STAGING.length), 10))) continue;
    if (existsSync(join(path, name, JOURNAL))) explained(path, () => finishSwitch(path, join(path, name)));
    remove(join(path, name));
  }
}

/** Every step can be taken again. */
function finishSwitch(path: string, staging: string): void {
  const { folders } = JSON.parse(readFileSync(join(staging, JOURNAL), 'utf8')) as Journal;
  const old = (i: number): string => join(staging, `.old-${i}`);
  folders.forEach(([name, staged], i) => {
    if (staged && !existsSync(join(staging, name))) return;
    if (existsSync(join(path, name))) renameSync(join(path, name), old(i));
    if (staged) renameSync(join(staging, name), join(path, name));
  });
  if (existsSync(join(staging, MANIFEST_FILE))) renameSync(join(staging, MANIFEST_FILE), join(path, MANIFEST_FILE));
  rmSync(join(staging, JOURNAL));
  for (let i = 0; i < folders.length; i++) remove(old(i));
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

const remove = (path: string): void => rmSync(path, { recursive: true, force: true });

const rejectsOf = (dataset: string): string => join('_rejects', dataset);

/** The folders that hold a dataset's rows. A manifest is a file that anyone can edit, so odd names are left alone. */
function tablesOf(dataset: DatasetManifest): string[] {
  const shown = dataset.status === 'ok' ? dataset : dataset.previous;
  return (shown ? (shown.tables ?? [shown]) : []).map(({ name }) => name).filter((name) => /^\w+$/.test(name));
}

export function readManifest(folder: string): Manifest {
  const file = join(folder, MANIFEST_FILE);
  const text = explained(file, () => readFileSync(file, 'utf8'));
  let manifest: Partial<Manifest> | null = null;
  try {
    manifest = JSON.parse(text);
  } catch {
    // Reported below, with every other file that is not a manifest.
  }
  if (manifest?.version === 1 && Array.isArray(manifest.datasets)) return manifest as Manifest;
  throw new IronlakeError({
    code: 'manifest',
    where: file,
    cause: 'this is not a version 1 manifest',
    remedy: 'Upgrade Ironlake if a newer one wrote it; otherwise move it away.',
  });
}
