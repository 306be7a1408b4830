// What the census counts, as plain JSON. Adding two stretches' counts gives those of both, so a file's counts are the
// same however it is cut into chunks.

/** The signs that the kernels count, in the order of their `Sign`. */
export const SIGNS = [
  /** Bytes that no column carries hold something other than fill. */
  'data',
  /** A binary number has more digits than its picture: and of those, all blanks, or negative with no S. */
  'beyond',
  'blank',
  'negative',
  /** A float is not normalised or is absurd; or it has a few decimals when read as IEEE. */
  'notHex',
  'roundAsIeee',
  /** A zoned amount has a leading digit, then zeros, and then cents. */
  'hollow',
  /** Text holds control bytes, or characters on which code pages differ. */
  'control',
  'national',
  /** Text starts after blanks; or its last word comes after a gap and reaches the field's end. */
  'indented',
  'gapped',
  /** Text is digits that end in a signed zero. */
  'overpunched',
  /** A field of a UTF-8 line starts after blanks: with an accent before it, and without. */
  'accentShifted',
  'unshifted',
  /** A value is null because it is invalid; and so is every other view of its bytes. */
  'invalid',
  'lostInViews',
  /** Or because its record ends too soon, or its bytes are blanks, low-values or high-values. */
  'cut',
  'unfilled',
] as const;
export type SignName = (typeof SIGNS)[number];

/** The records that showed a sign. */
export interface Tally {
  count: number;
  first: number;
  last: number;
}

/** What chance gives often enough that only a long streak tells. See streaks.ts. */
export type StreakName = 'packed' | 'text' | 'swapped' | 'lowByteEmpty' | 'midWord' | 'runsOn' | 'cutDate';

/** The values at the end of a stretch that all show something. Blank and zero values neither add to it nor break it. */
export interface Streak extends Tally {
  /** Short hashes of the first few different values. */
  distinct: number[];
  /** No value of the stretch broke it. */
  unbroken: boolean;
}

/** Enough different values to rule chance out. */
export const MOST_DISTINCT = 8;
/** Of each unusual byte in each field. */
export const EXAMPLES_PER_BYTE = 3;

/** The text around one unusual byte. */
export interface Example {
  byte: number;
  hex: string;
}

/** Of one column or gap. */
export interface WatchCounts {
  /** The values that were neither blank nor zero, or the gaps that were looked at. */
  seen: number;
  signs?: Partial<Record<SignName, Tally>>;
  /** Of the data in a gap: the hash of the first, or `VARIED`. */
  hash?: number;
  /** A bit for each number of blanks that indented text began with. */
  indents?: number;
  /** One that is absent was broken by the last value. */
  streaks?: Partial<Record<StreakName, Streak>>;
  examples?: Example[];
}

export const VARIED = -1;

/** Of whole records. */
export interface RecordCounts {
  signs: Partial<Record<'zeros' | 'blanks' | 'header' | 'trailer' | 'skippedInvalid', Tally>>;
  /** Of lines of any length: the shortest and longest before the last, and the last. */
  lines?: { shortest?: number; longest?: number; last: { record: number; length: number; ended: boolean } };
}

export interface CensusCounts {
  records: RecordCounts;
  /** For each table, in the order of its watches. */
  tables: WatchCounts[][];
}

/** `b` is of the records that follow those of `a`. */
export function addCounts(a: CensusCounts | undefined, b: CensusCounts): CensusCounts {
  if (!a) return b;
  return {
    records: { signs: addSigns(a.records.signs, b.records.signs), lines: addLines(a.records.lines, b.records.lines) },
    tables: a.tables.map((watches, t) => watches.map((watch, w) => addWatch(watch, b.tables[t]?.[w] ?? { seen: 0 }))),
  };
}

export function addTallies(a: Tally | undefined, b: Tally): Tally {
  return a ? { count: a.count + b.count, first: a.first, last: b.last } : b;
}

export function addStreaks(a: Streak | undefined, b: Streak): Streak {
  if (!b.unbroken) return b;
  if (!a) return { ...b, unbroken: false };
  const distinct = [...new Set([...a.distinct, ...b.distinct])].slice(0, MOST_DISTINCT);
  // A streak of values that say nothing has no records.
  const tally = b.count === 0 ? a : addTallies(a.count === 0 ? undefined : a, b);
  return { count: tally.count, first: tally.first, last: tally.last, distinct, unbroken: a.unbroken };
}

/** The streaks after one more stretch. `filled` says whether any value came before it. */
export function continueStreaks(
  a: WatchCounts['streaks'] = {},
  b: WatchCounts['streaks'] = {},
  filled: boolean,
): WatchCounts['streaks'] {
  const entries = Object.entries(b) as [StreakName, Streak][];
  if (entries.length === 0) return undefined;
  return filled ? Object.fromEntries(entries.map(([name, streak]) => [name, addStreaks(a[name], streak)])) : b;
}

function addSigns<K extends string>(a: Partial<Record<K, Tally>> = {}, b: Partial<Record<K, Tally>> = {}) {
  const sum = { ...a };
  for (const [name, tally] of Object.entries(b) as [K, Tally][]) sum[name] = addTallies(sum[name], tally);
  return sum;
}

function addWatch(a: WatchCounts, b: WatchCounts): WatchCounts {
  const both = a.hash !== undefined && b.hash !== undefined;
  return {
    seen: a.seen + b.seen,
    signs: b.signs ? addSigns(a.signs, b.signs) : a.signs,
    hash: both && a.hash !== b.hash ? VARIED : (a.hash ?? b.hash),
    indents: (a.indents ?? 0) | (b.indents ?? 0),
    streaks: b.seen === 0 ? a.streaks : continueStreaks(a.streaks, b.streaks, a.seen > 0),
    examples: b.examples ? firstExamples([...(a.examples ?? []), ...b.examples]) : a.examples,
  };
}

function firstExamples(examples: Example[]): Example[] {
  const taken = new Map<number, number>();
  return examples.filter(({ byte }) => {
    const before = taken.get(byte) ?? 0;
    taken.set(byte, before + 1);
    return before < EXAMPLES_PER_BYTE;
  });
}

export function addLines(a: RecordCounts['lines'], b: RecordCounts['lines']): RecordCounts['lines'] {
  if (!a || !b) return a ?? b;
  const lengths = [a.shortest, a.longest, a.last.length, b.shortest, b.longest].filter(
    (length) => length !== undefined,
  );
  return { shortest: Math.min(...lengths), longest: Math.max(...lengths), last: b.last };
}
