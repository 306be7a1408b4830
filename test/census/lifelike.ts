// Random layouts in the manner of bank and insurance copybooks. Each field makes its own values.
import { blockSize, isBinary, isNumber, TYPE_FIELD } from './layout.js';
import { CODES, city, date, email, family, fullName, given, julian, sentence, street } from './values.js';

const text = (name, length, make) => ({ name, usage: 'text', length, make });
const prose = (name, length, make) => ({ ...text(name, length, make), cased: true });
const number = (name, usage, digits, make) => ({ name, usage, digits, scale: 0, signed: false, make });
const anyUsage = (random) => random.pick(['zoned', 'zoned', 'zoned', 'packed', 'packed', 'packed', 'binary', 'binary']);

/** Log-uniform up to the picture, less the digits that the designer kept spare. */
function quantity(random, field) {
  const digits = Math.min(Math.max(field.digits - (field.spare ?? 0), field.scale + 1), field.digits, 15);
  const size = random.logUniform(10 ** Math.min(field.scale, digits - 1), 10 ** digits - 1);
  return String(field.signed && random.chance(field.negative ?? 0) ? -size : size);
}

const amount = (random) => ({
  ...number(
    random.pick(['BALANCE', 'AMOUNT', 'PREMIUM']),
    anyUsage(random),
    random.pick([7, 9, 9, 11, 13, 15]),
    quantity,
  ),
  scale: 2,
  signed: random.chance(0.85),
  spare: random.int(0, 4),
  negative: random.pick([0, 0.03, 0.2, 0.5]),
});

function code(random) {
  const codes = random.pick(CODES);
  const longest = Math.max(...codes.map((one) => one.length));
  return text('CODE', longest + random.pick([0, 0, 0, 1, 2]), (draw) => draw.pick(codes));
}

function flag(random) {
  const flags = random.pick(['YN', 'YNNNNN', 'Y  ', '01', 'MF']);
  return text('FLAG', 1, (draw) => draw.pick(flags));
}

function textId(random) {
  const prefix = random.pick(['', '', 'P', 'CL', 'POL-', 'AC#']);
  const digits = random.int(5, 10);
  return text('REF', prefix.length + digits + random.pick([0, 0, 2]), (draw) => prefix + draw.digits(digits));
}

function anyDate(random) {
  const eight = (draw) => date(draw);
  const fixed = (field) => ({ ...field, needs: field.digits });
  return random.pick([
    text('DATE', 10, (draw) => date(draw, '-')),
    { ...text('DATE', 8, eight), parts: random.chance(0.4) },
    { ...fixed(number('DATE', 'zoned', 8, eight)), parts: random.chance(0.4) },
    { ...fixed(number('DATE', 'packed', random.pick([8, 9]), eight)), signed: random.chance(0.5), needs: 8 },
    { ...fixed(number('JULIAN', 'packed', 7, julian)), signed: random.chance(0.5) },
  ]);
}

const counter = (random) => ({
  ...number('COUNT', anyUsage(random), random.pick([2, 3, 4, 4, 5, 7, 9]), quantity),
  signed: random.chance(0.5),
  spare: random.int(0, 3),
});

function account(random) {
  const lead = random.int(1, 9);
  const make = random.pick([
    (draw, field) => `${lead}${draw.digits(field.digits - 1)}`,
    (_draw, field, record) => String((lead * 10 ** Math.min(field.digits - 2, 12) + record) % 10 ** field.digits),
  ]);
  return number('ACCT-NO', anyUsage(random), random.pick([7, 8, 9, 10, 11, 12, 16]), make);
}

function rate(random) {
  const scale = random.int(3, 5);
  const make = (draw, field) => String(draw.int(1, 19 * 8) * 125 * 10 ** (field.scale - 3));
  const field = number('RATE', anyUsage(random), scale + random.int(2, 3), make);
  return { ...field, scale, signed: random.chance(0.5), needs: scale + 2 };
}

const constant = (random) =>
  random.pick([
    text('SOURCE', 4, () => 'DDA1'),
    text('COUNTRY', 3, () => 'US'),
    { ...number('BANK-NO', anyUsage(random), 3, () => '417'), needs: 3 },
  ]);

const rightJustified = (random) => ({
  ...text('ITEM-NO', random.int(5, 12), (draw, { length }) =>
    String(draw.logUniform(1, 10 ** (length - 1))).padStart(length),
  ),
  justified: random.chance(0.5),
});

/** Each kind of field, after its weight. */
const KINDS = [
  [2, (random) => prose('NAME', random.pick([20, 25, 30, 35, 40]), fullName)],
  [2, (random) => prose('LAST-NAME', random.pick([10, 12, 15, 20, 25]), family)],
  [1, (random) => prose('FIRST-NAME', random.pick([8, 10, 15, 20]), given)],
  [2, (random) => prose('STREET', random.pick([20, 25, 30, 40]), street)],
  [2, (random) => prose('CITY', random.pick([13, 15, 20, 25]), city)],
  [2, (random) => prose('MEMO', random.pick([20, 30, 40, 60, 100]), sentence)],
  [1, (random) => ({ ...prose('NOTE', random.pick([30, 50, 80]), sentence), usage: 'varchar' })],
  [1, (random) => prose('EMAIL', random.pick([30, 40, 50]), email)],
  [5, code],
  [3, flag],
  [3, textId],
  [5, anyDate],
  [3, counter],
  [3, account],
  [2, rate],
  [8, amount],
  [1, rightJustified],
  [2, constant],
].flatMap(([weight, kind]) => Array(weight).fill(kind));

const float = () => ({ name: 'FACTOR', usage: 'float', make: (draw) => draw.logUniform(1, 1e8) / 1e4 });

export function randomField(random, suffix, kinds = KINDS) {
  const field = random.chance(0.015) ? float() : random.pick(kinds)(random);
  if (field.usage === 'binary' && random.chance(0.25)) field.usage = 'native';
  field.name = `${field.name}-${suffix}`;
  if (random.chance(0.2)) field.absent = random.pick([0.1, 0.5, 0.9]);
  field.blankWhenAbsent = field.usage === 'zoned' && random.chance(0.25);
  field.room = random.pick([' ', '\0']);
  return field;
}

export function filler(random, length) {
  const fill = random.pick([' ', ' ', ' ', ' ', ' ', '\0', '\0', '0', random.pick(['*', 'RESERVED'])]);
  return { name: 'FILLER', usage: 'filler', length, fill };
}

export function randomLayout(random) {
  const total = random.int(5, 25);
  const upper = random.chance(0.6);
  let made = 0;
  const field = (kinds) => ({ ...randomField(random, ++made, kinds), upper });
  const run = (count) =>
    Array.from({ length: count }).flatMap(() =>
      random.chance(0.06) ? [field(), filler(random, random.int(1, 10))] : [field()],
    );
  const array = () => ({
    name: `ENTRY-${made}`,
    occurs: random.pick([2, 3, 4, 5, 6, 12]),
    blankUnused: random.chance(0.4),
    fields: Array.from({ length: random.int(1, 3) }, () => ({
      ...field([amount, amount, code, anyDate, counter]),
      parts: false,
    })),
  });

  const shape = random.pick(['plain', 'plain', 'plain', 'plain', 'plain', 'views', 'variable']);
  const kept = { plain: 0, views: Math.floor(total / 2), variable: 3 }[shape];
  const layout = [{ fields: [{ ...field([account, textId]), absent: 0 }] }];
  while (made < total - kept) {
    const count = Math.min(random.int(1, 5), total - kept - made);
    if (count >= 3 && random.chance(0.15)) layout.push(array());
    else layout.push({ name: random.chance(0.3) ? `GROUP-${made}` : undefined, fields: run(count) });
  }

  if (shape === 'views') {
    const [first, second] = random.pick(['AB', 'HD', '12', 'PC']);
    const views = [
      { name: 'POLICY-DATA', code: first, fields: run(Math.ceil(kept / 2)) },
      { name: 'CLAIM-DATA', code: second, redefines: 'POLICY-DATA', fields: run(Math.floor(kept / 2)) },
    ];
    const size = Math.max(...views.map(blockSize)) + random.int(0, 20);
    for (const view of views) if (blockSize(view) < size) view.fields.push(filler(random, size - blockSize(view)));
    layout[0].fields.splice(random.int(0, 1), 0, { ...text(TYPE_FIELD, 1), structural: true });
    return [...layout, ...views];
  }
  if (random.chance(0.75)) layout.push({ fields: [filler(random, random.logUniform(2, 120))] });
  if (shape === 'plain') return layout;
  const count = { ...number('ENTRY-COUNT', anyUsage(random), 3), structural: true };
  return [...layout, { fields: [count] }, { ...array(), counter: count.name }];
}

/** One record's values: for each field that is present, a list with one value for each element. */
export function randomRecord(random, layout, record) {
  const values = new Map();
  const views = layout.filter((block) => block.code);
  const view = views[random.chance(0.7) ? 0 : 1];
  for (const block of layout) {
    if (block.code && block !== view) continue;
    const used = block.occurs ? random.int(0, block.occurs) : 1;
    const stored = block.counter ? used : (block.occurs ?? 1);
    if (block.counter) values.set(block.counter, [String(used)]);
    for (const field of block.fields) {
      if (!field.make) continue;
      const list = [];
      for (let at = 0; at < used; at++) list.push(randomValue(random, field, record));
      for (let at = used; at < stored; at++) list.push(emptyValue(field, block.blankUnused));
      values.set(field.name, list);
    }
  }
  if (view) values.set(TYPE_FIELD, [view.code]);
  return values;
}

function randomValue(random, field, record) {
  if (field.absent && random.chance(field.absent)) return emptyValue(field, field.blankWhenAbsent);
  const value = field.make(random, field, record);
  if (isNumber(field) || field.usage === 'float') return value;
  return (field.cased && field.upper ? value.toUpperCase() : value).slice(0, field.length).trimEnd();
}

/** Null is a number left blank. Blanks in a binary field would be a value, so those are zero. */
function emptyValue(field, blank) {
  if (field.usage === 'float') return 0;
  if (!isNumber(field)) return '';
  return blank && !isBinary(field) ? null : '0';
}
