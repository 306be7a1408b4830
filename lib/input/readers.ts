import type { Reader } from '../model/store.js';

export const PIECE = 256 * 1024;

export type Checksum = (bytes: Uint8Array, before: number) => number;

/** Counts and checksums what passes through. */
export class SummingReader implements Reader {
  bytes = 0;
  crc32 = 0;

  constructor(
    readonly inner: Reader,
    readonly checksum: Checksum | undefined,
  ) {}

  async read(into: Uint8Array): Promise<number> {
    const count = await this.inner.read(into);
    this.bytes += count;
    if (count > 0 && this.checksum) this.crc32 = this.checksum(into.subarray(0, count), this.crc32);
    return count;
  }

  close(): Promise<void> {
    return this.inner.close();
  }
}

/** Leaves out bytes at each end, of a stream whose length need not be known. */
export function trimmed(inner: Reader, prefix: number, suffix: number): Reader {
  if (prefix + suffix === 0) return inner;
  async function* middle(): AsyncIterable<Uint8Array> {
    let skip = prefix;
    let held: Uint8Array = new Uint8Array();
    for await (const piece of piecesOf(inner)) {
      held = Buffer.concat([held, piece.subarray(skip)]);
      skip = Math.max(0, skip - piece.length);
      const ready = Math.max(0, held.length - suffix);
      yield held.subarray(0, ready);
      held = held.subarray(ready);
    }
  }
  return readerOf(middle(), () => inner.close());
}

/** Reads until `into` is full or the reader ends. */
export async function fill(reader: Reader, into: Uint8Array): Promise<number> {
  let filled = 0;
  for (let count = 1; count > 0 && filled < into.length; filled += count)
    count = await reader.read(into.subarray(filled));
  return filled;
}

export function readerOf(pieces: AsyncIterable<Uint8Array>, close: () => Promise<void>): Reader {
  const iterator = pieces[Symbol.asyncIterator]();
  let piece: Uint8Array = new Uint8Array();
  return {
    async read(into) {
      while (piece.length === 0) {
        const next = await iterator.next();
        if (next.done) return 0;
        piece = next.value;
      }
      const count = Math.min(piece.length, into.length);
      into.set(piece.subarray(0, count));
      piece = piece.subarray(count);
      return count;
    },
    close,
  };
}

export async function* piecesOf(reader: Reader): AsyncIterable<Uint8Array> {
  for (;;) {
    const piece = Buffer.allocUnsafe(PIECE);
    const count = await reader.read(piece);
    if (count === 0) return;
    yield piece.subarray(0, count);
  }
}
