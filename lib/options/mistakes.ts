import type * as z from 'zod';
import { printable } from '../model/problem.js';
import { suggest } from '../model/suggest.js';

/** A problem with a key, before it is known whether that came from a flag or from a line of the project file. */
export interface Mistake {
  /** The keys down to the value at fault. */
  path: string[];
  cause: string;
  remedy?: string;
}

export function mistakeIn(error: z.ZodError, known: string[], spell: (key: string) => string): Mistake {
  // A mistyped key also leaves the right one missing, and is the better clue.
  const issue = (error.issues.find(({ code }) => code === 'unrecognized_keys') ?? error.issues[0]) as z.core.$ZodIssue;
  const path = issue.path.map(String);
  if (issue.code === 'unrecognized_keys') {
    const key = issue.keys[0] as string;
    const remedy = path.length > 0 ? issue.message : suggest(key, known, 'The keys are listed in docs/options.md.');
    return { path: [...path, key], cause: `unknown key ${printable(key)}`, remedy };
  }
  const name = printable([spell(path[0] ?? ''), ...path.slice(1)].join(' '));
  if (issue.code === 'custom') return { path, cause: `${name}: ${issue.message}`, remedy: issue.params?.remedy };
  if (issue.input === undefined) return { path, cause: `${name} is missing`, remedy: `Add ${name}.` };
  return {
    path,
    cause: `${name} cannot be ${JSON.stringify(issue.input).slice(0, 80)}`,
    remedy: `Give ${issue.message}.`,
  };
}
