import { IronlakeError } from '../model/problem.js';
import type { Field, LogicalType, Table } from '../model/types.js';
import {
  checkDepth,
  distinct,
  isMapping,
  type Mapping,
  parseJson,
  type ReadContext,
  refuse,
  unknownType,
} from './document.js';
import { METADATA } from './spark-json.js';
import { parseSparkType } from './spark-type.js';
import { withHint } from './ytsaurus/hints.js';
import { fromYtName, YT_TYPES } from './ytsaurus/types.js';

const FORM = 'Give what `df.schema.json()` prints.';

/** One StructType as JSON, or an object of them by table name. */
export function readSpark(text: string, context: ReadContext): Table[] {
  const document = parseJson(text, context.file);
  const named =
    isMapping(document) && typeof document.type !== 'string' && !Array.isArray(document.fields)
      ? document
      : { [context.name]: document };
  return Object.entries(named).map(([name, struct]) => {
    const fields = readFields(struct, name, 0, context);
    const place = ({ metadata }: Field): number => Number(metadata?.[METADATA.primaryKey]);
    const key = fields.filter((field) => place(field) > 0).sort((a, b) => place(a) - place(b));
    const sortedBy: Table['sortedBy'] = fields.flatMap(({ name, metadata }) => {
      const order = metadata?.[METADATA.sortOrder];
      return order === 'ascending' || order === 'descending' ? [{ name, order }] : [];
    });
    return {
      name,
      fields,
      ...(key.length > 0 && { primaryKey: key.map((field) => field.name) }),
      ...(sortedBy.length > 0 && { sortedBy }),
    };
  });
}

function readFields(struct: unknown, above: string, depth: number, context: ReadContext): Field[] {
  const list = isMapping(struct) ? struct.fields : undefined;
  if (!Array.isArray(list)) return refuse(context, above, 'this is not a StructType: it has no list of fields', FORM);
  const fields = list.map((field: unknown, i): Field => {
    if (!isMapping(field) || typeof field.name !== 'string' || field.name === '')
      return refuse(context, above, `field ${i + 1} has no name`, FORM);
    const { name } = field;
    const path = `${above}.${name}`;
    const metadata = isMapping(field.metadata) ? field.metadata : {};
    const text = (key: string): string | undefined => (typeof metadata[key] === 'string' ? metadata[key] : undefined);
    const override = depth === 0 ? context.override([path, name]) : undefined;
    const type = override ?? readType(field.type, path, depth, context);
    const hint = override ? undefined : text(METADATA.hint);
    return {
      name,
      type: hint === undefined ? type : withHint(type, hint, `${context.file}: ${path}`),
      nullable: field.nullable !== false,
      comment: text(METADATA.comment),
      default: text(METADATA.default) ?? text('CURRENT_DEFAULT'),
      generated: text(METADATA.generated),
      metadata,
    };
  });
  return distinct(fields, context, above);
}

function readType(json: unknown, path: string, depth: number, context: ReadContext): LogicalType {
  checkDepth(context, path, depth);
  if (typeof json === 'string') return primitive(json, path, context);
  if (!isMapping(json) || typeof json.type !== 'string') return refuse(context, path, 'its type is missing', FORM);
  const inner = (key: string): LogicalType => readType(json[key], path, depth + 1, context);
  switch (json.type) {
    case 'struct':
      return { kind: 'struct', fields: readFields(json, path, depth + 1, context) };
    case 'array':
      return { kind: 'array', element: inner('elementType'), required: json.containsNull === false };
    case 'map':
      return {
        kind: 'map',
        key: inner('keyType'),
        value: inner('valueType'),
        required: json.valueContainsNull === false,
      };
    case 'udt':
      return userDefined(json, path, context) ?? inner('sqlType');
    default:
      return unknownType(context, path, json.type);
  }
}

function primitive(name: string, path: string, context: ReadContext): LogicalType {
  const known =
    context.override([name, name.split('(')[0] as string]) ?? (YT_TYPES.get(name)?.spyt && fromYtName(name, false));
  if (known) return known;
  try {
    return parseSparkType(name, path);
  } catch (error) {
    if (!(error instanceof IronlakeError)) throw error;
    return unknownType(context, path, name);
  }
}

function userDefined(json: Mapping, path: string, context: ReadContext): LogicalType | undefined {
  const name = [json.class, json.pyClass]
    .find((each) => typeof each === 'string')
    ?.split('.')
    .at(-1);
  for (const [ytName, { spyt }] of YT_TYPES) if (spyt && spyt.name === name) return fromYtName(ytName, false);
  context.warn(path, `the user-defined type ${name} becomes the type that it is stored as`);
  return undefined;
}
