// `when` conditions, tested on a record's bytes.

import { Decimal } from 'decimal.js';
import type { Condition } from '../model/condition.js';
import type { Item, Literal, ValueRange } from '../model/layout.js';
import { charactersOf } from './characters.js';
import type { Codecs } from './field.js';
import { literalBytes, literalNumber } from './literals.js';
import { isExactNumber, pageOf } from './storage.js';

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
    const number = isExactNumber(item) ? literalNumber(literal) : undefined;
    if (number !== undefined) return this.codecs.stored(item).write(number);
    return literalBytes(literal, pageOf(item, this.codecs.rules), item.length);
  }

  #test(item: Item, range: ValueRange): (bytes: Buffer) => boolean {
    const known = this.#tests.get(range);
    if (known) return known;
    const page = pageOf(item, this.codecs.rules);
    const ends = [range.from, range.thru ?? range.from];
    const [least, most] = isExactNumber(item) ? ends.map(literalNumber) : [];
    let test: (bytes: Buffer) => boolean;
    if (least !== undefined && most !== undefined) {
      test = (bytes) => {
        const value = bytes.length === item.length && this.codecs.stored(item).read(bytes);
        return value ? new Decimal(value).gte(least) && new Decimal(value).lte(most) : false;
      };
    } else {
      const [low, high] = ends.map((literal) => this.bytes(item, literal)) as [Buffer, Buffer];
      const { blank } = charactersOf(page);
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
