import type { Reader } from '../../model/store.js';
import type { Settled } from '../../options/options.js';
import { gunzipped } from './gzip.js';

/** What a data file's records may be wrapped in. */
export interface Container {
  /** Whether a file that starts with these bytes is one. They are `SIGNATURE_BYTES`, or all of a shorter file. */
  matches(head: Buffer): boolean;
  /** The records lie in the file as they are, so that its size is theirs and a chunk can start anywhere. */
  splittable: boolean;
  /** What a person calls its contents, as in "300 bytes once gunzipped". */
  opened?: string;
  /** The bytes inside, from the stored ones. `file` is for messages. */
  open(stored: Reader, file: string): Reader;
}

export type ContainerName = Settled['compression'];

export const SIGNATURE_BYTES = 4;

/** A file is of the first kind that matches, so `none` stays last. */
export const CONTAINERS: Record<ContainerName, Container> = {
  // The two magic bytes, deflate, and flags whose reserved bits are clear.
  gzip: {
    matches: (head) => /^1f8b08[01]/.test(head.toString('hex')),
    splittable: false,
    opened: 'gunzipped',
    open: gunzipped,
  },
  none: { matches: () => true, splittable: true, open: (stored) => stored },
};

export function containerOf(head: Buffer): ContainerName {
  const names = Object.keys(CONTAINERS) as ContainerName[];
  return names.find((name) => CONTAINERS[name].matches(head)) ?? 'none';
}
