import type { SqlTable } from '../../sql/model.js';
import { storageOf } from './field-storage.js';
import type { Field, Into, UnloadOptions } from './model.js';

/** The card that a utility would have punched for a table, so that there is one way from fields to a layout. */
export function impliedCard(table: SqlTable, options: UnloadOptions): Into {
  const { unload } = options;
  const { place } = table;
  // UNLOAD keeps the table's encoding. DSNTIAUL is a program, to which Db2 gives EBCDIC.
  const encoding = unload === 'dsntiaul' ? 'EBCDIC' : table.encoding;
  const into: Into = {
    place,
    names: [table.name],
    options: { encoding, ieee: false, spanned: false, delimited: unload === 'delimited' ? {} : undefined },
  };
  if (unload === 'delimited') return into;

  // DSNTIAUL runs a SELECT *, which leaves hidden columns out.
  const columns = table.columns.filter(({ hidden }) => !hidden || unload !== 'dsntiaul');
  const fields: Field[] = [];
  let start = 1;
  const add = (field: Field, length: number): void => {
    fields.push(unload === 'nopad' ? field : { ...field, position: { start, end: start + length - 1 } });
    start += length;
  };
  if (unload !== 'dsntiaul') add({ place, name: 'DSN_OBID', type: 'CHAR', sizes: [2] }, 2);
  columns.forEach((column, i) => {
    const indicator: Field = { place: column.place, name: `DSN_NULL_IND_${i}`, type: 'CHAR', sizes: [1] };
    const nullIf = {
      place: column.place,
      where: indicator.name,
      value: { hex: unload === 'dsntiaul' ? '6F' : 'FF' },
      strict: true,
    };
    const field: Field = {
      place: column.place,
      name: column.name,
      sizes: [],
      nullIf: column.nullable ? nullIf : undefined,
    };
    if (column.nullable && unload !== 'dsntiaul') add(indicator, 1);
    add(field, storageOf(field, column, into.options, options).length);
    if (column.nullable && unload === 'dsntiaul') add(indicator, 1);
  });
  return { ...into, fields };
}
