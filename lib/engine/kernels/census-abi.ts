// The census as the kernels and their TypeScript callers see it. Like abi.ts, this file compiles as both languages.

/** A column or a gap that the census looks at, and what it has counted there. */
export const enum Watch {
  Frame = 0,
  Offset = 4,
  Length = 8,
  /** The block of its column, or 0 for a gap. */
  Col = 12,
  /** A `Bytes` block for its code page. */
  Bytes = 16,
  Flags = 20,
  /** Of a gap: the frame whose entries give its ends, or 0. Of varying text: the bytes of its length. */
  Aux = 24,
  /** Of a gap: how many bytes are hashed to tell whether it varies. Of varying text: the bytes in a unit of length. */
  Stride = 28,
  /** Of a binary number: the greatest magnitude of its picture, in 64 bits. */
  Limit = 32,
  /** Of a column under views that no `when` chooses: the bit of its own view, and those of the others that cover it. */
  View = 40,
  Rivals = 44,
  /** Of text: a `Wanted` block. */
  Wanted = 48,
  // From here on, what is counted. It is zeroed for each chunk.
  /** The batch's last entry that was neither blank nor zero, or 0. */
  LastFilled = 52,
  /** A double: the values that were neither blank nor zero, or the gaps that were looked at. */
  Seen = 56,
  /** Of the first data in a gap, and whether any later data had another. */
  Hash = 64,
  Varied = 68,
  /** A bit for each number of blanks that indented text began with. */
  Indents = 72,
  Tallies = 80,
  Size = 512,
}

export const enum WatchFlag {
  Signed = 1,
  LittleEndian = 2,
  /** The gap counts as seen even in a record that ends before it. */
  AlwaysSeen = 4,
}

/** Three doubles: how many records showed a sign, and the numbers of the first and the last. */
export const enum Tally {
  Count = 0,
  First = 8,
  Last = 16,
  Size = 24,
}

/** What a true copybook makes rare. `SIGNS` in census/counts.ts names and explains them, in this order. */
export const enum Sign {
  Data,
  Beyond,
  Blank,
  Negative,
  NotHex,
  RoundAsIeee,
  Hollow,
  Control,
  National,
  Indented,
  Gapped,
  Overpunched,
  AccentShifted,
  Unshifted,
  Invalid,
  LostInViews,
  Cut,
  Unfilled,
}

/** Sets of bytes, each as the 32 bytes that `inSet` looks up. */
export const enum Bytes {
  /** What fills unused room: blanks, low-values, high-values, and zoned or packed zeros. */
  Fill = 0,
  Control = 32,
  /** Control bytes, and the characters on which code pages differ. */
  Unusual = 64,
  /** Digits, points and commas. */
  Numeric = 96,
  Capitals = 128,
  Blank = 160,
  Zero = 164,
  /** The signed digits +0 and -0, which are the only ones that are no letters. */
  PlusZero = 168,
  MinusZero = 172,
  /** A byte is plain if the entries for its two nibbles share a bit. */
  PlainByLow = 176,
  PlainByHigh = 192,
  Size = 208,
}

/** The characters of which a field is still to give examples: a set, then how many more for each byte. */
export const enum Wanted {
  Set = 0,
  Quotas = 32,
  Size = 288,
}

/** Where an example was found. */
export const enum Example {
  Entry = 0,
  Address = 4,
  /** The end of its value. */
  End = 8,
  Size = 12,
}
