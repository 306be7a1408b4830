// The options of a LOAD statement. Each takes effect, bears on no value, or is refused by name.
import { cardError, type IronlakeError, printable, type SourceLine } from '../../model/problem.js';
import type { CardTokens } from './card-tokens.js';
import type { LoadOptions } from './model.js';

type Read = (tokens: CardTokens, options: LoadOptions) => void;

const UNLOAD_AGAIN = 'Unload the table again with no FORMAT clause, or with DELIMITED: docs/db2.md has the JCL.';
const FILL_IN_LATER = 'Remove the field from the card and its column from the DDL, and add the value downstream.';
const PACKED_DATE = 'Write it as CHAR, and give --packed-date or --date for its column.';

const wordsOf = (text: string): string[] => text.trim().split(/\s+/);
const each = (words: string, read: Read): [string, Read][] => wordsOf(words).map((word) => [word, read]);

/** What may follow an option that bears on no value, besides numbers. */
const SETTINGS = new Set(
  wordsOf(`YES NO ALL NONE CHANGE REFERENCE CONSTRAINTS CONSISTENT NPI NONUNIQUE BRF RRF BASIC EXTENDED READERS
  ACCESSPATH SPACE SYSTEM AUTO PROFILE MOST LEAST BOTH . + - CURRENT_DATE CURRENT_TIMESTAMP
  YEAR YEARS MONTH MONTHS DAY DAYS HOUR HOURS MINUTE MINUTES SECOND SECONDS MICROSECOND MICROSECONDS`),
);

const encoding =
  (name: LoadOptions['encoding']): Read =>
  (tokens, options) => {
    if (options.encoding && options.encoding !== name)
      options.refused ??= cardError(tokens.place, `${name} contradicts ${options.encoding}`, 'Remove one of them.');
    options.encoding = name;
  };

const delimiter =
  (name: 'COLDEL' | 'CHARDEL' | 'DECPT'): Read =>
  (tokens, options) => {
    const { place } = tokens;
    const mark = tokens.operand(() => tokens.literal());
    if (options.delimited) options.delimited[name] = mark;
    else options.refused ??= cardError(place, `${name} does not follow FORMAT DELIMITED`, 'Add that before it.');
  };

const OPTIONS = new Map<string, Read>([
  ['EBCDIC', encoding('EBCDIC')],
  ['ASCII', encoding('ASCII')],
  ['UNICODE', encoding('UNICODE')],
  [
    'CCSID',
    (tokens, options) => Object.assign(options, { ccsids: tokens.take('(') ? tokens.numbers() : [tokens.number()] }),
  ],
  ['FLOAT', (tokens, options) => Object.assign(options, { ieee: tokens.choice('IEEE', 'S390') === 'IEEE' })],
  ['FORMAT', readFormat],
  ['DELIMITED', (_, options) => Object.assign(options, { delimited: {} })],
  ['SPANNED', (tokens, options) => Object.assign(options, { spanned: tokens.choice('YES', 'NO') === 'YES' })],
  ['COLDEL', delimiter('COLDEL')],
  ['CHARDEL', delimiter('CHARDEL')],
  ['DECPT', delimiter('DECPT')],

  // These are refused once a column is found that they would change.
  ['IMPLICIT_TZ', (tokens, options) => Object.assign(options, { implicitZone: skipName(tokens) })],
  ['DECFLOAT_ROUNDMODE', (tokens, options) => Object.assign(options, { rounding: skipName(tokens) })],

  // These tell Db2 how to run the load and where to keep the rows, and bear on no value.
  ...each(
    `DATA REPLACE REUSE PREFORMAT PRESORT KEEPDICTIONARY NOCOPYPEND NOCHECKPEND NOSUBS STATISTICS KEYCARD FREQVAL
    HISTOGRAM IDENTITYOVERRIDE PERIODOVERRIDE TRANSIDOVERRIDE`,
    () => {},
  ),
  ...each('INDDN DISCARDDN ERRDDN MAPDDN SORTDEVT', skipName),
  ...each('WORKDDN COPYDDN RECOVERYDDN FCCOPYDDN', skipNames),
  ...each(
    `RESUME SHRLEVEL LOG PART NUMRECS ENFORCE DISCARDS BACKOUT IGNORE OVERRIDE SORTKEYS SORTNUM PRESORTED PARALLEL
    COPYDICTIONARY ROWFORMAT RBALRSN_CONVERSION FLASHCOPY INDEXDEFER UPDMAXASSIGNEDVAL DEFINEAUX FORCE KEEP_EMPTY_PAGES
    DRAIN_WAIT RETRY RETRY_DELAY SWITCHTIME TABLE INDEX COLUMN COLGROUP SAMPLE TABLESAMPLE REPEATABLE USE NUMCOLS COUNT
    NUMQUANTILES REPORT UPDATE HISTORY FORCEROLLUP INVALIDATECACHE STATCLGMEMSRT`,
    skipSettings,
  ),
]);

/** The clauses of a statement or of a field that LOAD has and that are not supported: what each does, and the remedy. */
const REFUSED = new Map<string, [does: string, remedy: string]>([
  ['CONTINUEIF', ['joins several records into one row', UNLOAD_AGAIN]],
  ['INCURSOR', ['reads a query and not a file', 'Give the card that the unload of this file punched.']],
  ['CONSTANT', ['gives a value that is not in the file', FILL_IN_LATER]],
  [
    'CONSTANTIF',
    ['gives a value that is not in the file', 'Remove it with its CONSTANT, and set the value downstream.'],
  ],
  ['BINARYXML', ["is Db2's own encoding of XML", 'Unload the table again without it.']],
  ['DATE_P', ['is a packed date', PACKED_DATE]],
]);

/** False if the next word is no option that is read. */
export function readOption(tokens: CardTokens, options: LoadOptions): boolean {
  const read = OPTIONS.get(tokens.word);
  if (!read) return false;
  tokens.skip();
  read(tokens, options);
  return true;
}

export const isRefused = (word: string): boolean => REFUSED.has(word);

/** Why the next word cannot be taken as a clause of its `owner`. */
export function unknownClause({ word, place }: CardTokens, owner: string): IronlakeError {
  const [does, remedy] = REFUSED.get(word) ?? [];
  if (remedy) return cardError(place, `${word}, which ${does}, is not supported`, remedy);
  return cardError(
    place,
    `${printable(word)} is not a known clause of ${owner} at this place`,
    'Correct it, or remove it if it bears on no value: docs/db2.md lists the clauses.',
  );
}

function readFormat(tokens: CardTokens, options: LoadOptions): void {
  if (tokens.at('DELIMITED') || tokens.at('SPANNED')) return;
  const { place } = tokens;
  const name = tokens.operand(() => (tokens.take('SQL', '/', 'DS') ? 'SQL/DS' : tokens.name()));
  const known = ['INTERNAL', 'UNLOAD', 'SQL/DS'].includes(name);
  const why = known ? "holds rows as Db2 stores them, which only Db2's own LOAD can read" : 'is not a format of LOAD';
  options.refused ??= cardError(place, `FORMAT ${printable(name)} ${why}`, UNLOAD_AGAIN);
}

/** Gives the place of the operand. */
function skipName(tokens: CardTokens): SourceLine {
  const { place } = tokens;
  if (!tokens.skipList() && !tokens.at('INTO', 'TABLE')) tokens.skip();
  return place;
}

/** One or two, which may be left to their defaults. */
function skipNames(tokens: CardTokens): void {
  if (!OPTIONS.has(tokens.word) && !REFUSED.has(tokens.word) && !tokens.at('WHEN')) skipName(tokens);
  if (tokens.take(',')) skipName(tokens);
}

function skipSettings(tokens: CardTokens): void {
  tokens.skipList();
  while (tokens.atNumber || SETTINGS.has(tokens.word) || /^[&$]./.test(tokens.word)) tokens.skip();
}
