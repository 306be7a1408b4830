import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const SOURCE = 'lib/engine/kernels';
const TARGET = 'lib/engine/generated/kernels.ts';
const FLAGS = [
  '-O3',
  '--debug',
  '--noAssert',
  '--runtime',
  'stub',
  '--enable',
  'simd',
  '--use',
  'abort=',
  '--disableWarning',
  '201',
];

/** Compiles the kernels into a module that every bundle can carry, so that no file has to be found at run time. */
export function buildKernels(): void {
  const compiler = createRequire(import.meta.url).resolve('assemblyscript/package.json');
  // A decorator on a function is AssemblyScript only; as a comment it leaves the file fit for the linter.
  const sources = readdirSync(SOURCE, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => ({
      name,
      text: readFileSync(join(SOURCE, name), 'utf8').replace(/^\/\/ @inline$/gm, '@inline'),
    }));
  const inputs = JSON.stringify([sources, FLAGS, readFileSync(compiler, 'utf8')]);
  const stamp = `// ${createHash('sha256').update(inputs).digest('hex')}\n`;
  if (existsSync(TARGET) && readFileSync(TARGET, 'utf8').startsWith(stamp)) return;

  const folder = mkdtempSync(join(tmpdir(), 'ironlake-kernels-'));
  try {
    for (const { name, text } of sources) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    const asc = join(dirname(compiler), 'bin/asc.js');
    execFileSync(process.execPath, [asc, 'index.ts', '-o', 'kernels.wasm', ...FLAGS], {
      cwd: folder,
      stdio: 'inherit',
    });
    mkdirSync(dirname(TARGET), { recursive: true });
    writeFileSync(
      TARGET,
      `${stamp}export const KERNELS: string = '${readFileSync(join(folder, 'kernels.wasm'), 'base64')}';\n`,
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}
