import * as z from 'zod';
import { MAX_RECORD_LENGTH } from '../model/layout.js';
import { messageOf, printable } from '../model/problem.js';
import { suggest } from '../model/suggest.js';
import { findCodePage } from '../text/codepages.js';
import { fromCobrix } from './cobrix.js';
import { byteSize, choice, flag, integer, listOf, mapOf, NAME, text } from './values.js';

/** How an option is given on the command line. */
export interface FlagInfo {
  /** Absent on a switch. */
  value?: string;
  /** Repeatable: each use adds to a list, or to a mapping when it has this between key and value. */
  repeat?: 'list' | ':' | '=';
  help: string;
}

export const FLAGS = z.registry<FlagInfo>();

function option<T extends z.ZodType>(schema: T, info: FlagInfo): T {
  const described = schema.describe(info.help);
  FLAGS.add(described, info);
  return described;
}

const codePage = z.preprocess(
  (value) => (typeof value === 'number' ? String(value) : value),
  text.transform((name, context) => {
    try {
      return findCodePage(name).name;
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
      return name;
    }
  }),
);

/** The one definition of a dataset's options: `ironlake.yaml` keys, and in kebab case the flags of `convert`. */
export const datasetSchema = z.strictObject({
  name: option(text.regex(NAME, { error: 'up to 128 letters, digits and _, not starting with _' }), {
    value: 'NAME',
    help: "the dataset's name (default: from the file's name)",
  }),
  data: text.describe('the data file'),
  copybook: option(text.optional(), { value: 'FILE', help: 'the COBOL copybook that describes the records' }),
  ddl: option(text.optional(), { value: 'FILE', help: "for a Db2 unload, in place of a copybook: the table's DDL" }),
  loadCard: option(text.optional(), { value: 'FILE', help: 'the LOAD statement that the unload punched' }),
  unload: option(choice('unload', 'nopad', 'delimited', 'dsntiaul').optional(), {
    value: 'KIND',
    help: 'with no card, what wrote the file: unload, nopad, delimited or dsntiaul',
  }),
  table: option(text.optional(), { value: 'NAME', help: 'the table, when the DDL or the card has several' }),
  type: option(mapOf(text, 'RATE: decimal(9,6)').optional(), {
    value: 'COLUMN=TYPE',
    repeat: '=',
    help: "a Db2 column's type, in Spark's spelling",
  }),
  packedDate: option(listOf(text).optional(), {
    value: 'COLUMN',
    repeat: 'list',
    help: "a date, time or timestamp in Db2's packed form",
  }),
  lobLength: option(choice('2', '4').optional(), {
    value: 'BYTES',
    help: 'of the length before an inline LOB (default: 2, or 4 if spanned)',
  }),
  format: option(choice('parquet', 'jsonl', 'csv').default('parquet'), {
    value: 'FORMAT',
    help: 'parquet, jsonl or csv',
  }),
  copyPath: option(listOf(text).optional(), {
    value: 'DIR',
    repeat: 'list',
    help: "where COPY members are, besides the copybook's own folder",
  }),
  decimalComma: option(flag.default(false), { help: 'pictures use a comma as the decimal point' }),
  recordFormat: option(choice('auto', 'F', 'FB', 'V', 'VB', 'VBS', 'text', 'stream').default('auto'), {
    value: 'FORMAT',
    help: 'auto, F, FB, V, VB, VBS, text or stream',
  }),
  recordLength: option(integer(1, MAX_RECORD_LENGTH).optional(), {
    value: 'N',
    help: 'bytes in a fixed record (default: from the layout)',
  }),
  lineEnd: option(choice('lf', 'crlf', 'cr', 'nl', 'ebcdic-lf', 'ebcdic-crlf').optional(), {
    value: 'KIND',
    help: 'lf, crlf, cr, nl, ebcdic-lf or ebcdic-crlf (default: sensed)',
  }),
  blockDescriptors: option(flag.optional(), { value: 'yes|no', help: 'whether the file has them (default: sensed)' }),
  descriptorOrder: option(choice('big', 'little', 'reversed').optional(), {
    value: 'ORDER',
    help: 'big, little or reversed (default: sensed)',
  }),
  descriptorInclusive: option(flag.optional(), {
    value: 'yes|no',
    help: 'whether a descriptor counts its own four bytes (default: sensed)',
  }),
  lengthField: option(text.optional(), { value: 'FIELD', help: "the field that holds each record's length" }),
  lengthAdjust: option(integer(-32767, 32767).optional(), {
    value: 'N',
    help: 'added to the length in a field or descriptor',
  }),
  compression: option(choice('auto', 'none', 'gzip').default('auto'), {
    value: 'KIND',
    help: 'of the data file: auto, none or gzip',
  }),
  filePrefix: option(integer(0).optional(), { value: 'BYTES', help: 'bytes before the first record' }),
  fileSuffix: option(integer(0).optional(), { value: 'BYTES', help: 'bytes after the last record' }),
  recordPrefix: option(integer(0, 32767).optional(), {
    value: 'BYTES',
    help: 'bytes in each record before the layout',
  }),
  recordSuffix: option(integer(0, 32767).optional(), { value: 'BYTES', help: 'bytes in each record after the layout' }),
  codepage: option(codePage.optional(), {
    value: 'PAGE',
    help: 'such as 037, IBM-1047, 930 or utf-8 (default: 037, or ASCII when the bytes plainly are)',
  }),
  fieldCodepage: option(mapOf(z.union([z.literal('binary'), codePage]), 'NAME: 1200').optional(), {
    value: 'FIELD=PAGE',
    repeat: '=',
    help: 'the page of one field or group, or binary to keep its bytes',
  }),
  floats: option(choice('hex', 'ieee').default('hex'), { value: 'KIND', help: 'COMP-1 and COMP-2: hex or ieee' }),
  littleEndian: option(flag.default(false), { help: 'COMP-5 and IEEE floats are little-endian' }),
  when: option(mapOf(text, "VIEW: TYPE = 'A'").optional(), {
    value: '"VIEW: CONDITION"',
    repeat: ':',
    help: 'chooses a REDEFINES view or 01 level',
  }),
  only: option(text.optional(), { value: 'CONDITION', help: 'skip the records for which this does not hold' }),
  split: option(flag.default(false), { help: 'one table for each record type that `when` chooses' }),
  parent: option(mapOf(text, 'ORDER-LINE: ORDER-HEAD').optional(), {
    value: 'CHILD=PARENT',
    repeat: '=',
    help: "with --split, the child's table gets the Record_Id of the parent before it",
  }),
  date: option(mapOf(text, 'OPENED: YYYYMMDD').optional(), {
    value: 'FIELD=PATTERN',
    repeat: '=',
    help: 'read a field as a date or timestamp, such as YYYYMMDD or YYDDD',
  }),
  noDate: option(listOf(text).optional(), { value: 'VALUE', repeat: 'list', help: 'a value that means no date' }),
  centuryWindow: option(integer(1, 9900).optional(), {
    value: 'YEAR',
    help: 'the first of the hundred years that a two-digit year can mean',
  }),
  skipHeader: option(integer(0).default(0), { value: 'N', help: 'records to skip at the start' }),
  skipTrailer: option(integer(0).default(0), { value: 'N', help: 'records to skip at the end' }),
  trailerCopybook: option(text.optional(), { value: 'FILE', help: "the trailer's layout, if the copybook lacks it" }),
  trailerCount: option(text.optional(), {
    value: 'FIELD',
    help: "the trailer's field that must equal the record count",
  }),
  trailerCountsAll: option(flag.optional(), { help: 'that count takes in the headers and trailers too' }),
  trailerTotal: option(mapOf(text, 'TRAILER-SUM: AMOUNT').optional(), {
    value: 'FIELD=SUMMED',
    repeat: '=',
    help: "a trailer's field that must equal the total of another",
  }),
  onInvalid: option(choice('reject', 'null').default('reject'), {
    value: 'ACTION',
    help: 'reject sets the record aside; null nulls the field and counts it',
  }),
  maxRejects: option(integer(0).default(0), { value: 'N', help: 'above this many rejects the dataset fails' }),
  mask: option(mapOf(choice('drop', 'redact', 'last4', 'hash'), 'SSN: hash').optional(), {
    value: 'FIELD=drop|redact|last4|hash',
    repeat: '=',
    help: 'keeps the bytes of a field or group out of all output; hash is keyed by IRONLAKE_MASK_KEY',
  }),
  optionalMask: listOf(text)
    .optional()
    .describe('those of the masks that are passed over, with a warning, if the layout has no such field'),
  key: option(listOf(text).optional(), {
    value: 'COLUMN',
    repeat: 'list',
    help: 'a column of the key that `verify` checks',
  }),
  references: option(mapOf(text, 'CUSTOMER_ID: customers').optional(), {
    value: 'COLUMNS=DATASET',
    repeat: '=',
    help: 'columns that `verify` must find in the key of a dataset, or in DATASET.COLUMNS',
  }),
  mode: choice('snapshot', 'append')
    .default('snapshot')
    .describe('on AWS, each file replaces the table or is a partition'),
  schemaChange: choice('evolve', 'replace')
    .default('evolve')
    .describe("on AWS, whether a snapshot may change its table's columns in any way, or only add and widen"),
  types: option(choice('exact', 'classic').default('exact'), {
    value: 'MAPPING',
    help: 'exact holds whatever the storage can; classic goes by the picture',
  }),
  trim: option(choice('right', 'both', 'left', 'none').default('right'), {
    value: 'SIDE',
    help: 'where text loses blanks and low-values: right, both, left or none',
  }),
  flatten: option(flag.default(false), { help: 'one plain column for every field and array element' }),
  reserveMax: option(flag.default(false), { help: 'OCCURS DEPENDING ON arrays always take their greatest size' }),
  codec: option(choice('snappy', 'gzip', 'zstd', 'none').default('snappy'), {
    value: 'CODEC',
    help: "Parquet's compression: snappy, gzip, zstd or none",
  }),
  plainEncoding: option(flag.default(false), { help: "leave out Parquet's delta encodings, for old readers" }),
  escapeFormulas: option(flag.default(false), { help: "in CSV, put ' before text that a spreadsheet would run" }),
  cobrix: option(mapOf(z.string(), 'record_format: V').optional(), {
    value: 'KEY=VALUE',
    repeat: '=',
    help: "one of Cobrix's options; with any, its defaults apply",
  }),
  chunkSize: option(byteSize.optional(), { value: 'BYTES', help: 'input for each output part, such as 64MB' }),
});

export type Options = z.output<typeof datasetSchema>;
export type Format = Options['format'];

export interface Problem {
  /** The keys down to the value at fault. */
  path: string[];
  cause: string;
  remedy: string;
}

/** Checks options and fills in their defaults. `spell` gives a key as the user would have typed it. */
export function readDataset(raw: Record<string, unknown>, spell: (key: string) => string): Options | Problem {
  const cobrix = datasetSchema.shape.cobrix.safeParse(raw.cobrix).data;
  let implied: Record<string, unknown>;
  try {
    implied = cobrix ? fromCobrix(cobrix) : {};
  } catch (error) {
    const [cause, remedy = ''] = messageOf(error).split('\n  ');
    return { path: ['cobrix'], cause: `${spell('cobrix')} ${cause}`, remedy };
  }
  const result = datasetSchema.safeParse({ ...implied, ...raw }, { reportInput: true });
  if (!result.success) return problemOf(result.error, Object.keys(datasetSchema.shape), spell);
  return descriptionProblem(result.data, spell) ?? result.data;
}

/** Options laid over others: each key replaces the one beneath it, but masks add up. */
export function overlay(under: Record<string, unknown>, over: Record<string, unknown>): Record<string, unknown> {
  const both = isMapping(under.mask) && isMapping(over.mask) && { mask: { ...under.mask, ...over.mask } };
  return { ...under, ...over, ...both };
}

/** A dataset with masks of its own often has another layout than those that the defaults were written for. */
export function withDefaults(defaults: Record<string, unknown>, own: Record<string, unknown>): Record<string, unknown> {
  const { mask } = own;
  const optionalMask =
    isMapping(defaults.mask) && isMapping(mask)
      ? Object.keys(defaults.mask).filter((name) => !Object.hasOwn(mask, name))
      : [];
  return { ...(optionalMask.length > 0 && { optionalMask }), ...overlay(defaults, own) };
}

const isMapping = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function descriptionProblem(dataset: Options, spell: (key: string) => string): Problem | undefined {
  const { copybook, ddl, loadCard, unload } = dataset;
  const stray = (['loadCard', 'unload', 'table', 'type', 'packedDate', 'lobLength'] as const).find(
    (key) => dataset[key] !== undefined,
  );
  if (!ddl && stray)
    return {
      path: [stray],
      cause: `${spell(stray)} is for a Db2 unload, and needs the table's DDL`,
      remedy: `Add ${spell('ddl')}.`,
    };
  if (!copybook && !ddl)
    return {
      path: [],
      cause: `${spell('copybook')} is missing`,
      remedy: `Add it, or ${spell('ddl')} for a Db2 unload.`,
    };
  if (copybook && ddl)
    return {
      path: ['ddl'],
      cause: `${spell('copybook')} and ${spell('ddl')} both describe the file`,
      remedy: 'Give one.',
    };
  if (!ddl || loadCard || unload) return undefined;
  return {
    path: ['ddl'],
    cause: 'the DDL does not say how the rows were unloaded',
    remedy: `Add ${spell('loadCard')}, or ${spell('unload')}.`,
  };
}

export function problemOf(error: z.ZodError, known: string[], spell: (key: string) => string): Problem {
  // A mistyped key also leaves the right one missing, and is the better clue.
  const issue = (error.issues.find(({ code }) => code === 'unrecognized_keys') ?? error.issues[0]) as z.core.$ZodIssue;
  const path = issue.path.map(String);
  if (issue.code === 'unrecognized_keys') {
    const key = issue.keys[0] as string;
    const remedy = path.length > 0 ? issue.message : suggest(key, known, 'The keys are listed in docs/options.md.');
    return { path: [...path, key], cause: `unknown key ${printable(key)}`, remedy };
  }
  const name = printable([spell(path[0] ?? ''), ...path.slice(1)].join(' '));
  if (issue.code === 'custom') {
    const [cause, ...remedy] = issue.message.split('\n  ');
    return { path, cause: `${name}: ${cause}`, remedy: remedy.join('\n  ') };
  }
  if (issue.input === undefined) return { path, cause: `${name} is missing`, remedy: `Add ${name}.` };
  return {
    path,
    cause: `${name} cannot be ${JSON.stringify(issue.input).slice(0, 80)}`,
    remedy: `Give ${issue.message}.`,
  };
}

/** A dataset's name from its file's: `AWS.M2.ACCTDATA.PS` gives `aws_m2_acctdata`. */
export function nameFromFile(path: string): string {
  const file = (path.split(/[\\/]/).at(-1) as string)
    .replace(/\.gz$/i, '')
    .replace(/(?<=.)\.(ps|dat|data|bin|txt|ebc|ebcdic|raw|seq)$/i, '');
  const name = file
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '_')
    .replace(/^_|_$/g, '');
  return name.slice(0, 128) || 'data';
}

/** The dataset with each of its paths rewritten. */
export function mapPaths(dataset: Options, map: (path: string) => string): Options {
  const mapped = { ...dataset, ...(dataset.copyPath && { copyPath: dataset.copyPath.map((folder) => map(folder)) }) };
  for (const key of ['data', 'copybook', 'trailerCopybook', 'ddl', 'loadCard'] as const) {
    const path = dataset[key];
    if (path !== undefined) mapped[key] = map(path);
  }
  return mapped;
}
