import { Col, Entry, Form, Frame, Print, Step } from '../abi';
import { printFloat } from '../host';
import { copy, int, ptr, put } from '../memory';
import { printBase64, printDate, printNumber, printTimestamp } from './format';

const QUOTE: i32 = 0x22;
const NULL_WORD: u32 = 0x6c6c756e;

export let printedRows = 0;

export function rewind(first: usize, end: usize): void {
  for (let col = first; col < end; col += Col.Size) {
    put(col, Col.DefCursor, ptr(col, Col.Defs));
    put(col, Col.ValueCursor, ptr(col, Col.Values));
  }
}

/** Puts rows back together from the columns, as JSON or CSV, until `rows` are done or `limit` is passed. */
export function printRows(program: usize, rows: i32, from: usize, limit: usize): usize {
  let out = from;
  let cell: usize = 0;
  let step = program;
  printedRows = 0;
  while (true) {
    copy(out, ptr(step, Step.Literal), int(step, Step.LiteralLength));
    out += int(step, Step.LiteralLength);
    const op = int(step, Step.Op);
    const col = ptr(step, Step.Column);
    let next = step + Step.Size;
    if (op === Print.EndRow) {
      if (++printedRows === rows || out > limit) return out;
      next = program;
    } else if (op <= Print.GuardedValue) out = printValue(col, op, out);
    else if (op === Print.Struct || op === Print.List) {
      const missing = int(step, Step.Level) - <i32>load<u8>(ptr(col, Col.DefCursor));
      if (missing > 0) {
        const empty = op === Print.List && missing === 1;
        store<u32>(out, empty ? 0x5d5b : NULL_WORD);
        out += empty ? 2 : 4;
        skipSlot(col, ptr(step, Step.ColumnsEnd));
        next = program + int(step, Step.Target);
      } else store<u8>(out++, op === Print.List ? 0x5b : 0x7b);
    } else if (op === Print.NextElement) {
      const more = repeatsAt(col, int(step, Step.Level));
      store<u8>(out++, more ? 0x2c : 0x5d);
      if (more) next = program + int(step, Step.Target);
    } else if (op === Print.BeginCell) cell = out;
    else if (op === Print.EndCell) out = load<u32>(cell) === NULL_WORD ? cell : quoteInPlace(cell, out);
    else if (op !== Print.Nothing) unreachable();
    step = next;
  }
}

// @inline
function skipSlot(first: usize, end: usize): void {
  for (let col = first; col < end; col += Col.Size) put(col, Col.DefCursor, ptr(col, Col.DefCursor) + 1);
}

// @inline
function repeatsAt(col: usize, level: i32): bool {
  const slot = <i32>(ptr(col, Col.DefCursor) - ptr(col, Col.Defs));
  const entry = ptr(ptr(col, Col.Frame), Frame.First) + slot * Entry.Size;
  return slot < int(col, Col.Slots) && <i32>load<u8>(entry + Entry.Rep) === level;
}

// @inline
function printValue(col: usize, op: i32, out: usize): usize {
  const def = ptr(col, Col.DefCursor);
  put(col, Col.DefCursor, def + 1);
  if (<i32>load<u8>(def) !== int(col, Col.MaxDef)) {
    store<u32>(out, NULL_WORD);
    return op === Print.JsonValue ? out + 4 : out;
  }
  const value = ptr(col, Col.ValueCursor);
  const form = int(col, Col.Form);
  const width = int(col, Col.Width);
  put(col, Col.ValueCursor, value + (width !== 0 ? width : 4 + load<i32>(value)));
  if (form === Form.Number) return printNumber(value, width, int(col, Col.Scale), out);
  if (form === Form.Float || form === Form.Double) return printFloat(load<f64>(value), form === Form.Float, out);

  store<u8>(out, QUOTE);
  let to = out + 1;
  if (form === Form.Text) {
    if (op === Print.GuardedValue && load<i32>(value) > 0 && startsFormula(load<u8>(value, 4))) store<u8>(to++, 0x27);
    to = printText(value + 4, value + 4 + load<i32>(value), op === Print.JsonValue, to);
  } else if (form === Form.Bytes) to = printBase64(value + 4, load<i32>(value), to);
  else if (form === Form.Date) to = printDate(load<i32>(value), to);
  else if (form === Form.Timestamp || form === Form.Instant) to = printTimestamp(load<i64>(value), to);
  else unreachable();
  if (form === Form.Instant) store<u8>(to++, 0x5a);
  store<u8>(to, QUOTE);
  return to + 1;
}

function startsFormula(first: i32): bool {
  return first === 0x3d || first === 0x2b || first === 0x2d || first === 0x40 || first === 9 || first === 13;
}

/** Copies sixteen bytes at a time, up to the next one that may need an escape. */
// @inline
function printText(from: usize, end: usize, json: bool, out: usize): usize {
  let to = out;
  let at = from;
  while (at < end) {
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(0x22)), i8x16.eq(bytes, i8x16.splat(0x5c)));
    const plain = <usize>ctz(i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(0x20)))) | 0x10000);
    const count = min<usize>(plain, end - at);
    v128.store(to, bytes);
    at += count;
    to += count;
    if (count < 16 && at < end) to = printEscaped(load<u8>(at++), json, to);
  }
  return to;
}

function printEscaped(byte: i32, json: bool, out: usize): usize {
  if (!json) {
    store<u16>(out, byte | (QUOTE << 8));
    return out + (byte === QUOTE ? 2 : 1);
  }
  if (byte >= 0x20) {
    store<u16>(out, 0x5c | (byte << 8));
    return out + 2;
  }
  store<u32>(out, 0x3030755c); // \u00
  store<u8>(out, 0x30 + (byte >> 4), 4);
  store<u8>(out, (byte & 15) + ((byte & 15) < 10 ? 0x30 : 0x57), 5);
  return out + 6;
}

/** Makes one CSV cell of the JSON between two addresses, working backwards so as to need no second buffer. */
function quoteInPlace(from: usize, end: usize): usize {
  let quotes = 0;
  for (let at = from; at < end; at++) quotes += <i32>(<i32>load<u8>(at) === QUOTE);
  const newEnd = end + quotes + 2;
  let to = newEnd;
  store<u8>(--to, QUOTE);
  for (let at = end; at > from; ) {
    const byte = <i32>load<u8>(--at);
    store<u8>(--to, byte);
    if (byte === QUOTE) store<u8>(--to, QUOTE);
  }
  store<u8>(from, QUOTE);
  return newEnd;
}
