import {
  type BigIntStats,
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';
import { IronlakeError } from '../model/problem.js';
import type { ObjectInfo, Reader, Store, Writer } from '../model/store.js';

/** Timers must fire now and then in any case: one of them tells other runs that this one is alive. */
const LONGEST_TURN_MS = 500;
let turnedAt = performance.now();

/**
 * Files under a folder; an absolute key stands for itself. Its calls block: each thread has one job, and the thread
 * pool's round trip costs more than the copy from the page cache.
 */
export class FileStore implements Store {
  /** `yields` lets the event loop turn at each read, for a thread that also hands out work. */
  constructor(
    readonly root: string,
    readonly options = { yields: false },
  ) {}

  async stat(key: string): Promise<ObjectInfo | undefined> {
    const stats = explained(key, () => statSync(resolve(this.root, key), { bigint: true, throwIfNoEntry: false }));
    if (stats && !stats.isFile())
      throw new IronlakeError({
        code: 'file-access',
        where: key,
        cause: 'this is not a plain file',
        remedy: 'Name one file, not a folder or a pipe.',
      });
    return stats && { size: Number(stats.size), version: versionOf(stats) };
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    return (await this.stat(key)) && explained(key, () => readFileSync(resolve(this.root, key)));
  }

  async open(key: string, { start, end, version }: { start: number; end: number; version: string }): Promise<Reader> {
    const file = explained(key, () => openSync(resolve(this.root, key), 'r'));
    const { yields } = this.options;
    let at = start;
    return {
      async read(into) {
        if (yields || performance.now() - turnedAt > LONGEST_TURN_MS) {
          await new Promise(setImmediate);
          turnedAt = performance.now();
        }
        const count = explained(key, () => readSync(file, into, 0, Math.min(into.length, end - at), at));
        at += count;
        // Checked after the last read, which vouches for all before it.
        if ((count === 0 || at === end) && versionOf(fstatSync(file, { bigint: true })) !== version) {
          throw new IronlakeError({
            code: 'file-changed',
            where: key,
            cause: 'the file changed while it was being read',
            remedy: 'Run again once it is complete.',
          });
        }
        return count;
      },
      close: async () => closeSync(file),
    };
  }

  create(key: string): Writer {
    const path = resolve(this.root, key);
    const draft = `${path}.${process.pid}.tmp`;
    let file: number | undefined = explained(key, () => {
      mkdirSync(dirname(path), { recursive: true });
      return openSync(draft, 'w');
    });
    const close = (): void => {
      if (file !== undefined) closeSync(file);
      file = undefined;
    };
    return {
      async write(bytes) {
        for (let at = 0; at < bytes.length; ) at += explained(key, () => writeSync(file as number, bytes, at));
      },
      async finish() {
        explained(key, () => {
          close();
          renameSync(draft, path);
        });
      },
      async abort() {
        close();
        rmSync(draft, { force: true });
      },
    };
  }
}

function versionOf({ size, mtimeNs }: BigIntStats): string {
  return `${size}-${mtimeNs}`;
}

type Explained = [cause: string, remedy: string];

const NOT_A_FOLDER: Explained = ['part of the path is a file, not a folder', 'Check the path.'];
const CAUSES: Record<string, Explained> = {
  EACCES: ['permission denied', 'Check its owner and mode, or choose another place.'],
  EROFS: ['the file system is read-only', 'Choose another --out.'],
  ENOSPC: ['the disk is full', 'Free some space or choose another --out. Earlier output is untouched.'],
  EDQUOT: ['the disk quota is used up', 'Free some space or choose another --out. Earlier output is untouched.'],
  EFBIG: ['the file is larger than the system allows', 'Lower --chunk-size. Earlier output is untouched.'],
  ENOENT: ['there is no such file', 'Check the path and its letter case.'],
  EISDIR: ['this is a folder', 'Name a file.'],
  ENOTDIR: NOT_A_FOLDER,
  EEXIST: NOT_A_FOLDER,
  ENAMETOOLONG: ['the name is too long', 'Shorten it.'],
};

/** Turns the system's errors that a user can put right into ours. */
export function explained<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    const [cause, remedy] = CAUSES[code] ?? [];
    if (!cause) throw error;
    throw new IronlakeError({ code: code === 'ENOENT' ? 'missing-file' : 'file-access', where: path, cause, remedy });
  }
}
