// Made-up records that fit a layout: its 88 levels, its array counts and its `when` conditions.
import { numberIn } from '../../engine/plan/condition-code.js';
import { blankOf } from '../../engine/plan/page-tables.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import type { Condition } from '../../model/condition.js';
import { type Item, maxLength, type Occurs, type ValueRange, walk } from '../../model/layout.js';
import { IronlakeError, UsageError } from '../../model/problem.js';
import { UnwritableValue } from '../../reference/codec.js';
import { Conditions } from '../../reference/conditions.js';
import { Codecs } from '../../reference/field.js';
import { type Guide, type Slot, Walker } from '../../reference/walker.js';
import { type Random, seeded } from './random.js';
import { Values } from './values.js';

type Maker = (record: number) => Buffer;

const ATTEMPTS = 1000;
const NULLS = 0.15;

export class RecordGenerator {
  readonly #random: Random;
  readonly #codecs: Codecs;
  readonly #conditions: Conditions;
  readonly #walker: Walker;
  readonly #values: Values;
  readonly #makers = new Map<Item, Maker>();
  /** The values that conditions look for in each item, and the counts that each counter may have. */
  readonly #sought = new Map<Item, ValueRange[]>();
  readonly #counts = new Map<Item, Pick<Occurs, 'min' | 'max'>>();
  readonly #length: number;
  #record = 0;

  /** `values` has, by field, `1..120` or `A,B,C`. */
  constructor(
    readonly rules: DecodeRules,
    seed: number,
    values: Record<string, string> = {},
  ) {
    this.#random = seeded(seed);
    this.#codecs = new Codecs(rules, 'writing');
    this.#conditions = new Conditions(this.#codecs);
    this.#walker = new Walker(rules);
    this.#values = new Values(rules, this.#random);
    this.#length = maxLength(rules.lookup.layout);
    const note = (condition: Condition): void => {
      if (condition.kind === 'is')
        this.#sought.set(condition.item, [...(this.#sought.get(condition.item) ?? []), ...condition.values]);
      else if (condition.kind !== 'otherwise')
        ('operand' in condition ? [condition.operand] : condition.operands).forEach(note);
    };
    for (const condition of rules.when.values()) note(condition);
    for (const { occurs } of walk(rules.lookup.layout.records)) {
      if (!occurs?.dependingOn) continue;
      const { min, max } = this.#counts.get(occurs.dependingOn) ?? occurs;
      this.#counts.set(occurs.dependingOn, { min: Math.max(min, occurs.min), max: Math.min(max, occurs.max) });
    }
    for (const [name, given] of Object.entries(values)) {
      const item = rules.lookup.find(name, 'values');
      this.#makers.set(item, this.#listed(item, given));
    }
  }

  next(): Buffer {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const record = this.#attempt();
      if (!record) continue;
      this.#record++;
      return record;
    }
    throw new IronlakeError({
      code: 'layout',
      cause: 'no record could be made that fits the array counts and `when` conditions',
      remedy: 'Check them and --values.',
    });
  }

  #attempt(): Buffer | undefined {
    const record = Buffer.alloc(this.#length, blankOf(this.rules.page));
    const walker = this.#walker;
    // What decides a record's shape is drawn when it is first needed, and must then stay.
    const pinned = new Map<number, Buffer>();
    const pin = (item: Item, at = walker.where(item)): Buffer => {
      if (!pinned.has(at)) pinned.set(at, this.#maker(item)(this.#record));
      pinned.get(at)?.copy(record, at);
      return record.subarray(at, at + item.length);
    };
    let sound = true;
    const guide: Guide = {
      count: ({ item }) => {
        const { min, max, dependingOn: counter } = item.occurs as Required<Occurs>;
        const count = Number(this.#codecs.stored(counter).read(pin(counter)));
        sound &&= count >= min && count <= max;
        return sound ? count : 0;
      },
      views: (candidates, _, speculative) => {
        const chosen = speculative
          ? [this.#random.pick(candidates)]
          : candidates.filter((view) => this.#conditions.chooses(view, pin));
        sound &&= chosen.length > 0;
        return chosen.slice(0, 1);
      },
      field: (slot) => {
        const { item, at } = slot;
        if (this.#sought.has(item) || this.#counts.has(item) || pinned.has(at)) return pin(item, at).length;
        if (item.filler || item.hidden || item.renames) return undefined;
        return this.#isNull(slot, record) ?? this.#maker(item)(this.#record).copy(record, at);
      },
    };
    walker.walk(guide);
    for (const [at, bytes] of pinned) bytes.copy(record, at);
    return sound ? record.subarray(0, walker.reach) : undefined;
  }

  /** Sets a database column's null indicator. For a null, gives the bytes that it takes. */
  #isNull({ item, at }: Slot, record: Buffer): number | undefined {
    const { nullIf } = item.column ?? {};
    if (!nullIf) return undefined;
    const place = nullIf.fromStart ? nullIf.offset : at + nullIf.offset - item.offset;
    const isNull = this.#random.chance(NULLS);
    record
      .fill(0, at, at + item.length)
      .fill(isNull ? Buffer.from(nullIf.hex, 'hex') : 0, place, place + nullIf.hex.length / 2);
    return isNull ? (item.children[0] ?? item).length : undefined;
  }

  #maker(item: Item): Maker {
    let maker = this.#makers.get(item);
    if (!maker) {
      maker = this.#newMaker(item);
      this.#makers.set(item, maker);
    }
    return maker;
  }

  #newMaker(item: Item): Maker {
    const random = this.#random;
    const counts = this.#counts.get(item);
    if (counts) return () => this.#codecs.stored(item).write(String(random.between(counts.min, counts.max)));
    const named = item.conditions.flatMap(({ values }) => values);
    const listed = [...named, ...(this.#sought.get(item) ?? [])].flatMap((range) => this.#inRange(item, range) ?? []);
    const codec = this.#codecs.column(item);
    const lifelike = this.#values.maker(item);
    // With no 88 levels, `<>` and `otherwise` need some values that no condition names.
    const share = named.length > 0 ? 1 : 0.8;
    return (record) => {
      if (listed.length > 0 && random.chance(share)) return random.pick(listed)(record);
      try {
        return codec.write(lifelike(record));
      } catch (error) {
        if (!(error instanceof UnwritableValue)) throw error;
        throw new IronlakeError({
          code: 'layout',
          where: item.name,
          cause: `a made-up value ${error.message}`,
          remedy: 'Give it some with --values.',
        });
      }
    };
  }

  /** Undefined for a value that the field cannot hold, which old copybooks do have. */
  #inRange(item: Item, { from, thru = from }: ValueRange): Maker | undefined {
    const [least, most] = [from, thru].map((end) =>
      Number(item.storage && 'digits' in item.storage ? numberIn(end) : undefined),
    ) as [number, number];
    try {
      const ends = [from, thru].map((end) => this.#conditions.bytes(item, end));
      if (!(Number.isSafeInteger(least) && Number.isSafeInteger(most) && least < most))
        return () => this.#random.pick(ends);
      return () => this.#codecs.stored(item).write(String(this.#random.between(least, most)));
    } catch (error) {
      if (error instanceof UnwritableValue) return undefined;
      throw error;
    }
  }

  #listed(item: Item, given: string): Maker {
    const codec = this.#codecs.column(item);
    const [, least, most] = /^(-?\d{1,15})\.\.(-?\d{1,15})$/.exec(given) ?? [];
    const choices = (least && most ? [least, most] : given.split(',')).map((value) => {
      try {
        return codec.write(value);
      } catch (error) {
        throw error instanceof UnwritableValue
          ? new UsageError({
              code: 'option',
              where: `--values ${item.name}`,
              cause: `${value} ${error.message}`,
              remedy: 'Write 1..120 or A,B,C.',
            })
          : error;
      }
    });
    return least
      ? () => codec.write(String(this.#random.between(Number(least), Number(most))))
      : () => this.#random.pick(choices);
  }
}
