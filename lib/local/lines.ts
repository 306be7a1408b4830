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
        throw new IronlakeError({
          code: 'rows',
          where: path,
          cause: 'this is Parquet, not JSON Lines',
          remedy: 'Convert again with --format jsonl.',
        });
      decoder ??= new TextDecoder(encodingOf(piece.subarray(0, count)), { fatal: true });
      let text: string;
      try {
        text = decoder.decode(piece.subarray(0, count), { stream: count > 0 });
      } catch {
        const before = piece.toString('utf8', 0, count).split('\ufffd')[0] as string;
        throw new IronlakeError({
          code: 'text-encoding',
          where: { file: path, line: line + before.split('\n').length - 1 },
          cause: 'this is not UTF-8 or UTF-16, and may be in a Windows code page',
          remedy: 'Save the file as UTF-8.',
        });
      }
      // A CR at the end of a piece may be half of a CRLF.
      const lines = text.split(/\r\n|\n|\r(?!$)/);
      lines[0] = rest + lines[0];
      rest = count > 0 ? (lines.pop() as string) : '';
      if (rest.length > MAX_LINE)
        throw new IronlakeError({
          code: 'limit',
          where: { file: path, line },
          cause: `the line is over ${MAX_LINE} characters`,
          remedy: 'Give one row on each line.',
        });
      line += lines.length;
      yield* lines;
    }
  } finally {
    closeSync(file);
  }
}

/** UTF-16 shows in its byte order mark, or in the zero byte of an ASCII character. */
function encodingOf([first, second]: Uint8Array): string {
  if (second === undefined) return 'utf-8';
  if (first === 0xff || second === 0) return 'utf-16le';
  return first === 0xfe || first === 0 ? 'utf-16be' : 'utf-8';
}
