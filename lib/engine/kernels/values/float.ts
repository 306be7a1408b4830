import { Col, Flag } from '../abi';
import { has, int } from '../memory';

/** IBM's hexadecimal float: a sign, a power of 16 in excess 64, and a fraction. Rounded to the nearest double. */
export function readHexFloat(col: usize, at: usize, out: usize): i32 {
  const word = int(col, Col.Length) === 4 ? (<u64>bswap<u32>(load<u32>(at))) << 32 : bswap<u64>(load<u64>(at));
  const exponent = 4 * (<i64>((word >> 56) & 127) - 64) - 56;
  const magnitude = <f64>(<i64>(word & 0x00ffffffffffffff)) * reinterpret<f64>((1023 + exponent) << 52);
  store<f64>(out, <i64>word < 0 && magnitude !== 0 ? -magnitude : magnitude);
  return 8;
}

export function readIeeeFloat(col: usize, at: usize, out: usize): i32 {
  const swap = !has(col, Flag.LittleEndian);
  if (int(col, Col.Length) === 8) store<u64>(out, swap ? bswap<u64>(load<u64>(at)) : load<u64>(at));
  else store<f64>(out, <f64>reinterpret<f32>(swap ? bswap<u32>(load<u32>(at)) : load<u32>(at)));
  return 8;
}
