import { Col, Sink } from '../abi';
import { copy, int, ptr, put, sharedBytes, sizeAt } from '../memory';

/** 2^64 over the golden ratio, which spreads neighbouring keys apart. */
const SPREAD: u64 = 0x9e3779b97f4a7c15;

/** Gives each value of the batch its index, adding the new ones. False when the dictionary has no room for them. */
export function indexValues(sink: usize): bool {
  const width = ptr(ptr(sink, Sink.Column), Col.Width);
  return width === 8 ? indexAll(sink, 8) : indexAll(sink, width);
}

// @inline
function indexAll(sink: usize, width: usize): bool {
  const col = ptr(sink, Sink.Column);
  const dictionary = ptr(sink, Sink.Dictionary);
  const starts = ptr(sink, Sink.Starts);
  const buckets = ptr(sink, Sink.Buckets);
  const mask = <u32>int(sink, Sink.BucketMask);
  const end = ptr(col, Col.Values) + int(col, Col.ValueBytes);
  let count = <u32>int(sink, Sink.DictionaryCount);
  let bytes = ptr(sink, Sink.DictionaryBytes);
  let out = ptr(sink, Sink.Indexes) + 4 * int(sink, Sink.ValueCount);
  for (let value = ptr(col, Col.Values); value < end; out += 4) {
    const size = sizeAt(value, width);
    let bucket = <u32>((width === 8 ? load<u64>(value) * SPREAD : hash(value, size)) >> 40) & mask;
    // A bucket holds an index plus one, so that 0 is free.
    let found = <u32>load<u16>(buckets + 2 * bucket);
    while (found !== 0) {
      if (width === 8) {
        if (load<u64>(dictionary + 8 * (found - 1)) === load<u64>(value)) break;
      } else if (sharedBytes(dictionary + load<u32>(starts + 4 * (found - 1)), value, size) === size) break;
      bucket = (bucket + 1) & mask;
      found = load<u16>(buckets + 2 * bucket);
    }
    if (found === 0) {
      if (count === <u32>int(sink, Sink.MaxDictionaryCount) || bytes + size > ptr(sink, Sink.MaxDictionaryBytes)) {
        return false;
      }
      store<u32>(starts + 4 * count, bytes);
      copy(dictionary + bytes, value, size);
      bytes += size;
      found = ++count;
      store<u16>(buckets + 2 * bucket, found);
    }
    store<u32>(out, found - 1);
    value += size;
  }
  put(sink, Sink.DictionaryCount, count);
  put(sink, Sink.DictionaryBytes, bytes);
  return true;
}

/** Turns the open page back into plain values, for a column whose dictionary does not pay. */
export function expandIndexes(sink: usize): void {
  const width = ptr(ptr(sink, Sink.Column), Col.Width);
  let out = ptr(sink, Sink.Values);
  for (let i = 0; i < int(sink, Sink.ValueCount); i++) {
    const index = load<u32>(ptr(sink, Sink.Indexes) + 4 * i);
    const value = ptr(sink, Sink.Dictionary) + load<u32>(ptr(sink, Sink.Starts) + 4 * index);
    copy(out, value, sizeAt(value, width));
    out += sizeAt(value, width);
  }
}

// @inline
function hash(value: usize, size: usize): u64 {
  let state: u64 = 0;
  let at: usize = 0;
  for (; at + 8 < size; at += 8) state = rotl<u64>((state ^ load<u64>(value + at)) * SPREAD, 29);
  // The last word keeps only the bytes that belong to the value.
  state = (state ^ (load<u64>(value + at) << (64 - 8 * <u64>(size - at)))) * SPREAD;
  return (state ^ (state >> 32)) * SPREAD;
}
