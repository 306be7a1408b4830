import { cardError, IronlakeError, type SourceLine } from '../../model/problem.js';
import { mainframeStatements } from '../../sql/ddl/mainframe.js';
import { CardTokens } from './card-tokens.js';
import type { Field, Into, LoadOptions, Position, Test } from './model.js';

const MAX_LENGTH = 8 * 1024 * 1024;
const MAX_FIELDS = 30_000;
const UNLOAD_AGAIN = 'Unload the table again with no FORMAT clause, or with DELIMITED: docs/db2.md has the JCL.';

/** Every INTO TABLE clause of the LOAD statements in a card, or in the JCL around one. */
export function readCard(text: string, file: string): Into[] {
  if (text.length > MAX_LENGTH)
    throw new IronlakeError({
      code: 'limit',
      where: file,
      cause: `a LOAD card may have ${MAX_LENGTH} characters`,
      remedy: 'Check that it is the right file.',
    });
  const tokens = new CardTokens(mainframeStatements(text), file);
  const intos: Into[] = [];
  let options: LoadOptions | undefined;
  while (!tokens.done) {
    if (tokens.take('LOAD')) options = { ieee: false, spanned: false };
    else if (options && tokens.take('INTO', 'TABLE')) intos.push(readInto(tokens, options));
    else if (!options || !readOption(tokens, options)) tokens.skip();
  }
  if (intos.length > 0) return intos;
  throw new IronlakeError({
    code: 'load-card',
    where: file,
    cause: 'there is no LOAD … INTO TABLE statement',
    remedy: 'Give the SYSPUNCH data set that the unload wrote.',
  });
}

function readOption(tokens: CardTokens, options: LoadOptions): boolean {
  const { place } = tokens;
  const encoding = tokens.takeOne('EBCDIC', 'ASCII', 'UNICODE');
  if (encoding) options.encoding = encoding;
  else if (tokens.take('CCSID', '(')) options.ccsids = tokens.numbers();
  else if (tokens.take('FLOAT', '(', 'IEEE', ')')) options.ieee = true;
  else if (tokens.take('SPANNED', 'YES')) options.spanned = true;
  else if (tokens.take('DELIMITED')) options.delimited = {};
  else if (tokens.take('FORMAT', 'INTERNAL') || tokens.take('FORMAT', 'UNLOAD') || tokens.take('FORMAT', 'SQL')) {
    options.refused = cardError(
      place,
      "FORMAT INTERNAL and FORMAT UNLOAD hold rows as Db2 stores them, which only Db2's own LOAD can read",
      UNLOAD_AGAIN,
    );
  } else if (tokens.take('CONTINUEIF')) {
    options.refused = cardError(
      place,
      'CONTINUEIF, which joins several records into one row, is not supported',
      UNLOAD_AGAIN,
    );
  } else {
    const delimiter = options.delimited && tokens.takeOne('COLDEL', 'CHARDEL', 'DECPT');
    if (!delimiter || !options.delimited) return false;
    options.delimited[delimiter] = tokens.literal();
  }
  return true;
}

function readInto(tokens: CardTokens, options: LoadOptions): Into {
  const into: Into = { place: tokens.place, names: tokens.qualifiedName(), options };
  while (!tokens.done && !tokens.at('INTO') && !tokens.at('LOAD')) {
    if (tokens.take('WHEN')) into.when = readTest(tokens);
    else if (tokens.take('(')) return { ...into, fields: readFields(tokens) };
    else if (tokens.takeOne('INDDN', 'DISCARDDN', 'PART', 'NUMRECS', 'IGNOREFIELDS')) tokens.skipOperand();
    else if (
      tokens.takeOne('RESUME', 'REPLACE', 'REUSE', 'PREFORMAT', 'KEEPDICTIONARY', 'YES', 'NO', 'COPYDICTIONARY') ===
      undefined
    )
      break;
  }
  return into;
}

function readFields(tokens: CardTokens): Field[] {
  const fields: Field[] = [];
  do {
    if (fields.length === MAX_FIELDS)
      throw new IronlakeError({
        code: 'limit',
        where: tokens.place,
        cause: `there are over ${MAX_FIELDS} fields`,
        remedy: 'Check that this is a LOAD card.',
      });
    fields.push(readField(tokens));
  } while (tokens.take(','));
  tokens.expect(')');
  return fields;
}

const TYPES = [
  'CHAR',
  'CHARACTER',
  'VARCHAR',
  'GRAPHIC',
  'VARGRAPHIC',
  'BINARY',
  'VARBINARY',
  'SMALLINT',
  'INTEGER',
  'INT',
  'BIGINT',
  'DECIMAL',
  'DEC',
  'FLOAT',
  'REAL',
  'DOUBLE',
  'DECFLOAT',
  'DATE',
  'TIME',
  'TIMESTAMP',
  'ROWID',
  'BLOB',
  'CLOB',
  'DBCLOB',
  'XML',
] as const;
const SYNONYMS: Record<string, string> = { CHARACTER: 'CHAR', INT: 'INTEGER', DEC: 'DECIMAL' };
const IGNORED = [
  'MIXED',
  'PACKED',
  'PRECISION',
  'STRIP',
  'BOTH',
  'TRAILING',
  'LEADING',
  'TRUNCATE',
  'PRESERVE',
  'WHITESPACE',
  'WITH',
  'TIME',
  'ZONE',
];

function readField(tokens: CardTokens): Field {
  const field: Field = { place: tokens.place, name: tokens.name(), sizes: [] };
  while (!tokens.at(',') && !tokens.at(')')) {
    const type = field.type ? undefined : tokens.takeOne(...TYPES);
    if (type) field.type = SYNONYMS[type] ?? type;
    else if (tokens.take('POSITION', '(')) field.position = readPosition(tokens);
    else if (field.type && tokens.take('(')) field.sizes = tokens.numbers();
    else if (tokens.take('EXTERNAL')) field.external = true;
    else if (tokens.take('ZONED')) field.zoned = true;
    else if (tokens.take('VARYING')) field.type = `VAR${field.type}`;
    else if (tokens.take('CCSID')) field.ccsid = tokens.number();
    else if (tokens.takeOne('BLOBF', 'CLOBF', 'DBCLOBF')) field.fileName = true;
    else if (tokens.take('NULLIF')) field.nullIf = readTest(tokens);
    else if (tokens.take('DEFAULTIF')) Object.assign(field, { nullIf: readTest(tokens), defaulted: true });
    else if (tokens.atLiteral) tokens.skip();
    else if (tokens.takeOne(...IGNORED) === undefined) tokens.fail(`a type, POSITION or NULLIF for ${field.name}`);
  }
  return field;
}

/** After its opening bracket. */
function readPosition(tokens: CardTokens): Position {
  const { place } = tokens;
  let position: Position;
  if (tokens.take('*')) position = { skip: tokens.take('+') ? tokens.number() : 0 };
  else position = { start: tokens.number() };
  if (tokens.take(':') && !tokens.take('*')) position.end = tokens.number();
  tokens.expect(')');
  checkRange(position, place);
  return position;
}

/** `(1:2) = X'0003'`, `((1) = '?')`, `(FIELD) = X'FF'`, `(FIELD = X'FF')` or `FIELD = 'A'`. */
function readTest(tokens: CardTokens): Test {
  const { place } = tokens;
  let open = 0;
  while (open < 3 && tokens.take('(')) open++;
  const where: Test['where'] = tokens.atNumber ? { start: tokens.number() } : tokens.name();
  if (typeof where !== 'string') {
    if (tokens.take(':')) where.end = tokens.number();
    checkRange(where, place);
  }
  while (open > 0 && tokens.take(')')) open--;
  tokens.expect('=');
  const value = tokens.literal();
  for (; open > 0; open--) tokens.expect(')');
  return { place, where, value };
}

function checkRange({ start = 1, end = start }: Position, place: SourceLine): void {
  if (start < 1 || end < start)
    throw cardError(place, `${start}:${end} is not a range of bytes`, 'Positions count from 1.');
}
