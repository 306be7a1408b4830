import { Col, Entry, Frame, Op, Row } from '../abi';
import { fault, int, ptr, put } from '../memory';
import { readAny } from '../values/read';
import { below } from '../values/wide';

const PRESENT: i32 = 255;
const NUMBER: usize = memory.data(32, 16);

/** Runs the program on each selected record, refilling the frames. */
export function locate(program: usize, frames: usize, framesEnd: usize, selected: usize, count: i32): void {
  for (let frame = frames; frame < framesEnd; frame += Frame.Size) {
    put(frame, Frame.Next, ptr(frame, Frame.First));
    put(frame, Frame.HasGaps, 0);
  }
  for (let i = 0; i < count; i++) walk(program, load<usize>(selected + 4 * i));
  for (let frame = frames; frame < framesEnd; frame += Frame.Size) if (int(frame, Frame.HasGaps)) closeGaps(frame);
}

/** Record types come in no order, so a test for placeholders in each column's loop would be mispredicted in each. */
function closeGaps(frame: usize): void {
  const defs = ptr(frame, Frame.Defs);
  const last = ptr(frame, Frame.Next);
  let to = ptr(frame, Frame.Present);
  for (let entry = ptr(frame, Frame.First), slot = 0; entry < last; entry += Entry.Size, slot++) {
    const def = <i32>load<u8>(entry + Entry.Def);
    store<u8>(defs + slot, def);
    v128.store(to, v128.load(entry));
    put(to, Entry.Def, slot);
    to += Entry.Size * <i32>(def === PRESENT);
  }
  put(frame, Frame.PresentEnd, to);
}

/** Selects the first `count` records. */
export function selectAll(selected: usize, rows: usize, count: i32): void {
  for (let i = 0; i < count; i++) store<usize>(selected + 4 * i, rows + i * Row.Size);
}

/** How far into the record the layout reaches, or -1 when that cannot be told. */
export function measure(program: usize, row: usize): i32 {
  return walk(program, row);
}

export function measureAll(program: usize, rows: usize, count: i32, results: usize): void {
  for (let i = 0; i < count; i++) store<i32>(results + 4 * i, measure(program, rows + i * Row.Size));
}

/**
 * Layout offsets assume full arrays. Moving one base address, forward through elements and back over the ones that
 * are missing, makes those same offsets right for any record. A mark is a saved base and end.
 */
// @inline
function walk(program: usize, row: usize): i32 {
  const start = ptr(row, Row.Start);
  let base = start;
  let end = ptr(row, Row.End);
  let rep = 0;
  let reach = 0;
  let lost = false;
  let pc = program;
  while (int(pc, 0) !== Op.Stop) {
    const a = ptr(pc, 4);
    const b = int(pc, 8);
    switch (int(pc, 0)) {
      case Op.Emit: // frame
        emit(a, base, end, row, PRESENT, rep);
        pc += 8;
        break;
      case Op.EmitElements: {
        // frame or 0, counter, stride, rep: an array whose elements need no steps of their own
        const count = load<i32>(b);
        const stride = int(pc, 12);
        if (a !== 0 && count > 0) emitAll(a, count, stride, i32x4(base, end, row, PRESENT | (int(pc, 16) << 8)), rep);
        base += count * stride;
        pc += 20;
        break;
      }
      case Op.Absent: // first frame, end of frames, def
        for (let frame = a; frame < <usize>b; frame += Frame.Size) {
          emit(frame, 0, 0, row, int(pc, 12), rep);
          put(frame, Frame.HasGaps, 1);
        }
        pc += 16;
        break;
      case Op.Save: // mark
        store<usize>(a, base);
        store<usize>(a, end, 4);
        pc += 8;
        break;
      case Op.Restore: // mark
        base = load<usize>(a);
        end = load<usize>(a, 4);
        pc += 8;
        break;
      case Op.Shift: // bytes
        base += a;
        pc += 8;
        break;
      case Op.Lose: // an array's size is unknown, and so is the place of all that follows it
        end = start;
        lost = true;
        pc += 4;
        break;
      case Op.Reach: // offset
        reach = max(reach, <i32>(base + a - start));
        pc += 8;
        break;
      case Op.ReachCount: // counter
        reach = load<i32>(a);
        pc += 8;
        break;
      case Op.Jump: // target
        pc = program + a;
        break;
      case Op.Set: // counter, value
        store<i32>(a, b);
        pc += 12;
        break;
      case Op.JumpAtMost: // counter, value, target
        pc = load<i32>(a) <= b ? program + int(pc, 12) : pc + 16;
        break;
      case Op.Count: // mark, column, counter, min, max, target when unknown
        pc = count(a, b, row, int(pc, 16), int(pc, 20), ptr(pc, 12)) ? pc + 28 : program + int(pc, 24);
        break;
      case Op.Begin: // counter, whose second word keeps the outer repetition level
        store<i32>(a, rep, 4);
        pc += 8;
        break;
      case Op.Next: {
        // counter, rep, target
        const left = load<i32>(a) - 1;
        store<i32>(a, left);
        rep = left > 0 ? b : load<i32>(a, 4);
        pc = left > 0 ? program + int(pc, 12) : pc + 16;
        break;
      }
      case Op.TestText: // mark, offset, if true, if false, length, text, its length, blank
        pc = program + int(pc, isText(a, b, int(pc, 20), ptr(pc, 24), int(pc, 28), int(pc, 32)) ? 12 : 16);
        break;
      case Op.TestBytes: // mark, offset, if true, if false, length, lowest and highest, blank
        pc = program + int(pc, inBytes(a, b, int(pc, 20), ptr(pc, 24), int(pc, 28)) ? 12 : 16);
        break;
      case Op.TestNumber: // mark, column, if true, if false, lowest and highest
        pc = program + int(pc, inNumbers(a, b, ptr(pc, 20)) ? 12 : 16);
        break;
      case Op.Fault: // mark, column
        fault(b, row, load<usize>(a) + int(b, Col.Offset));
        pc += 12;
        break;
      default:
        unreachable();
    }
  }
  return lost ? -1 : reach;
}

// @inline
function emit(frame: usize, base: usize, end: usize, row: usize, def: i32, rep: i32): void {
  const entry = ptr(frame, Frame.Next);
  put(entry, Entry.Base, base);
  put(entry, Entry.End, end);
  put(entry, Entry.Row, row);
  put(entry, Entry.Def, def | (rep << 8));
  put(frame, Frame.Next, entry + Entry.Size);
}

/** An entry is four words, so each element's is one addition and one store. Only the first has the outer `rep`. */
// @inline
function emitAll(frame: usize, count: i32, stride: i32, entry: v128, rep: i32): void {
  const first = ptr(frame, Frame.Next);
  const last = first + count * Entry.Size;
  const step = i32x4(stride, 0, 0, 0);
  for (let at = first, next = entry; at < last; at += Entry.Size, next = i32x4.add(next, step)) v128.store(at, next);
  store<u8>(first + Entry.Rep, rep);
  put(frame, Frame.Next, last);
}

function count(mark: usize, col: usize, row: usize, least: i32, most: i32, counter: usize): bool {
  const at = load<usize>(mark) + int(col, Col.Offset);
  const room = <i32>(load<usize>(mark, 4) - at);
  if (room <= 0) return false;
  if (readAny(col, at, room, NUMBER) > 0 && load<i64>(NUMBER, 8) === 0) {
    const value = load<u64>(NUMBER);
    store<i32>(counter, <i32>value);
    if (value >= <u64>least && value <= <u64>most) return true;
  }
  fault(col, row, at);
  return false;
}

/** Equal once trailing blanks and low-values are left out. */
function isText(mark: usize, offset: i32, length: i32, text: usize, textLength: i32, blank: i32): bool {
  const at = load<usize>(mark) + offset;
  const room = min(length, <i32>(load<usize>(mark, 4) - at));
  if (max(room, 0) < textLength) return false;
  for (let i = 0; i < textLength; i++) if (load<u8>(at + i) !== load<u8>(text + i)) return false;
  for (let i = textLength; i < room; i++) if (<i32>load<u8>(at + i) !== blank && load<u8>(at + i) !== 0) return false;
  return true;
}

function inBytes(mark: usize, offset: i32, length: i32, bounds: usize, blank: i32): bool {
  const at = load<usize>(mark) + offset;
  const room = <i32>(load<usize>(mark, 4) - at);
  let fromLowest = 0;
  let fromHighest = 0;
  for (let i = 0; i < length; i++) {
    const byte = i < room ? <i32>load<u8>(at + i) : blank;
    if (fromLowest === 0) fromLowest = byte - <i32>load<u8>(bounds + i);
    if (fromHighest === 0) fromHighest = byte - <i32>load<u8>(bounds + length + i);
  }
  return fromLowest >= 0 && fromHighest <= 0;
}

function inNumbers(mark: usize, col: usize, bounds: usize): bool {
  const at = load<usize>(mark) + int(col, Col.Offset);
  if (readAny(col, at, <i32>(load<usize>(mark, 4) - at), NUMBER) <= 0) return false;
  return !below(NUMBER, bounds) && !below(bounds + 16, NUMBER);
}
