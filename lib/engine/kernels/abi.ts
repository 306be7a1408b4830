// The numbers that the kernels and their TypeScript callers agree on. This file compiles as both languages.
// Enums that end in Size describe a block of memory: each member is a byte offset into it.

/** One field of the layout, and what the last batch gave for it. */
export const enum Col {
  Kind = 0,
  Offset = 4,
  Length = 8,
  Frame = 12,
  /** The definition level of a value that is there, as Parquet counts it. */
  MaxDef = 16,
  Flags = 20,
  /** Bytes in a decoded value: 8, 16, or 0 for a 4-byte length and that many bytes. */
  Width = 24,
  Page = 28,
  /** Zeros to append, for trailing Ps. */
  Power = 32,
  /** A table that the kind needs. */
  Aux = 36,
  /** One byte a slot: its definition level. */
  Defs = 40,
  /** The values that are not null, end to end. */
  Values = 44,
  Slots = 48,
  ValueBytes = 52,
  ValueCount = 56,
  Invalid = 60,
  /** 128 bits: the first magnitude that the column's type cannot hold. */
  Limit = 64,
  /** 192 bits, so that no file can overflow it. */
  Sum = 80,
  InvalidTotal = 104,
  DefCursor = 112,
  ValueCursor = 116,
  Scale = 120,
  Form = 124,
  /** The block of a field that is read first, and room for its value. */
  Inner = 128,
  Scratch = 132,
  Least = 136,
  /** The bytes that mean null, and where they would be: after the field's start, or the record's. */
  NullBytes = 140,
  NullLength = 144,
  NullAt = 148,
  Run = 152,
  /** For an ISO date's run. */
  Pattern = 156,
  Size = 160,
}

/** How a field is stored. */
export const enum Kind {
  Text,
  Zoned,
  Packed,
  Binary,
  /** Not in the record: a number or a text for each row, supplied by the caller. */
  Given,
  AnyText,
  Bytes,
  Varying,
  HexFloat,
  IeeeFloat,
  Masked,
  DecFloat,
  Digits,
  // From here on, a kind parses the value of its inner field.
  Edited,
  Spelled,
  SpelledFloat,
  Date,
  Time,
}

/** The tight loop that suits a column, if any does. */
export const enum Run {
  None,
  Text,
  Varying,
  Zoned,
  Packed,
  Binary,
  Given,
  IsoDate,
  Mixed,
}

export const enum Flag {
  Signed = 1,
  SignLeading = 2,
  SignSeparate = 4,
  LittleEndian = 8,
  TrimLeft = 16,
  TrimRight = 32,
  /** An invalid value becomes null and rejects nothing. */
  Lenient = 64,
  /** Every value that the storage can hold fits the type as it is. */
  AlwaysFits = 128,
  Totalled = 256,
  BlankIsZero = 512,
  DecimalComma = 1024,
  /** For a spelled number with no point: its last digits are the fraction, or it is invalid. Otherwise it is whole. */
  ImpliedPoint = 2048,
  NeedsPoint = 4096,
  /** A spelled number may also be zoned. A timestamp may lose the digits past its sixth. */
  Lax = 8192,
  LowValuesAreNull = 16384,
  /** A varying field's length counts pairs of bytes. */
  DoubleBytes = 32768,
  /** A spelled number's last digit may carry its sign. */
  Overpunched = 65536,
  /** The field may share bytes with a masked one. */
  OverlapsMask = 131072,
  /** A database's column: it may have a null indicator, and a record that ends before it is invalid. */
  TableColumn = 262144,
  NullFromStart = 524288,
  /** The null indicator is otherwise zero. */
  StrictNull = 1048576,
  /** A spelled number may end in a power of ten. */
  Exponent = 2097152,
  /** A varying field's text must all be in the record. */
  NeedsAll = 4194304,
}

export const enum ParseStatus {
  Ok,
  TooFew,
  TooMany,
  BadQuote,
}

/** A character of an edited picture. Any other code is an inserted character that stands for itself. */
export const enum Place {
  End,
  Digit,
  Suppressed,
  /** A sign or currency symbol that holds no digit. */
  Edge,
  Point,
  Separator,
  Credit,
}

/** After the header come the values that mean no date, then the patterns, each led by its length, then a zero. */
export const enum DateTable {
  Digits = 0,
  CenturyWindow = 4,
  NoDates = 8,
  Entries = 12,
}

export const enum DatePart {
  Literal,
  Year,
  ShortYear,
  Century,
  Month,
  MonthName,
  Day,
  DayOfYear,
  Hour,
  Minute,
  Second,
  Fraction,
  ZoneSign,
  ZoneHour,
  ZoneMinute,
}

/** What a decoded value means. Dates count days and timestamps microseconds, from 1970. */
export const enum Form {
  Number,
  Text,
  Bytes,
  Float,
  Double,
  Date,
  Timestamp,
  Instant,
}

/** A list of places where a group of fields lies: one for each record, or for each array element. */
export const enum Frame {
  First = 0,
  Next = 4,
  /** Whether any entry is a placeholder. If so, the others are listed again, each with its slot in place of `Def`. */
  HasGaps = 8,
  Present = 12,
  PresentEnd = 16,
  /** And here is each entry's `Def`, end to end. */
  Defs = 20,
  Size = 24,
}

export const enum Entry {
  /** A field's address is this plus its offset in the layout. */
  Base = 0,
  End = 4,
  Row = 8,
  /** For a view not chosen or an empty array, the level that is still defined. Otherwise 255. */
  Def = 12,
  Rep = 13,
  Size = 16,
}

/** A record of the batch. */
export const enum Row {
  Start = 0,
  End = 4,
  /** The first column that was invalid, or 0, and the address of its bytes. */
  Fault = 8,
  FaultAt = 12,
  Size = 16,
}

/** The steps of a program that finds the fields of one record; operands are listed in locate.ts. */
export const enum Op {
  Stop,
  Emit,
  EmitElements,
  Absent,
  Save,
  Restore,
  Shift,
  Lose,
  Reach,
  ReachCount,
  Jump,
  Set,
  JumpAtMost,
  Count,
  Begin,
  Next,
  TestText,
  TestBytes,
  TestNumber,
  Fault,
}

/** One step of a program that prints a row. Every step first prints its literal. */
export const enum Step {
  Op = 0,
  Literal = 4,
  LiteralLength = 8,
  Column = 12,
  /** Just past the last column of the struct or list. */
  ColumnsEnd = 16,
  Level = 20,
  Target = 24,
  Size = 28,
}

export const enum Print {
  EndRow,
  JsonValue,
  CsvValue,
  /** A CSV value, with an apostrophe before text that a spreadsheet would run. */
  GuardedValue,
  Struct,
  List,
  NextElement,
  BeginCell,
  EndCell,
  Nothing,
}

/** A column chunk of a Parquet file while it is being filled. */
export const enum Sink {
  Column = 0,
  MaxRep = 4,
  /** Bytes in a PLAIN value, or 0 for a byte array. */
  PlainWidth = 8,
  Defs = 12,
  Reps = 16,
  Values = 20,
  Indexes = 24,
  Slots = 28,
  ValueCount = 32,
  /** Of the page's values as decoded, whether or not the dictionary stands in for them. */
  ValueBytes = 36,
  UsesDictionary = 40,
  Dictionary = 44,
  DictionaryBytes = 48,
  DictionaryCount = 52,
  MaxDictionaryBytes = 56,
  MaxDictionaryCount = 60,
  /** Where each entry starts in the dictionary. */
  Starts = 64,
  Buckets = 68,
  BucketMask = 72,
  Min = 76,
  Max = 80,
  HasBounds = 84,
  /** Whether pages may use the delta encodings. */
  Deltas = 88,
  /** Of the page that was last encoded. */
  Encoding = 92,
  Size = 96,
}

export const enum Encoding {
  Plain,
  Dictionary,
  Deltas,
  Prefixes,
}
