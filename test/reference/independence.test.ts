import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { scratch } from '../support/cli.js';

const root = resolve(import.meta.dirname, '../..');

/** The engine's files that are loaded, directly or not, by the reference with one more module of this text. */
async function engineFilesLoaded(added = '') {
  const modules = readdirSync(resolve(root, 'lib/reference'), { recursive: true }).filter((name) =>
    name.endsWith('.ts'),
  );
  const contents = [...modules.map((name) => `import ${JSON.stringify(`./${name}`)};`), added].join('\n');
  const { metafile } = await build({
    stdin: { contents, loader: 'ts', resolveDir: resolve(root, 'lib/reference') },
    absWorkingDir: root,
    bundle: true,
    packages: 'external',
    platform: 'node',
    metafile: true,
    write: false,
  });
  const inputs = Object.keys(metafile.inputs);
  expect(inputs).toContain('lib/reference/numbers.ts');
  return inputs.filter((path) => path.startsWith('lib/engine/'));
}

it('the reference loads no file of the engine', async () => {
  expect(await engineFilesLoaded()).toEqual([]);
});

it('code from a file that the import rule allows for its types is noticed', async () => {
  const loaded = await engineFilesLoaded("export { pathsOf } from '../engine/plan/columns.js';");
  expect(loaded).toContain('lib/engine/plan/columns.ts');
});

it("the import rule refuses the engine's tables and kernels, and allows its types", () => {
  const cwd = scratch({
    'lib/engine/plan/page-tables.ts': 'export const signOf = 1;',
    'lib/engine/plan/rules.ts': 'export type DecodeRules = 1;',
    'lib/engine/kernels/abi.ts': 'export const Flag = 1;',
    'lib/reference/signs.ts': "import { signOf } from '../engine/plan/page-tables.js';",
    'lib/reference/flags.ts': "import { Flag } from '../engine/kernels/abi.js';",
    'lib/reference/types.ts': "import type { DecodeRules } from '../engine/plan/rules.js';",
  });
  const command = [resolve(root, 'node_modules/dependency-cruiser/bin/dependency-cruise.mjs'), 'lib'];
  const config = ['--config', resolve(root, '.dependency-cruiser.cjs')];
  const { status, stdout } = spawnSync(process.execPath, [...command, ...config], { cwd, encoding: 'utf8' });
  const refused = [...stdout.matchAll(/reference-apart-from-engine\S*\s+(\S+)/g)].map(([, from]) => from);
  expect(refused.sort()).toEqual(['lib/reference/flags.ts', 'lib/reference/signs.ts']);
  expect(status).toBe(2);
});
