import { join, resolve } from 'node:path';
import { type DatasetManifest, MANIFEST_FILE } from '../load/model.js';
import { convertDatasets } from '../local/convert.js';
import { UsageError } from '../model/problem.js';
import { LAYOUT_KEYS, mapPaths, nameFromFile, type Options } from '../options/options.js';
import { overlay } from '../options/overlay.js';
import { flagOf } from '../options/table.js';
import { datasetFromFlags, type Flags } from './dataset-flags.js';
import { complain, count, ProgressBar, size, table } from './terminal.js';

export async function convert(
  input: string,
  { out, threads, ...flags }: Flags & { out: string; threads?: number },
): Promise<number> {
  const datasets = /\.ya?ml$/i.test(input)
    ? await projectDatasets(input, flags)
    : [mapPaths(datasetFromFlags({ name: nameFromFile(input), data: input, ...flags }), (path) => resolve(path))];

  const began = performance.now();
  const bar = new ProgressBar();
  const manifest = await convertDatasets(datasets, {
    out,
    threads,
    onProgress: (done, total) => bar.update(done, total),
    onDataset(dataset) {
      bar.clear();
      const which = datasets.length > 1 ? `${dataset.name}: ` : '';
      for (const warning of dataset.warnings ?? []) complain('warning', which + warning);
      if (dataset.error) complain('error', which + dataset.error);
    },
  });
  process.stdout.write(summary(manifest.datasets, out, (performance.now() - began) / 1000));
  return manifest.datasets.every(({ status }) => status === 'ok') ? 0 : 1;
}

/** Flags given with a project override the same key of every dataset, and add to its masks. */
async function projectDatasets(file: string, flags: Flags): Promise<Options[]> {
  const own = ['name', ...LAYOUT_KEYS, 'loadCard', 'table'].find((key) => key in flags);
  if (own)
    throw new UsageError({
      code: 'option',
      cause: `${flagOf(own)} is for a single data file`,
      remedy: `In a project each dataset has its own ${own}.`,
    });
  // The YAML parser is a good part of the start-up time of a small conversion.
  const { readProject } = await import('../local/project-file.js');
  const { datasets } = readProject(file);
  if (datasets.length === 0)
    throw new UsageError({
      code: 'project',
      cause: `${file} has no datasets`,
      remedy: '`ironlake spark` reads its sources.',
    });
  return datasets.map((dataset) => datasetFromFlags(overlay(dataset, flags)));
}

function summary(datasets: DatasetManifest[], out: string, seconds: number): string {
  const good = datasets.filter(({ status }) => status === 'ok');
  if (good.length === 0) return '';
  const rows = datasets.map(({ name, status, records, written, rejected, skipped, parts = [] }) => {
    const bytes = parts.reduce((sum, part) => sum + part.bytes, 0);
    return [
      name,
      status,
      ...(status === 'ok' ? [...[records, written, rejected, skipped].map(count), size(bytes)] : []),
    ];
  });
  const records = count(good.reduce((sum, dataset) => sum + dataset.records, 0));
  const of = good.length < datasets.length ? ` of ${datasets.length}` : '';
  return (
    table([['dataset', 'status', 'records', 'written', 'rejected', 'skipped', 'output'], ...rows], [2, 3, 4, 5, 6]) +
    `\n${records} records in ${good.length}${of} dataset${datasets.length > 1 ? 's' : ''}, in ${seconds.toFixed(2)} s. ` +
    `Counts and control totals are in ${join(out, MANIFEST_FILE)}\n`
  );
}
