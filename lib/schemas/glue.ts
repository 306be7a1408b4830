import type { Field, LogicalType, PrimitiveKind } from '../model/types.js';

const PRIMITIVES: Record<PrimitiveKind, string> = {
  boolean: 'boolean',
  byte: 'tinyint',
  short: 'smallint',
  int: 'int',
  long: 'bigint',
  float: 'float',
  double: 'double',
  string: 'string',
  binary: 'binary',
  date: 'date',
  // The catalog has one timestamp type, with no zone.
  timestamp: 'timestamp',
  timestamp_ntz: 'timestamp',
};

const MAX_COMMENT = 255;
export const MAX_COLUMN_NAME = 255;
export const MAX_COLUMN_TYPE = 131_072;

export interface GlueColumn {
  Name: string;
  Type: string;
  Comment?: string;
}

/** Columns as the Glue catalog takes them. Names are in lower case, as Athena needs. */
export function glueColumns(fields: Field[]): GlueColumn[] {
  return fields.map(({ name, type, comment }) => ({
    Name: name.toLowerCase(),
    Type: glueType(type),
    ...(comment && { Comment: oneLine(comment) }),
  }));
}

export function glueType(type: LogicalType): string {
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'array':
      return `array<${glueType(type.element)}>`;
    case 'map':
      return `map<${glueType(type.key)},${glueType(type.value)}>`;
    // The catalog has no type for a column that is always null.
    case 'null':
      return 'string';
    case 'struct':
      return `struct<${type.fields.map((field) => `${field.name.toLowerCase()}:${glueType(field.type)}`).join(',')}>`;
    default:
      return PRIMITIVES[type.kind];
  }
}

export function oneLine(comment: string, limit = MAX_COMMENT): string {
  // Cutting may leave half of a surrogate pair, which the catalog refuses.
  return comment
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .slice(0, limit)
    .replace(/\p{Cs}$/u, '');
}
