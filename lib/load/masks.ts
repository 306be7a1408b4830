import { createHmac } from 'node:crypto';
import { IronlakeError, type Problem, withoutSamples } from '../model/problem.js';
import type { Options } from '../options/options.js';

/** A shorter key could be guessed, and nine-digit numbers then tried one by one. */
const LEAST_KEY_LENGTH = 16;

export function needsMaskKey({ mask = {} }: Options): boolean {
  return Object.values(mask).includes('hash');
}

export function checkMaskKey(dataset: Options, key: string | undefined): void {
  if (!needsMaskKey(dataset) || (key?.length ?? 0) >= LEAST_KEY_LENGTH) return;
  throw new IronlakeError({
    code: 'mask-key',
    where: dataset.name,
    cause: `a hash mask needs a secret key of at least ${LEAST_KEY_LENGTH} characters`,
    remedy:
      'Set IRONLAKE_MASK_KEY, say to the output of `openssl rand -hex 32`, and keep it: joins need the same key each time.',
  });
}

/** Tells keys apart without giving them away. */
export function maskKeyId(key: string): string {
  // No masked value has a line end at its start, since values are trimmed.
  return createHmac('sha256', key).update('\nironlake key id').digest('hex').slice(0, 16);
}

/** A problem as it may be shown for this dataset. */
export function maskedProblem<T extends Problem>(problem: T, { mask }: Options): T {
  return mask ? withoutSamples(problem) : problem;
}

/** The same for whatever was thrown. It keeps its class, and so its exit status. */
export function maskedError(error: unknown, { mask }: Options): unknown {
  if (!mask || !(error instanceof IronlakeError)) return error;
  const { samples, related } = error.problem;
  return samples || related ? new IronlakeError(withoutSamples(error.problem)) : error;
}
