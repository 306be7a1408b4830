// `when` conditions, tested on a record's bytes.

import { Decimal } from 'decimal.js';
import { Flag } from '../engine/kernels/abi.js';
import { bytesOf, numberIn } from '../engine/plan/condition-code.js';
import { fieldReader } from '../engine/plan/field-reader.js';
import { blankOf } from '../engine/plan/page-tables.js';
import type { Condition } from '../model/condition.js';
import type { Item, Literal, ValueRange } from '../model/layout.js';
import type { Codecs } from './field.js';

export class Conditions {
  readonly #tests = new Map<ValueRange, (bytes: Buffer) => boolean>();

  constructor(readonly codecs: Codecs) {}

  /** Whether `when` chooses this view. `field` gives a tested item's bytes. */
  chooses(view: Item, field: (item: Item) => Buffer): boolean {
    const { when, lookup } = this.codecs.rules;
    const holds = (condition: Condition | undefined): boolean => {
      switch (condition?.kind) {
        case 'is':
          return condition.values.some((range) => this.#test(condition.item, range)(field(condition.item)));
        case 'not':
          return !holds(condition.operand);
        case 'and':
          return condition.operands.every(holds);
        case 'or':
          return condition.operands.some(holds);
        case 'otherwise':
        case undefined:
          return false;
      }
    };
    const own = when.get(view);
    return own?.kind === 'otherwise' ? !lookup.views(view).some((other) => holds(when.get(other))) : holds(own);
  }

  /** A literal as the field would hold it. */
  bytes(item: Item, literal: Literal): Buffer {
    const reader = fieldReader(item, this.codecs.rules);
    const number = reader.flags & Flag.Totalled ? numberIn(literal) : undefined;
    if (number !== undefined) return this.codecs.stored(item).write(number);
    const bytes = Buffer.alloc(item.length, reader.page.kind === 'utf16' ? Buffer.of(0, 0x20) : blankOf(reader.page));
    bytes.set((bytesOf(literal, reader) ?? []).slice(0, item.length));
    return bytes;
  }

  #test(item: Item, range: ValueRange): (bytes: Buffer) => boolean {
    const known = this.#tests.get(range);
    if (known) return known;
    const { flags, page } = fieldReader(item, this.codecs.rules);
    const ends = [range.from, range.thru ?? range.from];
    const [least, most] = flags & Flag.Totalled ? ends.map(numberIn) : [];
    let test: (bytes: Buffer) => boolean;
    if (least !== undefined && most !== undefined) {
      test = (bytes) => {
        const value = bytes.length === item.length && this.codecs.stored(item).read(bytes);
        return value ? new Decimal(value).gte(least) && new Decimal(value).lte(most) : false;
      };
    } else {
      const [low, high] = ends.map((literal) => this.bytes(item, literal)) as [Buffer, Buffer];
      const blank = blankOf(page);
      const asText =
        !range.thru && (range.from.kind === 'text' || range.from.kind === 'number') && page.kind !== 'utf16';
      test = (bytes) => {
        const whole = Buffer.alloc(item.length, blank);
        whole.set(bytes);
        for (let end = item.length; asText && (whole[end - 1] === 0 || whole[end - 1] === blank); end--)
          whole[end - 1] = blank;
        return whole.compare(low) >= 0 && whole.compare(high) <= 0;
      };
    }
    this.#tests.set(range, test);
    return test;
  }
}
