import type { Receipt } from '../load/model.js';
import type { ObjectInfo, Reader, Store, Writer } from '../model/store.js';
import type { S3Store } from './s3-store.js';

/** A chunk's parts and rejects at one version each, so that the check reads only the bytes that its proof names. */
export class PinnedParts implements Store {
  /** By path. */
  readonly etags: Record<string, string> = {};
  /** Why a read failed. The check may take a broken download for a broken part, and only the first is worth a retry. */
  failure: unknown;
  private readonly pinned = new Map<string, ObjectInfo>();

  private constructor(private readonly lake: S3Store) {}

  static async of(lake: S3Store, prefix: string, { tables, rejects }: Receipt): Promise<PinnedParts> {
    const parts = new PinnedParts(lake);
    for (const path of [...tables.map(({ part }) => part), rejects].flatMap((part) => part?.path ?? [])) {
      const info = await lake.stat(prefix + path);
      if (!info) continue;
      parts.pinned.set(prefix + path, { size: info.size, version: info.etag });
      parts.etags[path] = info.etag;
    }
    return parts;
  }

  async stat(key: string): Promise<ObjectInfo | undefined> {
    return this.pinned.get(key);
  }

  async open(key: string, range: { start: number; end: number; version: string }): Promise<Reader> {
    const noted = (error: unknown): never => {
      this.failure ??= error;
      throw error;
    };
    const reader = await this.lake.open(key, range).catch(noted);
    return { read: (into) => reader.read(into).catch(noted), close: () => reader.close() };
  }

  get(key: string): Promise<Uint8Array> {
    throw new Error(`${key} can be read only by range, which names its version`);
  }

  create(key: string): Writer {
    throw new Error(`${key} cannot be written by a check`);
  }
}
