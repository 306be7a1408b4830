import zlib from 'node:zlib';
import { IronlakeError } from '../model/problem.js';

/** Each compression's name in a Parquet footer. */
export const PARQUET_CODECS = { snappy: 'SNAPPY', gzip: 'GZIP', zstd: 'ZSTD', none: 'UNCOMPRESSED' } as const;
export type Compression = keyof typeof PARQUET_CODECS;

/** Snappy is a kernel, and the others are Node's own. */
export function compressWithZlib(page: Uint8Array, codec: Exclude<Compression, 'snappy'>): Buffer {
  if (codec === 'none') return Buffer.from(page.buffer, page.byteOffset, page.length);
  if (codec === 'gzip') return zlib.gzipSync(page, { level: 4 });
  const { zstdCompressSync } = zlib as { zstdCompressSync?(bytes: Uint8Array): Buffer };
  if (zstdCompressSync) return zstdCompressSync(page);
  throw new IronlakeError({
    code: 'missing-tool',
    cause: `zstd needs Node.js 22.15 or later, and this is ${process.version}`,
    remedy: 'Upgrade Node.js, or give --codec gzip.',
  });
}
