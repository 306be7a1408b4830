import { execFileSync, execSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { buildKernels } from './build-kernels.js';
import { writeNotices } from './notices.js';

// Bundled CommonJS packages still call require() for Node's own modules.
const banner = {
  js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
};
const shared = { bundle: true, format: 'esm', platform: 'node', banner, logLevel: 'warning', metafile: true } as const;

// Any other package is bundled, and so is a devDependency unless the published types import it.
const external = ['aws-cdk-lib', 'constructs', '@aws-sdk/*', 'tinypool', '@polyglot-sql/sdk', '@duckdb/*'];

rmSync('dist', { recursive: true, force: true });
buildKernels();

const library = await build({
  ...shared,
  target: 'node20',
  entryPoints: {
    app: 'bin/app.ts',
    index: 'lib/index.ts',
    cdk: 'lib/infra/index.ts',
  },
  external,
  splitting: true,
  chunkNames: 'chunks/[name]-[hash]',
  outdir: 'dist',
});

// Start-up is most of a small conversion, and one CommonJS file loads in half the time of split modules.
// Each command's code is still run only when that command asks for it.
const command = await build({
  ...shared,
  format: 'cjs',
  target: 'node20',
  entryPoints: { cli: 'bin/ironlake.ts', worker: 'lib/local/thread.ts', 'verify-worker': 'lib/tools/verify/worker.ts' },
  external,
  mainFields: ['module', 'main'],
  minifyWhitespace: true,
  banner: { js: "'use strict'; const ownUrl = require('node:url').pathToFileURL(__filename).href;" },
  define: { 'import.meta.url': 'ownUrl' },
  outExtension: { '.js': '.cjs' },
  outdir: 'dist',
});
// A cached script cannot use import() itself.
writeFileSync(
  'dist/cli.cjs',
  readFileSync('dist/cli.cjs', 'utf8').replace(/\bimport\((?="[\w@/-]+"\))/g, 'importModule('),
);
copyFileSync('bin/launch.js', 'dist/ironlake.js');
const trial = mkdtempSync(join(tmpdir(), 'ironlake-build-'));
execFileSync(process.execPath, ['dist/ironlake.js', 'convert', 'examples/bank/ironlake.yaml', '--out', trial], {
  env: { ...process.env, IRONLAKE_WRITE_CODE_CACHE: '1' },
});
rmSync(trial, { recursive: true });

// Handlers are bundled here and not at synth, so that deploying needs neither Docker nor esbuild.
const handlers = await build({
  ...shared,
  target: 'node24',
  entryPoints: readdirSync('lambda').map((file) => ({
    in: `lambda/${file}`,
    out: `${file.replace(/\.ts$/, '')}/index`,
  })),
  mainFields: ['module', 'main'],
  minify: true,
  keepNames: true,
  outExtension: { '.js': '.mjs' },
  outdir: 'dist/lambda',
});

writeNotices('dist/THIRD-PARTY-LICENSES.txt', [library.metafile, command.metafile, handlers.metafile]);
execSync('npx tsc -p tsconfig.types.json', { stdio: 'inherit' });
writeFileSync('dist/.built', '');
