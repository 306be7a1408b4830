import type { Condition } from '../../model/condition.js';
import type { Item, Literal, ValueRange } from '../../model/layout.js';
import { IronlakeError, printable } from '../../model/problem.js';
import { encodeText } from '../../text/codepages.js';
import { wideBytes } from '../batch/arena.js';
import { Flag, Op } from '../kernels/abi.js';
import { scaleOf } from './columns.js';
import { fieldReader } from './field-reader.js';
import { blankOf } from './page-tables.js';
import type { Label, Program } from './program.js';
import type { FieldReader } from './reader.js';
import type { DecodeRules } from './rules.js';

interface Branch {
  program: Program;
  rules: DecodeRules;
  /** The view that the condition chooses. */
  view: Item;
}

/** Adds the steps that jump to `yes` or `no`. */
export function addCondition(branch: Branch, condition: Condition, yes: Label, no: Label): void {
  const { program, rules, view } = branch;
  switch (condition.kind) {
    case 'not':
      addCondition(branch, condition.operand, no, yes);
      return;
    case 'otherwise': {
      const others = rules.lookup.views(view).flatMap((other) => rules.when.get(other) ?? []);
      const operands = others.filter((other) => other.kind !== 'otherwise');
      addCondition(branch, { kind: 'or', operands }, no, yes);
      return;
    }
    case 'is':
      chain(condition.values, (range, next) => addTest(branch, condition.item, range, yes, next), no);
      return;
    case 'or':
      chain(condition.operands, (operand, next) => addCondition(branch, operand, yes, next), no);
      return;
    case 'and':
      chain(condition.operands, (operand, next) => addCondition(branch, operand, next, no), yes);
  }

  function chain<T>(parts: T[], add: (part: T, next: Label) => void, last: Label): void {
    if (parts.length === 0) program.add(Op.Jump, last);
    parts.forEach((part, i) => {
      const next = i === parts.length - 1 ? last : {};
      add(part, next);
      if (next !== last) program.place(next);
    });
  }
}

function addTest({ program, rules, view }: Branch, item: Item, range: ValueRange, yes: Label, no: Label): void {
  const reader = fieldReader(item, rules);
  const mark = program.markFor(item, view);
  const ends = [range.from, range.thru ?? range.from];
  const fail = (literal: Literal, cause: string): never => {
    const remedy = "Give a value that the field can hold, or its bytes as X'…'.";
    throw new IronlakeError({
      code: 'condition',
      where: `when ${view.name}`,
      cause: `${item.name} can never be the value given: ${cause}`,
      samples: [printable(`The value is ${literal.value}.`)],
      remedy,
    });
  };

  const numbers = reader.flags & Flag.Totalled ? ends.map(numberIn) : [];
  if (numbers.length > 0 && numbers.every((number) => number !== undefined)) {
    const bounds = numbers.map((number) => unscaled(number, reader) ?? fail(range.from, 'it has fewer digits'));
    // Read at full width, so that one comparison serves every type.
    const wide: FieldReader = { ...reader, type: { kind: 'decimal', precision: 38, scale: 0 } };
    const probe = program.probe({ role: 'test', item, reader: wide, lenient: true, speculative: true });
    program.add(Op.TestNumber, mark, probe, yes, no, Buffer.concat(bounds.map(wideBytes)));
    return;
  }

  const blank = blankOf(reader.page);
  // In double-byte text a blank is two bytes, so the field is compared with a padded value.
  const padding = ['utf16', 'dbcs'].includes(reader.page.kind)
    ? encodeText(reader.page, reader.page.kind === 'dbcs' ? '\u3000' : ' ')
    : undefined;
  const bytes = ends.map((literal) => {
    const encoded = bytesOf(literal, reader) ?? fail(literal, `code page ${reader.page.name} has no such character`);
    const kept = padding ? encoded : encoded.subarray(0, encoded.findLastIndex((byte) => byte !== blank) + 1);
    return kept.length <= item.length ? kept : fail(literal, `it is ${item.length} bytes long`);
  }) as [Uint8Array, Uint8Array];
  if (!range.thru && !padding && (range.from.kind === 'text' || range.from.kind === 'number')) {
    program.add(Op.TestText, mark, item.offset, yes, no, item.length, bytes[0], bytes[0].length, blank);
    return;
  }
  const bounds = Buffer.alloc(2 * item.length, padding ?? blank);
  bounds.set(bytes[0]);
  bounds.set(bytes[1], item.length);
  program.add(Op.TestBytes, mark, item.offset, yes, no, item.length, bounds, blank);
}

export function numberIn(literal: Literal): string | undefined {
  if (literal.kind === 'figurative' && literal.value === 'zero') return '0';
  const spelled = literal.kind === 'number' || (literal.kind === 'text' && /^[+-]?\d+(\.\d+)?$/.test(literal.value));
  return spelled ? literal.value : undefined;
}

function unscaled(number: string, reader: FieldReader): bigint | undefined {
  const [whole = '', fraction = ''] = number.split('.');
  const scale = scaleOf(reader.type);
  if (/[1-9]/.test(fraction.slice(scale))) return undefined;
  const digits = (whole.replace(/^[+-]/, '') + fraction.slice(0, scale).padEnd(scale, '0')).replace(/^0+/, '');
  return digits.length > 38 ? undefined : BigInt(digits) * (whole.startsWith('-') ? -1n : 1n);
}

export function bytesOf(literal: Literal, { page, length }: FieldReader): Uint8Array | undefined {
  const filled = (text: string): Uint8Array | undefined => {
    const unit = encodeText(page, text || ' ');
    return unit && Buffer.alloc(length, unit);
  };
  if (literal.kind === 'hex') return Buffer.from(literal.value, 'hex');
  if (literal.kind === 'all') return filled(literal.value);
  if (literal.kind !== 'figurative') return encodeText(page, literal.value);
  if (literal.value === 'low-value') return Buffer.alloc(length, 0);
  if (literal.value === 'high-value') return Buffer.alloc(length, 0xff);
  return filled({ space: ' ', zero: '0', quote: '"' }[literal.value]);
}
