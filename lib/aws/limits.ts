import { MAX_CHUNK_SIZE } from '../cloud-contract.js';
import type { ContainerName } from '../input/containers/index.js';
import type { Plan } from '../load/model.js';
import { IronlakeError, printable } from '../model/problem.js';

/** Enough for S3's largest object, and few enough for commit's time and the manifest's size. */
const MOST_CHUNKS = 30_000;
/** Chunks may be tiny while there are this few. Each costs an execution, a function and a part. */
const FEW_CHUNKS = 1000;
const SMALL_CHUNK = 16 * 2 ** 20;

/** What one function gets through in its fifteen minutes, at about 10 MB/s and with gzip expanding eightfold. */
const UNSPLIT: Record<ContainerName, { gibibytes: number; kind: string; remedy: string }> = {
  gzip: { gibibytes: 1, kind: 'a gzip file', remedy: 'Upload it uncompressed' },
  none: { gibibytes: 8, kind: "a file with Cobrix's segment ids", remedy: 'Use `split` and `parent` instead' },
};

/** The nearest chunk size to the wanted one that suits AWS. */
export function boundedChunkSize(wanted: number, fileSize: number): number {
  const least = Math.max(Math.min(fileSize / FEW_CHUNKS, SMALL_CHUNK), fileSize / MOST_CHUNKS);
  return Math.ceil(Math.min(Math.max(wanted, least), MAX_CHUNK_SIZE));
}

export function checkUnsplitSize({ splittable, dataset, source }: Plan): void {
  const { gibibytes: most, kind, remedy } = UNSPLIT[dataset.compression];
  if (splittable || source.size <= most * 2 ** 30) return;
  throw new IronlakeError({
    code: 'limit',
    where: printable(source.key),
    cause: `${kind} is read by one function, which takes up to ${most} GiB, and this has ${source.size} bytes`,
    remedy: `${remedy}, or run \`ironlake convert\`, which has no limit.`,
  });
}
