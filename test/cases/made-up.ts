// Bytes for made-up files, written with none of Ironlake's own encoders.
import { join } from 'node:path';
import { ironlakeHere, scratch } from '../support/cli.js';

/** Runs of characters whose codes follow each other in code page 037, by the first code. */
const RUNS = {
  64: ' ',
  75: '.',
  92: '*',
  96: '-',
  129: 'abcdefghi',
  145: 'jklmnopqr',
  162: 'stuvwxyz',
  192: '{ABCDEFGHI',
  208: '}JKLMNOPQR',
  226: 'STUVWXYZ',
  240: '0123456789',
};
const CODES = new Map(Object.entries(RUNS).flatMap(([first, run]) => [...run].map((one, i) => [one, +first + i])));

export const text = (value, length = 0) => Buffer.from([...value.padEnd(length)].map((one) => CODES.get(one)));
export const zoned = (value, length) => text(String(value).padStart(length, '0'));
export const packed = (value, length) =>
  Buffer.from(String(Math.abs(value)).padStart(2 * length - 1, '0') + (value < 0 ? 'D' : 'C'), 'hex');
export const binary = (value, length) => Buffer.from(value.toString(16).padStart(2 * length, '0'), 'hex');

/** Joins buffers, however they are nested. */
export const bytes = (...parts) => Buffer.concat(parts.flat(Infinity));
export const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const withRdw = (...parts) => bytes(binary(bytes(parts).length + 4, 2), binary(0, 2), parts);

export const NAMES = ['Okafor', 'Lindqvist', 'Marchetti', 'Haddad', 'Nakamura', 'Brennan', 'Castillo'];

/** What `inspect --json` says of these bytes, with its exit status. */
export async function inspect(data, copybook) {
  const folder = scratch({ data, 'R.cpy': copybook ?? '' });
  const flags = copybook ? ['--copybook', join(folder, 'R.cpy')] : [];
  const { status, stdout } = await ironlakeHere(['inspect', join(folder, 'data'), ...flags, '--json']);
  return { status, ...JSON.parse(stdout) };
}
