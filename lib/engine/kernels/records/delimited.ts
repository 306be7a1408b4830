import { ParseStatus } from '../abi';

const SHIFT_OUT: i32 = 0x0e;
const SHIFT_IN: i32 = 0x0f;

/**
 * Rewrites a delimited record as a `ParseStatus` byte and then, for each field, a null indicator, a two-byte length and its
 * text, so that the usual readers serve. Returns the end. The output has room for the record and three bytes a field.
 */
export function undelimit(
  from: usize,
  end: usize,
  fields: i32,
  delimiter: i32,
  quote: i32,
  blank: i32,
  mixed: bool,
  out: usize,
): usize {
  let status = ParseStatus.Ok;
  let at = from;
  let to = out + 1;
  for (let field = 0; field < fields; field++) {
    if (at > end) status = max(status, ParseStatus.TooFew);
    const header = to;
    to += 3;
    let first = at;
    while (first < end && <i32>load<u8>(first) === blank && blank !== delimiter) first++;
    const quoted = first < end && <i32>load<u8>(first) === quote;
    let open = quoted;
    let shifted = false;
    for (at = quoted ? first + 1 : at; at < end; at++) {
      const byte = <i32>load<u8>(at);
      // Half of a double-byte character can look like a delimiter.
      if (mixed && (byte === SHIFT_OUT || byte === SHIFT_IN)) shifted = byte === SHIFT_OUT;
      if (!shifted && !open && byte === delimiter) break;
      if (!shifted && open && byte === quote && !(at + 1 < end && <i32>load<u8>(at + 1) === quote)) open = false;
      else if (quoted && !open) status = byte === blank ? status : ParseStatus.BadQuote;
      else {
        store<u8>(to++, byte);
        if (!shifted && open && byte === quote) at++;
      }
    }
    const length = to - header - 3;
    if (open || length > 0xffff) status = ParseStatus.BadQuote;
    store<u8>(header, quoted || first < at ? 0 : 0xff);
    store<u16>(header + 1, bswap<u16>(<u16>length));
    at++;
  }
  store<u8>(out, at <= end ? max(status, ParseStatus.TooMany) : status);
  return to;
}
