import { type Framer, FramingError, TRANSFER_AGAIN } from './framer.js';

/** Records of one length, each followed by the bytes of `lineEnd`, which the last may lack. */
export function fixedFramer(length: number, lineEnd: readonly number[] = []): Framer {
  const stride = length + lineEnd.length;
  return {
    lookahead: stride,
    take(window, sink) {
      const { bytes, end, origin } = window;
      let { at } = window;
      for (let room = sink.capacity - sink.count; room > 0 && at + length <= end; room--) {
        window.stopped = origin + at >= window.stopAt;
        if (window.stopped || (at + stride > end && !(window.last && at + length === end))) break;
        for (let i = 0; i < lineEnd.length && at + length < end; i++) {
          if (bytes[at + length + i] === lineEnd[i]) continue;
          const remedy = 'Check --record-length, or leave it out if the lines differ in length.';
          throw new FramingError(origin + at, `no line end follows this record's ${length} bytes`, remedy);
        }
        sink.add(at, at + length, origin + at);
        at = Math.min(at + stride, end);
      }
      window.at = at;
      if (window.last && !window.stopped && sink.count === 0 && at < end) {
        throw new FramingError(
          origin + at,
          `the last record is cut off: it has ${end - at} of ${stride} bytes`,
          TRANSFER_AGAIN,
        );
      }
    },
  };
}
