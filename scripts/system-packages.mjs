// The Debian packages that the tests install. Run by itself, it says which are missing and what will be done about it.
// Plain JavaScript, since `npm test` runs it before anything is installed.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** Each package, and a command that it puts on the path. */
export const DEBIAN_PACKAGES = { postgresql: 'pg_ctlcluster', chromium: 'chromium', gnucobol: 'cobc' };

/** @type {(command: string) => boolean} */
export const isOnPath = (command) => spawnSync('/bin/sh', ['-c', 'command -v "$0"', command]).status === 0;

export const canUseApt = () => process.getuid?.() === 0 && isOnPath('apt-get');

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const missing = Object.entries(DEBIAN_PACKAGES).flatMap(([name, command]) => (isOnPath(command) ? [] : name));
  const plan = canUseApt()
    ? 'npm test is about to install them with apt-get, for the whole system. `npm run test:fast` does not.'
    : 'npm test installs them only as root with apt-get, so the suites that need them will not run.';
  if (missing.length > 0) console.error(`These Debian packages are missing: ${missing.join(', ')}.\n${plan}\n`);
}
