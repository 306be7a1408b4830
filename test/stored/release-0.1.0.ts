// Everything in release-0.1.0/ was written by that release's own code: never write it again.
//   lake.json  its buckets and Glue catalog
//   local/     a project with nearly every option, its output, and an output whose last conversion failed
//   spark/     a project with every section, the same as `upload` staged it, and its Iceberg tables
// So that they can move, manifests say FOLDER for the project's folder, and the Iceberg tables were made with the
// relative warehouse `lake`. Hadoop's checksum files are left out.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const STORED = join(import.meta.dirname, 'release-0.1.0');
export const MASK_KEY = 'a-key-for-stored-fixtures-and-nothing-else';

export function replaceInManifest(out, from, to) {
  const manifest = join(out, 'conversion_manifest.json');
  const [old, fresh] = [from, to].map((text) => JSON.stringify(text).slice(1, -1));
  if (existsSync(manifest)) writeFileSync(manifest, readFileSync(manifest, 'utf8').replaceAll(old, fresh));
}

/** Copies a stored project into a folder, as if it had been converted there. */
export function restore(name, folder) {
  cpSync(join(STORED, name), folder, { recursive: true });
  for (const out of ['lake', 'failed']) replaceInManifest(join(folder, out), 'FOLDER', folder);
  return folder;
}
