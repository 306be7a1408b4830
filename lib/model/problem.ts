import type { ProblemCode } from './codes.js';

/** A line of a text file. Line and column count from 1. */
export interface SourceLine {
  file: string;
  line: number;
  column?: number;
  /** The line itself, to show in messages. */
  text?: string;
}

/** Something wrong or doubtful, as plain JSON. Errors and warnings share it, and only `describe` puts it into words. */
export interface Problem {
  code: ProblemCode;
  /** A line of a text file, or a name: of a file, a record, an option or a table. */
  where?: SourceLine | string;
  /** One line, with no full stop. */
  cause: string;
  /** The layout's field that is at fault, if one is. */
  field?: string;
  /** More lines about the cause. */
  details?: string[];
  /** Lines that quote the data file. Its bytes and values go nowhere else, so that a mask can leave them out. */
  samples?: string[];
  /** What lies behind this problem, or came with it. */
  related?: Problem[];
  /** What to try, as whole sentences. */
  remedy?: string;
}

/** The first line says where and what. The others are indented, and end with the remedy. */
export function describe(problem: Problem): string {
  return linesOf(problem).join('\n  ');
}

function linesOf({ where, cause, details = [], samples = [], related = [], remedy }: Problem): string[] {
  const source = typeof where === 'object' ? where.text?.trim().slice(0, 160) : undefined;
  return [
    where ? `${nameOf(where)}: ${cause}` : cause,
    ...(source ? [printable(source)] : []),
    ...details,
    ...samples,
    ...related.flatMap(linesOf),
    ...(remedy ? [remedy] : []),
  ];
}

/** `FILE:LINE:COLUMN`, for a line. */
export function nameOf(where: SourceLine | string): string {
  return typeof where === 'string'
    ? where
    : [where.file, where.line, where.column].filter((part) => part !== undefined).join(':');
}

/** The same problem, placed within something larger, such as a dataset or a line of rows. */
export function within(outer: string, problem: Problem): Problem {
  const { where } = problem;
  if (typeof where === 'object') return { ...problem, where: { ...where, file: `${outer}: ${where.file}` } };
  return { ...problem, where: where ? `${outer}: ${where}` : outer };
}

/** For a masked dataset. When file and layout disagree, nobody knows which bytes are the masked ones. */
export function withoutSamples<T extends Problem>(problem: T): T {
  return { ...problem, samples: undefined, related: problem.related?.map(withoutSamples) };
}

/** A failure that the user can put right. The message says where, what is wrong and what to try. */
export class IronlakeError extends Error {
  override name = 'IronlakeError';
  /** The kind of failure. Unlike the message, it never changes from one release to the next. */
  readonly code: ProblemCode;
  /** @internal */
  readonly problem: Problem;

  /** Plain text is for programs that throw this class themselves. */
  constructor(problem: Problem | string = '', options?: ErrorOptions) {
    const whole: Problem = typeof problem === 'string' ? { code: 'other', cause: problem } : problem;
    super(describe(whole), options);
    this.code = whole.code;
    this.problem = whole;
  }
}

/** A wrong flag, key or value: exit status 2. */
export class UsageError extends IronlakeError {
  override name = 'UsageError';
}

/** Makes the errors of one kind of text file, which are shown with their line. */
export function errorsAt(code: ProblemCode): (where: SourceLine, cause: string, remedy: string) => IronlakeError {
  return (where, cause, remedy) => new IronlakeError({ code, where, cause, remedy });
}

export const copybookError = errorsAt('copybook');
export const cardError = errorsAt('load-card');
export const sqlError = errorsAt('sql');
export const layoutError = errorsAt('layout');

/** `what` is what a person calls the file. */
export function missingFile(where: string, what: string): IronlakeError {
  return new IronlakeError({
    code: 'missing-file',
    where,
    cause: `there is no such ${what}`,
    remedy: 'Check the path and its letter case.',
  });
}

/** The problem of any error, ours or not. */
export function problemOf(error: unknown): Problem {
  return error instanceof IronlakeError ? error.problem : { code: 'other', cause: messageOf(error) };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Control characters in a user's text would otherwise drive the terminal that shows it. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => (character === '\t' ? ' ' : '·'));
}
