import { type Conventions, DEFAULT_CONVENTIONS } from '../model/conventions.js';
import type { Lookup } from '../model/lookup.js';
import { printable, UsageError } from '../model/problem.js';
import { suggest } from '../model/suggest.js';

type Given = Record<string, string>;
type Ours = Record<string, unknown>;

/** With the counters after it, a segment id must fit the room that the engine gives a generated text. */
const MAX_SEGMENT_PREFIX = 60;

/** Cobrix's defaults. */
const DEFAULTS: Ours = {
  recordFormat: 'F',
  codepage: 'cobrix-common',
  trim: 'both',
  onInvalid: 'null',
  types: 'classic',
  reserveMax: true,
};

/** The values that each option may take, and what each means in our options. An empty result is left to `fromCobrix` or `conventionsOf`. */
type Translation = Record<string, Ours> | ((value: string) => Ours);

const EITHER = { true: {}, false: {} };
const ANY = (): Ours => ({});
const TRANSLATIONS: Record<string, Translation> = {
  record_format: { f: {}, v: { recordFormat: 'V', blockDescriptors: false } },
  record_length_field: (lengthField) => ({ lengthField }),
  rdw_adjustment: (lengthAdjust) => ({ lengthAdjust }),
  is_rdw_big_endian: { true: { descriptorOrder: 'big' }, false: {} },
  is_rdw_part_of_record_length: { true: { descriptorInclusive: true }, false: {} },
  record_start_offset: (recordPrefix) => ({ recordPrefix }),
  record_end_offset: (recordSuffix) => ({ recordSuffix }),
  file_start_offset: (filePrefix) => ({ filePrefix }),
  file_end_offset: (fileSuffix) => ({ fileSuffix }),
  encoding: { ebcdic: {}, ascii: { codepage: 'cobrix-ascii' } },
  string_trimming_policy: { both: {}, left: { trim: 'left' }, right: { trim: 'right' }, none: { trim: 'none' } },
  floating_point_format: { ibm: {}, ieee754: { floats: 'ieee' } },
  variable_size_occurs: { true: { reserveMax: false }, false: {} },
  schema_retention_policy: { collapse_root: {}, keep_original: {} },
  filler_naming_policy: { sequence_numbers: {} },
  strict_sign_overpunching: { true: {} },
  generate_record_id: EITHER,
  improved_null_detection: EITHER,
  drop_value_fillers: EITHER,
  drop_group_fillers: EITHER,
  occurs_mappings: ANY,
  segment_field: ANY,
  segment_filter: ANY,
  segment_id_root: ANY,
  segment_id_prefix: ANY,
  segment_id_level: ANY,
  redefine_segment_id_map: ANY,
};

/** Our way of doing what an option that we do not translate does. */
const EQUIVALENTS: Record<string, string> = {
  copybook: '--copybook',
  copybooks: '--copybook, with a COPY for each',
  copybook_contents: '--copybook',
  record_format: '--record-format, which is sensed when no --cobrix option is given',
  record_length: '--record-length',
  is_record_sequence: '--cobrix record_format=V',
  is_xcom: '--cobrix record_format=V',
  is_text: '--record-format text',
  is_bdw_big_endian: '--record-format VB --block-descriptors yes --descriptor-order',
  bdw_adjustment: '--record-format VB --block-descriptors yes --descriptor-inclusive',
  block_length: '--record-format FB, which needs no block size',
  records_per_block: '--record-format FB, which needs no block size',
  record_length_map: '--record-format stream with --when',
  ebcdic_code_page: '--codepage',
  ascii_charset: '--codepage',
  field_code_page: '--field-codepage',
  binary_as_hex: '--field-codepage FIELD=binary',
  floating_point_format: '--floats ieee --little-endian',
  segment_children: '--split with --parent',
  input_split_size_mb: '--chunk-size',
  input_split_records: '--chunk-size',
  debug_ignore_file_size: '--file-suffix',
  debug: '`ironlake inspect`',
  generate_record_bytes: '`ironlake inspect`, and the hex in each reject',
  pedantic: 'nothing: an unknown option is always an error',
  truncate_comments: 'nothing: the margins are sensed',
  comments_lbound: 'nothing: the margins are sensed',
  comments_ubound: 'nothing: the margins are sensed',
};

/** Our options for Cobrix's, its defaults included. */
export function fromCobrix(raw: Given): Ours {
  const ours: Ours = { ...DEFAULTS };
  for (const [key, value] of Object.entries(raw)) Object.assign(ours, translate(key, value));
  if (ours.lengthField || (ours.recordFormat === 'F' && !ours.reserveMax)) ours.recordFormat = 'stream';
  if (ours.recordFormat === 'V') {
    ours.descriptorOrder ??= 'reversed';
    ours.descriptorInclusive ??= false;
  }

  const given = normalised(raw);
  const when: Given = {};
  for (const [key, mapping] of Object.entries(given)) {
    if (!key.startsWith('redefine_segment_id_map')) continue;
    const [view = '', ids] = mapping.split('=>').map((side) => side.trim());
    if (!ids)
      throw new UsageError({
        code: 'option',
        cause: `${printable(key)} cannot be ${printable(mapping)}`,
        remedy: 'Write it as VIEW => ID1,ID2.',
      });
    when[view] = [when[view], isSegment(given, ids)].filter(Boolean).join(' or ');
  }
  if (Object.keys(when).length > 0) ours.when = when;
  if (given.segment_filter) ours.only = isSegment(given, given.segment_filter);
  // Called for their errors, so that a bad option is reported before any file is read.
  segmentLevels(given);
  occursMappings(given);
  return ours;
}

function translate(key: string, value: string): Ours {
  const name = plain(key).replace(/:.*|\d+$/, '');
  const translation = Object.hasOwn(TRANSLATIONS, name) ? TRANSLATIONS[name] : undefined;
  if (typeof translation === 'function') return translation(value);
  const word = value.trim().toLowerCase();
  if (translation && Object.hasOwn(translation, word)) return translation[word] as Ours;
  const equivalent = Object.hasOwn(EQUIVALENTS, name) ? `In its place use ${EQUIVALENTS[name]}.` : undefined;
  if (translation) {
    throw new UsageError({
      code: 'option',
      cause: `${printable(`${key}=${value}`)} is not supported`,
      remedy: `It can be ${Object.keys(translation).join(' or ')}. ${equivalent ?? ''}`.trimEnd(),
    });
  }
  const remedy = equivalent ?? suggest(name, Object.keys(TRANSLATIONS), 'docs/cobrix.md lists the options that are.');
  throw new UsageError({ code: 'option', cause: `${printable(key)} is not supported`, remedy });
}

/** Where a dataset's rows follow Cobrix in ways that no option of ours asks for. */
export function conventionsOf({ cobrix }: { cobrix?: Given }, lookup: Lookup): Conventions {
  if (!cobrix) return DEFAULT_CONVENTIONS;
  const given = normalised(cobrix);
  const is = (key: string, word: string): boolean => given[key]?.trim().toLowerCase() === word;
  const detectsNulls = !is('improved_null_detection', 'false');
  return {
    hoistRecords: is('schema_retention_policy', 'keep_original') ? 'none' : 'all',
    numberedFillers: { fields: is('drop_value_fillers', 'false'), groups: !is('drop_group_fillers', 'true') },
    lowValuesAreNull: detectsNulls,
    blankDecimalsAreZero: !detectsNulls,
    freeFormZoned: true,
    impliedPointInEdited: true,
    ignoreMinOccurs: true,
    countsByValue: new Map(
      Object.entries(occursMappings(given)).map(([name, counts]) => [lookup.find(name, 'occurs_mappings'), counts]),
    ),
    idColumns: is('generate_record_id', 'true') ? 'file' : 'none',
    segmentIds: { levels: segmentLevels(given), prefix: given.segment_id_prefix ?? '' },
  };
}

function segmentLevels(given: Given): string[] {
  const levels: string[] = [];
  for (
    let ids = given.segment_id_level0 ?? given.segment_id_root;
    ids;
    ids = given[`segment_id_level${levels.length}`]
  ) {
    levels.push(isSegment(given, ids));
  }
  if ((given.segment_id_prefix?.length ?? 0) > MAX_SEGMENT_PREFIX)
    throw new UsageError({
      code: 'option',
      cause: 'segment_id_prefix is too long',
      remedy: `Give up to ${MAX_SEGMENT_PREFIX} characters.`,
    });
  return levels;
}

function isSegment(given: Given, ids: string): string {
  if (!given.segment_field)
    throw new UsageError({
      code: 'option',
      cause: 'segments are named, but not their field',
      remedy: 'Add segment_field.',
    });
  return `${given.segment_field} in (${ids.split(',').map((id) => `'${id.trim().replaceAll("'", "''")}'`)})`;
}

function occursMappings({ occurs_mappings: json = '{}' }: Given): Record<string, Record<string, number>> {
  try {
    const mappings = JSON.parse(json);
    const isCounts = (counts: unknown): boolean =>
      Object.values(counts as object).every((count) => Number.isInteger(count) && count >= 0);
    if (Object.values(mappings).every(isCounts)) return mappings;
  } catch {
    // Reported below, with any other value of the wrong shape.
  }
  throw new UsageError({
    code: 'option',
    cause: 'occurs_mappings is not a mapping of counts',
    remedy: 'Write it as {"ARRAY": {"A": 0, "B": 1}}.',
  });
}

const plain = (key: string): string => key.trim().toLowerCase().replaceAll('-', '_');

const normalised = (raw: Given): Given =>
  Object.fromEntries(Object.entries(raw).map(([key, value]) => [plain(key), value]));
