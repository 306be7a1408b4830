import zlib from 'node:zlib';
import { IronlakeError } from '../model/problem.js';

export const CODECS = { snappy: 'SNAPPY', gzip: 'GZIP', zstd: 'ZSTD', none: 'UNCOMPRESSED' } as const;
export type Codec = keyof typeof CODECS;

/** Snappy is a kernel, and the others are Node's own. */
export function squeezed(page: Uint8Array, codec: Exclude<Codec, 'snappy'>): Buffer {
  if (codec === 'none') return Buffer.from(page.buffer, page.byteOffset, page.length);
  if (codec === 'gzip') return zlib.gzipSync(page, { level: 4 });
  const { zstdCompressSync } = zlib as { zstdCompressSync?(bytes: Uint8Array): Buffer };
  if (zstdCompressSync) return zstdCompressSync(page);
  throw new IronlakeError(
    `zstd needs Node.js 22.15 or later, and this is ${process.version}.\n  Upgrade Node.js, or give --codec gzip.`,
  );
}
