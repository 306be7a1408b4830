import { type CodePage, findCodePage } from '../../text/codepages.js';

/** What a byte is in a code page. Those from `Digit` on are letters and digits. */
export const ByteClass = { Low: 0, Control: 1, Blank: 2, Symbol: 3, Foreign: 4, Digit: 5, Upper: 6, Lower: 7 } as const;

const tables = new WeakMap<CodePage, Uint8Array>();

/** Text may hold one control byte in so many. Packed and binary fields hold far more. */
const BYTES_PER_STRAY_CONTROL = 200;

/** The `ByteClass` of each byte. */
export function byteClassesOf(page: CodePage): Uint8Array {
  const classes = tables.get(page) ?? Uint8Array.from(page.single, (point, byte) => byteClassOf(point, byte, page));
  tables.set(page, classes);
  return classes;
}

function byteClassOf(point: number, byte: number, page: CodePage): number {
  if (byte === 0) return ByteClass.Low;
  // Shift codes are text even in a page that lacks them: the page is at fault then, and not the copybook.
  if (page.family === 'ebcdic' && (byte === 0x0e || byte === 0x0f)) return ByteClass.Foreign;
  if (point < 0) return page.kind === 'single' || byte < 0x40 ? ByteClass.Control : ByteClass.Foreign;
  if (point === 0x20) return ByteClass.Blank;
  if (point >= 0x7f) return point < 0xa0 ? ByteClass.Control : ByteClass.Foreign;
  if (point < 0x20) return point === 9 ? ByteClass.Symbol : ByteClass.Control;
  if (point >= 0x30 && point <= 0x39) return ByteClass.Digit;
  if (point >= 0x41 && point <= 0x5a) return ByteClass.Upper;
  return point >= 0x61 && point <= 0x7a ? ByteClass.Lower : ByteClass.Symbol;
}

export const isLetter = (byteClass: number | undefined): boolean =>
  byteClass === ByteClass.Upper || byteClass === ByteClass.Lower;

/** Enough of a file's start to tell its family and whether it is text. */
const SHARE_BYTES = 8 * 1024;

/** The share of the bytes that are letters, digits or blanks in each family, and that follow another such byte. */
export function textShares(bytes: Buffer): { ebcdic: number; ascii: number } {
  const length = Math.min(bytes.length, SHARE_BYTES);
  const share = (name: string): number => {
    const plain = byteClassesOf(findCodePage(name)).map((byteClass) =>
      Number(byteClass === ByteClass.Blank || byteClass >= ByteClass.Digit),
    );
    let [count, before] = [0, 1];
    // Pairs, because a quarter of the bytes of any binary number are letters by chance.
    for (let at = 0; at < length; at++) {
      const here = plain[bytes[at] as number] as number;
      count += here & before;
      before = here;
    }
    return count / Math.max(1, length);
  };
  return { ebcdic: share('037'), ascii: share('ascii') };
}

/** Whether the bytes are characters, give or take a stray. Low-values count as padding. */
export function isPlainText(records: readonly Buffer[], page: CodePage): boolean {
  const classes = byteClassesOf(page);
  let [controls, total] = [0, 0];
  for (const record of records) {
    for (const byte of record) if (classes[byte] === ByteClass.Control) controls++;
    total += record.length;
    if (total > SHARE_BYTES) break;
  }
  return controls <= total / BYTES_PER_STRAY_CONTROL;
}

/** Latin-1 bytes from UTF-8 ones, if that is what they are. A sample may end within a character. */
export function utf8ToLatin1(bytes: Buffer): Buffer | undefined {
  const text = bytes.toString().replace(/\ufffd$/, '');
  return text.length < bytes.length - 1 && !/[\u0100-\uffff]/.test(text) ? Buffer.from(text, 'latin1') : undefined;
}

/** Up to `most` of the items: the first half in a row, then evenly up to the last. */
export function spread<T>(items: readonly T[], most: number): T[] {
  if (items.length <= most) return [...items];
  const first = most >> 1;
  const step = (items.length - 1 - first) / Math.max(1, most - 1 - first);
  return Array.from({ length: most }, (_, i) => items[i < first ? i : first + Math.round((i - first) * step)] as T);
}
