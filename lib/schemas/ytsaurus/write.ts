import { IronlakeError } from '../../model/problem.js';
import type { Field, LogicalType, Table, TypeMode, Warn } from '../../model/types.js';
import { fitNames } from '../names.js';
import { compositeOf, OPTIONAL, VARIANT_PREFIX } from './composites.js';
import { MAX_YT_PRECISION, YT_NAMES, YT_TYPES } from './types.js';
import { type Yson, ysonText } from './yson.js';

export interface YtOptions {
  types: TypeMode;
  stringToUtf8?: boolean;
  warn: Warn;
}

const MAX_COLUMNS = 32_000;
const MAX_NAME_BYTES = 256;

/** A strict `type_v3` schema in text YSON. A primary key becomes the sort key, whose columns must come first. */
export function ytsaurusSchema(given: Table, options: YtOptions): string {
  const table = fitNames(given, { clean: columnName, caseBlind: false }, options.warn);
  if (table.fields.length > MAX_COLUMNS)
    throw new IronlakeError({
      code: 'schema',
      where: table.name,
      cause: `YTsaurus takes at most ${MAX_COLUMNS} columns`,
      remedy: 'Split the table.',
    });
  const wanted = table.sortedBy ?? table.primaryKey?.map((name) => ({ name, order: 'ascending' })) ?? [];
  const keys = wanted.flatMap(({ name, order }) =>
    table.fields.filter((field) => field.name === name && sortable(field.type)).map((field) => ({ field, order })),
  );
  if (keys.length < wanted.length) options.warn(table.name, 'YTsaurus cannot sort by its key, so it has none');
  const orders = new Map(keys.length < wanted.length ? [] : keys.map(({ field, order }) => [field, order]));
  const columns = [...orders.keys(), ...table.fields.filter((field) => !orders.has(field))].map((field) => {
    const order = orders.get(field);
    const type_v3 = ytType(field.type, field.nullable, `${table.name}.${field.name}`, options);
    return `  ${ysonText({ name: field.name, type_v3, ...(order && { sort_order: order }) })};\n`;
  });
  const unique = orders.size > 0 && table.primaryKey !== undefined;
  return `<strict=%true; unique_keys=%${unique}>[\n${columns.join('')}]`;
}

function columnName(name: string): string {
  // `@` would be an attribute, and `$` a system column.
  const characters = [...name.replace(/^[@$]/, '_').slice(0, MAX_NAME_BYTES)];
  while (Buffer.byteLength(characters.join('')) > MAX_NAME_BYTES) characters.pop();
  return characters.join('');
}

function sortable(type: LogicalType): boolean {
  if (type.kind === 'array') return sortable(type.element);
  if (type.kind === 'struct')
    return !type.hint && compositeOf(type.fields).startsWith('tuple') && type.fields.every((f) => sortable(f.type));
  return type.kind !== 'map';
}

function ytType(type: LogicalType, nullable: boolean, path: string, options: YtOptions): Yson {
  const item = requiredType(type, path, options);
  return nullable && type.kind !== 'null' ? { type_name: 'optional', item } : item;
}

function requiredType(type: LogicalType, path: string, options: YtOptions): Yson {
  const { types, stringToUtf8, warn } = options;
  switch (type.kind) {
    case 'array':
      return { type_name: 'list', item: ytType(type.element, !type.required, path, options) };
    case 'map':
      return {
        type_name: 'dict',
        key: ytType(type.key, false, path, options),
        value: ytType(type.value, !type.required, path, options),
      };
    case 'struct':
      return composite(type.fields, type.hint === 'struct', path, options);
    case 'decimal':
      return type.hint ?? decimal(type.precision, type.scale, path, options);
  }
  if (type.kind === 'timestamp_ntz') warn(path, 'YTsaurus has no timestamp without a zone: write it as if in UTC');
  if (type.hint) return type.hint;
  if (type.kind === 'string' && stringToUtf8) return 'utf8';
  const [exact, classic = exact] = YT_NAMES[type.kind];
  const name = types === 'exact' ? exact : classic;
  const limit = YT_TYPES.get(name)?.limit;
  if (limit) warn(path, limit);
  return name;
}

function decimal(precision: number, scale: number, path: string, options: YtOptions): Yson {
  const over = precision - MAX_YT_PRECISION;
  if (over <= 0) return { type_name: 'decimal', precision, scale };
  const cause = `decimal(${precision},${scale}) is over YTsaurus's ${MAX_YT_PRECISION} digits`;
  if (options.types === 'exact') {
    options.warn(path, `${cause}, so it is a string; set a narrower decimal with --type`);
    return requiredType({ kind: 'string' }, path, options);
  }
  const kept = Math.max(0, scale - over);
  options.warn(path, `${cause}, and loses ${over} as decimal(${MAX_YT_PRECISION},${kept})`);
  return { type_name: 'decimal', precision: MAX_YT_PRECISION, scale: kept };
}

function composite(fields: Field[], plain: boolean, path: string, options: YtOptions): Yson {
  const form = plain ? 'struct' : compositeOf(fields);
  const variant = form.endsWith('variant');
  const members = fields.map(({ name, type, nullable, metadata }) => ({
    name: variant ? name.slice(VARIANT_PREFIX.length) : name,
    type: ytType(type, variant ? metadata?.[OPTIONAL] === true : nullable, `${path}.${name}`, options),
  }));
  const type_name = variant ? 'variant' : form;
  return form.startsWith('tuple')
    ? { type_name, elements: members.map(({ type }) => ({ type })) }
    : { type_name, members };
}
