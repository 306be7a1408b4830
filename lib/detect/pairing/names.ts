import { type Layout, walk } from '../../model/layout.js';
import { nameFromFile } from '../../options/options.js';
import { abbreviates, wordsOf } from '../selectors/names.js';

const EMPTY_WORDS = new Set(['DATA', 'FILE', 'REC', 'RECORD', 'FILLER', 'COPY', 'CPY', 'DAT', 'BIN', 'TXT']);

/** From 0 to 1: how far a data file's name recalls a copybook's, its records' or its fields'. */
export function affinity(data: string, { file, layout }: { file: string; layout: Layout }): number {
  const words = meaningful(nameFromFile(data));
  const member = nameFromFile(file.replace(/(?<=[^/])\.[^./]*$/, ''));
  if (`_${nameFromFile(data)}_`.includes(`_${member}_`)) return 1;
  const recalled = (names: string[]): number => {
    const found = names.filter((name) =>
      words.some((word) => abbreviates(word, name) || (name.length >= 3 && word.includes(name))),
    );
    return found.length / Math.max(1, names.length);
  };
  const fields = [...walk(layout.records)].map(({ name }) => meaningful(name)[0] ?? '');
  const records = layout.records.map(({ name }) => recalled(meaningful(name)));
  const beside = folderOf(data) === folderOf(file) ? 0.1 : 0;
  return beside + Math.max(0.8 * recalled(meaningful(member)), 0.7 * Math.max(...records), 0.4 * recalled(fields));
}

/** A name for each file's dataset, without the qualifiers that the files share, and no two alike. */
export function datasetNames(files: string[]): string[] {
  const parts = files.map((file) => nameFromFile(file).split('_'));
  const short = parts.map((own) => {
    const kin = parts.filter((other) => other[0] === own[0]);
    const shared = sharedWords(kin);
    // Two files of many may start with the same word and mean it.
    return own.slice(kin.length === parts.length || shared >= 2 ? shared : 0);
  });
  const tail = sharedWords(short.map((own) => own.toReversed()));
  const names = short.map((own) => own.slice(0, own.length - tail).join('_'));

  const taken = new Set<string>();
  return names.map((name, i) => {
    const folder = folderOf(files[i] as string);
    const twins = files.filter((file, j) => names[j] === name && folderOf(file) !== folder);
    const stem = (folder && twins.length > 0 ? `${nameFromFile(folder)}_${name}` : name).slice(0, 120);
    let free = stem;
    for (let n = 2; taken.has(free); n++) free = `${stem}_${n}`;
    taken.add(free);
    return free;
  });
}

/** How many leading words can go and leave each a real word: ACCT.G0001 and ACCT.G0002 keep ACCT. */
function sharedWords(all: string[][]): number {
  const [first = []] = all;
  const spare = (i: number): boolean =>
    all.every((own) => own[i] === first[i] && own.slice(i + 1).some((word) => /[a-z]{3}/.test(word)));
  let count = 0;
  while (all.length > 1 && spare(count)) count++;
  return count;
}

const meaningful = (name: string): string[] => wordsOf(name).filter((word) => !EMPTY_WORDS.has(word));

const folderOf = (file: string): string => file.slice(0, Math.max(0, file.lastIndexOf('/')));
