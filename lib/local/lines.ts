import { closeSync, openSync, readSync } from 'node:fs';
import { IronlakeError } from '../model/problem.js';
import { explained } from './file-store.js';

const MAX_LINE = 256 * 2 ** 20;

/** The lines of a Unicode file of any size. Data is not guessed at, so another encoding is an error. */
export async function* linesOf(path: string): AsyncIterable<string> {
  const file = explained(path, () => openSync(path, 'r'));
  const piece = Buffer.alloc(2 ** 16);
  let decoder: TextDecoder | undefined;
  let [rest, line] = ['', 1];
  try {
    for (let count = 1; count > 0; ) {
      count = explained(path, () => readSync(file, piece));
      if (!decoder && piece.toString('latin1', 0, 4) === 'PAR1')
        throw new IronlakeError(`${path}: this is Parquet, not JSON Lines\n  Convert again with --format jsonl.`);
      const [a, b] = count > 1 ? piece : [1, 1];
      decoder ??= new TextDecoder(a === 0xff || b === 0 ? 'utf-16le' : a === 0xfe || a === 0 ? 'utf-16be' : 'utf-8', {
        fatal: true,
      });
      let text: string;
      try {
        text = decoder.decode(piece.subarray(0, count), { stream: count > 0 });
      } catch {
        const before = piece.toString('utf8', 0, count).split('\ufffd')[0] as string;
        throw new IronlakeError(
          `${path}:${line + before.split('\n').length - 1}: this is not UTF-8 or UTF-16, and may be in a Windows code page\n  Save the file as UTF-8.`,
        );
      }
      // A CR at the end of a piece may be half of a CRLF.
      const lines = text.split(/\r\n|\n|\r(?!$)/);
      lines[0] = rest + lines[0];
      rest = count > 0 ? (lines.pop() as string) : '';
      if (rest.length > MAX_LINE)
        throw new IronlakeError(
          `${path}:${line}: the line is over ${MAX_LINE} characters\n  Give one row on each line.`,
        );
      line += lines.length;
      yield* lines;
    }
  } finally {
    closeSync(file);
  }
}
