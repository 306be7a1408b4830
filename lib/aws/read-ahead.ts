import { PassThrough, pipeline, type Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { readerOf } from '../input/readers.js';
import type { Reader } from '../model/store.js';

export type Download = (start: number, end: number) => Promise<Readable>;

/** A socket gives up to 64 KiB at a time, so at most 32 MiB waits for the decoder. */
const PIECES_AHEAD = 512;
/** How much is asked for at a time beyond the likely end: more than a decoder's own lookahead. */
const STEP = 2 ** 20;
/** Sockets are read only between turns of the event loop, and a decoder with buffered bytes would never yield. */
const BYTES_PER_TURN = 256 * 1024;

/** Reads a range, downloading while the caller decodes. Past `likelyLength`, it fetches only what the caller reaches. */
export async function readAhead(download: Download, start: number, end: number, likelyLength: number): Promise<Reader> {
  // HTTP has no way to ask for an empty range.
  if (start >= end) return { read: async () => 0, close: async () => {} };
  const request = async (from: number, wanted: number) => {
    const to = Math.min(end, from + wanted);
    const body = await download(from, to);
    const queue = new PassThrough({ objectMode: true, writableHighWaterMark: 1, readableHighWaterMark: PIECES_AHEAD });
    // A failure reaches the reader through the queue.
    pipeline(body, queue, () => {});
    return { queue, length: to - from, to };
  };
  let current = await request(start, likelyLength + STEP);

  async function* pieces(): AsyncIterable<Uint8Array> {
    let inTurn = 0;
    for (;;) {
      let left = current.length;
      for await (const piece of current.queue as AsyncIterable<Uint8Array>) {
        left -= piece.length;
        inTurn += piece.length;
        yield piece;
        if (inTurn >= BYTES_PER_TURN) inTurn = await setImmediate(0);
      }
      if (left > 0) throw new Error(`the download from S3 ended ${left} bytes early`);
      if (current.to === end) return;
      current = await request(current.to, STEP);
    }
  }
  return readerOf(pieces(), async () => void current.queue.destroy());
}
