import { type CodePage, findCodePage } from '../../text/codepages.js';

/** What a byte is in a code page. Those from `Digit` on are letters and digits. */
export const Sort = { Low: 0, Control: 1, Blank: 2, Symbol: 3, Foreign: 4, Digit: 5, Upper: 6, Lower: 7 } as const;

const tables = new WeakMap<CodePage, Uint8Array>();

/** The `Sort` of each byte. */
export function sortsOf(page: CodePage): Uint8Array {
  const sorts = tables.get(page) ?? Uint8Array.from(page.single, (point, byte) => sortOf(point, byte, page));
  tables.set(page, sorts);
  return sorts;
}

function sortOf(point: number, byte: number, page: CodePage): number {
  if (byte === 0) return Sort.Low;
  // Shift codes are text even in a page that lacks them: the page is at fault then, and not the copybook.
  if (page.family === 'ebcdic' && (byte === 0x0e || byte === 0x0f)) return Sort.Foreign;
  if (point < 0) return page.kind === 'single' || byte < 0x40 ? Sort.Control : Sort.Foreign;
  if (point === 0x20) return Sort.Blank;
  if (point >= 0x7f) return point < 0xa0 ? Sort.Control : Sort.Foreign;
  if (point < 0x20) return point === 9 ? Sort.Symbol : Sort.Control;
  if (point >= 0x30 && point <= 0x39) return Sort.Digit;
  if (point >= 0x41 && point <= 0x5a) return Sort.Upper;
  return point >= 0x61 && point <= 0x7a ? Sort.Lower : Sort.Symbol;
}

export const isLetter = (sort: number | undefined): boolean => sort === Sort.Upper || sort === Sort.Lower;

const CENSUS_BYTES = 8 * 1024;

/** The share of the bytes that are letters, digits or blanks in each family, and that repeat or continue such a byte. */
export function census(bytes: Buffer): { ebcdic: number; ascii: number } {
  const length = Math.min(bytes.length, CENSUS_BYTES);
  const share = (name: string): number => {
    const plain = sortsOf(findCodePage(name)).map((sort) => Number(sort === Sort.Blank || sort >= Sort.Digit));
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
  const sorts = sortsOf(page);
  let [controls, total] = [0, 0];
  for (const record of records) {
    for (const byte of record) if (sorts[byte] === Sort.Control) controls++;
    total += record.length;
    if (total > CENSUS_BYTES) break;
  }
  return controls <= total / 200;
}

/** Latin-1 bytes from UTF-8 ones, if that is what they are. A sample may end within a character. */
export function narrowed(bytes: Buffer): Buffer | undefined {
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
