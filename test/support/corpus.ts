import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

const folder = resolve(process.env.IRONLAKE_CORPUS ?? resolve(import.meta.dirname, '../../../shared/corpus'));

/** True when a suite's prerequisite is there. Otherwise the suite is skipped with a message, or fails under `.ci/run`. */
export function available(present, what) {
  if (present) return true;
  if (process.env.IRONLAKE_REQUIRE_ALL === '1') throw new Error(`${what} is required when IRONLAKE_REQUIRE_ALL=1`);
  console.warn(`skipped: ${what} is not available`);
  return false;
}

export const hasCorpus = () =>
  available(existsSync(folder), `the public corpus (${folder}, or set IRONLAKE_CORPUS; see CONTRIBUTING.md)`);

export const corpus = (...path) => resolve(folder, ...path);
