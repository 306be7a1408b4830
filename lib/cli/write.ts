import { GuardedStore } from '../local/inputs.js';
import { linesOf } from '../local/lines.js';
import { encodeFile, generateFile, type Made } from '../tools/generate/write.js';
import { datasetFromFlags, type Flags } from './dataset-flags.js';
import { count, size } from './terminal.js';

type Out = Flags & { out: string };

/** `ironlake encode`: rows to mainframe records. */
export async function encode(rows: string, { out, ...flags }: Out): Promise<number> {
  const dataset = datasetFromFlags({ name: 'rows', data: out, ...flags });
  const store = new GuardedStore('.');
  store.inputs.add([rows]);
  return told(out, await encodeFile(dataset, store, linesOf(rows), rows));
}

/** `ironlake generate`: made-up records. */
export async function generate({ out, records, seed, values, ...flags }: Out & Made): Promise<number> {
  const dataset = datasetFromFlags({ name: 'rows', data: out, ...flags });
  return told(out, await generateFile(dataset, new GuardedStore('.'), { records, seed, values }));
}

function told(out: string, { records, bytes, recordFormat }: Awaited<ReturnType<typeof encodeFile>>): number {
  process.stdout.write(`${count(records)} records in format ${recordFormat}, ${size(bytes)}, are in ${out}\n`);
  return 0;
}
