// What tells one load of a file from another. Ledgers and silver tables keep its hash for good, so that the same load
// is not made twice. Both hash options as JSON, in the order of their keys: the released ones first, then those that
// settling adds. A later option counts only if it changes rows and is off its default, so adding one changes no hash.
import { defaultOf, type OptionKey, optionEntries } from './table.js';

/** The options of release 0.1.0, in its order. Never add to this list or reorder it. */
export const RELEASED_KEYS: readonly OptionKey[] = [
  'name',
  'data',
  'copybook',
  'ddl',
  'loadCard',
  'unload',
  'table',
  'type',
  'packedDate',
  'lobLength',
  'format',
  'copyPath',
  'decimalComma',
  'recordFormat',
  'recordLength',
  'lineEnd',
  'blockDescriptors',
  'descriptorOrder',
  'descriptorInclusive',
  'lengthField',
  'lengthAdjust',
  'compression',
  'filePrefix',
  'fileSuffix',
  'recordPrefix',
  'recordSuffix',
  'codepage',
  'fieldCodepage',
  'floats',
  'littleEndian',
  'when',
  'only',
  'split',
  'parent',
  'date',
  'noDate',
  'centuryWindow',
  'skipHeader',
  'skipTrailer',
  'trailerCopybook',
  'trailerCount',
  'trailerCountsAll',
  'trailerTotal',
  'onInvalid',
  'maxRejects',
  'mask',
  'key',
  'references',
  'mode',
  'schemaChange',
  'types',
  'trim',
  'flatten',
  'reserveMax',
  'codec',
  'plainEncoding',
  'escapeFormulas',
  'cobrix',
  'chunkSize',
];

/** Version 1 of the ledger is older than `codec`. */
const LEDGER_KEYS: readonly string[] = RELEASED_KEYS.filter((key) => key !== 'codec');

/** The options that the ledger's identity hashes. */
export function identifyingOptions(settled: Partial<Record<OptionKey, unknown>>): Record<string, unknown> {
  const counted = optionEntries.filter(([, { changesRows }]) => changesRows);
  const first = Object.keys(settled).filter((key) => LEDGER_KEYS.includes(key) && counted.some(([one]) => one === key));
  const later = counted
    .filter(([key, info]) => !LEDGER_KEYS.includes(key) && settled[key] !== defaultOf(info))
    .map(([key]) => key);
  return Object.fromEntries([...first, ...later.sort()].map((key) => [key, settled[key as OptionKey]]));
}

/** For the Spark job, which hashes a local manifest's options: those that it leaves out, always or at these values. */
export function unhashedOptions(): { always: string[]; at: Record<string, unknown> } {
  const later = optionEntries.filter(([key]) => !RELEASED_KEYS.includes(key));
  return {
    always: ['chunkSize', ...later.filter(([, { changesRows }]) => !changesRows).map(([key]) => key)],
    at: Object.fromEntries(later.map(([key, info]) => [key, defaultOf(info)])),
  };
}
