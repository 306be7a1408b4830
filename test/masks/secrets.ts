// Finds planted secrets in bytes, however they are spelled.

export const SECRET_DIGITS = 16;
/** Chance gives no piece this long among the other digits of an output. */
const PIECE_DIGITS = 10;

const piecesOf = (digits) =>
  Array.from({ length: digits.length - PIECE_DIGITS + 1 }, (_, at) => digits.slice(at, at + PIECE_DIGITS));

/** In the hex of some bytes: a piece as packed digits, as ASCII and as EBCDIC. */
const spellingsOf = (piece) => ['$&', '3$&', 'f$&'].map((digit) => [piece.replace(/./g, digit), piece]);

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
  const pieces = new Map(secrets.flatMap(piecesOf).flatMap(spellingsOf));
  const anyPiece = new RegExp([...pieces.keys()].join('|'));
  return (content) => {
    const bytes = Buffer.from(content);
    const all = Buffer.concat([bytes, ...decodingsOf(bytes.toString('latin1'))]);
    return pieces.get(anyPiece.exec(all.toString('hex'))?.[0]);
  };
}
