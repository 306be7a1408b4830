import type { CodePage } from '../../text/codepages.js';
import { type Flaw, textOrFlaw } from '../../text/decode.js';
import { SHIFT_OUT } from '../../text/doubles.js';

/** Why the kernels refuse these bytes as text, if they do. Trimming never changes that. */
export function textFlaw(page: CodePage, bytes: Uint8Array): Flaw | undefined {
  const flaw = textOrFlaw(page, bytes);
  if (typeof flaw === 'string') return undefined;
  const shifts = page.kind === 'single' && page.family === 'ebcdic' && bytes[flaw.at] === SHIFT_OUT;
  return shifts ? { at: flaw.at, text: 'a shift to double-byte text, which needs a mixed code page' } : flaw;
}
