import { Col, Encoding, Entry, Form, Frame, Sink } from '../abi';
import { int, ptr, put } from '../memory';
import { widenBounds } from './bounds';
import { encodeDeltas, encodeTexts } from './delta';
import { indexValues } from './dictionary';
import { encodeHybrid } from './hybrid';

/** Deltas are packed 32 at a time, padding included. */
const LEAST_FOR_DELTAS: i32 = 32;

/** Adds the column's batch to its open page. False, with nothing added, when the dictionary is full. */
export function appendBatch(sink: usize): bool {
  const col = ptr(sink, Sink.Column);
  const values = ptr(col, Col.Values);
  const bytes = int(col, Col.ValueBytes);
  if (int(sink, Sink.UsesDictionary)) {
    const known = ptr(sink, Sink.Dictionary) + int(sink, Sink.DictionaryBytes);
    if (!indexValues(sink)) return false;
    // Only a value that is new to the dictionary can be a new bound.
    widenBounds(sink, known, ptr(sink, Sink.Dictionary) + int(sink, Sink.DictionaryBytes));
  } else {
    memory.copy(ptr(sink, Sink.Values) + int(sink, Sink.ValueBytes), values, bytes);
    widenBounds(sink, values, values + bytes);
  }
  const filled = int(sink, Sink.Slots);
  const slots = int(col, Col.Slots);
  memory.copy(ptr(sink, Sink.Defs) + filled, ptr(col, Col.Defs), slots);
  if (int(sink, Sink.MaxRep) > 0) {
    const entries = ptr(ptr(col, Col.Frame), Frame.First);
    const reps = ptr(sink, Sink.Reps) + filled;
    for (let i = 0; i < slots; i++) store<u8>(reps + i, load<u8>(entries + i * Entry.Size + Entry.Rep));
  }
  put(sink, Sink.Slots, filled + slots);
  put(sink, Sink.ValueCount, int(sink, Sink.ValueCount) + int(col, Col.ValueCount));
  put(sink, Sink.ValueBytes, int(sink, Sink.ValueBytes) + bytes);
  return true;
}

/** Writes the body of a version 1 data page, and returns its end. */
export function encodeDataPage(sink: usize, out: usize): usize {
  const slots = int(sink, Sink.Slots);
  let to = out;
  if (int(sink, Sink.MaxRep) > 0) to = encodeLevels(ptr(sink, Sink.Reps), slots, int(sink, Sink.MaxRep), to);
  to = encodeLevels(ptr(sink, Sink.Defs), slots, int(ptr(sink, Sink.Column), Col.MaxDef), to);
  const values = ptr(sink, Sink.Values);
  const count = int(sink, Sink.ValueCount);
  const encoding = chooseEncoding(sink);
  put(sink, Sink.Encoding, encoding);
  if (encoding === Encoding.Plain) return encodePlain(sink, values, int(sink, Sink.ValueBytes), to);
  if (encoding === Encoding.Deltas) return encodeDeltas<i64>(values, count, to);
  if (encoding === Encoding.Prefixes) return encodeTexts(values, count, ptr(sink, Sink.Indexes), to);
  const bits = 32 - clz(max(int(sink, Sink.DictionaryCount) - 1, 1));
  store<u8>(to, bits);
  return encodeHybrid<u32>(ptr(sink, Sink.Indexes), count, bits, to + 1);
}

function chooseEncoding(sink: usize): i32 {
  if (int(sink, Sink.UsesDictionary)) return Encoding.Dictionary;
  const count = int(sink, Sink.ValueCount);
  if (!int(sink, Sink.Deltas) || count < LEAST_FOR_DELTAS || !int(sink, Sink.HasBounds)) return Encoding.Plain;
  const width = int(ptr(sink, Sink.Column), Col.Width);
  if (width === 0) return Encoding.Prefixes;
  // Readers differ on deltas that overflow their type, so those are never written.
  const range = load<u64>(ptr(sink, Sink.Max)) - load<u64>(ptr(sink, Sink.Min));
  return width === 8 && range >> (int(sink, Sink.PlainWidth) === 4 ? 31 : 55) === 0 ? Encoding.Deltas : Encoding.Plain;
}

export function encodeDictionaryPage(sink: usize, out: usize): usize {
  return encodePlain(sink, ptr(sink, Sink.Dictionary), int(sink, Sink.DictionaryBytes), out);
}

function encodeLevels(levels: usize, count: i32, highest: i32, out: usize): usize {
  const end = encodeHybrid<u8>(levels, count, 32 - clz(highest), out + 4);
  store<u32>(out, end - out - 4);
  return end;
}

function encodePlain(sink: usize, from: usize, bytes: i32, out: usize): usize {
  const col = ptr(sink, Sink.Column);
  const width = int(sink, Sink.PlainWidth);
  const end = from + bytes;
  let to = out;
  if (int(col, Col.Width) === 16) {
    // Wide decimals are big-endian, in as few bytes as their precision needs.
    for (let value = from; value < end; value += 16, to += width) {
      store<u64>(to, bswap<u64>(load<u64>(value, 8) << (128 - 8 * <u64>width)));
      store<u64>(to + width - 8, bswap<u64>(load<u64>(value)));
    }
  } else if (int(col, Col.Form) === Form.Float) {
    for (let value = from; value < end; value += 8, to += 4) store<f32>(to, <f32>load<f64>(value));
  } else if (width === 4) {
    for (let value = from; value < end; value += 8, to += 4) store<u32>(to, load<u32>(value));
  } else {
    memory.copy(to, from, bytes);
    to += bytes;
  }
  return to;
}
