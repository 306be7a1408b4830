import type { Field } from '../../model/types.js';

export type Composite = 'struct' | 'tuple' | 'variant' | 'tuple-variant';

/** Spark has only structs, so a tuple's fields are `_1`, `_2`, and a variant's have this before their names. */
export const VARIANT_PREFIX = '_v';

/** The metadata key of a variant's field whose alternative is itself optional. */
export const OPTIONAL = 'optional';

/** What a struct stands for, by the names of its fields. */
export function compositeOf(fields: Field[]): Composite {
  if (fields.length === 0) return 'struct';
  if (fields.every(({ name }, i) => name === `_${i + 1}`)) return 'tuple';
  if (fields.every(({ name }, i) => name === `${VARIANT_PREFIX}_${i + 1}`)) return 'tuple-variant';
  return fields.every(({ name }) => name.startsWith(VARIANT_PREFIX) && name !== VARIANT_PREFIX) ? 'variant' : 'struct';
}
