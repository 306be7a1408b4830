// Converts a pair, and judges the output by the values that were written.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { datasetFromFlags } from '../../lib/cli/dataset-flags.js';
import { convertDatasets } from '../../lib/local/convert.js';
import { copybookOf, DATE_PARTS, fieldsOf, isNumber, TYPE_FIELD } from './layout.js';
import { writeRecords } from './write.js';

export const OUTCOMES = ['refused', 'warned', 'right', 'silent', 'invisible'];

/** Gives the `outcome`, the first `wrong` value if there is one, and what was said. `keep` is a folder for the files. */
export async function trial(pair, { keep, options } = {}) {
  const folder = keep ?? mkdtempSync(join(tmpdir(), 'ironlake-trial-'));
  try {
    mkdirSync(folder, { recursive: true });
    const [data, copybook, out] = ['test.dat', 'reader.cpy', 'out'].map((name) => join(folder, name));
    writeFileSync(data, writeRecords(pair.records));
    writeFileSync(copybook, copybookOf(pair.reader));
    if (keep) writeFileSync(join(folder, 'writer.cpy'), copybookOf(pair.writer));

    const views = pair.reader.filter((block) => block.code);
    const flags = { name: 'test', format: 'jsonl', data, copybook, ...options };
    if (views.length)
      flags.when = Object.fromEntries(views.map(({ name, code }) => [name, `${TYPE_FIELD} = '${code}'`]));
    const [manifest] = (await convertDatasets([datasetFromFlags(flags)], { out, threads: 1 })).datasets;

    const { error, warnings = [], findings = [] } = manifest;
    const wrong = error ? undefined : firstWrong(pair, linesIn(join(out, 'test')));
    const result = { error, warnings, findings, wrong, when: flags.when };
    return { outcome: outcomeOf(pair, result), ...result };
  } finally {
    if (!keep) rmSync(folder, { recursive: true, force: true });
  }
}

function outcomeOf(pair, { error, warnings, wrong }) {
  if (pair.invisible) return 'invisible';
  if (error) return 'refused';
  if (warnings.length) return 'warned';
  return wrong ? 'silent' : 'right';
}

const linesIn = (folder) =>
  readdirSync(folder)
    .sort()
    .flatMap((part) => readFileSync(join(folder, part), 'utf8').split('\n').slice(0, -1));

const EXACT_DIGITS = 16;

/** A number of 16 digits or more is quoted first, since a double would round it. */
const LONG_NUMBER = /"(?:[^"\\]|\\.)*"|(-?[\d.]{16,}(?:e[+-]?\d+)?)/gi;
const parse = (line) =>
  JSON.parse(/[\d.]{16}/.test(line) ? line.replace(LONG_NUMBER, (all, number) => (number ? `"${all}"` : all)) : line);

/** Every column's values by its name, which is unique in these layouts. */
function columnsOf(value, name = '', columns = new Map()) {
  if (Array.isArray(value)) for (const element of value) columnsOf(element, name, columns);
  else if (value && typeof value === 'object') for (const key in value) columnsOf(value[key], key, columns);
  else if (columns.has(name)) columns.get(name).push(value);
  else columns.set(name, [value]);
  return columns;
}

function firstWrong({ reader, writer, records }, lines) {
  if (lines.length !== records.length) return `${lines.length} rows for ${records.length} records`;
  const read = new Map(fieldsOf(reader).map((field) => [field.name, field]));
  const plan = (layout) => fieldsOf(layout).map((field) => [field, field.name.replaceAll('-', '_')]);
  const plans = new Map([reader, writer].map((layout) => [layout, plan(layout)]));
  for (const [record, { layout, values }] of records.entries()) {
    const columns = columnsOf(parse(lines[record]));
    for (const [field, column] of plans.get(layout)) {
      const fault = faultOf(field, read.get(field.name), values.get(field.name) ?? [], columns, column);
      if (fault) return `record ${record}: ${field.name} ${fault}`;
    }
  }
}

function faultOf(field, readAs, written, columns, column) {
  if (!readAs) {
    const lost = written.find((value) => value && value !== '0');
    return lost && `${JSON.stringify(meaningOf(field, lost))} is lost`;
  }
  const found = columns.get(column) ?? [];
  if (found.length > written.length && found.slice(written.length).some((value) => value !== null))
    return `has ${found.length} values for ${written.length}`;
  for (const [at, value] of written.entries()) {
    const meant = meaningOf(field, value);
    if (!same(meant, found[at], field, readAs)) return `${JSON.stringify(meant)} came as ${JSON.stringify(found[at])}`;
    if (!field.parts) continue;
    const whole = value === '0' ? '00000000' : value;
    for (const [part, from, to] of DATE_PARTS) {
      const piece = columns.get(`${column}_${part}`)?.[at];
      if (!same(whole?.slice(from, to) ?? null, piece, field, readAs)) return `${whole} has the ${part} ${piece}`;
    }
  }
}

function meaningOf(field, value) {
  if (value === null || !field.scale || !isNumber(field)) return value;
  const digits = value.replace('-', '').padStart(field.scale + 1, '0');
  return `${value[0] === '-' ? '-' : ''}${digits.slice(0, -field.scale)}.${digits.slice(-field.scale)}`;
}

/** A number without the blanks and zeros that do not change it. */
function plain(value) {
  const text = String(value).trim();
  const short = text.replace(/^(-?)0+(?=\d)/, '$1');
  return short.includes('.') ? short.replace(/\.?0*$/, '') : short;
}

function same(meant, found, field, readAs) {
  if (meant === found) return true;
  if (found === undefined) return false;
  if (typeof found === 'number' && meant?.length < EXACT_DIGITS && meant && Number(meant) === found) return true;
  if (field.usage === 'float') return found !== null && Number(found) === meant;
  if (isNumber(field) || isNumber(readAs)) return plain(meant ?? '') === plain(found ?? '');
  // Right-justified text means the same in a field of another width.
  return meant[0] === ' ' ? meant.trim() === found?.trim() : meant === (found ?? '');
}
