import { isAscii, isUtf8 } from 'node:buffer';
import { type CodePage, codePageNames, decodeBytes, findCodePage } from '../../text/codepages.js';
import { ByteClass, byteClassesOf, isLetter } from './bytes.js';

export interface PageGuess {
  /** The likeliest first. The bytes speak for all of these about equally. */
  pages: string[];
  evidence: string;
  /** Quotes the file, to follow the evidence: `such as "Müller"`. */
  example?: string;
  /** False when nothing tells it from the other pages of its family. */
  told: boolean;
}

/** The letters beyond A to Z that each page's languages use, the commoner first. */
const LETTERS: Record<string, string> = {
  '037': 'éñáóíçãèüöäúêõàôâëï',
  '273': 'üäöß',
  '277': 'øåæ',
  '278': 'äöåé',
  '280': 'àèòùìé',
  '284': 'ñáéíóú',
  '297': 'éèàçêôùâîëï',
  '871': 'ðáíóþæöúéý',
  '870': 'áíéłěřčšžýąęóśżńćůőű',
  '1026': 'ıüşçğöİ',
};
/** The commonest letters of other scripts, which make up over half of their text. */
const SCRIPTS: Record<string, string> = {
  '1025': 'оеаинтсрвл',
  '875': 'αοιετσνηυρς',
  '424': 'יוהלארמתבש',
  '420': 'اليمونرتبة',
  '838': 'านรอกเงมยว่้ั',
};
/** Brackets and the exclamation mark, where the English pages differ. */
const MARKS = /\[[\w ]{1,30}\]|(?<=[a-z]{2})!(?= |$)/g;
/** Han characters read as letters in every mixed page, so kana and Hangul count twice. */
const OWN_SCRIPTS: Record<string, RegExp> = { '930': /[ぁ-ヶ]/g, '939': /[ぁ-ヶ]/g, '933': /\p{sc=Hangul}/gu };
const MIXED = ['930', '939', '933', '935', '937'];
/** Enough double-byte runs to choose a page by. */
const MAX_SHIFT_RUNS = 200;
/** Searched for lower-case Latin, which 939 has where 037 does and 930 does not. */
const LOWER_CASE_BYTES = 8192;
/** Less than one letter: it only orders 930 and 939, whose double bytes are the same. */
const TIE_BREAK = 0.01;
/**
 * Mixed pages with this share of the best score are named with it. Doubling it changes the result for the test "text
 * in code page 933 is read as 037 with a warning".
 */
const SHIFT_TIE = 0.95;
/** Enough double-byte text for a reader to recognise. */
const EXAMPLE_CHARACTERS = 8;
/** Enough words to choose a page by. */
const MAX_WORDS = 400;
/** How far past a word the dot of an e-mail address is looked for. */
const DOMAIN_BYTES = 40;
/**
 * Shorter words read well in too many pages. Doubling it changes the result for the test "text in code page 1025 is
 * read as 037 with a warning".
 */
const MIN_WORD_BYTES = 3;
/**
 * Pages whose words score this share of the best are named with it. Doubling it changes the result for the test "text
 * in code page 1025 is read as 037 with a warning".
 */
const WORD_TIE = 0.85;
/**
 * Fewer different words with $, # or @ inside them are codes, and not national letters. Doubling it changes the result
 * for the test "text in code page 277 is read as 037 with a warning".
 */
const MIN_SIGNED_WORDS = 3;
/**
 * No Latin word is more accented than this. Halving it changes the result for the test "text in code page 297 is read
 * as 037 with a warning".
 */
const MAX_ACCENTED_SHARE = 0.6;
/** A word with a rare letter still counts for this much less, at worst. */
const MAX_RARITY_PENALTY = 0.3;
/** For each place down the language's list of letters. */
const RARITY_PENALTY = 0.02;
/** A word with fewer of its script's common letters is the wrong script. */
const MIN_COMMON_SHARE = 0.3;
/** Bounds the search for brackets. */
const MARK_BYTES = 32 * 1024;
/** Pages with this share of the most brackets are named with the best. */
const MARK_TIE = 0.9;
/** One bracket or exclamation mark may be chance. */
const MIN_MARKS = 2;

export function describeGuess({ evidence, example }: PageGuess): string {
  return example ? `${evidence}, ${example}` : evidence;
}

/** Which ASCII page some text is in. `cut` says that it may start and end within a character. */
export function guessAscii(texts: Buffer[], cut = false): PageGuess {
  const high = texts.filter((text) => !isAscii(text));
  if (high.length === 0) return { pages: ['ascii'], evidence: 'no text byte is above 7F', told: true };
  const inner = (text: Buffer): Buffer =>
    text.subarray(
      text.findIndex((byte) => byte < 0x80 || byte >= 0xc0),
      text.findLastIndex((byte) => byte < 0x80) + 1,
    );
  if (high.every((text) => isUtf8(text) || (cut && !isAscii(inner(text)) && isUtf8(inner(text))))) {
    return { pages: ['utf-8'], evidence: 'the bytes above 7F are well-formed UTF-8', told: true };
  }
  return {
    pages: ['windows-1252'],
    evidence: 'some bytes are above 7F and are not UTF-8; other 8-bit pages would do too',
    told: false,
  };
}

/** Which EBCDIC page some text is in, by the few bytes on which the pages differ. */
export function guessEbcdic(text: Buffer): PageGuess {
  const evidence = 'the sample has only characters that most EBCDIC pages share';
  return byShifts(text) ?? byWords(oddWords(text)) ?? byMarks(text) ?? { pages: ['037'], evidence, told: false };
}

function byShifts(text: Buffer): PageGuess | undefined {
  const runs: Buffer[] = [];
  for (let at = text.indexOf(0x0e); at >= 0 && runs.length < MAX_SHIFT_RUNS; at = text.indexOf(0x0e, at + 1)) {
    let end = at + 1;
    while ((text[end] as number) >= 0x40) end++;
    if (text[end] === 0x0f && end > at + 2 && (end - at) % 2 === 1) runs.push(text.subarray(at, end + 1));
  }
  // A packed number can start with 0E by chance, but then most 0Es are not closed.
  if (
    runs.length === 0 ||
    (runs.length < MAX_SHIFT_RUNS && 2 * runs.length < text.filter((byte) => byte === 0x0e).length)
  )
    return undefined;
  const lowerCase = /[a-z]{3}/.test(latin(text.subarray(0, LOWER_CASE_BYTES)));
  const scored = MIXED.map((name) => {
    const words = runs.map((run) => decodeBytes(findCodePage(name), run) ?? '').join('');
    const letters = words.match(/[\p{L}\u3000]/gu)?.length ?? 0;
    const script = OWN_SCRIPTS[name];
    const own = script ? (words.match(script)?.length ?? 0) : 0;
    return { name, words, score: letters + own + (name === (lowerCase ? '939' : '930') ? TIE_BREAK : 0) };
  });
  const best = leaders(scored, SHIFT_TIE);
  if (!best[0]?.words) return undefined;
  return {
    pages: best.map(({ name }) => name),
    evidence: 'shift codes enclose double-byte text',
    example: `such as "${best[0].words.slice(0, EXAMPLE_CHARACTERS)}"`,
    told: true,
  };
}

/** Words with a byte that is not a letter everywhere, away from binary data. */
function oddWords(text: Buffer): Buffer[] {
  const classes = byteClassesOf(findCodePage('037'));
  // Punctuation that has the same byte in all the pages.
  const shared = new Set(Buffer.from('4b4c4d4e505c5d5e60616b6c6d6e6f7a7d7e7f', 'hex'));
  const odds = classes.map((byteClass, byte) =>
    Number(byteClass === ByteClass.Foreign || (byteClass === ByteClass.Symbol && !shared.has(byte))),
  );
  // Most files have none of these bytes, and a search for each is far quicker than the walk below.
  if (!odds.some((odd, byte) => odd && text.includes(byte))) return [];
  const words: Buffer[] = [];
  for (let at = 0, start = 0, odd = false; at <= text.length && words.length < MAX_WORDS; at++) {
    const byte = text[at] ?? 0x40;
    const byteClass = classes[byte] as number;
    if (odds[byte]) odd = true;
    else if (!isLetter(byteClass)) {
      const clean = byteClass > ByteClass.Control && (classes[text[start - 1] ?? 0x40] as number) > ByteClass.Control;
      // In an address, @ lies between letters and a dot follows.
      const address =
        odd &&
        text.subarray(start, at).includes(0x7c) &&
        /^[\w-]*\.\w/.test(latin(text.subarray(at, at + DOMAIN_BYTES)));
      if (odd && clean && !address && at - start >= MIN_WORD_BYTES) words.push(text.subarray(start, at));
      [start, odd] = [at + 1, false];
    }
  }
  return words;
}

function byWords(words: Buffer[]): PageGuess | undefined {
  if (words.length === 0) return undefined;
  const known = codePageNames();
  const scored = Object.entries({ ...LETTERS, ...SCRIPTS }).flatMap(([name, letters]) => {
    if (!known.includes(name)) return [];
    const spelled = words.map((word) => spell(findCodePage(name), word));
    const scores = spelled.map((word) => (name in SCRIPTS ? scriptScore : latinScore)(word, letters));
    const example = scores.findIndex((score) => score > 0);
    const score = scores.reduce((sum, one) => sum + one, 0);
    return { name, score, word: spelled[example], bytes: words[example], count: scores.filter(Boolean).length };
  });
  const usual = scored.find(({ name }) => name === '037');
  const best = leaders(scored, WORD_TIE);
  const [first] = best;
  if (!first?.bytes || first.count < words.length / 2) return undefined;
  if (usual && best.includes(usual))
    return { pages: ['037'], evidence: 'accented letters read well', example: `as in "${usual.word}"`, told: false };
  // Signs at the ends of words, or in a code or two, are as likely meant: #1, $TOTAL, CUST#NO.
  const inner = new Set(words.map(latin).filter((word) => /.[^a-z]./i.test(word)));
  if (inner.size < MIN_SIGNED_WORDS && ![...inner].some((word) => /[^a-z$#@]/i.test(word))) return undefined;
  const evidence = `${first.count} of ${words.length} words with national characters read well`;
  const example = `such as "${first.word}" ("${latin(first.bytes)}" in 037)`;
  return { pages: best.map(({ name }) => name), evidence, example, told: true };
}

function latinScore(word: string, letters: string): number {
  const odd = [...word.replace(/[a-z]/gi, '')];
  if (!/^\p{L}\p{Ll}+$|^[\p{Lu}ß]+$/u.test(word) || odd.length > MAX_ACCENTED_SHARE * word.length) return 0;
  const ranks = odd.map((letter) => Math.max(letters.indexOf(letter), letters.indexOf(letter.toLowerCase())));
  return ranks.includes(-1) ? 0 : 1 - Math.min(MAX_RARITY_PENALTY, RARITY_PENALTY * Math.max(...ranks));
}

function scriptScore(word: string, letters: string): number {
  if (!/^[^\P{L}a-zA-Z][\p{L}\p{M}]+$/u.test(word) || /[a-z]/i.test(word)) return 0;
  const common = [...word.normalize('NFD').toLowerCase()].filter((letter) => letters.includes(letter)).length;
  return common / word.length >= MIN_COMMON_SHARE ? common / word.length : 0;
}

function byMarks(text: Buffer): PageGuess | undefined {
  if (![0x4a, 0x4f, 0x5a, 0xad, 0xba].some((byte) => text.includes(byte))) return undefined;
  const scored = ['037', '1047', '500'].map((name) => {
    const found = spell(findCodePage(name), text.subarray(0, MARK_BYTES)).match(MARKS) ?? [];
    return { name, score: found.length, example: found[0] };
  });
  const best = leaders(scored, MARK_TIE);
  if ((best[0]?.score ?? 0) < MIN_MARKS) return undefined;
  const evidence = 'brackets and exclamation marks read well';
  return { pages: best.map(({ name }) => name), evidence, example: `such as "${best[0]?.example}"`, told: true };
}

function leaders<T extends { score: number }>(scored: T[], within: number): T[] {
  const sorted = [...scored].sort((a, b) => b.score - a.score);
  return sorted.filter(({ score }) => score > 0 && score >= within * (sorted[0] as T).score);
}

function spell({ single }: CodePage, bytes: Buffer): string {
  const text = Buffer.allocUnsafe(2 * bytes.length);
  for (let at = 0; at < bytes.length; at++) {
    const point = Math.max(0, single[bytes[at] as number] as number);
    text[2 * at] = point;
    text[2 * at + 1] = point >> 8;
  }
  return text.toString('utf16le');
}

const latin = (bytes: Buffer): string => spell(findCodePage('037'), bytes);
