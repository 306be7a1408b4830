import { cardError, IronlakeError } from '../../model/problem.js';
import { mainframeStatements } from '../../sql/ddl/mainframe.js';
import { readFields, readTest } from './card-fields.js';
import { CardTokens } from './card-tokens.js';
import { readOption, unknownClause } from './clauses.js';
import type { Into, LoadOptions } from './model.js';

const MAX_LENGTH = 8 * 1024 * 1024;
/** The words that begin the other statements of a utility's input, and so end a LOAD. */
const STATEMENTS = new Set(
  `; LOAD BACKUP CATMAINT CHECK COPY COPYTOCOPY DIAGNOSE EXEC LISTDEF MERGECOPY MODIFY OPTIONS QUIESCE REBUILD RECOVER
  REORG REPAIR RESTORE RUNSTATS STOSPACE TEMPLATE UNLOAD`.split(/\s+/),
);
/** A DD with no name is left out, since it continues the data set before it. */
const NEXT_DATA_SET = /^\/\/([^*\s]\S*\s+DD|\S*\s+EXEC)\s/;

/** Every INTO TABLE clause of the LOAD statements in a card, or in the JCL around one. */
export function readCard(text: string, file: string): Into[] {
  if (text.length > MAX_LENGTH)
    throw new IronlakeError({
      code: 'limit',
      where: file,
      cause: `a LOAD card may have ${MAX_LENGTH} characters`,
      remedy: 'Check that it is the right file.',
    });
  const tokens = new CardTokens(statementsOf(text), file);
  const intos: Into[] = [];
  while (!tokens.done) {
    if (tokens.take('LOAD')) readLoad(tokens, intos);
    else if (intos.length > 0 && tokens.at('INTO', 'TABLE'))
      throw cardError(
        tokens.place,
        'INTO TABLE is outside a LOAD statement',
        'Give the card as the utility punched it.',
      );
    else tokens.skip();
  }
  if (intos.length > 0) return intos;
  throw new IronlakeError({
    code: 'load-card',
    where: file,
    cause: 'there is no LOAD … INTO TABLE statement',
    remedy: 'Give the SYSPUNCH data set that the unload wrote.',
  });
}

/** With a semicolon where the JCL goes on to another data set, whose lines are no part of a LOAD before it. */
function statementsOf(text: string): string {
  const lines = text.split('\n');
  return mainframeStatements(text.replaceAll('\x1a', ' '))
    .split('\n')
    .map((line, i) => (NEXT_DATA_SET.test(lines[i] ?? '') ? ';' : line))
    .join('\n');
}

/** LOAD takes its own options before and after those of a table. */
function readLoad(tokens: CardTokens, intos: Into[]): void {
  const options: LoadOptions = { ieee: false, spanned: false };
  let into: Into | undefined;
  while (!tokens.done && !STATEMENTS.has(tokens.word) && !tokens.at('REPORT', 'RECOVERY')) {
    if (tokens.take('INTO', 'TABLE')) {
      into = { place: tokens.place, names: tokens.qualifiedName(), options };
      intos.push(into);
    } else if (into && !into.when && tokens.take('WHEN')) into.when = readTest(tokens, 'WHEN');
    else if (into && tokens.take('IGNOREFIELDS')) into.ignoreFields = tokens.choice('YES', 'NO') === 'YES';
    else if (into && !into.fields && tokens.take('(')) into.fields = readFields(tokens);
    else if (!readOption(tokens, options)) {
      // The statement may be for a table that is not wanted.
      options.refused ??= unknownClause(tokens, 'LOAD');
      tokens.skip();
      tokens.skipList();
    }
  }
}
