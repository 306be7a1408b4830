import type { Token } from '../lexer.js';
import type { SqlType } from '../model.js';

type Type = Pick<SqlType, 'name' | 'sizes'>;

/** What is known of a T-SQL expression. */
export interface Value {
  type?: Type | undefined;
  nullable: boolean;
  /** A whole-number constant counts only its own digits when it meets a decimal. */
  digits?: number;
}

const MAX_PRECISION = 38;
/** In rising precedence, each with the decimal that it converts to. */
const NUMBERS = new Map<string, number[]>([
  ['BIT', [1, 0]],
  ['TINYINT', [3, 0]],
  ['SMALLINT', [5, 0]],
  ['INT', [10, 0]],
  ['BIGINT', [19, 0]],
  ['SMALLMONEY', [10, 4]],
  ['MONEY', [19, 4]],
  ['DECIMAL', []],
  ['REAL', []],
  ['FLOAT', []],
]);
const RANKS = [...NUMBERS.keys()];
const TEXT = /^N?(VAR)?CHAR$/;

const returning = (name: string, sizes: number[], functions: string): [string, Type][] =>
  functions.split(' ').map((each) => [each, { name, sizes }]);

/** Functions, and methods of hierarchyid, whose type does not depend on their arguments. */
export const FUNCTION_TYPES = new Map([
  ...returning('INT', [], 'YEAR MONTH DAY DATEPART DATEDIFF CHECKSUM BINARY_CHECKSUM ASCII UNICODE'),
  ...returning('BIGINT', [], 'DATEDIFF_BIG'),
  ...returning('DATE', [], 'EOMONTH DATEFROMPARTS'),
  ...returning('DATETIME', [], 'GETDATE GETUTCDATE'),
  ...returning('DATETIME2', [7], 'SYSDATETIME SYSUTCDATETIME'),
  ...returning('FLOAT', [], 'SQRT SQUARE EXP LOG LOG10 PI'),
  ...returning('VARBINARY', [8000], 'HASHBYTES'),
  ...returning('NVARCHAR', [4000], 'JSON_VALUE .ToString'),
  ...returning('SMALLINT', [], '.GetLevel'),
  ...returning('HIERARCHYID', [], '.GetAncestor'),
]);

export function literal({ kind, value, start }: Token, text: string): Value {
  const of = (name: string, ...sizes: number[]): Value => ({ type: { name, sizes }, nullable: false });
  if (kind === 'string') return of(text[start] === "'" ? 'VARCHAR' : 'NVARCHAR', Math.max(1, value.length));
  if (kind !== 'number' || /x/i.test(value)) return { nullable: kind !== 'number' };
  if (/e/i.test(value)) return of('FLOAT');
  const [whole = '', fraction] = value.replace(/^0+/, '').split('.');
  const digits = Math.max(1, whole.length + (fraction?.length ?? 0));
  if (fraction === undefined && Number(value) < 2 ** 31) return { ...of('INT'), digits };
  return digits > MAX_PRECISION ? { nullable: false } : of('DECIMAL', digits, fraction?.length ?? 0);
}

/** SQL Server takes arithmetic as nullable, since an overflow may give NULL. */
export function combine(operator: string, left: Value, right: Value): Value {
  const [a, b] = [left.type, right.type];
  if (!a || !b) return { nullable: true };
  if (TEXT.test(a.name) && TEXT.test(b.name)) {
    return { type: operator === '+' ? concatenation(a, b) : undefined, nullable: left.nullable || right.nullable };
  }
  if (/^(SMALL)?DATETIME$/.test(a.name) && NUMBERS.has(b.name)) return { type: a, nullable: true };
  if (!NUMBERS.has(a.name) || !NUMBERS.has(b.name)) return { nullable: true };
  const higher = RANKS.indexOf(a.name) > RANKS.indexOf(b.name) ? a : b;
  if (higher.name !== 'DECIMAL') return { type: higher, nullable: true };
  const sizes = ({ digits }: Value, type: Type): number[] => {
    if (digits) return [digits, 0];
    return type.name === 'DECIMAL' ? type.sizes : (NUMBERS.get(type.name) ?? []);
  };
  return { type: { name: 'DECIMAL', sizes: decimal(operator, sizes(left, a), sizes(right, b)) }, nullable: true };
}

function concatenation(a: Type, b: Type): Type {
  const national = a.name[0] === 'N' || b.name[0] === 'N';
  const name = `${national ? 'N' : ''}${`${a.name}${b.name}`.includes('VAR') ? 'VAR' : ''}CHAR`;
  const [x, y] = [a.sizes[0], b.sizes[0]];
  return { name, sizes: x === undefined || y === undefined ? [] : [Math.min(x + y, national ? 4000 : 8000)] };
}

function decimal(operator: string, [p1 = 18, s1 = 0]: number[], [p2 = 18, s2 = 0]: number[]): number[] {
  const { max, min } = Math;
  if (operator === '%') return [min(p1 - s1, p2 - s2) + max(s1, s2), max(s1, s2)];
  if (operator === '+' || operator === '-') {
    const whole = max(p1 - s1, p2 - s2);
    return [min(whole + max(s1, s2) + 1, MAX_PRECISION), min(max(s1, s2), MAX_PRECISION - whole)];
  }
  const scale = operator === '*' ? s1 + s2 : max(6, s1 + p2 + 1);
  const precision = operator === '*' ? p1 + p2 + 1 : p1 - s1 + s2 + scale;
  if (precision <= MAX_PRECISION) return [precision, scale];
  // Past 38 digits, SQL Server cuts the scale to keep the whole part, but not below six.
  return [MAX_PRECISION, max(min(scale, 6), MAX_PRECISION - (precision - scale))];
}
