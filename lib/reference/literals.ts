// The literals of conditions, as COBOL compares them with a field.
import type { Literal } from '../model/layout.js';
import { type CodePage, encodeText } from '../text/codepages.js';
import { paddingOf } from './characters.js';

/** The value that a literal has beside a numeric field, if it has one. A quoted number counts. */
export function literalNumber({ kind, value }: Literal): string | undefined {
  switch (kind) {
    case 'number':
      return value;
    case 'figurative':
      return value === 'zero' ? '0' : undefined;
    case 'text':
      return /^[-+]?\d+(?:\.\d+)?$/.test(value) ? value : undefined;
    case 'hex':
    case 'all':
      return undefined;
  }
}

/** A field of `length` bytes after the literal is moved to it: padded with blanks, or repeated if figurative or ALL. */
export function literalBytes({ kind, value }: Literal, page: CodePage, length: number): Buffer {
  const field = Buffer.alloc(length, paddingOf(page));
  const repeated = (text: string): Buffer => {
    const unit = encodeText(page, text);
    return unit?.length ? field.fill(unit) : field;
  };
  if (kind === 'all') return repeated(value);
  if (kind !== 'figurative') {
    const given = kind === 'hex' ? Buffer.from(value, 'hex') : encodeText(page, value);
    if (given) field.set(given.subarray(0, length));
    return field;
  }
  switch (value) {
    case 'space':
      return field;
    case 'zero':
      return repeated('0');
    case 'quote':
      return repeated('"');
    case 'low-value':
      return field.fill(0x00);
    case 'high-value':
      return field.fill(0xff);
  }
}
