// Made-up text in the script of a code page.
import { type CodePage, encodeText } from '../../text/codepages.js';
import type { Random } from './random.js';

const split = (text: string): string[] => text.split(/,\s*/);
export const FIRST_NAMES = split(
  'Amara, Björn, Chloé, Dmitri, Elif, Farid, Grace, Hugo, Inés, Jonas, Keiko, Luca, Maya, Noor, Omar, Priya',
);
export const LAST_NAMES = split(
  "Ashgrove, Brückner, Castellan, Dunmore, O'Farrell, Grünwald, Holloway, Núñez, Lindqvist, Marchetti, Okoro",
);
export const CITIES = split(
  'Boston, Chicago, Denver, Toronto, Montréal, Zürich, Leeds, Austin, Portland, Lyon, Porto, Graz',
);

const SCRIPTS = [
  '山田川中村木本井上小林大野高橋東京西南北市町区銀行支店商事工業あいうえおかきくけこさしすせそアイウエオカキクケコ',
  '山田川中村木本上小林大高市区行支店商事工',
];
const VOCABULARY = 20_000;

/** Gives words from a vocabulary in which, as in real text, a few are common and most are rare. */
export function wordsIn(page: CodePage, random: Random): () => string {
  const has = (text: string): boolean => encodeText(page, text) !== undefined;
  const script = page.doubles && SCRIPTS.find(has);
  // The American and Unicode pages mostly hold English.
  const accents =
    /^(0?37|1047|1140|ascii)$/.test(page.name) || page.kind !== 'single' ? [] : [...'àâäéèêëîïôöùûüáíóú'].filter(has);
  const syllable = (): string => {
    const vowel = accents.length > 0 && random.chance(0.5) ? random.pick(accents) : random.pick([...'aeiou']);
    return random.pick([...'bcdfghklmnprstvw']) + vowel;
  };
  const word = (): string => {
    const length = random.between(2, 4);
    if (script && (page.kind === 'dbcs' || random.chance(0.7)))
      return Array.from({ length }, () => random.pick([...script])).join('');
    const latin = Array.from({ length }, syllable).join('');
    return has(latin) && !script ? latin : latin.toUpperCase();
  };
  const made: string[] = [];
  return () => {
    const rank = Math.floor(VOCABULARY ** (random.below(1e6) / 1e6));
    made[rank] ??= word();
    return made[rank];
  };
}
