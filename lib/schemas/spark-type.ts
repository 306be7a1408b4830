import { IronlakeError } from '../model/problem.js';
import { suggest } from '../model/suggest.js';
import { type Field, type LogicalType, MAX_DEPTH, MAX_PRECISION, type PrimitiveKind } from '../model/types.js';

/** Each kind's name in Spark's JSON and in its SQL, then any others that Spark takes. */
export const SPARK_NAMES: Record<PrimitiveKind | 'null', [json: string, sql: string, ...others: string[]]> = {
  null: ['void', 'void', 'null'],
  boolean: ['boolean', 'boolean'],
  byte: ['byte', 'tinyint'],
  short: ['short', 'smallint'],
  int: ['integer', 'int'],
  long: ['long', 'bigint'],
  float: ['float', 'float', 'real'],
  double: ['double', 'double'],
  string: ['string', 'string', 'char', 'varchar'],
  binary: ['binary', 'binary'],
  date: ['date', 'date'],
  timestamp: ['timestamp', 'timestamp', 'timestamp_ltz'],
  timestamp_ntz: ['timestamp_ntz', 'timestamp_ntz'],
};

const KINDS = new Map(
  Object.entries(SPARK_NAMES).flatMap(([kind, names]) => names.map((name) => [name, kind as PrimitiveKind] as const)),
);

/** Reads a type as Spark SQL spells it, such as `array<decimal(18,4)>`. `where` opens any error. */
export function parseSparkType(text: string, where: string): LogicalType {
  const tokens = text.match(/`(?:[^`]|``)*`|\w+|\S/g) ?? [];
  let at = 0;
  const fail = (cause: string, remedy = 'Write a Spark type, such as string or decimal(18,4).'): never => {
    throw new IronlakeError({ code: 'schema', where, cause, remedy });
  };
  const takes = (token: string): boolean => tokens[at] === token && ++at > 0;
  const expect = (token: string): boolean => takes(token) || fail(`${token} is missing in ${text.slice(0, 80)}`);
  const next = (form: RegExp, what: string): string =>
    form.test(tokens[at] ?? '') ? (tokens[at++] as string) : fail(`${what} is missing in ${text.slice(0, 80)}`);
  const list = <T>(item: () => T, close: string): T[] => {
    const items = [item()];
    while (takes(',')) items.push(item());
    expect(close);
    return items;
  };
  const field = (depth: number): Field => {
    const name = next(/^(\w|`.)/s, 'a name')
      .replace(/^`|`$/g, '')
      .replaceAll('``', '`');
    takes(':');
    return { name, type: type(depth), nullable: true };
  };
  const type = (depth: number): LogicalType => {
    if (depth > MAX_DEPTH)
      throw new IronlakeError({
        code: 'limit',
        where,
        cause: `the type is nested over ${MAX_DEPTH} deep`,
        remedy: 'Flatten it.',
      });
    const name = next(/^\w/, 'a type').toLowerCase();
    if (name === 'struct' && expect('<')) return { kind: 'struct', fields: list(() => field(depth + 1), '>') };
    if ((name === 'array' || name === 'map') && expect('<')) {
      const [first, second, extra] = list(() => type(depth + 1), '>') as [LogicalType, ...LogicalType[]];
      if (name === 'array' && !second) return { kind: 'array', element: first };
      if (name === 'map' && second && !extra) return { kind: 'map', key: first, value: second };
      return fail(`${name} has the wrong number of types`, 'Write array<TYPE> or map<KEY,VALUE>.');
    }
    const sized = /^(dec|decimal|numeric|char|varchar)$/.test(name);
    const sizes = sized && takes('(') ? list(() => Number(next(/^\d+$/, 'a number')), ')') : [];
    const kind = KINDS.get(name);
    if (kind) return { kind };
    if (!sized) fail(`unknown type ${name}`, suggest(name, [...KINDS.keys(), 'decimal'], 'Use string or binary.'));
    const [precision = 10, scale = 0] = sizes;
    if (precision < 1 || precision > MAX_PRECISION || scale > precision || sizes.length > 2)
      fail(`Spark has no decimal(${sizes})`, `Give 1 to ${MAX_PRECISION} digits, and a scale no greater.`);
    return { kind: 'decimal', precision, scale };
  };
  const result = type(0);
  return at < tokens.length ? fail(`${text.slice(0, 80)} is not one type`) : result;
}
