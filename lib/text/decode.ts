// The plain decoder, for samples and error messages. Files go through the kernels, which tests hold to this.
import { isUtf8 } from 'node:buffer';
import { doubleText, SHIFT_IN, SHIFT_OUT } from './doubles.js';
import type { CodePage } from './model.js';

/** The first byte that is not text, and what is wrong with it. */
export interface Flaw {
  at: number;
  text: string;
}

const UNMAPPED = 'no character has this code';
const HALF = 'the field ends in the middle of a character';

/** The text of some bytes, untrimmed, or undefined if they are not text in the page. */
export function decodeBytes(page: CodePage, bytes: Uint8Array): string | undefined {
  const decoded = textOrFlaw(page, bytes);
  if (typeof decoded !== 'string') return undefined;
  return page.javaTrim && page.family === 'ascii' ? decoded.replace(/[^ -\uffff]/g, '') : decoded;
}

export function textOrFlaw(page: CodePage, bytes: Uint8Array): string | Flaw {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (page.kind === 'utf8') return fromUtf8(buffer);
  return page.kind === 'utf16' ? fromUtf16(buffer) : fromTables(page, buffer);
}

function fromTables(page: CodePage, bytes: Buffer): string | Flaw {
  const mixed = page.kind === 'mixed';
  const padding = mixed ? bytes.findLastIndex((byte) => byte !== 0x40 && byte !== 0) + 1 : bytes.length;
  let doubles = page.kind === 'dbcs' ? page.doubles?.() : undefined;
  let text = '';
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    // Text that was cut before its shift-in is still padded a byte at a time.
    const lonePadding = at >= padding && !(byte === 0x40 && bytes[at + 1] === 0x40);
    if (mixed && (byte === SHIFT_OUT || byte === SHIFT_IN)) {
      doubles = byte === SHIFT_OUT ? page.doubles?.() : undefined;
    } else if (!doubles || lonePadding) {
      const point = page.single[byte] as number;
      if (point < 0) return { at, text: UNMAPPED };
      text += String.fromCharCode(point);
    } else {
      if (at + 1 === bytes.length) return { at, text: HALF };
      const code = bytes.readUInt16BE(at);
      const character = code === 0 && !mixed ? '\0' : doubleText(doubles, code);
      if (character === undefined) {
        const halved = mixed && (bytes[at + 1] === SHIFT_IN || at + 1 >= padding);
        return { at, text: halved ? 'half of a double-byte character' : 'no character has this double-byte code' };
      }
      text += character;
      at++;
    }
  }
  return text;
}

function fromUtf8(bytes: Buffer): string | Flaw {
  if (isUtf8(bytes)) return bytes.toString();
  for (let at = 0; ; ) {
    const lead = bytes[at] as number;
    const size = utf8Length(lead);
    if (at + size > bytes.length) return { at, text: HALF };
    if (!isUtf8(bytes.subarray(at, at + size))) return { at, text: 'no UTF-8 character has these bytes' };
    at += size;
  }
}

/** The bytes of the character that starts with this one. 1 for ASCII, and for a byte that can start none. */
function utf8Length(lead: number): number {
  if (lead < 0xc2 || lead > 0xf4) return 1;
  if (lead < 0xe0) return 2;
  return lead < 0xf0 ? 3 : 4;
}

function fromUtf16(bytes: Buffer): string | Flaw {
  const whole = bytes.length & ~1;
  const text = Buffer.from(bytes.subarray(0, whole)).swap16().toString('utf16le');
  const lone = text.search(/\p{Surrogate}/u);
  if (lone >= 0) return { at: 2 * lone, text: 'half of a surrogate pair' };
  return whole < bytes.length ? { at: whole, text: HALF } : text;
}
