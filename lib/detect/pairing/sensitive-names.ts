import type { Item } from '../../model/layout.js';
import { wordsOf } from '../selectors/names.js';

export type Secret = 'card number' | 'SSN' | 'CVV' | 'password';

/** With the fewest and most characters that such a value has. */
const KINDS: [Secret, RegExp, least: number, most: number][] = [
  ['CVV', / (CVV2?|CVC2?|CSC|CARD (SEC|SECURITY|VERIF\w*) (CODE|CD|VALUE)) /, 3, 8],
  ['password', / (\w*PASSWORD|\w*PASSWD|PSWD|PWD|PASS (WORD|CODE|PHRASE)|PASSCODE|PASSPHRASE|PIN) /, 4, 256],
  ['SSN', / (SSN|SSAN|SSNO|SS (NO|NUM|NBR)|SOC(IAL)? ?SEC(URITY)?( (NO|NUM|NBR|NUMBER))?) /, 9, 16],
  ['card number', / (PAN|(CREDIT ?)?(CARD|CRD|CC) ?(NO|NR|NUM|NBR|NUMBER)|CREDIT CARD(?= $)) /, 12, 32],
];
/** After the secret's name these make a fact about it, as in PASSWORD-EXPIRY-DATE. */
const ABOUT = / (DATE|DT|TS|TIME|FLAG|FLG|IND|SW|STATUS|TYPE|COUNT|CNT|TRIES|LEN|LENGTH|EXP\w*|AMT|AMOUNT|TAX|WAGES) /;

/** What an item's name says that it holds, if it is of a size to. */
export function secretByName({ name, storage, length }: Item): Secret | undefined {
  const words = ` ${wordsOf(name).join(' ')} `;
  if (storage && 'scale' in storage && storage.scale > 0) return undefined;
  const size = storage && 'digits' in storage ? storage.digits : length;
  return KINDS.find(([, pattern, least, most]) => {
    const match = pattern.exec(words);
    return match && size >= least && size <= most && !ABOUT.test(words.slice(match.index + match[0].length - 1));
  })?.[0];
}
