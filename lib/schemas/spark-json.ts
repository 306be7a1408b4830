import type { Field, LogicalType, Table } from '../model/types.js';
import type { Mapping } from './document.js';
import { SPARK_NAMES } from './spark-type.js';
import { hintOf } from './ytsaurus/hints.js';
import { YT_TYPES } from './ytsaurus/types.js';

/** Keys of a field's metadata, for what a StructType has no place of its own. */
export const METADATA = {
  comment: 'comment',
  default: 'ironlake.default',
  generated: 'ironlake.generated',
  /** The column's place in the key, from 1. */
  primaryKey: 'ironlake.primaryKey',
  sortOrder: 'ironlake.sortOrder',
  hint: 'ytsaurus.type',
} as const;

/** Which of SPYT's types to use. Stock Spark reads only `none`. */
export type SpytLevel = 'none' | 'basic' | 'extended';

/** What `StructType.fromJson` takes. */
export function sparkJson({ fields, primaryKey = [], sortedBy = [] }: Table, spyt: SpytLevel): Mapping {
  const keyed = fields.map((field) => ({
    ...field,
    metadata: {
      ...field.metadata,
      [METADATA.primaryKey]: primaryKey.indexOf(field.name) + 1 || undefined,
      [METADATA.sortOrder]: sortedBy.find(({ name }) => name === field.name)?.order,
    },
  }));
  return struct(keyed, spyt);
}

const struct = (fields: Field[], spyt: SpytLevel): Mapping => ({
  type: 'struct',
  fields: fields.map((field) => ({
    name: field.name,
    type: typeJson(field.type, spyt),
    nullable: field.nullable,
    metadata: {
      ...field.metadata,
      [METADATA.comment]: field.comment,
      [METADATA.default]: field.default,
      [METADATA.generated]: field.generated,
      [METADATA.hint]: hintOf(field.type),
    },
  })),
});

function typeJson(type: LogicalType, spyt: SpytLevel): string | Mapping {
  const own = YT_TYPES.get(type.hint ?? '')?.spyt;
  if (own && (spyt === 'extended' || (spyt === 'basic' && own.basic))) {
    const { name, sqlType } = own;
    if (!sqlType) return type.hint as string;
    return { type: 'udt', class: `org.apache.spark.sql.spyt.types.${name}`, pyClass: `spyt.types.${name}`, sqlType };
  }
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'array':
      return { type: 'array', elementType: typeJson(type.element, spyt), containsNull: !type.required };
    case 'map':
      return {
        type: 'map',
        keyType: typeJson(type.key, spyt),
        valueType: typeJson(type.value, spyt),
        valueContainsNull: !type.required,
      };
    case 'struct':
      return struct(type.fields, spyt);
    default:
      return SPARK_NAMES[type.kind][0];
  }
}
