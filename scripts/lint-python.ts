import { spawnSync } from 'node:child_process';
import { installPython, PYTHON } from './local/tools.js';

// mypy reads pyspark's own type annotations.
if (installPython('ruff', 'mypy', 'pyspark')) {
  for (const check of [['ruff', 'check'], ['ruff', 'format', '--check'], ['mypy']]) {
    if (spawnSync(PYTHON, ['-m', ...check], { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
  }
} else if (process.env.IRONLAKE_REQUIRE_ALL === '1') {
  console.error('error: Python 3.11 or later, with venv and pip, is required when IRONLAKE_REQUIRE_ALL=1');
  process.exitCode = 1;
} else {
  console.warn('skipped: ruff and mypy could not be installed; they need Python 3.11 or later, with venv and pip');
}
