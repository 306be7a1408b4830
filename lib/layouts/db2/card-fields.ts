// The list of fields of an INTO TABLE clause.
import { cardError, IronlakeError, type SourceLine } from '../../model/problem.js';
import type { CardTokens } from './card-tokens.js';
import { isRefused, unknownClause } from './clauses.js';
import type { Field, Position, Test } from './model.js';

const MAX_FIELDS = 30_000;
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
const CHARACTERS = ['CHAR', 'VARCHAR'];
const STRINGS = [...CHARACTERS, 'GRAPHIC', 'VARGRAPHIC', 'BINARY', 'VARBINARY'];
const NUMBERS = ['SMALLINT', 'INTEGER', 'BIGINT', 'DECIMAL', 'FLOAT', 'REAL', 'DOUBLE', 'DECFLOAT'];

interface FieldClause {
  /** The types that it may follow, if not all. */
  types?: string[];
  /** Clauses of one group exclude each other. */
  group?: string;
  /** What it says of the field, once its first word is taken. */
  read(tokens: CardTokens, field: Field): Partial<Field>;
}

const FILE_NAME: FieldClause = { types: CHARACTERS, group: 'file', read: () => ({ fileName: true }) };
const word =
  (next: string[], said: Partial<Field> = {}): FieldClause['read'] =>
  (tokens) => {
    for (const one of next) tokens.expect(one);
    return said;
  };

/** Every clause of a field that is read. Any other word is refused. */
const CLAUSES = new Map<string, FieldClause>(
  Object.entries({
    POSITION: { read: (tokens) => ({ position: readPosition(tokens) }) },
    '(': { read: (tokens) => ({ sizes: tokens.numbers() }) },
    EXTERNAL: {
      types: [...NUMBERS, 'DATE', 'TIME', 'TIMESTAMP', 'GRAPHIC'],
      group: 'form',
      read: word([], { external: true }),
    },
    ZONED: { types: ['DECIMAL'], group: 'form', read: word([], { zoned: true }) },
    PACKED: { types: ['DECIMAL'], group: 'form', read: word([]) },
    VARYING: { types: ['CHAR', 'BINARY', 'GRAPHIC'], read: (_, { type }) => ({ type: `VAR${type}` }) },
    PRECISION: { types: ['DOUBLE'], read: word([]) },
    WITH: { types: ['TIMESTAMP'], read: word(['TIME', 'ZONE'], { withZone: true }) },
    CCSID: { read: (tokens) => ({ ccsid: tokens.operand(() => tokens.number()) }) },
    BIT: { types: CHARACTERS, group: 'data', read: word([], { bits: true }) },
    // All text is read in the statement's mixed page, if it has one.
    MIXED: { types: [...CHARACTERS, 'CLOB'], group: 'data', read: word([]) },
    // XML is never parsed, so its white space is always kept.
    PRESERVE: { read: word(['WHITESPACE']) },
    BLOBF: FILE_NAME,
    CLOBF: FILE_NAME,
    DBCLOBF: FILE_NAME,
    STRIP: { read: (tokens) => ({ strip: readStrip(tokens) }), types: STRINGS },
    TRUNCATE: { types: STRINGS, read: word([], { truncate: true }) },
    NULLIF: { group: 'test', read: (tokens) => ({ nullIf: readTest(tokens, 'NULLIF') }) },
    DEFAULTIF: { group: 'test', read: (tokens) => ({ nullIf: readTest(tokens, 'DEFAULTIF'), defaulted: true }) },
  } satisfies Record<string, FieldClause>),
);

/** After the opening bracket. */
export function readFields(tokens: CardTokens): Field[] {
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
    // IBM's own sample job has a comma at the end of one line and another at the start of the next.
    if (tokens.at(',', ',')) tokens.skip();
  } while (tokens.take(','));
  tokens.expect(')');
  return fields;
}

function readField(tokens: CardTokens): Field {
  const field: Field = { place: tokens.place, name: tokens.name(), sizes: [] };
  const taken = new Map<string, string>();
  while (!tokens.at(',') && !tokens.at(')')) {
    const type = field.type ? undefined : tokens.takeOne(...TYPES);
    if (type) {
      field.type = SYNONYMS[type] ?? type;
      continue;
    }
    const { place, word: name } = tokens;
    const clause = CLAUSES.get(name);
    if (!clause || (name === '(' && !field.type)) refuseWord(tokens, field);
    const { types, group = name, read } = clause;
    const rival = taken.get(group) ?? (types && field.type && !types.includes(field.type) ? field.type : undefined);
    if (rival)
      throw cardError(place, `${name} cannot follow ${rival} in the field ${field.name}`, 'Remove one of them.');
    taken.set(group, name);
    tokens.skip();
    Object.assign(field, read(tokens, field));
  }
  return field;
}

function refuseWord(tokens: CardTokens, { name }: Field): never {
  if (isRefused(tokens.word)) throw unknownClause(tokens, `the field ${name}`);
  return tokens.fail(`a type, POSITION or NULLIF for ${name}`);
}

function readStrip(tokens: CardTokens): Field['strip'] {
  const side = tokens.takeOne('BOTH', 'LEADING', 'TRAILING');
  const character = tokens.atLiteral ? tokens.literal() : undefined;
  return { leading: side !== 'TRAILING', trailing: side !== 'LEADING', character };
}

function readPosition(tokens: CardTokens): Position {
  const { place } = tokens;
  let position: Position;
  tokens.expect('(');
  if (tokens.take('*')) position = { skip: tokens.take('+') ? tokens.number() : 0 };
  else position = { start: tokens.number() };
  if (tokens.take(':') && !tokens.take('*')) position.end = tokens.number();
  tokens.expect(')');
  checkRange(position, place);
  return position;
}

/** `(1:2) = X'0003'`, `((1) = '?')`, `(FIELD) = X'FF'`, `(FIELD = X'FF')` or `FIELD = 'A'`. */
export function readTest(tokens: CardTokens, clause: string): Test {
  const { place } = tokens;
  let open = 0;
  while (open < 3 && tokens.take('(')) open++;
  const where: Test['where'] = tokens.atNumber ? { start: tokens.number() } : tokens.name();
  if (typeof where !== 'string') {
    if (tokens.take(':')) where.end = tokens.number();
    checkRange(where, place);
  }
  while (open > 0 && tokens.take(')')) open--;
  if (where === 'CONV_ERROR' && !tokens.at('='))
    throw cardError(place, `${clause}(CONV_ERROR) is not supported`, 'Remove it: `--on-invalid null` is the nearest.');
  if (!tokens.take('='))
    throw cardError(tokens.place, `${clause} is supported only as a test with =`, 'Write it as (1:2) = constant.');
  const value = tokens.literal();
  for (; open > 0; open--) tokens.expect(')');
  return { place, where, value };
}

function checkRange({ start = 1, end = start }: Position, place: SourceLine): void {
  if (start < 1 || end < start)
    throw cardError(place, `${start}:${end} is not a range of bytes`, 'Positions count from 1.');
}
