// Compares the page in use with the others of its family, word by word, on the bytes where they differ.
import { isUtf8 } from 'node:buffer';
import { type CodePage, findCodePage } from '../../text/codepages.js';
import { ByteClass, byteClassesOf, isLetter } from './bytes.js';
import {
  kindOf,
  LANGUAGES,
  type Language,
  markPunctuation,
  spell,
  standsForLetter,
  type WordKind,
  wordScore,
} from './spelling.js';

/** Why some text is not in the page that it is read in. */
export interface PageObjection {
  /** The likeliest first. */
  pages: string[];
  /** Quotes nothing of the file. */
  evidence: string;
  /** Quotes the file, to follow the evidence: `such as "Müller" ("M}ller" in 037)`. */
  samples: string[];
}

/** A run of letters and of bytes on which pages differ, as the page in use reads it. */
export interface OddWord {
  start: number;
  end: number;
  text: string;
  kind: WordKind;
}

interface Rival {
  name: string;
  /** Orders the rivals that read clearly better. */
  score: number;
  mended: OddWord[];
}

/** Punctuation that has the same byte in all the EBCDIC pages. */
const INVARIANT = Buffer.from('4b4c4d4e505c5d5e60616b6c6d6e6f7a7d7e7f', 'hex');
/** Enough different words to choose a page by. */
const MAX_WORDS = 400;
/** Longer runs are no words. */
const MAX_WORD_BYTES = 64;
/** Low-values pad text, but a shorter word beside one is as likely part of a number. */
const MIN_PADDED_BYTES = 5;
/** Pages whose words score this share of the best are named with it. */
const WORD_TIE = 0.85;
const MOST_NAMED = 4;
/** A rival must mend this many times more than it spoils. */
const MENDED_LEAD = 2;
/** It must mend this share of the garbled words, or they are binary data that it reads by luck. */
const MIN_MENDED_SHARE = 0.5;
/** Signs are letters only if this share of the words that hold one show it. */
const MIN_LETTER_SHARE = 0.25;
/** For what happens by chance once: a short word, a word of another script, a bar for an exclamation mark. */
const SLIGHT = 0.5;
const SHORT_WORD_BYTES = 3;
/** Sums of thirds fall just short of 1. */
const PROOF = 0.99;
/** Characters of the alphabets in common use. Others, such as É’ in Windows-1252, are UTF-8 by chance. */
const USUAL_UNICODE = /^[\p{ASCII}\u00a0-\u017f\u0218-\u021b\u0384-\u045f\u05d0-\u06ff\u0900-\u{10ffff}]+$/u;

/** The different words that have a byte which is not the same in all pages, away from binary data. */
export function oddWords(page: CodePage, text: Buffer): OddWord[] {
  const ascii = page.family === 'ascii';
  const classes = byteClassesOf(findCodePage(ascii ? 'ascii' : '037'));
  const odds = classes.map((byteClass, byte) => {
    if (ascii) return Number(byte >= 0x80 && byte < 0xff);
    return Number(byteClass === ByteClass.Foreign || (byteClass === ByteClass.Symbol && !INVARIANT.includes(byte)));
  });
  if (!ascii) odds.fill(0, 0, 0x40);
  else odds[0xff] = Number(page.single[0xff] !== 0xff || /[\xe0-\xfe]\xff/.test(text.toString('latin1')));
  // Most files have none of these bytes, and a search for each is far quicker than the walk below.
  if (!odds.some((odd, byte) => odd && text.includes(byte))) return [];

  const spelled = spell(page, text);
  const marked = markPunctuation(spelled);
  const words = new Map<string, OddWord>();
  const isEdge = (at: number, length: number): boolean => {
    const byteClass = classes[text[at] as number] ?? ByteClass.Blank;
    return byteClass > ByteClass.Control || (byteClass === ByteClass.Low && length >= MIN_PADDED_BYTES);
  };
  for (let end = 0, start = 0, odd = false; end <= text.length && words.size < MAX_WORDS; end++) {
    const byte = text[end] ?? 0;
    if (odds[byte]) odd = true;
    else if (!isLetter(classes[byte])) {
      const length = end - start;
      if (odd && length <= MAX_WORD_BYTES && isEdge(start - 1, length) && isEdge(end, length)) {
        const key = marked.slice(start, end);
        if (!words.has(key)) words.set(key, { start, end, text: spelled.slice(start, end), kind: kindOf(key) });
      }
      [start, odd] = [end + 1, false];
    }
  }
  return [...words.values()];
}

export function asUtf8(page: CodePage, text: Buffer, words: OddWord[]): PageObjection | undefined {
  const bytesOf = ({ start, end }: OddWord): Buffer => text.subarray(start, end);
  const mended = words.filter((word) => isUtf8(bytesOf(word)) && USUAL_UNICODE.test(bytesOf(word).toString()));
  // A stretch of text may start or end within a character.
  if (!mended[0] || mended.length < MIN_MENDED_SHARE * words.length) return undefined;
  return {
    pages: ['utf-8'],
    evidence: 'the bytes above 7F are well-formed UTF-8',
    samples: [exampleOf(bytesOf(mended[0]).toString(), mended[0].text, page)],
  };
}

export function asRivalPage(page: CodePage, text: Buffer, words: OddWord[]): PageObjection | undefined {
  // Words, and ordinary signs at their ends such as #1 and $TOTAL, leave nothing to mend.
  const isSound = ({ kind, text }: OddWord): boolean =>
    kind === 'word' || kind === 'marked' || (kind === 'plain' && !/\P{ASCII}|[a-z]{2}[|\]]$/u.test(text));
  if (words.every(isSound)) return undefined;

  const rivals = LANGUAGES.flatMap((language) =>
    language.pages.split(' ').flatMap((pair) => {
      const twins = pair.split('+').filter((name) => findCodePage(name).family === page.family);
      const [usual, euro] = twins.map((name) => weigh(findCodePage(name), language, text, words));
      return (euro && euro.score > (usual?.score ?? 0) ? euro : usual) ?? [];
    }),
  );
  const top = Math.max(...rivals.map(({ score }) => score));
  const leaders = rivals.filter(({ score }) => score >= WORD_TIE * top).sort((a, b) => b.score - a.score);
  const [best] = leaders;
  const word = best?.mended[0];
  if (!best || !word) return undefined;
  // Where only the euro sign is amiss, the page's own twin is the plainest answer.
  const twin = leaders.find(({ name, score }) => score === top && differences(findCodePage(name), page) === 1);
  const name = (twin ?? best).name;
  return {
    pages: twin ? [name] : [...new Set(leaders.map(({ name }) => name))].slice(0, MOST_NAMED),
    evidence: `${best.mended.length} of ${words.length} words with national characters or signs read better`,
    samples: [exampleOf(spell(findCodePage(name), text.subarray(word.start, word.end)), word.text, page)],
  };
}

const differences = (a: CodePage, b: CodePage): number =>
  a.single.filter((point, byte) => point !== b.single[byte]).length;

const exampleOf = (right: string, wrong: string, { name }: CodePage): string =>
  `such as "${right}" ("${wrong.replace(/\p{Cc}/gu, '?')}" in ${name})`;

/** Nothing unless the words read clearly better in this page and language. */
function weigh(rival: CodePage, language: Language, text: Buffer, words: OddWord[]): Rival | undefined {
  const spelled = spell(rival, text);
  const marked = markPunctuation(spelled);
  const mended: OddWord[] = [];
  const signs = new Map<string, { word: OddWord; weight: number }>();
  let [score, gain, loss, lettered] = [0, 0, 0, 0];
  for (const word of words) {
    const other = spelled.slice(word.start, word.end);
    const kind = kindOf(marked.slice(word.start, word.end));
    const reads = kind === 'marked' ? 1 : wordScore(other, language);
    score += reads;
    if (other === word.text) continue;
    // Any sign is a bracket or the euro in some page, so ordinary ones and accented letters stay what they are.
    const bracketed = kind === 'marked' && /[[\]{}]/.test(other);
    if (bracketed && /^[\p{ASCII}£°±§]+$/u.test(word.text)) continue;
    if (other.includes('€') && word.kind !== 'garbled') continue;
    if (word.kind === 'word' && /\p{L}[\]}]/u.test(other)) loss++;
    else if (word.kind === 'marked' && kind !== 'marked') loss++;
    else if (word.kind !== 'garbled' && kind === 'garbled') loss += word.kind === 'word' ? 1 : SLIGHT;
    else if (reads > 0 && (word.kind === 'garbled' || (kind === 'marked' && /plain|joined/.test(word.kind)))) {
      mended.push(word);
      const slight = kind === 'marked' ? !/\P{ASCII}/u.test(word.text) : other.length <= SHORT_WORD_BYTES;
      gain += slight || language.script ? SLIGHT : 1;
    } else if (reads > 0 && word.kind === 'joined') {
      const sign = standsForLetter(word.text, other);
      if (sign) signs.set(sign.key, { word, weight: sign.weight });
      lettered += Number(sign !== undefined);
    }
  }
  const count = (kind: WordKind, among = words): number => among.filter((word) => word.kind === kind).length;
  if (count('garbled', mended) + lettered < MIN_MENDED_SHARE * count('garbled')) return undefined;
  if (lettered >= MIN_LETTER_SHARE * count('joined')) {
    for (const { word, weight } of signs.values()) {
      mended.push(word);
      gain += weight;
    }
  }
  const clear = gain - loss >= PROOF && gain > MENDED_LEAD * loss && score > loss;
  return clear ? { name: rival.name, score: score - loss, mended } : undefined;
}
