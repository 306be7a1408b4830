import { parseCopybook } from '../../../lib/layouts/copybook/index.js';
import { walk } from '../../../lib/model/layout.js';
import { IronlakeError } from '../../../lib/model/problem.js';

/** Fixed-format source with these lines starting in column 8. */
export const fixed = (...lines) => lines.map((line) => `       ${line}\n`).join('');

export const record = (...lines) => fixed('01 R.', ...lines);

export const items = (text, options) => [...walk(parseCopybook(text, options).records)];

export const item = (text, name, options) => items(text, options).find((found) => found.name === name);

/** Each item as `NAME offset+length`. */
export const spans = (text, options) =>
  items(text, options).map(({ name, offset, length }) => `${name} ${offset}+${length}`);

/** The message that refuses this source. */
export function refusal(text, options) {
  try {
    parseCopybook(text, { file: 'T.cpy', ...options });
  } catch (error) {
    if (error instanceof IronlakeError) return error.message;
    throw error;
  }
  throw new Error('the copybook was accepted');
}
