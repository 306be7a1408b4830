// DuckDB's values as text, with every digit.
import type { DuckDBValue } from '@duckdb/node-api';

type Nested = { items?: DuckDBValue[]; entries?: object; bytes?: Uint8Array; scale?: number };

function json(value: DuckDBValue): string {
  if (value === null || typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  if (typeof value === 'number') return Number.isFinite(value) ? String(value) : `"${value}"`;
  const { items, entries, scale } = typeof value === 'string' ? ({} as Nested) : (value as Nested);
  if (items) return `[${items.map(json)}]`;
  if (entries && !Array.isArray(entries)) return asJson(Object.keys(entries), Object.values(entries));
  return scale === undefined ? JSON.stringify(asCell(value)) : (asCell(value) as string);
}

export const asJson = (names: string[], row: DuckDBValue[]): string =>
  `{${names.map((name, i) => `${JSON.stringify(name)}:${json(row[i] ?? null)}`)}}`;

export function asCell(value: DuckDBValue): string | null {
  if (value === null || typeof value !== 'object') return value === null ? null : String(value);
  const { items, entries, bytes, scale } = value as Nested;
  if (items || (entries && !Array.isArray(entries))) return json(value);
  if (bytes) return Buffer.from(bytes).toString('base64');
  return scale === undefined ? String(value) : String(value).replace(/^(-?)\./, '$10.');
}

/** Empty text is quoted, and null is not. */
export const asCsv = (cells: (string | null)[]): string =>
  cells
    .map((cell) => (cell === '' || /[",\r\n]|^\s|\s$/.test(cell ?? '') ? `"${cell?.replaceAll('"', '""')}"` : cell))
    .join(',');
