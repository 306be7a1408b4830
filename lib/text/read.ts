import { isUtf8 } from 'node:buffer';
import { IronlakeError } from '../model/problem.js';
import { findCodePage } from './codepages.js';

type Unicode = 'utf-8' | 'utf-16le' | 'utf-16be';

const SAMPLE = 4096;
const CARD = 80;

/** The text of a saved file, whatever editor saved it or if it is still in EBCDIC, with `\n` line ends and no byte-order mark. */
export function decodeText(bytes: Uint8Array, file: string): string {
  const sample = bytes.subarray(0, SAMPLE);
  const unicode = markedEncoding(bytes) ?? unmarkedUtf16(sample);
  let text: string;
  if (!unicode && looksLikeEbcdic(sample)) text = decodeEbcdic(bytes, file);
  else if (unicode || isUtf8(bytes)) text = decodeUnicode(bytes, unicode ?? 'utf-8', file);
  else text = decodeSingleBytes(bytes, 'windows-1252');
  if (text.includes('\0')) {
    throw new IronlakeError({
      code: 'text-encoding',
      where: file,
      cause: 'this is not a text file: it holds zero bytes',
      remedy: 'Check that it is the right file, and save it as UTF-8.',
    });
  }
  // DOS tools and some 3270 transfers end a file with Ctrl-Z.
  const trimmed = text.trimEnd();
  return (trimmed.endsWith('\x1a') ? trimmed.slice(0, -1) : text).replace(/\r\n?/g, '\n');
}

function markedEncoding([first, second, third]: Uint8Array): Unicode | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  return undefined;
}

/** Source is mostly ASCII, so in UTF-16 most units are a zero byte beside an ASCII one. */
function unmarkedUtf16(sample: Uint8Array): Unicode | undefined {
  const ascii = (byte = 0): boolean => byte >= 0x09 && byte < 0x7f;
  let little = 0;
  let big = 0;
  for (let i = 0; i + 1 < sample.length; i += 2) {
    if (ascii(sample[i]) && sample[i + 1] === 0) little++;
    if (sample[i] === 0 && ascii(sample[i + 1])) big++;
  }
  if (Math.max(little, big) <= sample.length / 4) return undefined;
  return little > big ? 'utf-16le' : 'utf-16be';
}

/** EBCDIC's blank is 0x40 and its letters are above 0x80. Such bytes are rarely valid UTF-8. */
function looksLikeEbcdic(sample: Uint8Array): boolean {
  const count = (test: (byte: number) => boolean): number => sample.filter(test).length;
  const blanks = count((byte) => byte === 0x40);
  return (
    blanks > count((byte) => byte === 0x20) &&
    blanks + count((byte) => byte > 0x80) > sample.length / 2 &&
    !isUtf8(sample)
  );
}

function decodeUnicode(bytes: Uint8Array, encoding: Unicode, file: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const name = encoding.toUpperCase();
    throw new IronlakeError({
      code: 'text-encoding',
      where: file,
      cause: `this file starts as ${name} but is not valid ${name} throughout`,
      remedy: 'It may be cut short or joined from several files. Save it again as UTF-8.',
    });
  }
}

/** Source keeps to characters that nearly all EBCDIC pages share, so page 037 serves for them all. */
function decodeEbcdic(bytes: Uint8Array, file: string): string {
  // Transfer tools add NL, LF or an untranslated ASCII LF, which is U+008E here, and may close with Ctrl-Z.
  const whole = bytes.at(-1) === 0x1a ? bytes.subarray(0, -1) : bytes;
  const text = decodeSingleBytes(whole, '037').replace(/\r?[\n\x85\x8e]|\r/g, '\n');
  const cards = text.endsWith('\n') ? text.slice(0, -1) : text;
  if (cards.length <= CARD || cards.includes('\n') || cards.includes('\0')) return text;
  if (cards.length % CARD !== 0) {
    throw new IronlakeError({
      code: 'text-encoding',
      where: file,
      cause: `this file is in EBCDIC with no line ends, and its ${cards.length} bytes are not whole ${CARD}-byte cards`,
      remedy: 'If it is the data, check the order of the arguments. If it is source, transfer it again in text mode.',
    });
  }
  return Array.from({ length: cards.length / CARD }, (_, i) => `${cards.slice(i * CARD, (i + 1) * CARD)}\n`).join('');
}

/** By table, because some Node releases decode `windows-1252` as Latin-1 and so lose the euro sign and curly quotes. */
function decodeSingleBytes(bytes: Uint8Array, page: string): string {
  const points = findCodePage(page).single.map((point, byte) => (point < 0 ? byte : point));
  const units = Buffer.alloc(2 * bytes.length);
  for (let i = 0; i < bytes.length; i++) units.writeUInt16LE(points[bytes[i] as number] as number, 2 * i);
  return units.toString('utf16le');
}
