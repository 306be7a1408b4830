import type { LogicalType, PrimitiveKind } from '../../model/types.js';

/** A type that Spark has only with SPYT, YTsaurus's connector. */
export interface SpytType {
  name: string;
  /** What a user-defined type is stored as. The one type without it is built into SPYT's Spark. */
  sqlType?: string;
  /** SPYT uses it even with extended types off. */
  basic?: true;
}

export interface YtRow {
  /** In stock Spark. */
  type: LogicalType;
  /** Inside a composite type, where that differs. */
  nested?: LogicalType;
  spyt?: SpytType;
  /** What it loses when a hint asks for it. */
  limit?: string;
}

export const MAX_YT_PRECISION = 35;

const of = (kind: PrimitiveKind | 'null'): LogicalType => ({ kind });
const basic = (name: string, sqlType: string): SpytType => ({ name, sqlType, basic: true });
const SHORT_RANGE = 'only the years 1970 to 2105 fit';
const SECONDS = 'fractions of a second are lost';

/** YTsaurus's primitive types by their `type_v3` names. */
export const YT_TYPES = new Map<string, YtRow>([
  ['null', { type: of('null') }],
  ['void', { type: of('null') }],
  ['bool', { type: of('boolean') }],
  ['int8', { type: of('byte') }],
  ['int16', { type: of('short') }],
  ['int32', { type: of('int') }],
  ['int64', { type: of('long') }],
  ['uint8', { type: of('short') }],
  ['uint16', { type: of('int') }],
  ['uint32', { type: of('long') }],
  ['uint64', { type: { kind: 'decimal', precision: 20, scale: 0 }, spyt: { name: 'UInt64Type' } }],
  ['float', { type: of('float'), nested: of('double') }],
  ['double', { type: of('double') }],
  ['string', { type: of('string') }],
  ['utf8', { type: of('string') }],
  ['json', { type: of('string') }],
  ['uuid', { type: of('string') }],
  // SPYT's name for a `string` that holds bytes. It is read, but a cluster would refuse it.
  ['binary', { type: of('binary') }],
  ['yson', { type: of('binary'), spyt: { name: 'YsonType', sqlType: 'binary' } }],
  ['date', { type: of('date'), limit: SHORT_RANGE }],
  ['datetime', { type: of('timestamp'), spyt: basic('DatetimeType', 'long'), limit: `${SHORT_RANGE}, and ${SECONDS}` }],
  ['timestamp', { type: of('timestamp'), limit: SHORT_RANGE }],
  ['interval', { type: of('long') }],
  ['date32', { type: of('date'), spyt: basic('Date32Type', 'integer') }],
  ['datetime64', { type: of('timestamp'), spyt: basic('Datetime64Type', 'long'), limit: SECONDS }],
  ['timestamp64', { type: of('timestamp'), spyt: basic('Timestamp64Type', 'long') }],
  ['interval64', { type: of('long'), spyt: basic('Interval64Type', 'long') }],
]);

/** The older `type` key's names, where they differ. */
export const OLD_NAMES = new Map([
  ['boolean', 'bool'],
  ['any', 'yson'],
]);

/** What each kind is written as, with no hint. */
export const YT_NAMES: Record<PrimitiveKind | 'null', [exact: string, classic?: string]> = {
  null: ['null'],
  boolean: ['bool'],
  byte: ['int8'],
  short: ['int16'],
  int: ['int32'],
  long: ['int64'],
  float: ['float'],
  double: ['double'],
  string: ['string'],
  binary: ['string'],
  date: ['date32', 'date'],
  timestamp: ['timestamp64', 'timestamp'],
  timestamp_ntz: ['timestamp64', 'timestamp'],
};

/** The model's type for a primitive, remembering which it was wherever that cannot be told from the kind. */
export function fromYtName(name: string, nested: boolean): LogicalType | undefined {
  const row = YT_TYPES.get(name);
  if (!row) return undefined;
  const type = (nested && row.nested) || row.type;
  const plain = name === 'binary' || YT_NAMES[type.kind as PrimitiveKind]?.every((each) => each === name);
  return plain ? type : { ...type, hint: name };
}
