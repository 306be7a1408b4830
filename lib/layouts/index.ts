import { posix } from 'node:path';
import type { Layout } from '../model/layout.js';
import { IronlakeError } from '../model/problem.js';
import type { Store } from '../model/store.js';
import type { Options } from '../options/options.js';
import { decodeText } from '../text/read.js';
import { MissingMember, memberFiles, parseCopybook } from './copybook/index.js';
import { unloadLayout } from './db2/index.js';

export type LayoutSource = Partial<Options>;

const MAX_TEXT_BYTES = 16 * 1024 * 1024;

/** Reads a copybook and the members that it copies, or a DDL and its card. `texts` then gives the same layout with no store. */
export async function loadLayout(
  source: LayoutSource,
  store: Store,
): Promise<{ layout: Layout; texts: Record<string, string> }> {
  const texts: Record<string, string> = {};
  for (const [key, what] of [
    [source.copybook, 'copybook'],
    [source.ddl, 'DDL file'],
    [source.loadCard, 'LOAD card'],
  ] as const) {
    const text = key && (await readText(key, store));
    if (key && text === undefined)
      throw new IronlakeError(`${key}: there is no such ${what}.\n  Check the path and its letter case.`);
    if (key) texts[key] = text as string;
  }
  for (;;) {
    try {
      return { layout: layoutFrom(source, texts), texts };
    } catch (error) {
      if (!(error instanceof MissingMember) || !(await fetchMember(memberKeys(source, error.member, error.library))))
        throw error;
    }
  }

  async function fetchMember(keys: string[]): Promise<boolean> {
    for (const key of keys) {
      // A folder may have the member's name.
      const found = (await store.stat(key).catch(unlessRefused)) && (await readText(key, store));
      if (found !== undefined) texts[key] = found;
      if (found !== undefined) return true;
    }
    return false;
  }
}

export function layoutFrom(source: LayoutSource, texts: Record<string, string>): Layout {
  const named = (file: string) => ({ file, text: texts[file] as string });
  if (!source.copybook) {
    return unloadLayout(named(source.ddl as string), source.loadCard ? named(source.loadCard) : undefined, {
      types: 'exact',
      ...source,
    });
  }
  return parseCopybook(texts[source.copybook] as string, {
    file: source.copybook,
    decimalComma: source.decimalComma,
    dialect: source.cobrix ? 'cobrix' : 'ibm',
    member(name, library) {
      const file = memberKeys(source, name, library).find((key) => Object.hasOwn(texts, key));
      return file === undefined ? undefined : named(file);
    },
  });
}

/** The dataset with what its DDL and card say of the file, where the user has not said otherwise. */
export function withStated(dataset: Options, { stated }: Layout): Options {
  if (!stated) return dataset;
  return {
    ...dataset,
    codepage: dataset.codepage ?? stated.codepage,
    floats: stated.floats ?? dataset.floats,
    split: stated.split,
  };
}

/** The search path in order, then the copybook's own folder. */
function memberKeys(
  { copybook = '', copyPath = [] }: LayoutSource,
  name: string,
  library: string | undefined,
): string[] {
  const folders = [...copyPath, posix.dirname(copybook.replaceAll('\\', '/'))];
  return folders.flatMap((folder) => memberFiles(name, library).map((file) => posix.join(folder, file)));
}

function unlessRefused(error: unknown): undefined {
  if (!(error instanceof IronlakeError)) throw error;
}

export async function readText(key: string, store: Store): Promise<string | undefined> {
  const size = (await store.stat(key))?.size ?? 0;
  if (size > MAX_TEXT_BYTES) {
    throw new IronlakeError(
      `${key}: ${size} bytes is over the limit of ${MAX_TEXT_BYTES}.\n  Check that this is not the data file.`,
    );
  }
  const bytes = await store.get(key);
  return bytes && decodeText(bytes, key);
}
