import { copybookError } from '../../model/problem.js';
import type { Cursor } from './cursor.js';
import type { Clauses, Entry } from './syntax.js';

const UNITS: Record<string, number> = { '': 1, K: 2 ** 10, M: 2 ** 20, G: 2 ** 30 };
const SQL_TYPE = /^(?:XMLAS)?(?:(BLOB|CLOB|DBCLOB|VARBINARY|BINARY)\((\d{1,10})([KMG]?)\)|(ROWID)|.*LOCATOR)$/;

/** Reads the SQL TYPE IS of a DCLGEN member into the entry, as the fields that Db2's precompiler puts in its place. */
export function parseSqlType(cursor: Cursor, entry: Entry): Clauses {
  const place = cursor.place;
  if (!cursor.accept('TYPE')) throw cursor.expected('TYPE', 'Write, for example, USAGE SQL TYPE IS CLOB(1M).');
  cursor.accept('IS');
  let written = '';
  while (cursor.word && written.length < 200 && !SQL_TYPE.test(written)) {
    written += cursor.word.key;
    cursor.advance();
  }
  const [matched, type, size, unit = '', rowId] = SQL_TYPE.exec(written) ?? [];
  if (!matched || Number(size) === 0) {
    throw copybookError(place, 'this SQL TYPE is not supported', 'Write the fields that the precompiler lists for it.');
  }
  const picture = (text: string): Clauses => ({ picture: { text, place } });
  const binary = (digits: number): Clauses => ({ ...picture(`S9(${digits})`), usage: { usage: 'COMP', place } });
  if (!type && !rowId) return binary(9);
  const data = picture(`${type === 'DBCLOB' ? 'G' : 'X'}(${rowId ? 40 : Number(size) * (UNITS[unit] ?? 1)})`);
  if (type === 'BINARY') return data;
  const field = (suffix: string, clauses: Clauses): Entry => {
    return { level: 49, name: entry.name && `${entry.name}-${suffix}`, clauses, children: [], place };
  };
  if (type?.endsWith('LOB')) entry.children.push(field('LENGTH', binary(9)), field('DATA', data));
  else entry.children.push(field('LEN', binary(4)), field('TEXT', data));
  return {};
}
