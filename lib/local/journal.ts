// Puts staged folders and their manifest in place. The renames are listed first, so that the next run can finish them.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MANIFEST_FILE, type Manifest } from '../load/model.js';

const JOURNAL = 'journal.json';

/** The folders that a switch replaces, each with whether it has a successor. */
type Journal = { version: 1; folders: [name: string, staged: boolean][] };

export const remove = (path: string): void => rmSync(path, { recursive: true, force: true });

export const isSwitching = (staging: string): boolean => existsSync(join(staging, JOURNAL));

/** Everything that needs space comes here, before the first rename. */
export function prepareSwitch(path: string, staging: string, replaced: string[]): void {
  const journal: Journal = { version: 1, folders: replaced.map((name) => [name, existsSync(join(staging, name))]) };
  for (const [name, staged] of journal.folders) if (staged) mkdirSync(dirname(join(path, name)), { recursive: true });
  writeFileSync(join(staging, `${JOURNAL}.tmp`), JSON.stringify(journal));
}

export function makeSwitch(path: string, staging: string): void {
  renameSync(join(staging, `${JOURNAL}.tmp`), join(staging, JOURNAL));
  finishSwitch(path, staging);
}

/** Every step can be taken again. */
export function finishSwitch(path: string, staging: string): void {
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

/** Release 0.1.0 passed over a switch that another host left. To finish it now would undo the loads made since. */
export function isOvertaken(path: string, staging: string): boolean {
  const loadsIn = (folder: string): string[] => {
    const file = join(folder, MANIFEST_FILE);
    const { datasets }: Pick<Manifest, 'datasets'> = existsSync(file)
      ? JSON.parse(readFileSync(file, 'utf8'))
      : { datasets: [] };
    return datasets.flatMap((dataset) => (dataset.previous ?? dataset).timings?.startedAt ?? []);
  };
  const staged = loadsIn(staging).sort().at(-1);
  return staged !== undefined && loadsIn(path).some((startedAt) => startedAt > staged);
}
