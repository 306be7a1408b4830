// Integers are 32-bit words, lowest first. Below this in magnitude, the high word of two leaves a double exact.
const EXACT_HIGH = 2 ** 21;

/** One page of an output column, and how far it has been read. */
export class ColumnCursor {
  /** Parquet's levels, one of each for every slot. */
  defs: Uint8Array = new Uint8Array();
  reps: Uint8Array = new Uint8Array();
  slot = 0;
  /** Among the values that are not null. */
  value = 0;
  /** Of numbers: `width` words each. */
  words: Int32Array = new Int32Array();
  /** Of text: where each value starts and ends in `bytes`. */
  bytes: Uint8Array = new Uint8Array();
  starts: Int32Array = new Int32Array();
  ends: Int32Array = new Int32Array();

  /** 2 or 4, or 0 for text. */
  constructor(readonly width: number) {}

  /** NaN if a double cannot hold it. */
  number(index: number): number {
    const { words, width } = this;
    const at = index * width;
    const high = words[at + 1] as number;
    const sign = high >> 31;
    if (high >= EXACT_HIGH || high < -EXACT_HIGH || (width === 4 && (words[at + 2] !== sign || words[at + 3] !== sign)))
      return Number.NaN;
    return high * 2 ** 32 + ((words[at] as number) >>> 0);
  }

  bigint(index: number): bigint {
    const { words, width } = this;
    let value = BigInt(words[index * width + width - 1] as number);
    for (let at = width - 2; at >= 0; at--)
      value = (value << 32n) | BigInt((words[index * width + at] as number) >>> 0);
    return value;
  }
}
