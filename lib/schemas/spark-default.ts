import type { LogicalType } from '../model/types.js';

const INTEGER_BITS: Partial<Record<LogicalType['kind'], number>> = { byte: 8, short: 16, int: 32, long: 64 };
const NOW = /^(current[_ ]timestamp(\(\d*\))?|localtimestamp|(now|getdate|sysdatetime|sysdatetimeoffset)\(\))$/i;
const TODAY = /^current[_ ]date$/i;

/** A Spark string literal. Spark would put a setting's value in place of `${…}`, even here. */
export const sparkString = (text: string): string =>
  `'${text
    .replace(/['\\]|(?<=\$)\{/g, '\\$&')
    .replace(/\p{Cc}/gu, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)}'`;

/**
 * A default in Spark SQL, when it is a constant that fits the type or is the current time. It is always written
 * afresh, so none of a script's own text becomes code.
 */
export function sparkDefault(written: string, type: LogicalType): string | undefined {
  let text = written.trim();
  // SQL Server wraps a default in brackets, and PostgreSQL casts it.
  while (text.startsWith('(') && text.endsWith(')')) text = text.slice(1, -1).trim();
  text = text.replace(/::[\w ."]+(\([\d, ]*\))?$/, '');
  if (/^null$/i.test(text)) return 'NULL';
  const quoted = /^N?'((?:[^']|'')*)'$/i.exec(text)?.[1]?.replaceAll("''", "'");
  const value = quoted ?? text;
  switch (type.kind) {
    case 'string':
      return quoted === undefined ? undefined : sparkString(quoted);
    case 'boolean':
      if (/^(true|t|1)$/i.test(value)) return 'TRUE';
      return /^(false|f|0)$/i.test(value) ? 'FALSE' : undefined;
    case 'date':
      if (TODAY.test(text) || NOW.test(text)) return 'current_date()';
      return isMoment(`${value} 00:00:00`) ? `DATE '${value}'` : undefined;
    case 'timestamp':
      return NOW.test(text) ? 'current_timestamp()' : undefined;
    case 'timestamp_ntz':
      if (NOW.test(text)) return 'CAST(current_timestamp() AS TIMESTAMP_NTZ)';
      return isMoment(value) ? `TIMESTAMP_NTZ '${value}'` : undefined;
    default:
      return number(value, type);
  }
}

function isMoment(text: string): boolean {
  if (!/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d{1,6})?$/.test(text)) return false;
  const iso = text.slice(0, 19).replace(' ', 'T');
  return new Date(`${iso}Z`).toJSON()?.startsWith(iso) ?? false;
}

function number(text: string, type: LogicalType): string | undefined {
  const [, sign, whole, digits = ''] = /^(?:\+|(-))?(\d{1,38})(?:\.(\d{0,38}))?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const fraction = digits.replace(/0+$/, '');
  const literal = `${sign ?? ''}${BigInt(whole)}${fraction && `.${fraction}`}`;
  if (type.kind === 'float' || type.kind === 'double') return literal + (type.kind === 'float' ? 'F' : 'D');
  if (type.kind === 'decimal') {
    const fits = fraction.length <= type.scale && BigInt(whole) < 10n ** BigInt(type.precision - type.scale);
    return fits ? literal : undefined;
  }
  const bits = INTEGER_BITS[type.kind];
  return bits && !fraction && BigInt.asIntN(bits, BigInt(literal)) === BigInt(literal) ? literal : undefined;
}
