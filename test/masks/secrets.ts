// Finds planted secrets in bytes, however they are spelled.

export const SECRET_DIGITS = 16;
/** Chance gives no piece this long among the other digits of an output. */
export const PIECE_DIGITS = 10;

const LONG_DIGITS = new RegExp(`\\d{${PIECE_DIGITS},}`, 'g');
const piecesOf = (digits) =>
  Array.from({ length: digits.length - PIECE_DIGITS + 1 }, (_, at) => digits.slice(at, at + PIECE_DIGITS));

/** Bytes as text, as EBCDIC digits, and as packed ones. */
const readingsOf = (bytes) => [
  bytes.toString('latin1'),
  Buffer.from(bytes.map((byte) => (byte >= 0xf0 && byte <= 0xf9 ? byte - 0xc0 : 0x20))).toString('latin1'),
  bytes.toString('hex'),
];

/** What the text's runs of hex and base64 stand for, from every start. */
function decodingsOf(text) {
  const decoded = (pattern, encoding, starts) => {
    const runs = (text.match(pattern) ?? []).map((run) => run.replaceAll(' ', ''));
    return starts.map((start) => Buffer.concat(runs.map((run) => Buffer.from(run.slice(start), encoding))));
  };
  return [...decoded(/(?:[\da-f] ?){10,}/gi, 'hex', [0, 1]), ...decoded(/[\w+/-]{8,}/g, 'base64', [0, 1, 2, 3])];
}

/** Makes a function that gives the first piece of any secret in some bytes or text. */
export function finderOf(secrets) {
  const pieces = new Set(secrets.flatMap(piecesOf));
  return (content) => {
    const bytes = Buffer.from(content);
    return [bytes, ...decodingsOf(bytes.toString('latin1'))]
      .flatMap(readingsOf)
      .flatMap((reading) => reading.match(LONG_DIGITS) ?? [])
      .flatMap(piecesOf)
      .find((piece) => pieces.has(piece));
  };
}
