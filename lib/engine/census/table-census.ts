import { type Item, walk } from '../../model/layout.js';
import { traitsOf } from '../../model/storages.js';
import type { CodePage } from '../../text/codepages.js';
import type { Arena } from '../batch/arena.js';
import type { Batch } from '../batch/batch.js';
import type { Decoder } from '../batch/decoder.js';
import { Col, Entry, Flag, Frame, Row } from '../kernels/abi.js';
import { Watch as Block, Example as ExampleAt, Tally as TallyAt, Wanted, WatchFlag } from '../kernels/census-abi.js';
import { blankOf } from '../plan/page-tables.js';
import type { DecodePlan } from '../plan/placement.js';
import type { DecodeRules } from '../plan/rules.js';
import { byteSetsOf } from './byte-sets.js';
import {
  continueStreaks,
  EXAMPLES_PER_BYTE,
  type Example,
  MOST_DISTINCT,
  SIGNS,
  type Streak,
  type StreakName,
  VARIED,
  type WatchCounts,
} from './counts.js';
import { type StreakTest, streakTestsOf } from './streaks.js';
import { type FieldWatch, type GapWatch, pageOf, type Watch, watchesOf } from './watches.js';

/** On each side of an unusual byte: enough for its word, and an address's domain. */
const CONTEXT_BYTES = 20;

/** A watch in the kernels' memory, and what is kept for it on this side. */
interface Linked {
  watch: Watch;
  block: number;
  tests: [StreakName, StreakTest][];
  /** Whether any value has been neither blank nor zero. */
  filled: boolean;
  streaks?: WatchCounts['streaks'];
  examples: Example[];
}

/** Counts, in every record that a table takes, the things that a true copybook makes rare. It never judges. */
export class TableCensus {
  readonly #arena: Arena;
  readonly #watches: Linked[];
  /** The fields of UTF-8 lines, in which an accent may move the others. */
  readonly #accented: Linked[];
  readonly #pages = new Map<CodePage, { bytes: number; wanted: Buffer }>();
  readonly #marks: number;
  readonly #list: number;
  readonly #scratch: number;

  constructor(
    readonly decoder: Decoder,
    plan: DecodePlan,
    readonly rules: DecodeRules,
    lines: boolean,
  ) {
    const { arena, batch, columns } = decoder;
    this.#arena = arena;
    this.#marks = arena.allocate(4 * batch.capacity);
    this.#list = arena.allocate(256 * EXAMPLES_PER_BYTE * ExampleAt.Size);
    this.#scratch = arena.allocate(columns.reduce((most, { reader }) => Math.max(most, reader.maxSize), 0));
    this.#watches = watchesOf(plan, rules).map((watch) => {
      const block = arena.allocate(Block.Size);
      arena.set(block + Block.Offset, watch.offset);
      arena.set(block + Block.Length, watch.length);
      if (watch.kind === 'gap') this.#linkGap(watch, block);
      else this.#linkField(watch, block);
      return { watch, block, tests: watch.kind === 'gap' ? [] : streakTestsOf(watch), filled: false, examples: [] };
    });
    const moves = ({ watch }: Linked): boolean =>
      watch.kind !== 'gap' && !watch.column.speculative && traitsOf(watch.item.storage).characters;
    this.#accented = lines && rules.page.kind === 'utf8' ? this.#watches.filter(moves) : [];
  }

  /** Forgets the last chunk. */
  reset(): void {
    const arena = this.#arena;
    for (const linked of this.#watches) {
      const { watch, block } = linked;
      arena.bytes.fill(0, block + Block.LastFilled, block + Block.Size);
      Object.assign(linked, { filled: false, streaks: undefined, examples: [] });
      if ((watch.kind === 'text' || watch.kind === 'varying') && !watch.masked)
        arena.bytes.set(this.#page(pageOf(watch)).wanted, arena.get(block + Block.Wanted));
    }
  }

  /** Takes the rows that the decoder has just kept of this batch. */
  add(batch: Batch): void {
    const { kernels, words } = this.#arena;
    words.fill(0, this.#marks >> 2, (this.#marks >> 2) + batch.count);
    kernels.beginCensus(batch.rows, batch.first, this.#marks);
    const invalidInViews: number[] = [];
    for (const linked of this.#watches) {
      const { watch, block } = linked;
      if (watch.kind === 'gap') {
        kernels.watchGap(block);
        continue;
      }
      if (kernels.watchNulls(block, this.#scratch) && watch.column.speculative) invalidInViews.push(block);
      if (watch.kind === 'text') this.#takeExamples(linked, kernels.watchText(block, this.#list));
      else if (watch.kind === 'varying') this.#takeExamples(linked, kernels.watchVarying(block, this.#list));
      else if (watch.kind === 'binary') kernels.watchBinary(block);
      else if (watch.kind === 'amount') kernels.watchAmount(block);
      else if (watch.kind === 'packed') kernels.watchPacked(block);
      else if (watch.kind === 'float') kernels.watchHexFloat(block);
      if (linked.tests.length > 0) this.#followStreaks(linked, watch, batch);
    }
    for (const block of invalidInViews) kernels.watchLostInViews(block, this.#scratch);
    for (const { block } of this.#accented) kernels.watchAccents(block);
  }

  /** Since the last `reset`. */
  counts(): WatchCounts[] {
    const arena = this.#arena;
    const double = (address: number): number => arena.doubles[address >> 3] as number;
    return this.#watches.map(({ block, streaks, examples }) => {
      const counts: WatchCounts = { seen: double(block + Block.Seen), streaks };
      SIGNS.forEach((name, sign) => {
        const at = block + Block.Tallies + sign * TallyAt.Size;
        const count = double(at + TallyAt.Count);
        if (count > 0)
          counts.signs = {
            ...counts.signs,
            [name]: { count, first: double(at + TallyAt.First), last: double(at + TallyAt.Last) },
          };
      });
      if (counts.signs?.data) counts.hash = arena.get(block + Block.Varied) ? VARIED : arena.get(block + Block.Hash);
      if (counts.signs?.indented) counts.indents = arena.get(block + Block.Indents);
      if (examples.length > 0) counts.examples = examples;
      return counts;
    });
  }

  #page(page: CodePage): { bytes: number; wanted: Buffer } {
    let stored = this.#pages.get(page);
    if (!stored) {
      const { bytes, wanted } = byteSetsOf(page);
      stored = { bytes: this.#arena.store(bytes), wanted };
      this.#pages.set(page, stored);
    }
    return stored;
  }

  #linkGap({ role, item, frame, startFrame, length }: GapWatch, block: number): void {
    const arena = this.#arena;
    const address = (index: number): number => this.decoder.linked.frames + index * Frame.Size;
    arena.set(block + Block.Bytes, this.#page(this.rules.page).bytes);
    arena.set(block + Block.Frame, address(frame));
    arena.set(block + Block.Aux, startFrame === undefined ? 0 : address(startFrame));
    arena.set(block + Block.Flags, role === 'tail' && !varyingArrayIn(item) ? WatchFlag.AlwaysSeen : 0);
    // Unused elements are as many as the count leaves, so only the first is compared.
    arena.set(block + Block.Stride, (role !== 'filler' && varyingArrayIn(item)?.length) || length);
  }

  #linkField(watch: FieldWatch, block: number): void {
    const arena = this.#arena;
    const col = this.decoder.address(watch.index);
    arena.set(block + Block.Bytes, this.#page(pageOf(watch)).bytes);
    arena.set(block + Block.Col, col);
    arena.set(block + Block.Frame, arena.get(col + Col.Frame));
    arena.set(
      block + Block.Flags,
      (watch.signed ? WatchFlag.Signed : 0) | (watch.littleEndian ? WatchFlag.LittleEndian : 0),
    );
    arena.set(block + Block.View, watch.view);
    arena.set(block + Block.Rivals, watch.rivals);
    arena.bytes.writeBigInt64LE(watch.limit, block + Block.Limit);
    if (watch.kind === 'text' || watch.kind === 'varying') arena.set(block + Block.Wanted, arena.allocate(Wanted.Size));
    const { storage } = watch.item;
    if (storage?.kind !== 'varying') return;
    arena.set(block + Block.Aux, watch.reader.inner?.offset ?? 0);
    arena.set(block + Block.Stride, watch.reader.flags & Flag.DoubleBytes ? 2 : 1);
    arena.set(block + Block.Limit, storage.unpadded ? 0 : 1);
  }

  #takeExamples({ watch, examples }: Linked, end: number): void {
    const arena = this.#arena;
    for (let at = this.#list; at < end; at += ExampleAt.Size) {
      const address = arena.get(at + ExampleAt.Address);
      const prefix = watch.kind === 'varying' ? (watch.reader.inner?.offset ?? 0) : 0;
      const start = arena.get(arena.get(at + ExampleAt.Entry) + Entry.Base) + watch.offset + prefix;
      const [from, to] = [
        Math.max(start, address - CONTEXT_BYTES),
        Math.min(arena.get(at + ExampleAt.End), address + CONTEXT_BYTES),
      ];
      examples.push({ byte: arena.bytes[address] as number, hex: arena.bytes.toString('hex', from, to) });
    }
  }

  #followStreaks(linked: Linked, watch: FieldWatch, batch: Batch): void {
    const last = this.#arena.get(linked.block + Block.LastFilled);
    if (last === 0) return;
    let streaks: WatchCounts['streaks'];
    for (const [name, test] of linked.tests) {
      const streak = this.#lookBack(linked.block, watch, batch, last, test);
      if (streak) streaks = { ...streaks, [name]: streak };
    }
    linked.streaks = continueStreaks(linked.streaks, streaks, linked.filled);
    linked.filled = true;
  }

  /** The streak that ends this batch, unless its last value breaks it. */
  #lookBack(
    block: number,
    { offset, length, kind, reader }: FieldWatch,
    batch: Batch,
    last: number,
    test: StreakTest,
  ): Streak | undefined {
    const arena = this.#arena;
    const frame = arena.get(block + Block.Frame);
    const first = arena.get(frame + (arena.get(frame + Frame.HasGaps) ? Frame.Present : Frame.First));
    const blank = kind === 'text' ? blankOf(reader.page) : 0;
    let streak: Streak | undefined;
    for (let entry = last; entry >= first; entry -= Entry.Size) {
      const at = arena.get(entry + Entry.Base) + offset;
      const end = Math.min(at + length, arena.get(entry + Entry.End));
      let filled = at;
      while (filled < end && ((arena.bytes[filled] as number) | blank) === blank) filled++;
      if (filled >= end || (kind === 'binary' && end < at + length)) continue;
      const value = arena.bytes.subarray(at, end);
      const shows = test(value, end < arena.get(entry + Entry.End) ? arena.bytes[end] : undefined);
      if (shows === false) return streak && streak.count > 0 ? { ...streak, unbroken: false } : undefined;
      streak ??= { count: 0, first: -1, last: -1, distinct: [], unbroken: true };
      if (shows) extend(streak, batch.first + (arena.get(entry + Entry.Row) - batch.rows) / Row.Size, value);
    }
    return streak;
  }
}

/** Adds an earlier value. */
function extend(streak: Streak, record: number, value: Buffer): void {
  if (record !== streak.first) streak.count++;
  streak.first = record;
  streak.last = Math.max(streak.last, record);
  if (streak.distinct.length >= MOST_DISTINCT) return;
  // Too few bits to give a value away.
  const hash = value.reduce((sum, byte) => (sum * 31 + byte) % 1021, 0);
  if (!streak.distinct.includes(hash)) streak.distinct.push(hash);
}

const varyingArrayIn = (item: Item): Item | undefined =>
  [...walk([item])].findLast(({ occurs }) => occurs?.dependingOn);
