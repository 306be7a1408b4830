import { IronlakeError } from '../../model/problem.js';
import type { LogicalType } from '../../model/types.js';
import { OLD_NAMES, YT_TYPES } from './types.js';

/** A type with its YTsaurus type chosen. A hint reaches through arrays and maps to their values. */
export function withHint(type: LogicalType, given: string, where: string): LogicalType {
  if (type.kind === 'array') return { ...type, element: withHint(type.element, given, where) };
  if (type.kind === 'map') return { ...type, value: withHint(type.value, given, where) };
  const hint = OLD_NAMES.get(given) ?? given;
  const fitting = hintsFor(type);
  if (fitting.includes(hint)) return { ...type, hint };
  throw new IronlakeError({
    code: 'option',
    where,
    cause: `this ${type.kind} column cannot be YTsaurus's ${given}`,
    remedy: fitting.length > 0 ? `Give ${fitting.join(', ')}, or change its type with --type.` : 'Take the hint off.',
  });
}

export function hintOf(type: LogicalType): string | undefined {
  if (type.kind === 'array') return hintOf(type.element);
  return type.kind === 'map' ? hintOf(type.value) : type.hint;
}

export function hintsFor(type: LogicalType): string[] {
  // A struct's field names can make it a tuple or a variant; this hint says that they are only names.
  if (type.kind === 'struct') return ['struct'];
  if (type.kind === 'decimal' && (type.scale > 0 || type.precision > 20)) return [];
  const kind = type.kind === 'timestamp_ntz' ? 'timestamp' : type.kind;
  return [...YT_TYPES].flatMap(([name, row]) =>
    name !== 'binary' && (row.type.kind === kind || row.nested?.kind === kind) ? name : [],
  );
}
