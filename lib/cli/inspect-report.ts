import type { SampleReading } from '../detect/diagnose/unframed.js';
import { describeGuess } from '../detect/sense/codepage.js';
import { describeFraming } from '../detect/sense/framings.js';
import { trialOf } from '../detect/sense/values.js';
import { hex } from '../engine/batch/explain.js';
import type { FieldValue } from '../engine/batch/trial.js';
import { CONTAINERS } from '../input/containers/index.js';
import type { FileSample } from '../input/take-sample.js';
import type { Census } from '../load/census.js';
import { maxLength } from '../model/layout.js';
import { printable } from '../model/problem.js';
import { traitsOf } from '../model/storages.js';
import { findCodePage } from '../text/codepages.js';
import type { Verdict } from './inspect-verdict.js';
import { count, table } from './terminal.js';

const SHOWN_RECORDS = 2;
const SHOWN_FIELDS = 40;
const SHOWN_BYTES = 12;
const SHOWN_CHARACTERS = 40;
const DUMP_ROWS = 12;
const DUMP_WIDTH = 16;

/** An inspection as a person reads it: the bytes first, so that the verdict is what stays on the screen. */
export function reportOf(inspection: Verdict, sample: FileSample, command?: string): string {
  const { dataset, findings, read } = inspection;
  const when = Object.entries(dataset.when ?? {}).map(([view, condition]) => `  ${view}: ${condition}`);
  const sections = [
    ...(read?.records.length ? recordsOf(read) : [dumpOf(sample.head, inspection.page.pages[0] ?? '037')]),
    summaryOf(inspection, sample),
    ...findings.map(({ message }) => `- ${message}`),
    when.length > 0 ? ['when:', ...when].join('\n') : '',
    command ?? '',
  ];
  const lines = sections.filter(Boolean).map((section) => section.trimEnd().split('\n').map(printable).join('\n'));
  return `${lines.join('\n\n')}\n`;
}

function summaryOf(verdict: Verdict, sample: FileSample): string {
  const { dataset, evidence, page, fits, read, census, count: counted } = verdict;
  const { opened } = CONTAINERS[sample.container];
  const size =
    sample.size === undefined ? sample.container : `${count(sample.size)} bytes${opened ? ` once ${opened}` : ''}`;
  const rows = [
    ['file', `${sample.file}, ${size}`],
    [
      'format',
      dataset.recordFormat === 'auto' ? 'cannot tell' : `${dataset.recordFormat}: ${describeFraming(dataset)}`,
    ],
    ['', evidence],
  ];
  if (counted?.longest) {
    const { records, exact, shortest, longest } = counted;
    const number = records === undefined ? 'not counted' : `${exact ? '' : 'about '}${count(records)}`;
    rows.push([
      'records',
      `${number}, of ${shortest < longest ? `${count(shortest)} to ` : ''}${count(longest)} bytes`,
    ]);
  }
  rows.push(
    ['code page', page.told ? page.pages.join(' or ') : `cannot tell; ${page.pages[0]} is the default`],
    ['', describeGuess(page)],
  );
  if (fits === undefined) rows.push(['copybook', 'none given: add --copybook to test one']);
  else
    rows.push([
      'copybook',
      `${fits ? 'fits' : 'does not fit'}${read ? `; it has ${count(maxLength(read.rules.lookup.layout))} bytes` : ''}`,
    ]);
  if (fits && read) rows.push(['', proofOf(read)]);
  if (census) rows.push(['checked', scopeOf(census)]);
  return table(rows);
}

function scopeOf({ records, rejected, partBytes }: Census): string {
  const outcome = `\`convert\` would reject ${rejected === 0 ? 'none' : count(rejected)}`;
  if (!partBytes) return `every record; ${outcome}`;
  return `only the first ${count(records)} records, of which ${outcome}; --all checks the rest`;
}

function proofOf({ fit: { judged } }: SampleReading): string {
  const fields = judged.flatMap(({ fieldScores }) => fieldScores.map(({ field }) => field));
  const numbers = fields.filter(
    ({ item, value, invalid }) =>
      traitsOf(item.storage).number && traitsOf(item.storage).checkable && (value !== null || invalid),
  );
  const sampled = `${judged.length} sampled record${judged.length === 1 ? '' : 's'}`;
  if (numbers.length === 0) return `no decimal number in ${sampled} could prove it, so look over the values above`;
  return `${count(numbers.filter(({ invalid }) => !invalid).length)} of ${count(numbers.length)} decimal numbers in ${sampled} are valid`;
}

function recordsOf({ records, rules }: SampleReading): string[] {
  const shown = records.slice(0, SHOWN_RECORDS);
  return trialOf(rules)
    .read(shown)
    .map(({ fields }, i) => {
      const record = shown[i] as Buffer;
      const rows = fields
        .sort((a, b) => a.at - b.at)
        .slice(0, SHOWN_FIELDS)
        .map((field) => {
          const { item, at } = field;
          const bytes = record.subarray(at, at + item.length);

          return [
            String(at),
            item.name,
            hex(bytes.subarray(0, SHOWN_BYTES), ' ') + (bytes.length > SHOWN_BYTES ? ' …' : ''),
            shownValue(field),
          ];
        });
      const more = fields.length > SHOWN_FIELDS ? `        and ${count(fields.length - SHOWN_FIELDS)} more fields` : '';
      return table([['offset', `${i === 0 ? 'first' : 'second'} record`, 'hex', 'value'], ...rows], [0]) + more;
    });
}

function shownValue({ value, invalid, column }: FieldValue): string {
  if (invalid) return 'INVALID';
  if (value === null) return 'null';
  const cut = value.length > SHOWN_CHARACTERS ? `${value.slice(0, SHOWN_CHARACTERS)}…` : value;
  return column.reader.type.kind === 'string' ? `"${cut}"` : cut;
}

/** With no records to show, the first bytes beside their characters. */
function dumpOf(head: Buffer, codepage: string): string {
  const { single } = findCodePage(codepage);
  const rows = Array.from({ length: Math.min(DUMP_ROWS, Math.ceil(head.length / DUMP_WIDTH)) }, (_, row) => {
    const bytes = head.subarray(DUMP_WIDTH * row, DUMP_WIDTH * row + DUMP_WIDTH);
    return [
      String(DUMP_WIDTH * row),
      hex(bytes, ' '),
      Array.from(bytes, (byte) => String.fromCodePoint(Math.max(0, single[byte] as number))).join(''),
    ];
  });
  return rows.length > 0 ? table([['offset', 'hex', `in ${codepage}`], ...rows], [0]) : '';
}
