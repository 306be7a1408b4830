// How a word reads in a code page: as language, as ordinary signs, or as garble.
import type { CodePage } from '../../text/codepages.js';

export interface Language {
  /** Latin letters beyond A to Z, the commoner first; or those that make up over half of another script's text. */
  letters: string;
  script?: true;
  /** The pages that it is usually stored in. `A+B` is a page and its twin with the euro sign. */
  pages: string;
}

export const LANGUAGES: Language[] = [
  { letters: 'éñáóíçãèüöäúêõàôâëï', pages: '037+1140 1047 500+1148 285+1146 windows-1252 iso-8859-15' },
  { letters: 'üäöß', pages: '273+1141 windows-1252' },
  { letters: 'øåæ', pages: '277+1142 windows-1252' },
  { letters: 'äöåé', pages: '278+1143 windows-1252' },
  { letters: 'àèòùìé', pages: '280+1144' },
  { letters: 'ñáéíóú', pages: '284+1145' },
  { letters: 'éèàçêôùâîëï', pages: '297+1147' },
  { letters: 'ðáíóþæöúéý', pages: '871+1149' },
  { letters: 'áíéłěřčšžýąęóśżńćźůőűťň', pages: '870+1153 windows-1250 iso-8859-2' },
  { letters: 'ıüşçğöİ', pages: '1026+1155 windows-1254' },
  { letters: 'оеаинтсрвл', script: true, pages: '1025+1154 windows-1251 iso-8859-5' },
  { letters: 'αοιετσνηυρς', script: true, pages: '875 windows-1253' },
  { letters: 'יוהלארמתבש', script: true, pages: '424 windows-1255' },
  { letters: 'اليمونرتبة', script: true, pages: '420 windows-1256' },
  { letters: 'านรอกเงมยว่้ั', script: true, pages: '9030' },
];

/**
 * `marked`: its signs are punctuation in its usual place. `joined`: a sign that people put between words, as in
 * CUST#NO, lies between its letters. `plain`: nothing speaks for or against it.
 */
export type WordKind = 'word' | 'marked' | 'plain' | 'joined' | 'garbled';

/** Takes the place of punctuation that stands where it should. No page has this character. */
const MARK = '\uf8f0';
const MARKS = new RegExp(
  [
    /\[[\w"'][^[\]\p{Cc}]{0,40}(?<! )\](?!\p{L})/u,
    /(?<!\d)\{[\w"'][^{}\p{Cc}]{0,40}(?<! )\}(?!\p{L})/u,
    /“\w[^“”\p{Cc}]{0,40}”/u,
    /(?<=\w)@(?=[\w-]{1,40}\.[A-Za-z]{2})/u,
    /(?<=[a-z]{2})!(?= |$)/u,
    /(?<=[A-Za-z])’(?=[A-Za-z])/u,
    // The byte of the euro sign also ends an unsigned packed number, so text must lie around it.
    /(?<=(?:^|\P{Cc}{2})(?:^|[ \d(/]))€(?=$|[ \d).,/](?:$|\P{Cc}))/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gu',
);
const JOINERS = /[$#@\\|¦~^¬!`´‘’·–—…°ºª®™×\u00a0\u00ad]/gu;
/** z/OS counts these as letters in its own names. */
const NATIONAL_SIGNS = '$#@';
/** The consonants that a word can start with, then an accented vowel, then a syllable's end. */
const FIRST_VOWEL =
  /^(?:sch[lmnrw]?|s[kpt][rj]?|s[lmnjv]|[bfgkp][lrj]|[dt][rv]|[hmt]j|kn|[b-df-hj-npr-tvwz])[äöüåæøéèàòùì](?=[b-df-hj-np-tvz]{1,4}(?:[aeiouyäöüåæø]|$))/;
const BETWEEN_VOWELS = /[aeiou]ñ(?=[aeo])|[aeiouäöü]ß(?=e|$)/;

/** Shorter words read well in too many pages. */
const MIN_WORD_LETTERS = 3;
/** Longer Latin words are not more accented than this. Short ones may be: Łódź. */
const MAX_ACCENTED_SHARE = 0.6;
const SHORT_WORD_LETTERS = 4;
/** A word with a rare letter still counts for this much less, at worst. */
const MAX_RARITY_PENALTY = 0.3;
/** For each place down the language's list of letters. */
const RARITY_PENALTY = 0.02;
/** A word with fewer of its script's common letters is the wrong script. */
const MIN_COMMON_SHARE = 0.3;
/** So many different words with a sign where a letter should be are no codes. */
const MIN_NATIONAL_SIGN_WORDS = 3;
const MIN_JOINED_WORDS = 2;

/** One character for each byte. */
export function spell({ single }: CodePage, bytes: Buffer): string {
  const text = Buffer.allocUnsafe(2 * bytes.length);
  for (let at = 0; at < bytes.length; at++) {
    const point = Math.max(0, single[bytes[at] as number] as number);
    text[2 * at] = point;
    text[2 * at + 1] = point >> 8;
  }
  return text.toString('utf16le');
}

/** The same text, with its well-placed punctuation marked for `kindOf`. */
export function markPunctuation(text: string): string {
  return text.replace(MARKS, (found) => (found.length === 1 ? MARK : MARK + found.slice(1, -1) + MARK));
}

/** In any language, so that the page in use has the benefit of the doubt. */
export function kindOf(word: string): WordKind {
  // Nobody writes the currency sign.
  if (/[¤\p{Cc}]|\p{Ll}[ªº°®×]\p{Ll}/u.test(word)) return 'garbled';
  if (word.includes(MARK)) return /[^\p{L}\uf8f0]/u.test(word) ? 'plain' : 'marked';
  const core = word.replace(/^[^\p{L}\p{M}]+|[^\p{L}\p{M}]+$/gu, '');
  const parts = core.split(JOINERS);
  if (parts.some(isGarbled)) return 'garbled';
  if (/\p{L}[{¢¨³¹]$|^[£¯³]\p{L}{2}/u.test(word) && /\p{Ll}/u.test(core)) return 'garbled';
  if (parts.length > 1) return 'joined';
  if (core.length > 1 && /\P{ASCII}/u.test(core)) return 'word';
  const isSymbols = new Set(word).size >= MIN_WORD_LETTERS && /\P{ASCII}/u.test(word) && core.length <= 1;
  return isSymbols ? 'garbled' : 'plain';
}

function isGarbled(part: string): boolean {
  if (/[^\p{L}\p{M}]/u.test(part) || /\p{Ll}(?![A-Z])\p{Lu}/u.test(part)) return true;
  if (!/\p{sc=Latin}/u.test(part)) return false;
  if (/(?![\p{sc=Latin}µ])\p{L}/u.test(part)) return true;
  return part.length > SHORT_WORD_LETTERS && part.replace(/[a-z]/gi, '').length > MAX_ACCENTED_SHARE * part.length;
}

/** How well a word reads in one language, from 0 to 1. */
export function wordScore(word: string, { letters, script }: Language): number {
  if (new Set(word).size < MIN_WORD_LETTERS) return 0;
  return script ? scriptScore(word, letters) : latinScore(word, letters);
}

function latinScore(word: string, letters: string): number {
  const odd = [...word.replace(/[a-z]/gi, '')];
  if (!/^\p{L}\p{Ll}+$|^[\p{Lu}ß]+$/u.test(word) || odd.length === word.length || isGarbled(word)) return 0;
  const ranks = odd.map((letter) => Math.max(letters.indexOf(letter), letters.indexOf(letter.toLowerCase())));
  return ranks.includes(-1) ? 0 : 1 - Math.min(MAX_RARITY_PENALTY, RARITY_PENALTY * Math.max(0, ...ranks));
}

function scriptScore(word: string, letters: string): number {
  if (!/^\p{L}[\p{L}\p{M}]+$/u.test(word) || /\p{sc=Latin}|\p{Ll}\p{Lu}/u.test(word)) return 0;
  const common = [...word.normalize('NFD').toLowerCase()].filter((letter) => letters.includes(letter)).length;
  return common / word.length >= MIN_COMMON_SHARE ? common / word.length : 0;
}

/**
 * Whether a sign in `joined` stands where only a letter can, as in S@REN or MU#OZ but not in USER@HOST. Words that
 * start alike, such as V$LOCK and V$LOG, have one `key`. Weights that add up to 1 are proof.
 */
export function standsForLetter(joined: string, word: string): { key: string; weight: number } | undefined {
  const lower = word.toLowerCase();
  const found = FIRST_VOWEL.exec(lower) ?? BETWEEN_VOWELS.exec(lower);
  if (!found) return undefined;
  const at = found.index + found[0].length - 1;
  const sign = joined.charAt(at);
  if (/\p{L}/u.test(sign)) return undefined;
  const key = joined.slice(0, at + 1).toUpperCase();
  if (NATIONAL_SIGNS.includes(sign)) return { key, weight: 1 / MIN_NATIONAL_SIGN_WORDS };
  return { key, weight: /^\p{Lu}\p{Ll}/u.test(word) && sign !== '\\' ? 1 : 1 / MIN_JOINED_WORDS };
}
