import { createHmac } from 'node:crypto';
import type { Layout } from '../model/layout.js';
import { Lookup } from '../model/lookup.js';
import { IronlakeError, printable } from '../model/problem.js';
import type { Options } from '../options/options.js';

/** A shorter key could be guessed, and nine-digit numbers then tried one by one. */
const LEAST_KEY_LENGTH = 16;

export function needsMaskKey({ mask = {} }: Options): boolean {
  return Object.values(mask).includes('hash');
}

export function checkMaskKey(dataset: Options, key: string | undefined): void {
  if (!needsMaskKey(dataset) || (key?.length ?? 0) >= LEAST_KEY_LENGTH) return;
  throw new IronlakeError(
    `${dataset.name}: a hash mask needs a secret key of at least ${LEAST_KEY_LENGTH} characters.\n` +
      '  Set IRONLAKE_MASK_KEY, say to the output of `openssl rand -hex 32`, and keep it: joins need the same key each time.',
  );
}

/** The dataset without those of its optional masks that name no field, and a warning for each. */
export function withPresentMasks(
  { optionalMask = [], ...dataset }: Options,
  layout: Layout,
): { dataset: Options; warnings: string[] } {
  if (!dataset.mask) return { dataset, warnings: [] };
  const lookup = new Lookup(layout);
  const absent = optionalMask.filter((name) => lookup.all(name).length === 0);
  const mask = Object.fromEntries(Object.entries(dataset.mask).filter(([name]) => !absent.includes(name)));
  return {
    dataset: { ...dataset, mask },
    warnings: absent.map(
      (name) => `the mask on ${printable(name)} in defaults does nothing here: the layout has no such field`,
    ),
  };
}

/** Tells keys apart without giving them away. */
export function maskKeyId(key: string): string {
  // No masked value has a line end at its start, since values are trimmed.
  return createHmac('sha256', key).update('\nironlake key id').digest('hex').slice(0, 16);
}

/**
 * A message about a masked dataset, less the bytes and words of the file that it quotes. Such messages come when file
 * and layout disagree, and then nobody knows which bytes are the masked ones.
 */
export function withoutData(message: string, { mask }: Options): string {
  if (!mask) return message;
  return message
    .replace(/\n *bytes \d+-\d+ .*(\n +\^ .*)?/g, '')
    .replace(/, (such as|as in) ".*/g, '.')
    .replace(/\b[0-9A-F]{8}(?= (is not a|gives a) (block|record))/g, 'the word there');
}
