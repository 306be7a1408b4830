// The tables of `Kind.Stripped` and `Kind.Replaced`, as byte offsets. This file compiles as both languages.

export const enum StripTable {
  Leading = 0,
  Trailing = 4,
  /** The most units to keep, or 0 for all. */
  Most = 8,
  /** Bytes of UTF-8 or of bit data if 0, and otherwise UTF-16 code units. */
  CountsCharacters = 12,
  CharacterLength = 16,
  Character = 20,
}

/** After the header come the constant and then the decoded value that replaces the field's. */
export const enum ReplaceTable {
  /** The bytes to compare. With a prefix, the most that there can be. */
  Offset = 0,
  Length = 4,
  /** Of a varying field: the size of its length, and the bytes that each unit of that stands for. */
  Prefix = 8,
  Unit = 12,
  LittleEndian = 16,
  Pad = 20,
  ConstantLength = 24,
  /** 0 for null. */
  ValueSize = 28,
  Constant = 32,
}
