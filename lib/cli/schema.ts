import { loadLayout, readText } from '../layouts/index.js';
import { FileStore } from '../local/file-store.js';
import { IronlakeError } from '../model/problem.js';
import { convertSchema, type SchemaOptions } from '../tools/schema/index.js';
import { checkSchemaOptions } from '../tools/schema/options.js';
import { datasetFromFlags } from './dataset-flags.js';
import { complain } from './terminal.js';

/** `ironlake schema`: prints a file's tables in another system's terms. */
export async function schema(file: string, flags: SchemaOptions): Promise<number> {
  const { from, to, types, type, table, hint, extendedTypes, stringToUtf8, format, location, ...shaping } = flags;
  const own = { from, to, types, type, table, hint, extendedTypes, stringToUtf8, format, location };
  const options: SchemaOptions = { ...own, file, dataset: shaping as SchemaOptions['dataset'] };
  checkSchemaOptions(options);
  const store = new FileStore('.');
  const text = await readText(file, store);
  if (text === undefined)
    throw new IronlakeError({
      code: 'missing-file',
      where: file,
      cause: 'there is no such file',
      remedy: 'Check the path and its letter case.',
    });
  if (from === 'copybook') {
    const dataset = datasetFromFlags({ name: 'table', ...shaping, copybook: file, data: file });
    options.members = (await loadLayout(dataset, store)).texts;
  }
  const { output, warnings } = convertSchema(text, options);
  for (const warning of warnings) complain('warning', warning);
  process.stdout.write(output);
  return 0;
}
