import { errorsAt, IronlakeError, messageOf } from '../model/problem.js';
import { type Field, type LogicalType, MAX_DEPTH, type Warn } from '../model/types.js';
import { overrideFlag } from './overrides.js';

const errorAt = errorsAt('schema');

/** What the readers of Spark's and YTsaurus's schemas are given. */
export interface ReadContext {
  file: string;
  /** For a schema that does not name its table. */
  name: string;
  /** The user's type for the first of these names that has one. */
  override(names: string[]): LogicalType | undefined;
  warn: Warn;
}

export type Mapping = Record<string, unknown>;

/** A level of a type takes up to three levels of a document. */
export const MAX_DOCUMENT_DEPTH = 3 * MAX_DEPTH;

export const isMapping = (value: unknown): value is Mapping =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function parseJson(text: string, file: string): unknown {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch (error) {
    // V8 gives the place only in its message.
    const at = /position (\d+)/.exec(messageOf(error))?.[1];
    const [cause, remedy] = [`this is not JSON: ${messageOf(error)}`, 'Check --from, and that the file is whole.'];
    throw at
      ? errorAtOffset(text, Number(at), file, cause, remedy)
      : new IronlakeError({ code: 'schema', where: file, cause, remedy });
  }
  let level = [document];
  for (let depth = 0; level.length > 0; depth++) {
    if (depth > MAX_DOCUMENT_DEPTH)
      throw new IronlakeError({
        code: 'limit',
        where: file,
        cause: `it is nested over ${MAX_DOCUMENT_DEPTH} deep`,
        remedy: 'Flatten the schema.',
      });
    level = level.flatMap((value) => (typeof value === 'object' && value !== null ? Object.values(value) : []));
  }
  return document;
}

export function errorAtOffset(text: string, at: number, file: string, cause: string, remedy: string): IronlakeError {
  const lines = text.slice(0, at).split('\n');
  return errorAt({ file, line: lines.length, column: (lines.at(-1) as string).length + 1 }, cause, remedy);
}

export function refuse({ file }: ReadContext, path: string, cause: string, remedy: string): never {
  throw new IronlakeError({ code: 'schema', where: `${file}: ${path}`, cause, remedy });
}

export function checkDepth({ file }: ReadContext, path: string, depth: number): void {
  if (depth > MAX_DEPTH)
    throw new IronlakeError({
      code: 'limit',
      where: `${file}: ${path}`,
      cause: `the type is nested over ${MAX_DEPTH} deep`,
      remedy: 'Flatten it.',
    });
}

export const unknownType = (context: ReadContext, path: string, name: string): never =>
  refuse(context, path, `unknown type ${name.slice(0, 80)}`, `Give it a Spark type, such as ${overrideFlag(path)}.`);

export function distinct(fields: Field[], context: ReadContext, path: string): Field[] {
  const seen = new Set<string>();
  for (const { name } of fields) {
    if (seen.has(name)) refuse(context, path, `two fields are named ${name}`, 'Rename one.');
    seen.add(name);
  }
  return fields;
}
