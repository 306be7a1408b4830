import type { Store, Writer } from '../model/store.js';
import type { Part } from './model.js';

/** An output file that is created by its first bytes, and counts them. */
export class PartWriter {
  rows = 0;
  #bytes = 0;
  #writer: Writer | undefined;

  constructor(
    readonly store: Store,
    readonly prefix: string,
    readonly path: string,
  ) {}

  readonly write = (bytes: Uint8Array): Promise<void> => {
    this.#bytes += bytes.length;
    return this.#open().write(bytes);
  };

  async finish(): Promise<Part> {
    await this.#open().finish();
    this.#writer = undefined;
    return { path: this.path, rows: this.rows, bytes: this.#bytes };
  }

  /** Never throws: the failure that led here is the one to report. */
  async abort(): Promise<void> {
    await this.#writer?.abort().catch(() => undefined);
  }

  #open(): Writer {
    this.#writer ??= this.store.create(this.prefix + this.path);
    return this.#writer;
  }
}

/** Padded so that name order is file order, however many chunks there are. */
export function partName(chunk: number, chunks: number, extension: string): string {
  return `part-${String(chunk).padStart(Math.max(5, String(chunks - 1).length), '0')}.${extension}`;
}
