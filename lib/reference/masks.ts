// What docs/masking.md says that a masked column shows.
import { createHmac } from 'node:crypto';
import type { FieldReader } from '../engine/plan/reader.js';

const SHOWN = 4;
const STARS = '****';

/** The mask of a value. `digits` is the width of a whole number, whose leading zeros count as characters. */
export function referenceMask(
  { kind, digits }: NonNullable<FieldReader['mask']>,
  value: string,
  key: string | undefined,
): string {
  if (value.length === 0) return value;
  switch (kind) {
    case 'none':
      return value;
    case 'drop':
    case 'redact':
      return STARS;
    case 'last4':
      return lastFour('0'.repeat(Math.max(0, digits - value.length)) + value);
    case 'hash':
      if (!key) throw new Error('a hash mask needs its key');
      return createHmac('sha256', key).update(identifier(value), 'utf8').digest('hex');
  }
}

function lastFour(value: string): string {
  const characters = Array.from(value);
  const hidden = characters.length - SHOWN;
  return hidden > 0 ? characters.fill('*', 0, hidden).join('') : STARS;
}

/** The spelling that text and numbers have in common: no blanks around it, and no zeros before a run of digits. */
function identifier(value: string): string {
  const bare = value.trim();
  if (bare === '' || /\D/.test(bare)) return bare;
  const first = bare.search(/[1-9]/);
  return first < 0 ? '0' : bare.slice(first);
}
