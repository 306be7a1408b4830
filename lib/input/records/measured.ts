import { type Framer, FramingError, TRANSFER_AGAIN } from './framer.js';

/** The length of the record that starts at `start`, or a number below 1 if its bytes do not tell. */
export type Measure = (bytes: Buffer, start: number, end: number) => number;

/** Records with nothing between them, whose own bytes give their length. Only a walk from the start can find them. */
export function measuredFramer(measure: Measure, maxLength: number, source: string): Framer {
  return {
    lookahead: maxLength,
    take(window, sink) {
      const { bytes, end, origin } = window;
      while (sink.count < sink.capacity && window.at < end && (window.last || end - window.at >= maxLength)) {
        const { at } = window;
        window.stopped = origin + at >= window.stopAt;
        if (window.stopped) return;
        const length = measure(bytes, at, Math.min(end, at + maxLength));
        if (length < 1 || length > maxLength || at + length > end) {
          // The records before it come first, in case one of them shows where things went wrong.
          if (sink.count > 0) return;
          if (length < 1 || length > maxLength) {
            const remedy =
              'No later record can be found without it. Run `ironlake inspect` to see where file and copybook part.';
            throw new FramingError(origin + at, `this record's length cannot be told from ${source}`, remedy);
          }
          throw new FramingError(
            origin + at,
            `the last record is cut off: it has only ${end - at} bytes`,
            TRANSFER_AGAIN,
            [`Its length is given as ${length}.`],
          );
        }
        sink.add(at, at + length, origin + at);
        window.at += length;
      }
    },
  };
}
