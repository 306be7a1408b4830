import type { S3Store } from './s3-store.js';

/** One version of a data file. */
export interface Source {
  key: string;
  version: string;
  /** S3's LastModified. With no version id, it tells two uploads of the same bytes apart. */
  modified: number;
  /** From the event, when that was certainly about this version. */
  sequencer?: string;
}

export const sameVersion = (a: Source, b: Source): boolean =>
  a.key === b.key && a.version === b.version && a.modified === b.modified;

/** Whether a file is newer than a published one, going by the files alone. In doubt it is not. */
export async function supersedes(mine: Source, theirs: Source, landing: S3Store): Promise<boolean> {
  // S3 has no finer order between keys, so the name settles a tie, the same way whichever arrives first.
  if (mine.key !== theirs.key)
    return mine.modified === theirs.modified ? mine.key > theirs.key : mine.modified > theirs.modified;

  // The key's current version is the newest. LastModified cannot tell within a second, or after a slow multipart upload.
  const held = await landing.stat(mine.key);
  const isHeld = (source: Source): boolean => held !== undefined && sameVersion(source, { ...held, key: mine.key });
  if (isHeld(mine) || isHeld(theirs)) return isHeld(mine);
  if (mine.sequencer && theirs.sequencer) return BigInt(`0x${mine.sequencer}`) > BigInt(`0x${theirs.sequencer}`);
  return mine.modified > theirs.modified;
}
