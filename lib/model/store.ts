/** Where bytes live: a folder on a laptop, a bucket on AWS. Keys use `/`. */
export interface Store {
  /** Undefined when there is no such object. */
  stat(key: string): Promise<ObjectInfo | undefined>;
  /** A small object, whole. Undefined when there is none. */
  get(key: string): Promise<Uint8Array | undefined>;
  /** Fails if the object is no longer at `version`, so that one load never mixes two files. */
  open(key: string, range: { start: number; end: number; version: string }): Promise<Reader>;
  /** Nothing is visible under the key until `finish`. */
  create(key: string): Writer;
}

export interface ObjectInfo {
  size: number;
  /** Opaque, and different whenever the bytes may be. */
  version: string;
}

export interface Reader {
  /** Fills the start of `into`, which is the decoder's own memory, and says how far. 0 means the end. */
  read(into: Uint8Array): Promise<number>;
  close(): Promise<void>;
}

export interface Writer {
  /** The caller reuses `bytes` once this resolves. */
  write(bytes: Uint8Array): Promise<void>;
  finish(): Promise<void>;
  abort(): Promise<void>;
}
