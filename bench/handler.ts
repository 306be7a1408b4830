import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { convertChunk } from '../lib/load/chunk.js';
import { planLoad } from '../lib/load/plan.js';
import { spanAt } from '../lib/load/spans.js';
import { FileStore } from '../lib/local/file-store.js';
import { datasetSchema } from '../lib/options/options.js';
import { loopbackProcessEnvironment } from '../scripts/local/loopback.js';

const RATE = 80;
const CHUNK = 256 * 2 ** 20;
const INVOKE = `const { handler } = await import('./dist/lambda/chunk/index.mjs');
const times = [];
for (let i = 0; i < 3; i++) {
  const began = performance.now();
  await handler(JSON.parse(process.argv[1]), {});
  times.push(performance.now() - began);
}
console.log(Math.min(...times) / 1000);`;

/** The bundled chunk handler on one default chunk, beside its transfer alone and its decoding alone. All in seconds. */
export async function timeHandler(data: string, copybook: string, folder: string) {
  const files = new FileStore('.');
  const plan = await planLoad(datasetSchema.parse({ name: 'rows', data, copybook }), files, { chunkSize: CHUNK });
  const span = spanAt(plan, 0);
  const { milliseconds, end } = await convertChunk(plan, span, {
    source: files,
    target: new FileStore(folder),
    prefix: '',
  });
  const remote = JSON.stringify({ ...plan, source: { ...plan.source, key: 'data', version: '1' } });
  const server = spawn(process.execPath, ['--import', 'tsx', 'bench/slow-s3.ts', data, remote, `${RATE}`], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const port = Number(String(await once(server.stdout, 'data')));
    const env = { ...loopbackProcessEnvironment(port), LANDING_BUCKET: 'landing', LAKE_BUCKET: 'lake' };
    const event = JSON.stringify({
      load: { project: 'bench', dataset: 'rows', id: '20260101T000000000Z-0000000000000000' },
      span,
    });
    const { status, stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', INVOKE, event], {
      env,
      encoding: 'utf8',
    });
    if (status !== 0) throw new Error(`the handler failed: ${stderr.slice(-2000)}`);
    return {
      handler: Number(stdout.trimEnd().split('\n').at(-1)),
      transfer: end / (RATE * 1e6),
      decoding: milliseconds / 1000,
    };
  } finally {
    server.kill();
  }
}
