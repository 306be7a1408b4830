// One run at a time changes an output folder. Each run makes a hidden folder with a name of its own, and holds the lock
// if it then sees no other that is alive. Libraries share one name between runs, so two that find it stale can both take it.
import { randomBytes } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { IronlakeError } from '../model/problem.js';
import { explained } from './file-store.js';
import { copyPermissions } from './permissions.js';

const STAGING = '.staging-';
const ABANDONED = '.abandoned-';
const HOST = hostname().replace(/\W/g, '_');
const OWNER = '.owner';
const HEARTBEAT_MS = 2000;
/** A run that has given no sign of life for this long is dead, wherever it ran. */
const STALE_MS = 30_000;
/** The longest pause between tries. It is random, so that two runs that met do not meet again. */
const RETRY_MS = 250;

/** Linux only. `space` is where a pid means something, and `started` tells a process from a later one with its pid. */
interface Owner {
  space?: string;
  started?: string;
}

export class FolderLock {
  readonly #heartbeat = setInterval(() => unlessFailed(() => this.#beat('r+')), HEARTBEAT_MS).unref();
  readonly #name = `${HOST}-${process.pid}-${randomBytes(6).toString('hex')}`;
  /** The holder's own hidden folder. Whoever takes the lock over renames it, so a holder that wakes can publish nothing. */
  readonly staging: string;

  private constructor(readonly path: string) {
    this.staging = join(path, STAGING + this.#name);
  }

  /** Waits for as long as another run holds it, and tells `onWait` once. */
  static async take(path: string, onWait?: (message: string) => void): Promise<FolderLock> {
    for (let told = false; ; told = true) {
      const lock = new FolderLock(path);
      let holder: string | undefined;
      try {
        holder = explained(path, () => lock.#claim());
      } catch (error) {
        lock.release();
        throw error;
      }
      if (!holder) return lock;
      lock.release();
      const [host, pid] = holder.slice(STAGING.length).split('-');
      if (!told) onWait?.(`waiting for process ${pid} on ${host}, which is writing to ${path}`);
      await sleep(Math.random() * RETRY_MS);
    }
  }

  /** The hidden folders of runs that died. */
  abandoned(): string[] {
    return readdirSync(this.path).flatMap((name) => (name.startsWith(ABANDONED) ? join(this.path, name) : []));
  }

  checkHeld(): void {
    if (existsSync(join(this.staging, OWNER))) return;
    throw new IronlakeError({
      code: 'output-folder',
      where: this.path,
      cause: `this run was silent for over ${STALE_MS / 1000} s, and another took the folder over`,
      remedy: 'Run it again.',
    });
  }

  /** With `unfinished`, the hidden folder is left for the next holder. */
  release(unfinished = false): void {
    clearInterval(this.#heartbeat);
    if (unfinished) renameSync(this.staging, join(this.path, ABANDONED + this.#name));
    else rmSync(this.staging, { recursive: true, force: true });
  }

  /** Gives the holder's folder, or nothing if the lock is now ours. */
  #claim(): string | undefined {
    mkdirSync(this.staging);
    // Whoever may write the output may also clear up after this run.
    copyPermissions(this.path, this.staging);
    this.#beat('wx');
    // The disk's clock, since those of two hosts may differ.
    const now = statSync(join(this.staging, OWNER)).mtimeMs;
    const others = readdirSync(this.path).filter((name) => name.startsWith(STAGING) && name !== STAGING + this.#name);
    const holder = others.find((name) => isAlive(this.path, name, now));
    if (holder) return holder;
    for (const name of others) {
      const folder = join(this.path, name);
      try {
        renameSync(folder, join(this.path, `${ABANDONED}${randomBytes(6).toString('hex')}`));
      } catch (error) {
        if (existsSync(folder)) throw error;
      }
    }
    return undefined;
  }

  #beat(flag: 'wx' | 'r+'): void {
    const owner: Owner = { space: pidSpace(), started: startOf(process.pid) };
    writeFileSync(join(this.staging, OWNER), JSON.stringify(owner), { flag });
  }
}

function isAlive(path: string, name: string, now: number): boolean {
  const folder = join(path, name);
  const [host, digits] = name.slice(STAGING.length).split('-');
  const pid = Number(digits);
  // Opening the file also makes NFS look at its time afresh.
  const owner: Owner | undefined = unlessFailed(() => JSON.parse(readFileSync(join(folder, OWNER), 'utf8')));
  if (host === HOST && (!owner || owner.space === pidSpace())) {
    if (!isRunning(pid)) return false;
    const started = startOf(pid);
    if (started === ENDED || (started && owner?.started && started !== owner.started)) return false;
  }
  // Release 0.1.0 has no heartbeat, but its parts grow.
  const signs = owner ? [OWNER] : ['.', ...(unlessFailed(() => readdirSync(folder, { recursive: true })) ?? [])];
  return signs.some((sign) => now - (unlessFailed(() => statSync(join(folder, `${sign}`)).mtimeMs) ?? 0) < STALE_MS);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Containers can share a host's name and not its pids. */
function pidSpace(): string | undefined {
  return unlessFailed(
    () => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim() + readlinkSync('/proc/self/ns/pid'),
  );
}

const ENDED = 'ended';
/** In /proc/PID/stat, counting from the state, which follows the command's name. */
const START_TIME_FIELD = 19;

/** A process that was killed keeps its pid until its parent has noticed. */
function startOf(pid: number): string | undefined {
  const stat = unlessFailed(() => readFileSync(`/proc/${pid}/stat`, 'utf8'));
  const fields = stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
  return fields?.[0] === 'Z' ? ENDED : fields?.[START_TIME_FIELD];
}

/** Another run's files come and go while they are looked at, and only Linux has /proc. */
function unlessFailed<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
