import type { CodePage } from '../../text/codepages.js';
import { ByteClass, byteClassesOf, spread } from './bytes.js';

export interface Period {
  length: number;
  /** How alike the bytes are at that distance, and at others, from 0 to 1. */
  likeness: number;
  usual: number;
  /** How much more alike than usual they are at some distance. */
  rise(distance: number): number;
}

/** z/OS allows no longer fixed record. */
export const MAX_FIXED_LENGTH = 32760;
/** The positions compared at each distance, which bounds the time. */
const MARKS = 1200;
/** The rise in likeness from which a distance is a period, and not noise. */
const CLEAR = 0.12;
/** Classes that alternate within one field, and so mark no field's edge. */
const MERGED: Record<number, number> = { [ByteClass.Lower]: ByteClass.Upper, [ByteClass.Foreign]: ByteClass.Control };
const CLASSES = Object.keys(ByteClass).length;
/** With fewer distances there is no usual likeness to compare with. */
const MIN_SEARCHED_DISTANCES = 48;
/** The usual likeness is measured at distances up to this. */
const BASELINE_RANGE = 1024;
/** It is the median of this many. */
const BASELINE_DISTANCES = 41;
/** Taken off a rise, over the root of the bytes compared, for what chance gives. */
const CHANCE_ALLOWANCE = 1.2;
/** Bytes this alike are the same records again. */
const CYCLE_LIKENESS = 0.8;
/** A divisor of such a cycle that rises this much is a record length. */
const CYCLE_PART_RISE = 1.5 * CLEAR;
/** In a cycle, the shortest divisor with this share of the strongest one's rise wins. */
const CYCLE_PART_SHARE = 0.7;
/**
 * Otherwise a divisor wins with this share of the best distance's rise. Doubling it changes the result for the test
 * "when nothing frames, the error says what would".
 */
const DIVISOR_SHARE = 0.55;
/** Once a length divides the size, longer rivals than this are not worth their time. */
const MAX_UNDIVIDING_LENGTH = 4096;
/** A length that divides the size wins with this share of the best rise. */
const DIVIDING_SHARE = 0.8;
/** The positions from which those compared are drawn. */
const MAX_CHANGES = 8 * MARKS;
/** With fewer changes of class, only the bytes themselves are compared. */
const MIN_EDGES = 8;
/** Changes of class count for more than equal bytes, since values vary and field edges do not. */
const EDGE_WEIGHT = 0.65;
/** Keeps one lucky match from being a perfect likeness. */
const MIN_COMPARED = 4;

/**
 * The distance at which the bytes' pattern repeats. With `size`, a length that divides it is preferred, and with
 * `quick` no other is tried.
 */
export function findPeriod(bytes: Buffer, page: CodePage, size?: number, quick = false): Period | undefined {
  const longest = Math.min(MAX_FIXED_LENGTH, bytes.length >> 1);
  if (longest < MIN_SEARCHED_DISTANCES) return undefined;
  const likeness = likenessOf(bytes.subarray(0, 4 * MAX_FIXED_LENGTH), page);
  const all = Array.from({ length: longest - 1 }, (_, i) => i + 2);
  const others = spread(all.slice(0, BASELINE_RANGE), BASELINE_DISTANCES).map(likeness);
  const usual = others.sort((a, b) => a - b)[others.length >> 1] as number;
  const rise = (lag: number): number => likeness(lag) - usual;
  // Few pairs of bytes lie half the sample apart, so chance does more there.
  const sure = (lag: number): number => rise(lag) - CHANCE_ALLOWANCE / Math.sqrt(bytes.length - lag);
  const bestOf = (lags: number[]): number | undefined => {
    const best = lags.reduce((most, lag) => (sure(lag) > sure(most) ? lag : most), lags[0] ?? 0);
    if (!best || sure(best) < CLEAR) return undefined;
    // Every multiple of the length is as good, or better when record types or counters come round.
    const steady = (lag: number): number => Math.min(...[1, 2, 3].map((times) => rise(Math.min(best, times * lag))));
    const parts = all.filter((lag) => lag < best && best % lag === 0);
    const strongest = Math.max(0, ...parts.map(steady));
    // A few records repeated over and over make their cycle far stronger than the record length.
    const recurs = likeness(best) > CYCLE_LIKENESS && strongest > CYCLE_PART_RISE;
    return (
      parts.find((lag) => steady(lag) >= (recurs ? CYCLE_PART_SHARE * strongest : DIVISOR_SHARE * rise(best))) ?? best
    );
  };
  const dividing = size === undefined ? undefined : bestOf(all.filter((lag) => size % lag === 0));
  const any = quick ? undefined : bestOf(all.filter((lag) => lag <= MAX_UNDIVIDING_LENGTH || !dividing));
  const length =
    dividing && (!any || any % dividing === 0 || rise(dividing) >= DIVIDING_SHARE * rise(any)) ? dividing : any;
  return length ? { length, likeness: likeness(length), usual, rise } : undefined;
}

/** Looks only where the bytes change, since runs of blanks are alike at any distance. */
function likenessOf(bytes: Buffer, page: CodePage): (lag: number) => number {
  const classes = byteClassesOf(page).map((byteClass) => MERGED[byteClass] ?? byteClass);
  const steps = new Uint8Array(bytes.length);
  const changes: number[] = [];
  for (let at = 1; at < bytes.length; at++) {
    const [before, here] = [classes[bytes[at - 1] as number] as number, classes[bytes[at] as number] as number];
    steps[at] = CLASSES * before + here;
    if (bytes[at] !== bytes[at - 1] && changes.length < MAX_CHANGES) changes.push(at);
  }
  // A step from a class to itself is a multiple of CLASSES + 1.
  const edges = changes.filter((at) => (steps[at] as number) % (CLASSES + 1) !== 0);
  const [kinds, values] = [edges, changes].map((marks) => Int32Array.from(spread(marks, MARKS / 2))) as [
    Int32Array,
    Int32Array,
  ];
  const agreement = (marks: Int32Array, of: Uint8Array, lag: number): number => {
    let [same, i] = [0, 0];
    for (; i < marks.length && (marks[i] as number) + lag < of.length; i++) {
      if (of[marks[i] as number] === of[(marks[i] as number) + lag]) same++;
    }
    return same / Math.max(MIN_COMPARED, i);
  };
  const known = new Float32Array(MAX_FIXED_LENGTH + 1).fill(-1);
  const weight = edges.length < MIN_EDGES ? 0 : EDGE_WEIGHT;
  return (lag) => {
    if (known[lag] === -1)
      known[lag] = weight * agreement(kinds, steps, lag) + (1 - weight) * agreement(values, bytes, lag);
    return known[lag] as number;
  };
}

/** The lengths that divide a size, nearest to `near` first. */
export function divisorsNear(size: number, near: number, most: number): number[] {
  const divisors = Array.from({ length: Math.min(size, MAX_FIXED_LENGTH) }, (_, i) => i + 1).filter(
    (n) => n > 1 && size % n === 0,
  );
  const distance = (n: number): number => Math.abs(Math.log(n / near));
  return divisors
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, most)
    .sort((a, b) => a - b);
}
