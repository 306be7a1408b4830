// Lifelike files with a secret in every record, and the ways in which they and their copybooks go wrong.
import { copybookOf, recordSize, sizeOf, TYPE_FIELD } from '../census/layout.js';
import { randomLayout, randomRecord } from '../census/lifelike.js';
import { seeded } from '../census/values.js';
import { writeRecords } from '../census/write.js';
import { SECRET_DIGITS } from './secrets.js';

const SECRET = 'CARD-NUM';
const SECRETS = 12;
const DESCRIPTOR = 4;

const blanks = (count) => Buffer.alloc(count, 0x40);
const spliced = (bytes, at, lost, added = 0) =>
  Buffer.concat([bytes.subarray(0, at), blanks(added), bytes.subarray(at + lost)]);
const text = (name, length) => ({ name, usage: 'text', length });
const resized = (field, by) =>
  field.usage === 'text' ? { ...field, length: field.length + by } : text(field.name, sizeOf(field) + by);

// Each gives what it changes: `data`, `flags`, a `trailer`, or the `fields` of the first block, where `at` is the secret.
const DAMAGES = {
  none: () => ({}),
  'a bad byte': ({ random, data }) => ({ data: Buffer.from(data).fill(0x5b, ...span(random, data, 3)) }),
  'bytes lost': ({ random, data }) => ({ data: spliced(data, random.int(0, data.length), random.int(1, 20)) }),
  'bytes added': ({ random, data }) => ({ data: spliced(data, random.int(0, data.length), 0, random.int(1, 20)) }),
  'bytes lost, and made up later': ({ random, data, size }) => {
    const [at, count] = [random.int(0, data.length >> 1), random.int(10, 24)];
    return { data: spliced(spliced(data, at, count), at + size * random.int(1, 4), 0, count) };
  },
  'a cut file': ({ random, data }) => ({ data: data.subarray(0, random.int(1, data.length - 1)) }),
  'wrong framing': ({ random, size }) => ({
    flags: random.pick([
      ['--record-format', 'V'],
      ['--record-format', 'text'],
      ['--record-format', 'F', '--record-length', `${2 * size}`],
      ['--record-format', 'F', '--record-length', `${size}`, '--file-prefix', '12', '--file-suffix', `${size - 12}`],
    ]),
  }),
  'a wrong count': ({ random, layout }) => ({
    layout: layout.map((block) =>
      block.occurs ? { ...block, occurs: block.occurs + random.pick([-1, -1, 1]) } : block,
    ),
  }),
  'swapped fields': ({ fields, at }) => ({ fields: fields.toSpliced(at - 1, 2, fields[at], fields[at - 1]) }),
  'a longer field': ({ random, fields, at }) => ({
    fields: fields.with(at - 1, resized(fields[at - 1], random.int(1, SECRET_DIGITS))),
  }),
  'a moved boundary': ({ random, fields, at }) => {
    const by = random.int(1, sizeOf(fields[at]) - 1);
    return { fields: fields.toSpliced(at - 1, 2, resized(fields[at - 1], by), resized(fields[at], -by)) };
  },
  'a missing trailer': ({ random, fields, at }) => ({
    trailer: [{ fields: [...fields.slice(0, at), { ...fields[at], name: 'TRL-FIGURE' }] }],
    flags: ['--trailer-count', 'TRL-FIGURE', ...random.pick([[], ['--trailer-counts-all']])],
  }),
};
export const DAMAGE_KINDS = Object.keys(DAMAGES);

function span(random, data, length) {
  const at = random.int(0, data.length - length);
  return [at, at + length];
}

/** The files and flags of one conversion. The kind of damage goes round with the seed. */
export function damagedCase(seed) {
  const random = seeded(seed);
  const kind = DAMAGE_KINDS[seed % DAMAGE_KINDS.length];
  let layout = randomLayout(random);
  while (kind === 'a wrong count' && !layout.some((block) => block.occurs)) layout = randomLayout(random);

  // The secret follows the first fields of the layout, whatever their kinds.
  while (layout[1] && !layout[1].name && !layout[1].fields[0].structural && layout[0].fields.length < 4)
    layout[0].fields.push(...layout.splice(1, 1)[0].fields);
  const { fields } = layout[0];
  const places = fields.flatMap((field, i) => (field.structural || field.usage === 'filler' ? [] : i + 1));
  const at = random.pick(places);
  const secrets = Array.from({ length: SECRETS }, () => `4${random.digits(SECRET_DIGITS - 1)}`);
  const usage = random.pick(['text', 'text', 'zoned', 'packed']);
  const make = (draw) => draw.pick(secrets);
  fields.splice(at, 0, { name: SECRET, usage, length: SECRET_DIGITS, digits: SECRET_DIGITS, scale: 0, make });

  const records = Array.from({ length: random.int(12, 48) }, (_, i) => ({
    layout,
    values: randomRecord(random, layout, i),
  }));
  const size = recordSize(layout) + (layout.some((block) => block.counter) ? DESCRIPTOR : 0);
  const whole = { random, layout, fields, at, size, data: writeRecords(records), flags: [] };
  const damaged = { ...whole, ...DAMAGES[kind](whole) };
  const views = layout.filter((block) => block.code);
  return {
    kind,
    secrets,
    data: damaged.data,
    copybook: copybookOf(damaged.layout.with(0, { fields: damaged.fields })),
    trailer: damaged.trailer && copybookOf(damaged.trailer),
    flags: [
      ...damaged.flags,
      ...views.flatMap(({ name, code }) => ['--when', `${name}: ${TYPE_FIELD} = '${code}'`]),
      ...['--mask', `${SECRET}=${random.pick(['hash', 'last4', 'redact', 'drop'])}`],
      ...random.pick([[], ['--max-rejects', '1000'], ['--max-rejects', '1000'], ['--on-invalid', 'null']]),
    ],
  };
}
