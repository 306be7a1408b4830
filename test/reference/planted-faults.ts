// A build of `convert` and `verify` with faults in the engine's source, of which one at a time is switched on.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { scratch } from '../support/cli.js';

const root = resolve(import.meta.dirname, '../..');
const engine = join(root, 'lib/engine');
const NONE = -1;

const ENTRY = `
  export { datasetFromFlags } from './lib/cli/dataset-flags.js';
  export { convertDatasets } from './lib/local/convert.js';
  export { localOutputs } from './lib/tools/query/output.js';
  export { verifyOutputs } from './lib/tools/verify/index.js';`;

function replacedOnce(file, source, text, replacement) {
  const pieces = source.split(text);
  if (pieces.length !== 2) throw new Error(`${file} has \`${text}\` ${pieces.length - 1} times, and must have it once`);
  return pieces.join(replacement);
}

/** A file of the engine, in which each fault's expression is the wrong one while that fault is on. */
function withFaults(file, faults) {
  let source = readFileSync(join(engine, file), 'utf8');
  for (const [number, { file: target, right, wrong }] of faults.entries())
    if (target === file) source = replacedOnce(file, source, right, `(planted() === ${number} ? ${wrong} : ${right})`);
  return source;
}

/** Unoptimized, which is several times quicker to compile. */
function compileKernels(faults) {
  const names = readdirSync(join(engine, 'kernels'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const declaration = '@external("host", "planted") declare function planted(): i32;\n';
  const cwd = scratch(
    Object.fromEntries(
      names.map((name) => [name, declaration + withFaults(`kernels/${name.replaceAll(sep, '/')}`, faults)]),
    ),
  );
  const flags = '--noAssert --runtime stub --enable simd --use abort= --disableWarning 201'.split(' ');
  const compiler = join(root, 'node_modules/assemblyscript/bin/asc.js');
  execFileSync(process.execPath, [compiler, 'index.ts', '-o', 'kernels.wasm', ...flags], { cwd, stdio: 'pipe' });
  return readFileSync(join(cwd, 'kernels.wasm'), 'base64');
}

/** Each fault names a `file` under lib/engine, an expression that is `right` there, and a `wrong` one. */
export async function buildWithFaults(faults) {
  const kernels = compileKernels(faults);
  const sourceOf = (file) => {
    if (file === 'generated/kernels.ts') return `export const KERNELS = '${kernels}';`;
    const source = withFaults(file, faults);
    return file === 'batch/arena.ts' ? replacedOnce(file, source, 'host: {', 'host: { planted,') : source;
  };
  const plant = {
    name: 'plant',
    setup: (bundler) =>
      bundler.onLoad({ filter: /[\\/]lib[\\/]engine[\\/]/ }, ({ path }) => ({
        contents: sourceOf(relative(engine, path).replaceAll(sep, '/')),
        loader: 'ts',
        resolveDir: resolve(path, '..'),
      })),
  };
  const folder = scratch();
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  const outfile = join(folder, 'faulty.cjs');
  await build({
    stdin: { contents: ENTRY, resolveDir: root },
    bundle: true,
    format: 'cjs',
    platform: 'node',
    external: ['@aws-sdk/*', 'tinypool', '@polyglot-sql/sdk', '@duckdb/*'],
    define: { 'import.meta.url': JSON.stringify(pathToFileURL(join(root, 'lib/index.js')).href) },
    banner: { js: `'use strict'; let plantedFault = ${NONE}; const planted = () => plantedFault;` },
    footer: { js: 'module.exports.switchOn = (number) => { plantedFault = number; };' },
    plugins: [plant],
    outfile,
  });
  const { switchOn, ...product } = createRequire(import.meta.url)(outfile);
  return { ...product, plant: (fault) => switchOn(fault ? faults.indexOf(fault) : NONE) };
}
