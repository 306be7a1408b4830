// Holds one row to the record that it came from.

import { decimalText } from '../../engine/batch/value-text.js';
import { Flag } from '../../engine/kernels/abi.js';
import { type Column, columnsOf, type Node, pathsOf, scaleOf } from '../../engine/plan/columns.js';
import type { DecodeRules } from '../../engine/plan/rules.js';
import { type Item, maxLength, type Occurs, walk } from '../../model/layout.js';
import { traitsOf } from '../../model/storages.js';
import { type FieldCodec, UnwritableValue } from '../../reference/codec.js';
import { Conditions } from '../../reference/conditions.js';
import { toDigits } from '../../reference/decimal.js';
import { Codecs } from '../../reference/field.js';
import { referenceMask } from '../../reference/masks.js';
import { leftOver, pathOf, type Row, RowShape } from '../../reference/row.js';
import { type Slot, Walker } from '../../reference/walker.js';
import { type Difference, FATES, type Fate } from './model.js';

const rank = (fate: Fate): number => FATES.indexOf(fate);
const [INVALID, IN_VALUE, EQUAL, MASKED, DIFFERENT] = (
  ['invalid', 'equalInValue', 'equal', 'masked', 'different'] as const
).map(rank) as [number, number, number, number, number];

interface Options {
  view?: Item;
  /** Without it, hashed columns are not checked. */
  maskKey?: string;
  /** CSV's apostrophe before a formula. */
  guarded: boolean;
}

export class RecordChecker {
  readonly shape: RowShape;
  /** For each byte of the last record, an index into FATES. */
  marks: Uint8Array;
  readonly #codecs: Codecs;
  readonly #conditions: Conditions;
  readonly #walker: Walker;
  readonly #sums = new Map<Column, bigint>();
  #found: Difference[] = [];
  /** An array's count was invalid, so a masked field could be anywhere. */
  #unplaced = false;

  constructor(
    readonly rules: DecodeRules,
    readonly nodes: Node[],
    readonly options: Options,
  ) {
    this.#codecs = new Codecs(rules);
    this.#conditions = new Conditions(this.#codecs);
    this.#walker = new Walker(rules, options.view);
    this.shape = new RowShape(nodes, rules.lookup);
    this.marks = new Uint8Array(maxLength(rules.lookup.layout));
  }

  /** Of all the rows so far. */
  totals(): Record<string, string> {
    const paths = pathsOf(this.nodes);
    return Object.fromEntries(
      columnsOf(this.nodes).flatMap((column, i) =>
        column.reader.flags & Flag.Totalled
          ? [[paths[i], decimalText(this.#sums.get(column) ?? 0n, scaleOf(column.reader.type))]]
          : [],
      ),
    );
  }

  /** The record's own bytes say which views and how many elements to expect. Empties the row. */
  check(record: Buffer, row: Row): Difference[] {
    const { masks, lookup } = this.rules;
    const walker = this.#walker;
    const bytesOf = (item: Item, at = walker.where(item)): Buffer => record.subarray(at, at + item.length);
    const slots: Slot[] = [];
    this.#found = [];
    this.#unplaced = false;
    this.marks.fill(0);
    walker.walk({
      count: ({ item }) => this.#count(item, bytesOf((item.occurs as Required<Occurs>).dependingOn)),
      array: (slot, count) => {
        const other = this.shape.lengths(row, slot).find((length) => length !== count);
        if (other !== undefined)
          this.#found.push({
            field: slot.item.name,
            message: 'its number of elements differs',
            source: `${count}`,
            output: `${other}`,
          });
      },
      views: (candidates, _, speculative) => {
        if (speculative) return candidates;
        const hiding = masks
          ? lookup.views(candidates[0] as Item).filter((view) => !candidates.includes(view) && masks.within(view))
          : [];
        return [...candidates.filter((view) => this.#conditions.chooses(view, bytesOf)), ...hiding];
      },
      field: (slot) => {
        slots.push(slot);
        // A date may be made of a group, of which one field is masked.
        for (const item of masks ? walk([slot.item]) : [])
          if (masks?.of(item)) this.#mark(slot.at + item.offset - slot.item.offset, item.length, MASKED);
        return slot.item.storage?.kind === 'varying'
          ? this.#codecs.stored(slot.item).used?.(bytesOf(slot.item, slot.at))
          : undefined;
      },
    });
    if (walker.lost) this.#mark(walker.reach, record.length, INVALID);
    for (const slot of slots) this.#field(slot, record, row);
    const [path, output] = leftOver(row) ?? [];
    if (path) this.#found.push({ field: path.slice(1), message: 'the record has no such field', output });
    return this.#found;
  }

  #count(array: Item, bytes: Buffer): number | undefined {
    const { min, max, dependingOn: counter } = array.occurs as Required<Occurs>;
    const { countsByValue, ignoreMinOccurs } = this.rules;
    const value = bytes.length === counter.length ? this.#codecs.stored(counter).read(bytes) : undefined;
    const named = countsByValue.get(array);
    const count = named ? Math.min(max, named[value ?? ''] ?? Number.NaN) : Number(value ?? Number.NaN);
    const known = count >= (ignoreMinOccurs ? 0 : min) && count <= max;
    this.#unplaced ||= !known;
    return known ? count : undefined;
  }

  #mark(at: number, length: number, fate: number): void {
    const { marks } = this;
    for (let i = at, end = Math.min(at + length, marks.length); i < end; i++)
      if ((marks[i] as number) < fate) marks[i] = fate;
  }

  #field(slot: Slot, record: Buffer, row: Row): void {
    const { item, at } = slot;
    const place = this.shape.place(slot);
    if (!place) return;
    const { column } = place;
    const codec = this.#codecs.column(item);
    const whole = record.subarray(at, at + item.length);
    const bytes = codec.used ? whole.subarray(0, codec.used(whole)) : whole;
    const isNull = this.#saysNull(slot, record);
    let output: string | null = null;
    let fate: number | undefined;
    const source = (): string | null | undefined => (isNull ? null : this.#source(codec, column, item, bytes));
    try {
      output = this.shape.take(row, place, slot.indexes);
      if (this.options.guarded && output?.[0] === "'" && source() !== output) output = output.slice(1);
      if (output !== null && column.reader.flags & Flag.Totalled) this.#add(column, output);
      const { mask } = column.reader;
      if (mask && mask.kind !== 'none') fate = this.#isMasked(column, source(), output) ? MASKED : undefined;
      else fate = this.#fate(codec, column, bytes, output, isNull, source);
    } catch (error) {
      if (!(error instanceof UnwritableValue)) throw error;
    }
    // A view of masked bytes has had them taken out.
    const shielded =
      column.reader.flags & Flag.OverlapsMask &&
      (this.#unplaced || this.marks.subarray(at, at + item.length).includes(MASKED));
    if (fate === undefined && shielded) fate = MASKED;
    this.#mark(at, bytes.length, fate ?? DIFFERENT);
    if (fate !== undefined) return;
    const field = pathOf(place, slot.indexes);
    if (this.rules.masks?.of(item)) this.#found.push({ field, message: 'it is not the mask of the source' });
    else
      this.#found.push({
        field,
        message: '',
        source: source() === undefined ? `invalid bytes ${bytes.toString('hex').toUpperCase()}` : source(),
        output,
      });
  }

  #fate(
    codec: FieldCodec,
    { lenient, reader }: Column,
    bytes: Buffer,
    output: string | null,
    isNull: boolean,
    source: () => string | null | undefined,
  ): number | undefined {
    if (output === null) {
      const value = source();
      if (value === null) return IN_VALUE;
      return value === undefined && (lenient || bytes.length < reader.length) ? INVALID : undefined;
    }
    let encoded: Buffer | undefined;
    try {
      encoded = codec.write(output);
    } catch (error) {
      // A field may hold what its picture would not write, such as 12.5 moved into it as text.
      if (!(error instanceof UnwritableValue)) throw error;
    }
    const equal = !isNull && encoded?.equals(bytes);
    // The same bytes settle it, unless padding or rounding could have hidden a change.
    if (equal && reader.type.kind !== 'double' && isVisible(output, 0) && isVisible(output, output.length - 1))
      return EQUAL;
    return source() === codec.plain(output) ? (equal ? EQUAL : IN_VALUE) : undefined;
  }

  /** What a field holds. Text takes what there is of a short record, and anything else is cut off. */
  #source(codec: FieldCodec, { reader }: Column, item: Item, bytes: Buffer): string | null | undefined {
    const { readableWhenCut, characters } = traitsOf(item.storage);
    if (bytes.length === 0) return null;
    if (bytes.length < item.length && !readableWhenCut && !(characters && this.rules.freeFormZoned)) return undefined;
    const value = codec.read(bytes);
    const { limit, type } = reader;
    if (!value || !limit || !(reader.flags & Flag.Totalled)) return value;
    // A narrower type, as with --types classic, cannot hold all that the field can.
    try {
      const size = BigInt(toDigits(value, { scale: scaleOf(type), signed: true }).digits);
      return size < limit || (size === limit && value[0] === '-' && type.kind !== 'decimal') ? value : undefined;
    } catch {
      return undefined;
    }
  }

  #saysNull({ item, at }: Slot, record: Buffer): boolean {
    const { nullIf } = item.column ?? {};
    if (!nullIf) return false;
    const [place, length] = [
      nullIf.fromStart ? nullIf.offset : at + nullIf.offset - item.offset,
      nullIf.hex.length / 2,
    ];
    this.#mark(place, length, EQUAL);
    return record.toString('hex', place, place + length) === nullIf.hex.toLowerCase();
  }

  #isMasked({ reader }: Column, source: string | null | undefined, output: string | null): boolean {
    const { mask, inner } = reader as Required<Column['reader']>;
    if (typeof source !== 'string' || output === null) return typeof source !== 'string' && output === null;
    const { type } = inner;
    if (mask.kind === 'hash' && !this.options.maskKey) return /^([\da-f]{64})?$/.test(output);
    let text =
      type.kind === 'binary'
        ? Buffer.from(source, 'base64').toString('hex')
        : type.kind === 'date'
          ? source.slice(0, 10)
          : source;
    if (type.kind === 'decimal') text = decimalText(unscaled(source, type.scale), type.scale);
    return referenceMask(mask, text, this.options.maskKey) === output;
  }

  #add(column: Column, value: string): void {
    this.#sums.set(column, (this.#sums.get(column) ?? 0n) + unscaled(value, scaleOf(column.reader.type)));
  }
}

const isVisible = (text: string, at: number): boolean => text.charCodeAt(at) > 0x20 && text.charCodeAt(at) < 0x7f;

function unscaled(value: string, scale: number): bigint {
  const { negative, digits } = toDigits(value, { scale, signed: true });
  return negative ? -BigInt(digits) : BigInt(digits);
}
