import { type Layout, walk } from '../../model/layout.js';
import { nameFromFile } from '../../options/options.js';
import { abbreviates, wordsOf } from '../selectors/names.js';

const EMPTY_WORDS = new Set(['DATA', 'FILE', 'REC', 'RECORD', 'FILLER', 'COPY', 'CPY', 'DAT', 'BIN', 'TXT']);
/** A shorter name lies inside other words by chance. */
const MIN_EMBEDDED_LETTERS = 3;
/** Breaks a tie in favour of the copybook beside the data. */
const SAME_FOLDER_BONUS = 0.1;
/** Words shared with the copybook's file name count for less than the whole name. */
const MEMBER_WEIGHT = 0.8;
/** Those shared with a record's name count a little less. */
const RECORD_WEIGHT = 0.7;
/** Field prefixes count least, since many copybooks share them. */
const FIELD_WEIGHT = 0.4;
/** Leading words that only some files share are qualifiers if there are this many. */
const MIN_QUALIFIERS = 2;
/** Leaves room for a number within the limit on a dataset's name. */
const MAX_STEM_LENGTH = 120;

/** From 0 to 1: how far a data file's name recalls a copybook's, its records' or its fields'. */
export function affinity(data: string, { file, layout }: { file: string; layout: Layout }): number {
  const words = meaningful(nameFromFile(data));
  const member = memberName(file);
  if (namedAfter(data)({ file })) return 1;
  const recalled = (names: string[]): number => {
    const found = names.filter((name) =>
      words.some((word) => abbreviates(word, name) || (name.length >= MIN_EMBEDDED_LETTERS && word.includes(name))),
    );
    return found.length / Math.max(1, names.length);
  };
  const fields = [...walk(layout.records)].map(({ name }) => meaningful(name)[0] ?? '');
  const records = layout.records.map(({ name }) => recalled(meaningful(name)));
  const beside = folderOf(data) === folderOf(file) ? SAME_FOLDER_BONUS : 0;
  return (
    beside +
    Math.max(
      MEMBER_WEIGHT * recalled(meaningful(member)),
      RECORD_WEIGHT * Math.max(...records),
      FIELD_WEIGHT * recalled(fields),
    )
  );
}

const memberName = (file: string): string => nameFromFile(file.replace(/(?<=[^/])\.[^./]*$/, ''));

const members = new WeakMap<{ file: string }, string>();

/** Tests whether a data file's name holds a copybook's whole name. */
export function namedAfter(data: string): (copybook: { file: string }) => boolean {
  const name = `_${nameFromFile(data)}_`;
  return (copybook) => {
    const member = members.get(copybook) ?? `_${memberName(copybook.file)}_`;
    members.set(copybook, member);
    return name.includes(member);
  };
}

/** A name for each file's dataset, without the qualifiers that the files share, and no two alike. */
export function datasetNames(files: string[]): string[] {
  const parts = files.map((file) => nameFromFile(file).split('_'));
  const short = parts.map((own) => {
    const kin = parts.filter((other) => other[0] === own[0]);
    const shared = sharedWords(kin);
    // Two files of many may start with the same word and mean it.
    return own.slice(kin.length === parts.length || shared >= MIN_QUALIFIERS ? shared : 0);
  });
  const tail = sharedWords(short.map((own) => own.toReversed()));
  const names = short.map((own) => own.slice(0, own.length - tail).join('_'));

  const taken = new Set<string>();
  return names.map((name, i) => {
    const folder = folderOf(files[i] as string);
    const twins = files.filter((file, j) => names[j] === name && folderOf(file) !== folder);
    const stem = (folder && twins.length > 0 ? `${nameFromFile(folder)}_${name}` : name).slice(0, MAX_STEM_LENGTH);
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
