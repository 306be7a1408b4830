import { IronlakeError, UsageError } from '../model/problem.js';
import type { LogicalType } from '../model/types.js';
import { parseSparkType } from './spark-type.js';

/** The type that `--type` gives to the first of these names that it has, in any letter case. */
export function overrideFor(names: string[], overrides: Record<string, string>): LogicalType | undefined {
  const key = keyFor(names, overrides);
  if (key === undefined) return undefined;
  try {
    return parseSparkType(overrides[key] as string, `--type ${key}`);
  } catch (error) {
    throw error instanceof IronlakeError ? new UsageError({ ...error.problem, code: 'option' }) : error;
  }
}

export function keyFor(names: string[], given: Record<string, string>): string | undefined {
  const keys = Object.keys(given);
  return names.flatMap((name) => keys.filter((key) => key.toUpperCase() === name.toUpperCase()))[0];
}

/** The flag as it would be typed, for a remedy. */
export const overrideFlag = (key: string): string =>
  `--type ${/^[\w.]+$/.test(key) ? `${key}=string` : `"${key}=string"`}`;
