// What the clauses of a LOAD card do to one value.
import { Col, Form } from '../abi';
import { int, ptr, sharedBytes } from '../memory';
import { Page, PageKind } from '../page-abi';
import { trim } from './any-text';
import { ReplaceTable, StripTable } from './clause-abi';

/** Strips, truncates and then trims the decoded value at `out`, and gives its new size. */
export function strip(col: usize, out: usize): i32 {
  const table = ptr(col, Col.Aux);
  const character = table + StripTable.Character;
  const width = ptr(table, StripTable.CharacterLength);
  const isText = int(col, Col.Form) === Form.Text;
  let start = out + 4;
  let end = start + load<usize>(out);
  if (int(table, StripTable.Leading))
    while (start + width <= end && sharedBytes(start, character, width) === width) start += width;
  if (int(table, StripTable.Trailing))
    while (start + width <= end && sharedBytes(end - width, character, width) === width) end -= width;
  const most = ptr(table, StripTable.Most);
  if (most !== 0 && end - start > most)
    end = isText ? textEnd(start, end, most, int(table, StripTable.CountsCharacters) !== 0) : start + most;

  memory.copy(out + 4, start, end - start);
  store<u32>(out, end - start);
  if (!isText) return 4 + end - start;
  // A single-byte page has no wide blank, and neither has UTF-8 for the purpose of trimming.
  const kind = int(ptr(col, Col.Page), Page.Kind);
  return trim(col, kind === PageKind.Single ? PageKind.Utf8 : kind, out, out + 4 + end - start);
}

/** The end of the whole characters of UTF-8 that fit in `most` units. */
function textEnd(start: usize, end: usize, most: usize, countsCharacters: bool): usize {
  let at = start;
  for (let used: usize = 0; at < end; ) {
    const size = <usize>max(1, clz(~((<u32>load<u8>(at)) << 24)));
    used += countsCharacters ? 1 + (size >> 2) : size;
    if (used > most) break;
    at += size;
  }
  return at;
}

/** Whether the field equals the constant, the shorter of them being padded. A field that is cut short does not. */
export function isReplaced(col: usize, at: usize, room: i32): bool {
  const table = ptr(col, Col.Aux);
  const prefix = int(table, ReplaceTable.Prefix);
  const offset = int(table, ReplaceTable.Offset);
  let length = int(table, ReplaceTable.Length);
  if (prefix > 0) {
    if (room < prefix) return false;
    let units: u64 = 0;
    for (let i = 0; i < prefix; i++)
      units = (units << 8) | load<u8>(at + (int(table, ReplaceTable.LittleEndian) ? prefix - 1 - i : i));
    units *= <u64>int(table, ReplaceTable.Unit);
    if (units > <u64>length) return false;
    length = <i32>units;
  }
  if (offset + length > room) return false;
  const pad = <u8>int(table, ReplaceTable.Pad);
  const constantLength = int(table, ReplaceTable.ConstantLength);
  for (let i = 0; i < max(length, constantLength); i++) {
    const held = i < length ? load<u8>(at + offset + i) : pad;
    if (held !== (i < constantLength ? load<u8>(table + ReplaceTable.Constant + i) : pad)) return false;
  }
  return true;
}

/** Writes the value that replaces the field's, and gives its size, which is that of a null if there is none. */
export function replacement(col: usize, out: usize): i32 {
  const table = ptr(col, Col.Aux);
  const size = int(table, ReplaceTable.ValueSize);
  memory.copy(out, table + ReplaceTable.Constant + int(table, ReplaceTable.ConstantLength), size);
  return size;
}
