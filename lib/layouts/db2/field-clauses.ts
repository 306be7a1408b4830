// The clauses whose effect depends on a field's column.
import type { Item, TableColumn } from '../../model/layout.js';
import { cardError } from '../../model/problem.js';
import type { SqlColumn, SqlTable } from '../../sql/model.js';
import { type CodePage, findCodePage } from '../../text/codepages.js';
import type { Field, LoadOptions } from './model.js';

const GRAPHIC = ['GRAPHIC', 'VARGRAPHIC', 'DBCLOB'];
const BINARY = ['BINARY', 'VARBINARY', 'BLOB'];
const STRINGS = ['CHAR', 'VARCHAR', 'CLOB', ...GRAPHIC, ...BINARY];
const UNICODE_CCSIDS = [1200, 1208];

/** STRIP and TRUNCATE. */
export function cutsOf(
  field: Field,
  column: SqlColumn,
  table: SqlTable,
  item: Item,
  page: CodePage,
): Pick<TableColumn, 'strip' | 'truncate'> {
  const { strip, truncate } = field;
  if (!strip && !truncate) return {};
  const { storage } = item.children[1] ?? item;
  const clause = strip ? 'STRIP' : 'TRUNCATE';
  const type = field.type ?? column.type.name;
  if (storage?.kind !== 'text' || field.external || (!field.type && !STRINGS.includes(type)))
    throw cardError(field.place, `${clause} is not supported on a field such as ${field.name}`, 'Remove it.');
  const padding = BINARY.includes(type) ? { hex: '00' } : { text: ' ' };
  return {
    strip: strip && { ...strip, character: strip.character ?? padding },
    truncate: truncate ? truncationOf(field, column, table, item, page) : undefined,
  };
}

/** LOAD cuts a value after it has brought it to the column's encoding, so that is what it is measured in. */
function truncationOf(
  field: Field,
  { type }: SqlColumn,
  table: SqlTable,
  item: Item,
  page: CodePage,
): TableColumn['truncate'] {
  const [length] = type.sizes;
  if (!length || !STRINGS.includes(type.name) || field.fileName) return undefined;
  if (GRAPHIC.includes(type.name)) return { length, unit: 'characters' };
  const unicode = type.ccsid ? UNICODE_CCSIDS.includes(type.ccsid) : table.encoding === 'UNICODE';
  const presumed = !table.encoding && page.kind === 'utf8';
  if (unicode || presumed || type.data === 'BIT' || BINARY.includes(type.name)) return { length, unit: 'bytes' };
  if (type.data === 'SBCS' || (type.data !== 'MIXED' && page.kind !== 'mixed')) return { length, unit: 'characters' };
  if ((item.children[1] ?? item).length <= length) return undefined;
  throw cardError(
    field.place,
    `the TRUNCATE of ${field.name} is not supported, since its column is of mixed single and double bytes`,
    'Remove it, and widen the column in the DDL to keep the whole text.',
  );
}

/** Refuses what would change this column's values and cannot be done, and warns of what the card says twice. */
export function checkClauses(
  field: Field,
  { type }: SqlColumn,
  { storage, length, column }: Item,
  load: LoadOptions,
  { page, warnings }: { page: CodePage; warnings: string[] },
): void {
  const { name, place, position, sizes } = field;
  if (load.implicitZone && type.name === 'TIMESTAMP WITH TIME ZONE' && field.type && !field.withZone)
    throw cardError(
      load.implicitZone,
      `IMPLICIT_TZ, which would give ${name} its time zone, is not supported`,
      'Remove it, and make the column a TIMESTAMP in the DDL.',
    );
  if (load.rounding && type.name === 'DECFLOAT' && storage?.kind !== 'decfloat')
    throw cardError(
      load.rounding,
      `DECFLOAT_ROUNDMODE, which would round ${name}, is not supported`,
      'Remove it to keep every digit.',
    );
  if (load.delimited && field.ccsid && findCodePage(String(field.ccsid)).name !== page.name)
    throw cardError(place, `the CCSID of ${name} is not that of its delimited file`, 'Unload again in one encoding.');
  if (load.delimited && field.zoned)
    throw cardError(place, `${name} is ZONED, which a delimited file cannot hold`, 'Write EXTERNAL in its place.');
  const asked = column?.type;
  if (storage?.kind === 'text' && storage.impliedPoint && !(asked?.kind === 'decimal' && asked.scale === sizes[1]))
    throw cardError(
      place,
      `${name} is DECIMAL EXTERNAL with an implied point, which is read only as a decimal of scale ${sizes[1]}`,
      'Give --type that scale.',
    );
  const countsBytes = field.type === 'CHAR' || field.type === 'BINARY';
  if (countsBytes && !load.delimited && position?.end && sizes[0] && sizes[0] !== length)
    warnings.push(
      `${name} is ${field.type}(${sizes[0]}) in the card, and was read as the ${length} bytes of its POSITION`,
    );
}
