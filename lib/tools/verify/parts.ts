// An output's files, wherever they are stored.
import { fill } from '../../input/readers.js';
import { IronlakeError } from '../../model/problem.js';
import type { ObjectInfo, Store } from '../../model/store.js';
import type { Row } from '../../reference/row.js';

export interface PartFile extends ObjectInfo {
  /** As the manifest has it. */
  path: string;
  store: Pick<Store, 'open'>;
  key: string;
}

/** In name order. Each need only be there until the next is asked for. */
export type Parts = AsyncIterable<PartFile> | Iterable<PartFile>;

/** A table's rows in order. `take` may be called `ready` times between refills. */
export interface RowReader {
  readonly ready: number;
  /** Leaves `ready` at 0 only when there are no more rows. */
  refill(): Promise<void>;
  take(): Row | BadRow;
  close(): Promise<void>;
}

/** A line that is not a row of its table. */
export class BadRow extends Error {}

export async function partFile(store: Pick<Store, 'open' | 'stat'>, key: string, path: string): Promise<PartFile> {
  const info = await store.stat(key);
  if (info) return { path, store, key, size: info.size, version: info.version };
  throw new IronlakeError({ code: 'verification', cause: `${path} is missing`, remedy: 'Convert again.' });
}

export async function bytesOf({ store, key, size, version }: PartFile, start: number, end: number): Promise<Buffer> {
  if (!(start >= 0 && start <= end && end <= size)) throw new RangeError('it points outside itself');
  const bytes = Buffer.allocUnsafe(end - start);
  if (start === end) return bytes;
  const reader = await store.open(key, { start, end, version });
  try {
    return bytes.subarray(0, await fill(reader, bytes));
  } finally {
    await reader.close();
  }
}

/** A part that cannot be read to its end, which is a difference like any other. */
export class UnreadablePart extends Error {}

/** A store's own failures pass through, since they say nothing of the part. */
export function unreadable(path: string, error: unknown): unknown {
  const fromStore =
    error instanceof IronlakeError || (error instanceof Error && ('$metadata' in error || 'syscall' in error));
  return fromStore ? error : new UnreadablePart(`${path} cannot be read`, { cause: error });
}

const PIECE = 2 ** 20;
/** Of one row. A record has at most 16 MiB, and JSON may spell a byte with six. */
const MAX_LINE = 2 ** 27;

/** A file's lines, some at a time. With `quoted`, a line end between quotes is part of its line, as in CSV. */
export async function* linesIn(file: PartFile, quoted = false): AsyncGenerator<string[]> {
  const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  let [line, open] = ['', false];
  for (let at = 0; at < file.size; at += PIECE) {
    const bytes = await bytesOf(file, at, Math.min(file.size, at + PIECE));
    const pieces = decoder.decode(bytes, { stream: at + PIECE < file.size }).split('\n');
    const lines: string[] = [];
    for (const [i, piece] of pieces.entries()) {
      line += piece;
      for (let quote = quoted ? piece.indexOf('"') : -1; quote >= 0; quote = piece.indexOf('"', quote + 1))
        open = !open;
      if (i === pieces.length - 1) break;
      if (open) line += '\n';
      else {
        lines.push(line);
        line = '';
      }
    }
    if (line.length > MAX_LINE) throw new RangeError(`a line is over ${MAX_LINE} characters`);
    yield lines;
  }
  if (line) yield [line];
}

/** Lines as they are asked for, from one part after another. */
export class Lines {
  #lines: string[] = [];
  #next = 0;
  readonly #pieces: AsyncGenerator<string[]>;

  /** `read` gives the lines of one part. */
  constructor(parts: Parts, read: (file: PartFile) => AsyncIterable<string[]> = linesIn) {
    this.#pieces = (async function* () {
      for await (const file of parts) {
        try {
          yield* read(file);
        } catch (error) {
          throw unreadable(file.path, error);
        }
      }
    })();
  }

  get ready(): number {
    return this.#lines.length - this.#next;
  }

  async refill(): Promise<void> {
    while (this.ready === 0) {
      const { done, value } = await this.#pieces.next();
      if (done) return;
      [this.#lines, this.#next] = [value, 0];
    }
  }

  take(): string {
    return this.#lines[this.#next++] as string;
  }

  async close(): Promise<void> {
    await this.#pieces.return(undefined);
  }
}
