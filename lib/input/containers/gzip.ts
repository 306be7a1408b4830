import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { IronlakeError } from '../../model/problem.js';
import type { Reader } from '../../model/store.js';
import { PIECE, piecesOf, readerOf } from '../readers.js';

export function gunzipped(inner: Reader, file: string): Reader {
  const source = Readable.from(piecesOf(inner), { highWaterMark: 1 });
  const gunzip = source.pipe(createGunzip({ chunkSize: PIECE }));
  source.on('error', (error) => gunzip.destroy(error));
  async function* plain(): AsyncIterable<Uint8Array> {
    try {
      yield* gunzip;
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (!code?.startsWith('Z_')) throw error;
      throw new IronlakeError({
        code: 'container',
        where: file,
        cause: `this is not a whole gzip file (${message})`,
        remedy: 'Transfer it again in binary mode, or give --compression none.',
      });
    }
  }
  return readerOf(plain(), async () => {
    gunzip.destroy();
    // The read that is under way must end before its file is closed.
    if (!source.closed) await new Promise((resolve) => source.once('close', resolve).destroy());
    await inner.close();
  });
}
