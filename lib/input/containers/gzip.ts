// zlib's own gunzip stops without a word at a zero byte after a member, so members are walked here (RFC 1952).
import { crc32, createInflateRaw } from 'node:zlib';
import { IronlakeError } from '../../model/problem.js';
import type { Reader } from '../../model/store.js';
import { PIECE, readerOf } from '../readers.js';

const MAGIC = Buffer.of(0x1f, 0x8b, 0x08);
const Flags = { HeaderCrc: 2, Extra: 4, Name: 8, Comment: 16, Reserved: 0xe0 } as const;
/** After the magic bytes: flags, a time, and two bytes about the compressor. */
const HEADER_REST = 7;
const TRAILER_BYTES = 8;
const AGAIN = 'Transfer it again in binary mode, or give --compression none.';

/** The contents of every member in turn. Zeros may follow a member, as on a tape or in a fixed-block data set. */
export function gunzipped(inner: Reader, file: string): Reader {
  const pieces = members(new Stored(inner, file));
  return readerOf(pieces, async () => {
    // The read that is under way must end before its file is closed.
    await pieces.return(undefined);
    await inner.close();
  });
}

/** The compressed bytes, and how far they have been read. */
class Stored {
  offset = 0;
  #piece = Buffer.alloc(0);

  constructor(
    readonly reader: Reader,
    readonly file: string,
  ) {}

  /** The next bytes, which are none only at the end. */
  async peek(): Promise<Buffer> {
    if (this.#piece.length > 0) return this.#piece;
    const piece = Buffer.allocUnsafe(PIECE);
    this.#piece = piece.subarray(0, await this.reader.read(piece));
    return this.#piece;
  }

  skip(count: number): void {
    this.#piece = this.#piece.subarray(count);
    this.offset += count;
  }

  async upTo(count: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    for (let left = count; left > 0; ) {
      const part = (await this.peek()).subarray(0, left);
      if (part.length === 0) break;
      parts.push(part);
      this.skip(part.length);
      left -= part.length;
    }
    return Buffer.concat(parts);
  }

  async take(count: number): Promise<Buffer> {
    const bytes = await this.upTo(count);
    if (bytes.length < count) throw this.broken('unexpected end of file');
    return bytes;
  }

  /** False when the file ends before such a byte. */
  async skipUntil(test: (byte: number) => boolean, passed?: (bytes: Buffer) => void): Promise<boolean> {
    for (let piece = await this.peek(); piece.length > 0; piece = await this.peek()) {
      const at = piece.findIndex(test);
      passed?.(at < 0 ? piece : piece.subarray(0, at));
      this.skip(at < 0 ? piece.length : at);
      if (at >= 0) return true;
    }
    return false;
  }

  broken(why: string): IronlakeError {
    const cause = `this is not a whole gzip file (${why})`;
    return new IronlakeError({ code: 'container', where: this.file, cause, remedy: AGAIN });
  }
}

async function* members(stored: Stored): AsyncGenerator<Uint8Array> {
  do {
    await skipHeader(stored);
    let [crc, size] = [0, 0];
    for await (const piece of inflated(stored)) {
      [crc, size] = [crc32(piece, crc), (size + piece.length) >>> 0];
      yield piece;
    }
    const trailer = await stored.take(TRAILER_BYTES);
    if (trailer.readUInt32LE(0) !== crc) throw stored.broken('incorrect data check');
    if (trailer.readUInt32LE(4) !== size) throw stored.broken('incorrect length check');
  } while (await stored.skipUntil((byte) => byte !== 0));
}

async function skipHeader(stored: Stored): Promise<void> {
  const start = stored.offset;
  if (!(await stored.upTo(MAGIC.length)).equals(MAGIC)) {
    if (start === 0) throw stored.broken('incorrect header check');
    throw new IronlakeError({
      code: 'container',
      where: stored.file,
      cause: `the gzip data ends, and other bytes follow from byte ${start}`,
      remedy: `Transfer it again in binary mode. If those bytes are no data, keep only the first ${start}.`,
    });
  }
  let crc = crc32(MAGIC);
  const summed = (bytes: Buffer): Buffer => {
    if (bytes.length > 0) crc = crc32(bytes, crc);
    return bytes;
  };
  const flags = summed(await stored.take(HEADER_REST)).readUInt8(0);
  if (flags & Flags.Reserved) throw stored.broken('unknown header flags set');
  if (flags & Flags.Extra) summed(await stored.take(summed(await stored.take(2)).readUInt16LE(0)));
  for (const text of [Flags.Name, Flags.Comment]) {
    if (!(flags & text)) continue;
    await stored.skipUntil((byte) => byte === 0, summed);
    summed(await stored.take(1));
  }
  if (flags & Flags.HeaderCrc && (await stored.take(2)).readUInt16LE(0) !== (crc & 0xffff))
    throw stored.broken('header crc mismatch');
}

/** One deflate stream, which takes from `stored` exactly its own bytes. */
async function* inflated(stored: Stored): AsyncGenerator<Buffer> {
  const inflate = createInflateRaw({ chunkSize: PIECE });
  // A write that is under way when the stream ends or fails may never call back.
  let written = (): void => {};
  inflate.once('close', () => written());
  async function feed(): Promise<void> {
    for (let piece = await stored.peek(); !inflate.destroyed; piece = await stored.peek()) {
      if (piece.length === 0) return void inflate.end();
      const before = inflate.bytesWritten;
      await new Promise<void>((resolve) => {
        written = resolve;
        inflate.write(piece, () => resolve());
      });
      const used = inflate.bytesWritten - before;
      stored.skip(used);
      if (used < piece.length) return;
    }
  }
  const feeding = feed().catch((error) => inflate.destroy(error));
  try {
    yield* inflate;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith('Z_') ? stored.broken(message) : error;
  } finally {
    inflate.destroy();
    await feeding;
  }
}
