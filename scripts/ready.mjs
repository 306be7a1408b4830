// Installs and builds whatever is missing or stale. Plain JavaScript, since it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/** @type {(path: string) => number} */
const changed = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** @type {(folder: string) => number[]} */
const changesIn = (folder) =>
  readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' }).map((file) => changed(join(folder, file)));

/** @type {(command: string) => void} */
function run(command) {
  // Standard output belongs to the command that the user asked for.
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

// A checkout gives the lock file a new time, so allow npm's own write of it a moment's lead.
const isInstalled = changed('node_modules/.package-lock.json') + 5000 >= changed('package-lock.json');
// npm runs `prepare` at the end of an install, which must not start another.
if (!isInstalled && !process.argv.includes('--no-install')) run('npm ci --include=dev');

const folders = ['bin', 'lib', 'lambda', 'scripts'];
const files = ['package.json', 'package-lock.json', 'tsconfig.json', 'tsconfig.types.json'];
// A folder's own time shows that a file has left it.
const newest = Math.max(...[...files, ...folders].map(changed), ...folders.flatMap(changesIn));
if (changed('dist/.built') < newest) run('npm run build');
