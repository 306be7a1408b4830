import { type Field, type LogicalType, MAX_PRECISION, type Table } from '../../model/types.js';
import {
  checkDepth,
  distinct,
  isMapping,
  type Mapping,
  parseJson,
  type ReadContext,
  refuse,
  unknownType,
} from '../document.js';
import { compositeOf, OPTIONAL, VARIANT_PREFIX } from './composites.js';
import { fromYtName, OLD_NAMES } from './types.js';
import { parseYson } from './yson.js';

type Typed = Pick<Field, 'type' | 'nullable'>;

const FORM = 'A schema looks like [{name=id; type_v3=int64}].';
/** YSON has `=` after its first key, where JSON has `:`. */
const JSON_START = /^[\s[]*\{\s*"[^"]*"\s*:/;

/** One schema, or a map of them by table name, in text YSON or JSON. */
export function readYtsaurus(text: string, context: ReadContext): Table[] {
  const document = (JSON_START.test(text) ? parseJson : parseYson)(text, context.file);
  const named = isMapping(document) && !('$value' in document) ? document : { [context.name]: document };
  return Object.entries(named).map(([name, schema]) => readTable(name, schema, context));
}

function readTable(name: string, schema: unknown, context: ReadContext): Table {
  const { $value: list, $attributes: given } = isMapping(schema) ? schema : ({ $value: schema } as Mapping);
  const attributes = isMapping(given) ? given : {};
  const sortedBy: Table['sortedBy'] = [];
  const fields = entries(list, 'the columns', name, context).map((column, i): Field => {
    const own = nameOf(column, i, name, context);
    const path = `${name}.${own}`;
    const { sort_order: order, expression } = column;
    if (order === 'ascending' || order === 'descending') sortedBy.push({ name: own, order });
    const override = context.override([path, own]);
    const declared = column.type_v3 ?? (column.required === true ? column.type : optional(column.type));
    const typed = override ? { type: override, nullable: isOptional(declared) } : readType(declared, path, 0, context);
    return { name: own, ...typed, ...(typeof expression === 'string' && { generated: `as ${expression}` }) };
  });
  if (attributes.strict === false) context.warn(name, 'the schema is not strict, so rows may have other columns');
  return {
    name,
    fields: distinct(fields, context, name),
    ...(sortedBy.length > 0 && { sortedBy }),
    ...(sortedBy.length > 0 && attributes.unique_keys === true && { primaryKey: sortedBy.map((key) => key.name) }),
  };
}

const optional = (item: unknown): unknown =>
  item === 'null' || item === 'void' ? item : { type_name: 'optional', item };

const isOptional = (declared: unknown): boolean => isMapping(declared) && declared.type_name === 'optional';

/** `depth` counts the composite types around this one. */
function readType(declared: unknown, path: string, depth: number, context: ReadContext): Typed {
  checkDepth(context, path, depth);
  const node = isMapping(declared) ? declared : { type_name: declared };
  const name = node.type_name;
  if (typeof name !== 'string') return refuse(context, path, 'its type is missing', FORM);
  if (name === 'optional' || name === 'tagged') {
    const item = readType(node.item, path, depth, context);
    if (name === 'tagged') context.warn(path, `the tag ${node.tag} is lost`);
    else if (item.nullable) context.warn(path, 'its two levels of null become one');
    return { type: item.type, nullable: item.nullable || name === 'optional' };
  }
  const type = context.override([name]) ?? requiredType(name, node, path, depth, context);
  return { type, nullable: type.kind === 'null' };
}

function requiredType(name: string, node: Mapping, path: string, depth: number, context: ReadContext): LogicalType {
  const inner = (declared: unknown): Typed => readType(declared, path, depth + 1, context);
  switch (name) {
    case 'decimal': {
      const [precision, scale] = [node.precision, node.scale].map((size) => (Number.isInteger(size) ? size : -1)) as [
        number,
        number,
      ];
      if (precision < 1 || scale < 0 || scale > precision)
        refuse(context, path, 'its precision or scale is wrong', 'Give whole numbers, the scale no greater.');
      if (precision <= MAX_PRECISION) return { kind: 'decimal', precision, scale };
      context.warn(path, `its ${precision} digits are over Spark's ${MAX_PRECISION}, so it is a string`);
      return { kind: 'string' };
    }
    case 'list': {
      const { type, nullable } = inner(node.item);
      return { kind: 'array', element: type, required: !nullable };
    }
    case 'dict': {
      const [key, value] = [inner(node.key), inner(node.value)];
      if (key.nullable) context.warn(path, "a map's key cannot be null");
      return { kind: 'map', key: key.type, value: value.type, required: !value.nullable };
    }
    case 'struct':
    case 'tuple':
    case 'variant':
      return readMembers(name, node, path, depth, context);
    default:
      return fromYtName(OLD_NAMES.get(name) ?? name, depth > 0) ?? unknownType(context, path, name);
  }
}

function readMembers(kind: string, node: Mapping, path: string, depth: number, context: ReadContext): LogicalType {
  const named = kind === 'struct' || (kind === 'variant' && 'members' in node);
  const key = named ? 'members' : 'elements';
  const fields = entries(node[key], `its ${key}`, path, context).map((member, i): Field => {
    const name = named ? nameOf(member, i, path, context) : `_${i + 1}`;
    const { type, nullable } = readType(member.type, `${path}.${name}`, depth + 1, context);
    if (kind !== 'variant') return { name, type, nullable };
    return { name: VARIANT_PREFIX + name, type, nullable: true, ...(nullable && { metadata: { [OPTIONAL]: true } }) };
  });
  const lookalike = kind === 'struct' && compositeOf(fields) !== 'struct';
  return { kind: 'struct', fields: distinct(fields, context, path), ...(lookalike && { hint: 'struct' }) };
}

function entries(list: unknown, what: string, path: string, context: ReadContext): Mapping[] {
  return Array.isArray(list) && list.every(isMapping)
    ? list
    : refuse(context, path, `${what} are not a list of maps`, FORM);
}

function nameOf({ name }: Mapping, index: number, path: string, context: ReadContext): string {
  return typeof name === 'string' && name ? name : refuse(context, path, `entry ${index + 1} has no name`, FORM);
}
