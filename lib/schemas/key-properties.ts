import type { Table } from '../model/types.js';

/** A table's keys as properties with JSON values, for a catalog that has no constraint for them. */
export function keyProperties({ primaryKey, uniqueKeys, foreignKeys }: Partial<Table>): Record<string, string> {
  return Object.fromEntries(
    Object.entries({ primaryKey, uniqueKeys, foreignKeys }).flatMap(([name, keys]) =>
      keys?.length ? [[`ironlake.${name}`, JSON.stringify(keys)]] : [],
    ),
  );
}
