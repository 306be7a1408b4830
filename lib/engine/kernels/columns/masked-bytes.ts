import { Col, Entry, Frame, Kind, Row } from '../abi';
import { allAre, INVALID, int, NULL, ptr } from '../memory';
import { Page, PageKind } from '../page-abi';
import { readAny } from '../values/read';

// A mask covers bytes, not names. Each record has a row of marks, one for each byte, set where a masked field lies.

/** Marks a masked field at every place that its frame lists. */
export function cover(frame: usize, offset: i32, length: i32): void {
  for (let entry = ptr(frame, Frame.First); entry < ptr(frame, Frame.Next); entry += Entry.Size) {
    const at = ptr(entry, Entry.Base) + offset;
    const row = ptr(entry, Entry.Row);
    const room = <i32>(min(ptr(entry, Entry.End), ptr(row, Row.Start) + stride) - at);
    if (room > 0) memory.fill(marksAt(row, at), 1, min(length, room));
  }
}

/** Reads a field that may share bytes with a masked one: those bytes are blank in text, and make any other value null. */
export function readOverlapping(col: usize, row: usize, at: usize, room: i32, out: usize): i32 {
  const length = min(int(col, Col.Length), room);
  const marked = marksAt(row, at);
  if (room <= 0 || allAre(marked, length, 0)) return readAny(col, at, room, out);
  const kind = int(col, Col.Kind);
  const page = ptr(col, Col.Page);
  if (kind !== Kind.Text && kind !== Kind.Bytes && (kind !== Kind.AnyText || int(page, Page.Kind) === PageKind.Utf16))
    return NULL;
  const copy = ptr(col, Col.Scratch);
  for (let i = 0; i < length; i++)
    store<u8>(copy + i, load<u8>(marked + i) ? int(page, Page.Blank) : <i32>load<u8>(at + i));
  const size = readAny(col, copy, length, out);
  return size === INVALID ? NULL : size;
}

let marks: usize = 0;
let rows: usize = 0;
let stride: usize = 0;

/** Clears the marks of a batch's records, which are `length` bytes apart. */
export function uncover(marksAddress: usize, rowsAddress: usize, count: i32, length: usize): void {
  marks = marksAddress;
  rows = rowsAddress;
  stride = length;
  memory.fill(marks, 0, count * length);
}

// @inline
function marksAt(row: usize, at: usize): usize {
  return marks + ((row - rows) / Row.Size) * stride + at - ptr(row, Row.Start);
}
