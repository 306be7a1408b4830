import { type Framer, FramingError } from './framer.js';

export const LINE_ENDS = {
  lf: [0x0a],
  crlf: [0x0d, 0x0a],
  cr: [0x0d],
  nl: [0x15],
  'ebcdic-lf': [0x25],
  'ebcdic-crlf': [0x0d, 0x25],
} as const;

export type LineEnd = keyof typeof LINE_ENDS;

const CR = 0x0d;
const CTRL_Z = 0x1a;

/** Lines of any length up to `maxLength`. A CR before the line end is dropped, since files mix the two. */
export function lineFramer(lineEnd: LineEnd, maxLength: number): Framer {
  const mark = LINE_ENDS[lineEnd].at(-1) as number;
  return {
    lookahead: maxLength + 3,
    take(window, sink) {
      const { end, origin } = window;
      const bytes = window.bytes.subarray(0, end);
      while (sink.count < sink.capacity && window.at < end) {
        const { at } = window;
        window.stopped = origin + at >= window.stopAt;
        if (window.stopped) return;
        const found = bytes.indexOf(mark, at);
        let stop = found < 0 ? end : found;
        if (stop - at > maxLength + 1) {
          throw new FramingError(
            origin + at,
            `no line end comes within ${maxLength} bytes`,
            'Check --record-format and --line-end.',
          );
        }
        if (found < 0 && !window.last) return;
        window.at = Math.min(stop + 1, end);
        // DOS tools end a file with Ctrl-Z.
        if (found < 0 && bytes[stop - 1] === CTRL_Z && --stop === at) return;
        sink.add(at, stop > at && bytes[stop - 1] === CR ? stop - 1 : stop, origin + at);
      }
    },
    guess(window) {
      const found = window.bytes.subarray(0, window.end).indexOf(mark, window.at);
      window.at = found + 1;
      return found >= 0;
    },
  };
}
