import fc from 'fast-check';
import { expect, it } from 'vitest';
import { extent } from '../../../lib/model/layout.js';
import { IronlakeError } from '../../../lib/model/problem.js';
import { items, spans } from './support.js';

const BINARY_BYTES = [0, 2, 2, 2, 2, 4, 4, 4, 4, 4, 8, 8, 8, 8, 8, 8, 8, 8, 8];

const field = fc
  .integer({ min: 1, max: 18 })
  .chain((n) =>
    fc.constantFrom(
      { clauses: `PIC X(${n})`, bytes: n },
      { clauses: `PIC ${'9'.repeat(n)}`, bytes: n },
      { clauses: `PIC S9(${n}) LEADING SEPARATE`, bytes: n + 1 },
      { clauses: `PIC S9(${n})V9 COMP-3`, bytes: Math.ceil((n + 2) / 2) },
      { clauses: `PIC 9(${n}) BINARY`, bytes: BINARY_BYTES[n] },
    ),
  );
const node = (depth) =>
  fc.record({
    body: depth === 0 ? field : fc.oneof(field, siblings(depth - 1)),
    times: fc.integer({ min: 1, max: 3 }),
    view: fc.boolean(),
  });
const siblings = (depth) => fc.array(node(depth), { minLength: 1, maxLength: 4 });

/** The words of each entry of a tree, and the span that each item should get. */
function describeTree(nodes) {
  const entries = [];
  const expected = [];
  function add({ body, times }, level, offset, redefined) {
    const index = entries.length;
    const occurs = times > 1 ? `OCCURS ${times}` : '';
    const text = `${level} F${index} ${redefined ? `REDEFINES ${redefined}` : ''} ${occurs} ${body.clauses ?? ''}`;
    entries.push(`${text.trim()}.`.split(/ +/));
    const areas = [];
    const total = (list) => list.reduce((sum, area) => sum + area.bytes, 0);
    for (const child of Array.isArray(body) ? body : []) {
      const area = (child.view && areas.pop()) || { bytes: 0 };
      const name = `F${entries.length}`;
      const bytes = add(child, level + 3, offset + total(areas), area.name);
      areas.push({ name: area.name ?? name, bytes: Math.max(area.bytes, bytes) });
    }
    const length = body.bytes ?? total(areas);
    expected[index] = `F${index} ${offset}+${length}`;
    return length * times;
  }
  add({ body: nodes, times: 1 }, 1, 0);
  return { entries, expected };
}

const STYLES = [
  (entries) => entries.map((words) => words.join(' ')).join('\n'),
  (entries) => entries.map((words) => `\t${words.join('\t')} *> note`).join('\r\n'),
  (entries) =>
    entries
      .flat()
      .map((word, i) => `${`${String(i).padStart(6, '0')}     ${word}`.padEnd(72)}MEMBER01`)
      .join('\n'),
];

it('lays out random records the same in every source format', () => {
  fc.assert(
    fc.property(siblings(3), (nodes) => {
      const { entries, expected } = describeTree(nodes);
      for (const style of STYLES) expect(spans(style(entries))).toEqual(expected);
    }),
    { seed: 1959, numRuns: 150 },
  );
});

it('answers damaged source with a sound layout or an error of its own', () => {
  const scraps = [
    '',
    '.',
    ' ',
    '\n',
    '\t',
    "'",
    '"',
    '(',
    ')',
    '*>',
    '\n      -',
    '0',
    ' 88 ',
    ' 01 ',
    ' VALUE ',
    ' OCCURS 2 DEPENDING F1 ',
    ' REDEFINES ',
  ];
  const edit = fc.tuple(fc.nat(), fc.nat(4), fc.constantFrom(...scraps));
  const outcomes = { accepted: 0, refused: 0 };
  fc.assert(
    fc.property(
      siblings(2),
      fc.constantFrom(...STYLES),
      fc.array(edit, { minLength: 1, maxLength: 3 }),
      (nodes, style, edits) => {
        let text = style(describeTree(nodes).entries);
        for (const [position, cut, scrap] of edits) {
          const at = position % (text.length + 1);
          text = text.slice(0, at) + scrap + text.slice(at + cut);
        }
        try {
          for (const group of items(text)) {
            expect(group.length).toBeGreaterThan(0);
            for (const child of group.children) {
              expect(child.offset).toBeGreaterThanOrEqual(group.offset);
              expect(child.offset + extent(child)).toBeLessThanOrEqual(group.offset + group.length);
            }
          }
          outcomes.accepted++;
        } catch (error) {
          if (!(error instanceof IronlakeError)) throw error;
          outcomes.refused++;
        }
      },
    ),
    { seed: 1959, numRuns: 1500 },
  );
  expect(Math.min(outcomes.accepted, outcomes.refused)).toBeGreaterThan(50);
});
