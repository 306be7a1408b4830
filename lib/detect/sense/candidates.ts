import type { DecodeRules } from '../../engine/plan/rules.js';
import { rulesOf } from '../../engine/plan/rules-of.js';
import { LINE_ENDS } from '../../input/records/lines.js';
import type { Sample } from '../../input/sample.js';
import { type Item, isElastic, type Layout, maxLength, walk } from '../../model/layout.js';
import type { Options } from '../../options/options.js';
import { census, isPlainText, spread } from './bytes.js';
import { type Fit, fitOf } from './fit.js';
import { bodies, type Frames, frame, framerOf, fullLength } from './frames.js';
import { type Choice, descriptorChoices, fixedChoices, lineChoices } from './framings.js';

/** One way to read the file that finds records in it. */
export interface Candidate {
  dataset: Options;
  rules: DecodeRules;
  frames: Frames;
  records: Buffer[];
  fit: Fit;
  /** The fit's score, moved by what the framing itself shows. */
  merit: number;
}

/** Merits closer than this are equal. */
export const MARGIN = 0.03;
/** So many descriptors or line ends in a row are no accident. */
const CONVINCING = 8;
/** Sensing runs before the JIT warms up, so each judged record costs a small conversion real time. */
const JUDGED = 20;

/** Every reading that the options allow and that frames, each in the code page that suits it. Plainer ones come first. */
export function candidatesOf(sample: Sample, given: Options, layout: Layout): Candidate[] {
  const readings = new Map<string, DecodeRules>();
  const attempt = (dataset: Options): Candidate | undefined => {
    const key = `${dataset.codepage} ${dataset.reserveMax}`;
    if (!readings.has(key)) readings.set(key, rulesOf(dataset, layout));
    return candidateOf(sample, dataset, readings.get(key) as DecodeRules, given.recordFormat === 'auto');
  };
  const { ebcdic, ascii } = census(sample.head);
  // Windows-1252 stands for all ASCII here, since it refuses the fewest bytes.
  const pages = given.codepage ? [given.codepage] : ebcdic > 4 * ascii ? ['037'] : ['037', 'windows-1252'];
  const plainlyAscii = ascii > 0.5 && ascii > 10 * ebcdic && [...walk(layout.records)].some(isDisplay);
  const reserves = given.reserveMax || layout.stated || !hasCounts(layout) ? [given.reserveMax] : [false, true];

  const candidates = choicesOf(sample, given, layout).flatMap((choice) => {
    const fileSuffix = choice.fileSuffix ? choice.fileSuffix + (given.fileSuffix ?? 0) : given.fileSuffix;
    const named = given.recordFormat === 'auto' ? choice.recordFormat : given.recordFormat;
    const framed = { ...given, ...choice, recordFormat: named, ...(fileSuffix !== undefined && { fileSuffix }) };
    const [usual, reserved] = reserves.map((reserveMax) => {
      if (reserveMax !== given.reserveMax && named === 'stream' && !given.lengthField) return undefined;
      const [first, second] = pages.map((codepage) => attempt({ ...framed, codepage, reserveMax }));
      return second && (!first || second.merit > first.merit + (plainlyAscii ? -MARGIN : MARGIN)) ? second : first;
    });
    // z/OS's rule stands unless the values are against it.
    const better = reserved?.fit.fits && (!usual || reserved.merit > usual.merit + (usual.fit.fits ? 2 * MARGIN : 0));
    return (better ? reserved : usual) ?? [];
  });

  const lines = candidates.find(isSurelyLines);
  // Fixed records would put the line ends in a filler, or anywhere.
  return lines
    ? candidates.filter(
        ({ dataset, frames }) => dataset.recordFormat !== 'F' || frames.records.length === lines.frames.records.length,
      )
    : candidates;

  function candidateOf(whole: Sample, dataset: Options, rules: DecodeRules, auto: boolean): Candidate | undefined {
    const stray = (dataset.fileSuffix ?? 0) - (given.fileSuffix ?? 0);
    const frames = frame(
      stray && whole.whole ? { ...whole, head: whole.head.subarray(0, -stray) } : whole,
      framerOf(dataset, rules),
    );
    if (!isChain(frames, dataset, auto)) return undefined;
    const records = bodies(frames.records, frames.complete, dataset, rules);
    const candidate = { dataset, rules, frames, records, fit: fitOf(records, rules, JUDGED) };
    const evidence = evidenceOf(candidate, whole, auto);
    return evidence === undefined
      ? undefined
      : { ...candidate, merit: candidate.fit.score + evidence - (stray ? 2 * MARGIN : 0) };
  }
}

/** Plain text with a line end at every so many bytes. */
function isSurelyLines({ dataset, frames: { records }, rules }: Candidate): boolean {
  const even =
    records.length >= CONVINCING && records.slice(1, -1).every(({ length }) => length === records[1]?.length);
  return dataset.recordFormat === 'text' && even && isPlainText(records, rules.page);
}

function choicesOf(sample: Sample, given: Options, layout: Layout): Choice[] {
  const { recordFormat, recordLength, lineEnd } = given;
  const stream: Choice = { recordFormat: 'stream' };
  const fixed = (): Choice[] => fixedChoices(sample, recordLength ?? fullLength(given, layout), lineEnd);
  const lines = (): Choice[] => (recordLength ? [] : lineChoices(sample, lineEnd));
  const lined = (): Choice[] => [...fixed().filter((choice) => choice.lineEnd), ...lines()];
  if (recordFormat === 'stream' || (recordFormat === 'auto' && given.lengthField)) return [stream];
  if (recordFormat === 'F' || recordFormat === 'FB')
    return fixed().filter((choice) => !choice.lineEnd && !choice.fileSuffix);
  if (recordFormat === 'text' || (recordFormat === 'auto' && lineEnd)) return lined();
  const described = given.blockDescriptors ?? given.descriptorOrder ?? given.descriptorInclusive;
  if (recordFormat !== 'auto' || described !== undefined) return descriptorChoices(given);
  // Every kind of descriptor has a zero byte.
  const descriptors = sample.head.subarray(0, 8).includes(0) ? descriptorChoices(given) : [];
  const varies =
    !recordLength &&
    ((hasCounts(layout) && !given.reserveMax) ||
      given.when !== undefined ||
      layout.records[0]?.selectedBy !== undefined);
  const all = [...fixed(), ...descriptors, ...lines(), ...(varies ? [stream] : [])];
  return all.sort((a, b) => (a.fileSuffix ?? 0) - (b.fileSuffix ?? 0));
}

/** A chain that breaks late is still the file's format: `convert` then names the place. */
function isChain({ records, error }: Frames, { recordFormat }: Options, auto: boolean): boolean {
  const filled = records.filter((record) => record.length > 0).length;
  if (recordFormat.startsWith('V'))
    return filled >= (error ? (auto ? 3 : 2) : 1) && (!auto || filled >= records.length / 2);
  return !error || !auto || records.length >= CONVINCING;
}

/** What the framing adds to the values' score, or undefined if it is only chance that it frames. */
function evidenceOf(candidate: Omit<Candidate, 'merit'>, sample: Sample, auto: boolean): number | undefined {
  const { dataset, rules, frames, fit } = candidate;
  const length = fullLength(dataset, rules.lookup.layout);
  const lengths = spread(frames.records, 256).map((record) => record.length);
  const many = frames.records.length >= CONVINCING;
  const broken = frames.error ? -2 * MARGIN : 0;
  if (dataset.recordFormat.startsWith('F')) return 0;
  if (dataset.recordFormat === 'stream') {
    if (!auto || dataset.lengthField) return 0;
    // With one length it is a fixed file, perhaps cut off. Counts that lead exactly to the end are evidence.
    if (lengths.every((one) => one === length) || (!fit.fits && !frames.complete)) return undefined;
    return broken;
  }
  if (dataset.recordFormat !== 'text') {
    // A copybook may describe the descriptor too, and then the records come out four bytes short.
    if (lengths.every((one) => one === length - 4)) return broken - 2 * MARGIN;
    const nested = dataset.blockDescriptors ? 2 * MARGIN : 0;
    return broken + nested + (many ? 5 * MARGIN : 0);
  }
  if (dataset.recordLength) return many ? 5 * MARGIN : MARGIN;

  // Any file is lines if some byte of it is taken for a line end.
  const typical = lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? 0;
  const last = (sample.later.at(-1)?.bytes ?? sample.head).at(-1);
  const closed = sample.size === undefined || last === 0x1a || last === LINE_ENDS[dataset.lineEnd ?? 'lf'].at(-1);
  const native = /^(nl|ebcdic)/.test(dataset.lineEnd ?? '') === (rules.page.family === 'ebcdic');
  const plain = isPlainText(frames.records, rules.page) && !rules.lookup.layout.records.some(hasBinary);
  const even = many && lengths[lengths.length >> 3] === lengths.at(-1 - (lengths.length >> 3));
  if (even && typical > 0) return broken + 4 * MARGIN;
  if (plain && native && typical <= 2 * maxLength(rules.lookup.layout) + 80 && (closed || fit.fits))
    return broken + (closed && many ? 4 * MARGIN : 0);
  if (fit.fits && closed && fit.invalid === 0 && fit.overlong === 0) return broken - 2 * MARGIN;
  return auto ? undefined : -4 * MARGIN;
}

const isDisplay = ({ storage }: Item): boolean => ['text', 'zoned', 'edited'].includes(storage?.kind ?? '');

/** Whether any field at or under this item is not characters. */
export function hasBinary(item: Item): boolean {
  return [...walk([item])].some((inner) => inner.storage && !isDisplay(inner));
}

export function hasCounts(layout: Layout): boolean {
  return [...walk(layout.records)].some(isElastic);
}
