// Pairs of a writer's and a reader's layout that differ, but have the same length.
import { fieldsOf, isBinary, isNumber, pictureOf, recordSize, sizeOf } from './layout.js';
import { randomField, randomLayout, randomRecord } from './lifelike.js';
import { seeded } from './values.js';

const MOST_RECORDS = 3000;
const FAR_BYTES = 512 * 1024;

const copyOf = (layout) => layout.map((block) => ({ ...block, fields: block.fields.map((field) => ({ ...field })) }));
const show = (field) => `${field.name} ${field.usage === 'varchar' ? 'VARCHAR ' : ''}${pictureOf(field)}`;
const isData = (field) => field.usage !== 'filler' && !field.structural;
const isResizable = (field) => isData(field) && !field.parts && field.usage !== 'float';
const holds = (field) => !isNumber(field) || field.digits >= Math.max(field.needs ?? 1, field.scale + 1);

const placesOf = (layout) => layout.flatMap((block) => block.fields.map((field, index) => ({ block, field, index })));

/** Two data fields that touch, in one array or view or outside any. */
function neighbours(random, layout) {
  const places = placesOf(layout);
  const isPlain = ({ block }) => !block.occurs && !block.code;
  const pairs = places.slice(1).map((place, index) => [places[index], place]);
  const together = ([a, b]) => a.block === b.block || (isPlain(a) && isPlain(b));
  return random.pick(pairs.filter((pair) => together(pair) && pair.every(({ field }) => isData(field)))) ?? [];
}

/** A data field outside any array, and the next FILLER in its part of the record. */
function beforeFiller(random, layout) {
  const places = placesOf(layout).filter(({ block }) => !block.occurs);
  const at = random.int(0, places.length - 1);
  const place = places[at];
  const spare = places
    .slice(at)
    .find(({ block, field }) => field.usage === 'filler' && block.code === place.block.code);
  return spare && isData(place.field) ? { ...place, spare: spare.field } : undefined;
}

/** Gives a field another size in bytes, if its usage has that size and it still holds its values. */
function resize(field, size) {
  if (field.usage === 'zoned') field.digits = size;
  else if (field.usage === 'packed') field.digits = size * 2 - 1;
  else if (isBinary(field)) field.digits = { 2: 4, 4: 9, 8: 18 }[size] ?? 0;
  else field.length = field.usage === 'varchar' ? size - 2 : size;
  return (isNumber(field) ? field.digits <= 18 : field.length > 0) && holds(field);
}

// Each edit changes a layout in place and says what it did, or gives nothing if it does not suit this layout.

function add(random, layout) {
  const place = beforeFiller(random, layout);
  if (!place) return;
  const field = { ...randomField(random, 'NEW'), upper: place.field.upper };
  place.block.fields.splice(place.index + 1, 0, field);
  place.spare.length -= sizeOf(field);
  return { what: `${show(field)} after ${place.field.name}` };
}

function drop(random, layout) {
  const place = beforeFiller(random, layout);
  if (!place) return;
  place.block.fields.splice(place.index, 1);
  place.spare.length += sizeOf(place.field);
  return { what: show(place.field) };
}

function widen(random, layout) {
  const place = beforeFiller(random, layout);
  if (!place || !isResizable(place.field)) return;
  const { field, spare } = place;
  const before = show(field);
  const small = isNumber(field) ? random.int(1, 2) : random.pick([1, 2, 5, 10]);
  const more = isBinary(field) ? sizeOf(field) : small;
  spare.length -= more;
  return resize(field, sizeOf(field) + more) && { before, after: show(field) };
}

function swap(random, layout) {
  const [a, b] = neighbours(random, layout);
  if (!a) return;
  a.block.fields[a.index] = b.field;
  b.block.fields[b.index] = a.field;
  const usage = ({ field }) => (isBinary(field) ? 'binary' : field.usage);
  const invisible = usage(a) === usage(b) && sizeOf(a.field) === sizeOf(b.field);
  return { what: `${show(a.field)} and ${show(b.field)}`, invisible };
}

function retype(random, layout) {
  const field = random.pick(fieldsOf(layout).filter((one) => isResizable(one) && isNumber(one)));
  if (!field) return;
  const old = { ...field };
  field.usage = random.pick(['zoned', 'packed', 'binary', 'text']);
  if (field.usage === old.usage || (isBinary(field) && isBinary(old))) return;
  if (field.usage === 'text') {
    // Text has no implied point, and a changed scale is not ours to make.
    const zoned = { ...old, usage: 'zoned', digits: sizeOf(old), signed: false };
    if (old.scale || !holds(zoned)) return;
    const pad = random.pick(['0', ' ', '']);
    field.make = (draw, _field, record) => old.make(draw, zoned, record).padStart(zoned.digits, pad);
  }
  return resize(field, sizeOf(old)) && { before: show(old), after: show(field) };
}

function moveBoundary(random, layout) {
  const pair = neighbours(random, layout).map(({ field }) => field);
  if (!pair.length || !pair.every(isResizable)) return;
  const [a, b] = pair;
  const before = pair.map(show).join(', ');
  const by = random.pick([1, 1, 2, 2, 4, 5]) * random.pick([1, -1]);
  return resize(a, sizeOf(a) + by) && resize(b, sizeOf(b) - by) && { before, after: pair.map(show).join(', ') };
}

function unsign(random, layout) {
  const field = random.pick(fieldsOf(layout).filter((one) => one.signed && one.negative));
  if (!field) return;
  const before = show(field);
  field.signed = false;
  return { before, after: show(field) };
}

/** Another machine's habit shows in every field that it applies to. */
const foreign = (habit, applies) => (_random, layout) => {
  const fields = fieldsOf(layout).filter((field) => isData(field) && applies(field));
  for (const field of fields) field[habit] = true;
  return fields.length > 0 && { what: fields.map(show).join(', ') };
};

/** For each kind, the edits that make it, and whose layout they change. Names are from the data's side. */
const SPOILINGS = {
  added: { writer: add, reader: drop },
  dropped: { writer: drop, reader: add },
  widened: { writer: widen },
  narrowed: { reader: widen },
  swapped: { writer: swap, reader: swap },
  retyped: { writer: retype, reader: retype },
  ieee: { writer: foreign('ieee', (field) => field.usage === 'float') },
  'little-endian': { writer: foreign('littleEndian', isBinary) },
  boundary: { writer: moveBoundary, reader: moveBoundary },
  sign: { reader: unsign },
};
export const KINDS = Object.keys(SPOILINGS);

/** The first record that the writer's layout makes, and how many there are. Those before it suit the reader. */
function extent(random, depth, size) {
  if (depth === 'far') {
    const from = Math.ceil(FAR_BYTES / size) + random.int(1, 100);
    return { from, count: from + random.int(20, 400) };
  }
  // Most files are small, to keep the trials quick.
  const [least, most] = random.chance(0.05) ? [2100, MOST_RECORDS] : [20, random.pick([300, 300, 2000])];
  const count = random.logUniform(Math.max(least, depth === 'deep' ? 100 : 0), most);
  return { from: depth === 'deep' ? Math.floor(count * (0.5 + 0.45 * random.next())) : 0, count };
}

function recordsOf(random, { reader, writer, from, count }) {
  return Array.from({ length: count }, (_, record) => {
    const layout = record < from ? reader : writer;
    return { layout, values: randomRecord(random, layout, record) };
  });
}

export function truePair(seed) {
  const random = seeded(seed);
  const reader = randomLayout(random);
  const pair = { reader, writer: reader, ...extent(random, 'start') };
  return { ...pair, description: 'a true pair', records: recordsOf(random, pair) };
}

export function spoiledPair(seed, kind) {
  const random = seeded(seed + (KINDS.indexOf(kind) + 1) * 1_000_003);
  const [side, edit] = random.pick(Object.entries(SPOILINGS[kind]));
  const depth = random.pick([...Array(7).fill('start'), 'deep', 'deep', 'far']);
  for (;;) {
    const layout = randomLayout(random);
    const edited = copyOf(layout);
    const change = edit(random, edited);
    if (!change || fieldsOf(edited).some((field) => field.length < 0)) continue;
    for (const block of edited) block.fields = block.fields.filter((field) => field.length !== 0);
    if (edited.some((block) => block.name && !block.fields.length)) continue;
    if (recordSize(edited) !== recordSize(layout)) throw new Error(`${kind} changed the length, at seed ${seed}`);

    const least = recordSize(layout.filter((block) => !block.counter));
    const [writer, reader] = side === 'writer' ? [edited, layout] : [layout, edited];
    const pair = { reader, writer, ...extent(random, depth, least) };
    if (pair.count > MOST_RECORDS) continue;

    const [written, read] = side === 'writer' ? [change.after, change.before] : [change.before, change.after];
    const what = change.what ?? `${written} read as ${read}`;
    return {
      ...pair,
      depth,
      invisible: change.invisible,
      description: `${what}; from record ${pair.from} of ${pair.count}`,
      records: recordsOf(random, pair),
    };
  }
}
