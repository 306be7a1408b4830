import type { CodePage } from '../../text/codepages.js';
import { Sort, sortsOf, spread } from './bytes.js';

export interface Period {
  length: number;
  /** How alike the bytes are at that distance, and at others, from 0 to 1. */
  likeness: number;
  usual: number;
  /** How much more alike than usual they are at some distance. */
  rise(distance: number): number;
}

/** z/OS allows no longer fixed record. */
const LONGEST = 32760;
const MARKS = 1200;
const CLEAR = 0.12;

/**
 * The distance at which the bytes' pattern repeats. With `size`, a length that divides it is preferred, and with
 * `quick` no other is tried.
 */
export function findPeriod(bytes: Buffer, page: CodePage, size?: number, quick = false): Period | undefined {
  const longest = Math.min(LONGEST, bytes.length >> 1);
  if (longest < 48) return undefined;
  const likeness = likenessOf(bytes.subarray(0, 4 * LONGEST), page);
  const all = Array.from({ length: longest - 1 }, (_, i) => i + 2);
  const others = spread(all.slice(0, 1024), 41).map(likeness);
  const usual = others.sort((a, b) => a - b)[others.length >> 1] as number;
  const rise = (lag: number): number => likeness(lag) - usual;
  // Few pairs of bytes lie half the sample apart, so chance does more there.
  const sure = (lag: number): number => rise(lag) - 1.2 / Math.sqrt(bytes.length - lag);
  const bestOf = (lags: number[]): number | undefined => {
    const best = lags.reduce((most, lag) => (sure(lag) > sure(most) ? lag : most), lags[0] ?? 0);
    if (!best || sure(best) < CLEAR) return undefined;
    // Every multiple of the length is as good, or better when record types or counters come round.
    const steady = (lag: number): number => Math.min(...[1, 2, 3].map((times) => rise(Math.min(best, times * lag))));
    const parts = all.filter((lag) => lag < best && best % lag === 0);
    const strongest = Math.max(0, ...parts.map(steady));
    // The same few records over and over are far more alike than records need be.
    const recurs = likeness(best) > 0.8 && strongest > 1.5 * CLEAR;
    return parts.find((lag) => steady(lag) >= (recurs ? 0.7 * strongest : 0.55 * rise(best))) ?? best;
  };
  const dividing = size === undefined ? undefined : bestOf(all.filter((lag) => size % lag === 0));
  const any = quick ? undefined : bestOf(all.filter((lag) => lag <= 4096 || !dividing));
  const length = dividing && (!any || any % dividing === 0 || rise(dividing) >= 0.8 * rise(any)) ? dividing : any;
  return length ? { length, likeness: likeness(length), usual, rise } : undefined;
}

/** Looks only where the bytes change, since runs of blanks are alike at any distance. */
function likenessOf(bytes: Buffer, page: CodePage): (lag: number) => number {
  const sorts = sortsOf(page).map((sort) =>
    sort === Sort.Lower ? Sort.Upper : sort === Sort.Foreign ? Sort.Control : sort,
  );
  const steps = new Uint8Array(bytes.length);
  const changes: number[] = [];
  for (let at = 1; at < bytes.length; at++) {
    const [before, here] = [sorts[bytes[at - 1] as number] as number, sorts[bytes[at] as number] as number];
    steps[at] = 8 * before + here;
    if (bytes[at] !== bytes[at - 1] && changes.length < 8 * MARKS) changes.push(at);
  }
  const edges = changes.filter((at) => (steps[at] as number) % 9 !== 0);
  const [kinds, values] = [edges, changes].map((marks) => Int32Array.from(spread(marks, MARKS / 2))) as [
    Int32Array,
    Int32Array,
  ];
  const agreement = (marks: Int32Array, of: Uint8Array, lag: number): number => {
    let [same, i] = [0, 0];
    for (; i < marks.length && (marks[i] as number) + lag < of.length; i++) {
      if (of[marks[i] as number] === of[(marks[i] as number) + lag]) same++;
    }
    return same / Math.max(4, i);
  };
  const known = new Float32Array(LONGEST + 1).fill(-1);
  const weight = edges.length < 8 ? 0 : 0.65;
  return (lag) => {
    if (known[lag] === -1)
      known[lag] = weight * agreement(kinds, steps, lag) + (1 - weight) * agreement(values, bytes, lag);
    return known[lag] as number;
  };
}

/** The lengths that divide a size, nearest to `near` first. */
export function divisorsNear(size: number, near: number, most: number): number[] {
  const divisors = Array.from({ length: Math.min(size, LONGEST) }, (_, i) => i + 1).filter(
    (n) => n > 1 && size % n === 0,
  );
  const distance = (n: number): number => Math.abs(Math.log(n / near));
  return divisors
    .sort((a, b) => distance(a) - distance(b))
    .slice(0, most)
    .sort((a, b) => a - b);
}
