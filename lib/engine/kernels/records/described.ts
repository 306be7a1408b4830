import { Row } from '../abi';
import { put } from '../memory';

/**
 * Lists whole records that follow z/OS's own descriptors, and gives how many. It stops at anything else, and at a
 * record longer than `longest`. `origin` is the file offset of address 0.
 */
export function listDescribed(
  from: usize,
  lastStart: usize,
  end: usize,
  longest: usize,
  room: usize,
  rows: usize,
  offsets: usize,
  origin: f64,
): usize {
  let count: usize = 0;
  for (let at = from; count < room && at <= lastStart; count++) {
    // Unsigned, so a length below the descriptor's own four bytes is too long as well.
    const length = <usize>bswap<u16>(load<u16>(at)) - 4;
    if (length > longest || load<u16>(at, 2) !== 0 || at + 4 + length > end) break;
    store<f64>(offsets + 8 * count, origin + <f64>(<i32>at));
    const row = rows + count * Row.Size;
    put(row, Row.Start, at + 4);
    at += 4 + length;
    put(row, Row.End, at);
    put(row, Row.Fault, 0);
  }
  return count;
}
