import { Col, Flag } from '../abi';
import { has, int } from '../memory';
import { finish, high, low, negate, start } from './wide';

export function readBinary(col: usize, at: usize, out: usize): i32 {
  const length = int(col, Col.Length);
  const step = has(col, Flag.LittleEndian) ? -1 : 1;
  let next = step < 0 ? at + length - 1 : at;
  const negative = has(col, Flag.Signed) && load<i8>(next) < 0;
  const fill: u64 = negative ? ~(<u64>0) : 0;
  start(fill, fill);
  for (let i = 0; i < length; i++, next += step) start((low << 8) | load<u8>(next), (high << 8) | (low >> 56));
  if (negative) negate();
  return finish(col, negative, out);
}
