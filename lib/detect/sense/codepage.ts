import { isAscii, isUtf8 } from 'node:buffer';
import { type CodePage, decodeBytes, findCodePage } from '../../text/codepages.js';
import { textShares } from './bytes.js';
import { asRivalPage, asUtf8, oddWords, type PageObjection } from './rival-pages.js';
import { spell } from './spelling.js';

export interface PageGuess {
  /** The likeliest first. The bytes speak for all of these about equally. */
  pages: string[];
  evidence: string;
  /** Quotes the file, to follow the evidence: `such as "Müller"`. */
  example?: string;
  /** False when nothing tells it from the other pages of its family. */
  told: boolean;
}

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
/** Text is of the other family if this share of it is that family's letters, digits and blanks. */
const OTHER_FAMILY_SHARE = 0.7;
/** It must also have this many different bytes: a row of EBCDIC dots is a row of ASCII letters. */
const MIN_DIFFERENT_BYTES = 12;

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
  const usual = findCodePage('037');
  const words = oddWords(usual, text);
  const objection = byShifts(text) ?? asRivalPage(usual, text, words);
  if (objection)
    return { pages: objection.pages, evidence: objection.evidence, example: objection.samples[0], told: true };
  const accented = words.find(({ kind }) => kind === 'word');
  if (accented)
    return { pages: ['037'], evidence: 'accented letters read well', example: `as in "${accented.text}"`, told: false };
  if (words.some(({ kind, text }) => kind === 'marked' && /[[\]]/.test(text)))
    return { pages: ['037'], evidence: 'brackets read well', told: true };
  return { pages: ['037'], evidence: 'the sample has only characters that most EBCDIC pages share', told: false };
}

/**
 * The pages in which some text reads clearly better than in this single-byte one, if there are any. The text may be
 * stretches from anywhere in a file, joined by blanks.
 */
export function speaksAgainst(page: CodePage, text: Buffer): PageObjection | undefined {
  if (page.kind !== 'single') return undefined;
  const words = oddWords(page, text);
  const multibyte = page.family === 'ascii' ? asUtf8(page, text, words) : byShifts(text);
  return multibyte ?? byFamily(page, text) ?? asRivalPage(page, text, words);
}

function byFamily({ family }: CodePage, text: Buffer): PageObjection | undefined {
  const other = family === 'ascii' ? 'ebcdic' : 'ascii';
  if (textShares(text)[other] < OTHER_FAMILY_SHARE || new Set(text).size < MIN_DIFFERENT_BYTES) return undefined;
  // Cyrillic and Greek letters in ASCII pages lie where EBCDIC has its own, but their blanks do not.
  if (!text.includes(other === 'ascii' ? 0x20 : 0x40)) return undefined;
  const { pages } = other === 'ascii' ? guessAscii([text], true) : guessEbcdic(text);
  return { pages, evidence: `most of the bytes are ${other.toUpperCase()} letters, digits and blanks`, samples: [] };
}

function byShifts(text: Buffer): PageObjection | undefined {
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
  const lowerCase = /[a-z]{3}/.test(spell(findCodePage('037'), text.subarray(0, LOWER_CASE_BYTES)));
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
    samples: [`such as "${best[0].words.slice(0, EXAMPLE_CHARACTERS)}"`],
  };
}

function leaders<T extends { score: number }>(scored: T[], within: number): T[] {
  const sorted = [...scored].sort((a, b) => b.score - a.score);
  return sorted.filter(({ score }) => score > 0 && score >= within * (sorted[0] as T).score);
}
