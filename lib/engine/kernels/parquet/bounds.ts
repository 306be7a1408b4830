import { Col, Form, Sink } from '../abi';
import { copy, int, ptr, put, sharedBytes, sizeAt } from '../memory';
import { below } from '../values/wide';

/** Widens a column chunk's least and greatest value to take in these. */
export function widenBounds(sink: usize, from: usize, end: usize): void {
  const col = ptr(sink, Sink.Column);
  const width = ptr(col, Col.Width);
  // A NaN has no place in the order, and readers distrust the bounds of floats for that reason.
  if (from === end || int(col, Col.Form) === Form.Float || int(col, Col.Form) === Form.Double) return;
  let least = int(sink, Sink.HasBounds) ? ptr(sink, Sink.Min) : from;
  let most = int(sink, Sink.HasBounds) ? ptr(sink, Sink.Max) : from;
  if (width === 16) {
    for (let value = from; value < end; value += 16) {
      if (below(value, least)) least = value;
      if (below(most, value)) most = value;
    }
  } else if (width === 8) {
    let lowest = load<i64>(least);
    let highest = load<i64>(most);
    for (let value = from; value < end; value += 8) {
      lowest = min(lowest, load<i64>(value));
      highest = max(highest, load<i64>(value));
    }
    least = ptr(sink, Sink.Min);
    most = ptr(sink, Sink.Max);
    store<i64>(least, lowest);
    store<i64>(most, highest);
  } else {
    let lowest = keyOf(least);
    let highest = keyOf(most);
    for (let value = from; value < end; value += sizeAt(value, 0)) {
      // The first eight bytes settle nearly every comparison.
      const key = keyOf(value);
      if (key <= lowest && sortsBefore(value, least)) {
        least = value;
        lowest = key;
      } else if (key >= highest && sortsBefore(most, value)) {
        most = value;
        highest = key;
      }
    }
  }
  copy(ptr(sink, Sink.Min), least, sizeAt(least, width));
  copy(ptr(sink, Sink.Max), most, sizeAt(most, width));
  put(sink, Sink.HasBounds, 1);
}

// @inline
function keyOf(value: usize): u64 {
  const length = <u64>load<u32>(value);
  return bswap<u64>(load<u64>(value, 4)) & select<u64>(~(<u64>0), ~(~(<u64>0) >> (8 * length)), length >= 8);
}

// @inline
function sortsBefore(a: usize, b: usize): bool {
  const shared = min(load<u32>(a), load<u32>(b));
  const at = sharedBytes(a + 4, b + 4, shared);
  return at < shared ? load<u8>(a + at, 4) < load<u8>(b + at, 4) : load<u32>(a) < load<u32>(b);
}
