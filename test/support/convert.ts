import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { datasetFromFlags } from '../../lib/cli/dataset-flags.js';
import { convertDatasets } from '../../lib/local/convert.js';
import { localOutputs } from '../../lib/tools/query/output.js';
import { verifyOutputs } from '../../lib/tools/verify/index.js';
import { scratch } from './cli.js';

/** Copybook lines in fixed format. */
export const cobol = (...lines) => `${lines.map((line) => `       ${line}`).join('\n')}\n`;

export const bytesOf = (hex) => Buffer.from(hex.replace(/\s/g, ''), 'hex');

/** The lines of every part in a folder, in name order. */
export function linesIn(folder) {
  const parts = existsSync(folder) ? readdirSync(folder).sort() : [];
  return parts.flatMap((part) => readFileSync(join(folder, part), 'utf8').split('\n').slice(0, -1));
}

/** Parses JSON with each number as `{number: text}`, less any zeros that do not change its value. */
export function parseExact(json) {
  const exact = (text) => (/e/i.test(text) ? text : text.replace(/(\.\d*?)0+$/, '$1').replace(/\.$/, ''));
  const token = /"(?:[^"\\]|\\.)*"|(-?\d[\d.eE+-]*)/g;
  return JSON.parse(json.replace(token, (all, number) => (number ? `{"number":"${exact(number)}"}` : all)));
}

/** Converts bytes in this process, to JSON Lines unless told otherwise. `data` may be hex. */
export async function convertBytes(copybook, data, options = {}) {
  const folder = scratch({ 'test.cpy': copybook, 'test.dat': typeof data === 'string' ? bytesOf(data) : data });
  const out = join(folder, 'out');
  const paths = { data: join(folder, 'test.dat'), copybook: join(folder, 'test.cpy') };
  const dataset = datasetFromFlags({ name: 'test', format: 'jsonl', ...paths, ...options });
  const [manifest] = (await convertDatasets([dataset], { out, threads: 1 })).datasets;
  if (process.env.IRONLAKE_VERIFY_ALL && !manifest.error) await expectVerified(out);
  const lines = dataset.format === 'parquet' ? [] : linesIn(join(out, 'test'));
  return {
    out,
    parts: join(out, 'test'),
    manifest,
    error: manifest.error,
    lines,
    get rows() {
      if (manifest.error) throw new Error(manifest.error);
      return lines.map((line) => JSON.parse(line)).map(({ Record_Id, ...row }) => row);
    },
    rejects: linesIn(join(out, '_rejects/test')).map((line) => JSON.parse(line)),
  };
}

/** The plain codecs must agree with the kernels on every byte. Gives each dataset's result. */
export async function expectVerified(out) {
  const results = await verifyOutputs(localOutputs(out));
  for (const { status, error, differences } of results)
    expect(status, error ?? JSON.stringify(differences.slice(0, 3))).toBe('verified');
  return results;
}
