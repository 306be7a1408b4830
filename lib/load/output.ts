import type { Store } from '../model/store.js';
import type { DatasetManifest } from './model.js';

/** One load as it lies in a folder or a lake, with the store that its source is in. Paths are as in the manifest. */
export interface Output {
  dataset: DatasetManifest;
  source: Store;
  /** The files in a folder, in name order. */
  list(folder: string): Promise<string[]>;
  /** The folders beside the manifest that hold parts and that it does not list. One of its outputs has this. */
  unlisted?(): Promise<string[]>;
  /** A file's place on this machine, until it is released. */
  fetch(path: string): Promise<{ file: string; release(): void }>;
}
