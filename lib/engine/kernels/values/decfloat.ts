import { Col } from '../abi';
import { int } from '../memory';
import { printDigits } from '../print/format';

const DIGITS: usize = memory.data(48);
const INFINITY: u64 = 0x7974696e69666e49;
const NAN: u32 = 0x4e614e;

/** A densely packed decimal float of 8 or 16 bytes, as the text that the decimal arithmetic standard gives it. */
export function readDecFloat(col: usize, at: usize, out: usize): i32 {
  const wide = int(col, Col.Length) === 16;
  const exponentBits = wide ? 12 : 8;
  const declets = wide ? 11 : 5;
  const combination = bitsAt(at, 1, 5);
  const large = combination >= 24;
  let to = out + 4;
  if (bitsAt(at, 0, 1)) store<u8>(to++, 0x2d);

  store<u8>(DIGITS, 0x30 + (combination >= 30 ? 0 : large ? 8 + (combination & 1) : combination & 7));
  for (let i = 0; i < declets; i++)
    printDigits(threeDigits(bitsAt(at, 6 + exponentBits + 10 * i, 10)), 3, DIGITS + 1 + 3 * i);
  const end = DIGITS + 1 + 3 * declets;
  let first = DIGITS;
  while (first < end - 1 && load<u8>(first) === 0x30) first++;

  if (combination === 30) {
    store<u64>(to, INFINITY);
    to += 8;
  } else if (combination === 31) {
    if (bitsAt(at, 6, 1)) store<u8>(to++, 0x73);
    store<u32>(to, NAN);
    to = load<u8>(first) === 0x30 ? to + 3 : append(first, end, to + 3);
  } else {
    const top = large ? (combination >> 1) & 3 : combination >> 3;
    to = printFinite(first, end, ((top << exponentBits) | bitsAt(at, 6, exponentBits)) - (wide ? 6176 : 398), to);
  }
  store<i32>(out, to - out - 4);
  return to - out;
}

/** Plain notation unless the exponent is positive or the number is below a millionth. */
function printFinite(first: usize, end: usize, exponent: i32, out: usize): usize {
  const whole = <i32>(end - first) + exponent;
  const plain = exponent <= 0 && whole > -6;
  const point = first + (plain ? max(whole, 0) : 1);
  let to = append(first, point, out);
  if (point === first) store<u8>(to++, 0x30);
  if (point < end) store<u8>(to++, 0x2e);
  for (let zeros = plain ? -whole : 0; zeros > 0; zeros--) store<u8>(to++, 0x30);
  to = append(point, end, to);
  if (plain) return to;
  const shown = abs(whole - 1);
  store<u16>(to, whole < 1 ? 0x2d45 : 0x2b45);
  return printDigits(shown, shown > 999 ? 4 : shown > 99 ? 3 : shown > 9 ? 2 : 1, to + 2);
}

function append(from: usize, end: usize, out: usize): usize {
  for (let at = from; at < end; at++) store<u8>(out + at - from, load<u8>(at));
  return out + end - from;
}

// @inline
function bitsAt(at: usize, from: i32, count: i32): i32 {
  return (bswap<u32>(load<u32>(at + (from >> 3))) << (from & 7)) >>> (32 - count);
}

/** Ten bits hold three digits. Bit 3 says that some are 8 or 9, and the bits that those free say which. */
function threeDigits(declet: i32): i32 {
  const top = (declet >> 7) & 6;
  const middle = (declet >> 4) & 6;
  let a = top;
  let b = middle;
  let c = declet & 6;
  if (declet & 8) {
    const which = c < 6 ? c : 6 + middle;
    a = which === 0 || which === 2 || which === 10 ? top : 8;
    b = which === 0 || which === 4 ? middle : which === 8 ? top : 8;
    c = which === 2 ? middle : which === 4 || which === 6 ? top : 8;
  }
  return 100 * (a | ((declet >> 7) & 1)) + 10 * (b | ((declet >> 4) & 1)) + (c | (declet & 1));
}
