import { describe, expect, it } from 'vitest';
import { convertSchema, IronlakeError } from '../../lib/index.js';
import { parseYson } from '../../lib/schemas/ytsaurus/yson.js';
import { seeded } from '../../lib/tools/generate/random.js';
import { EVERY_YT_TYPE } from './samples.js';

const toSpark = (text, options = {}) => convertSchema(text, { from: 'ytsaurus', to: 'spark', table: 't', ...options });
const fieldsOf = ({ output }) => Object.fromEntries(JSON.parse(output).t.fields.map((field) => [field.name, field]));
const spelled = (fields, names) =>
  names
    .split(' ')
    .map((name) => fields[name].type.pyClass ?? fields[name].type)
    .join(' ');

function toYt(types, options = {}) {
  const fields = types.map((type, i) => ({ name: `c${i}`, type, nullable: false }));
  const text = JSON.stringify({ type: 'struct', fields });
  const { output, warnings } = convertSchema(text, { from: 'spark', to: 'ytsaurus', table: 't', ...options });
  return { types: parseYson(output, 'out').$value.map((column) => column.type_v3), warnings };
}

describe('to Spark', () => {
  const special = 'uint64 yson datetime date32 datetime64 timestamp64 interval64';
  const spyt = ['Datetime', 'Date32', 'Datetime64', 'Timestamp64', 'Interval64']
    .map((name) => `spyt.types.${name}Type`)
    .join(' ');

  it('maps the primitives', () => {
    const fields = fieldsOf(toSpark(EVERY_YT_TYPE));
    expect(spelled(fields, 'int8 uint8 int16 uint16 int32 uint32 int64 interval')).toBe(
      'byte short short integer integer long long long',
    );
    expect(spelled(fields, 'null void bool float double string utf8 uuid json date timestamp')).toBe(
      'void void boolean float double string string string string date timestamp',
    );
  });

  it.each([
    [{}, 'decimal(20,0) binary timestamp date timestamp timestamp long'],
    [{ types: 'classic' }, `decimal(20,0) binary ${spyt}`],
    [{ extendedTypes: true }, `uint64 spyt.types.YsonType ${spyt}`],
  ])("uses SPYT's types as %j asks", (options, expected) => {
    expect(spelled(fieldsOf(toSpark(EVERY_YT_TYPE, options)), special)).toBe(expected);
  });

  it('maps the composites', () => {
    const struct = (nullable, ...names) => ({ type: { fields: names.map((name) => ({ name, nullable })) } });
    expect(fieldsOf(toSpark(EVERY_YT_TYPE))).toMatchObject({
      price: { type: 'decimal(35,2)', nullable: true },
      floats: { type: { elementType: 'double', containsNull: true }, nullable: false },
      counts: { type: { keyType: 'string', valueType: 'short', valueContainsNull: false } },
      point: struct(false, '_1', '_2'),
      either: struct(true, '_va', '_vb'),
      choice: struct(true, '_v_1', '_v_2'),
    });
  });

  it.each([{}, { types: 'classic' }, { extendedTypes: true }])('and back changes nothing with %j', (options) => {
    const back = convertSchema(toSpark(EVERY_YT_TYPE, options).output, { from: 'spark', to: 'ytsaurus', table: 't' });
    expect(parseYson(back.output, 'out')).toEqual(parseYson(EVERY_YT_TYPE, 'in'));
    expect(back.warnings).toEqual([]);
  });

  it('reads JSON, and the older types', () => {
    const $value = [
      { name: 'a', type: 'boolean', required: true },
      { name: 'b', type: 'any' },
    ];
    const result = toSpark(JSON.stringify({ $attributes: { strict: false }, $value }));
    expect(fieldsOf(result)).toMatchObject({
      a: { type: 'boolean', nullable: false },
      b: { type: 'binary', nullable: true },
    });
    expect(result.warnings).toEqual([expect.stringContaining('not strict')]);
  });

  it('warns of what Spark cannot hold', () => {
    const { warnings } = toSpark(`[{name="\\xD1\\217"; type_v3={type_name=tagged; tag=png; item=string}};
      {name=b; type_v3={type_name=optional; item={type_name=optional; item=int8}}};
      {name=c; type_v3={type_name=decimal; precision=76; scale=0}}]`);
    expect(warnings.map((warning) => warning.split(':')[0])).toEqual(['t.я', 't.b', 't.c']);
  });

  it.each([
    ['[{name=a;\n type_v3=int8 x}]', /^input:2:15: expected ; or }/],
    ['[{name="a', /never closed/],
    ['[{name=a; type_v3=tz_date}]', /t\.a: unknown type tz_date.*--type t\.a=string/s],
    ['[{name=a}]', /t\.a: its type is missing/],
    ['[{name=a; type=int8}; {name=a; type=int8}]', /two fields are named a/],
    ['[{name=a; type_v3={type_name=decimal; precision=2; scale=3}}]', /precision or scale/],
    ['['.repeat(1e5), /nested over/],
    [`{"a":${'['.repeat(1e5)}${']'.repeat(1e5)}}`, /nested over/],
  ])('refuses bad input (%#)', (text, message) => expect(() => toSpark(text)).toThrow(message));

  it('takes an override for an unknown type', () => {
    expect(fieldsOf(toSpark('[{name=a; type=tz_date}]', { type: { tz_date: 'date' } })).a.type).toBe('date');
  });
});

describe('from Spark', () => {
  it('holds any date, unless classic', () => {
    expect(toYt(['date', 'timestamp'])).toEqual({ types: ['date32', 'timestamp64'], warnings: [] });
    expect(toYt(['date', 'timestamp'], { types: 'classic' })).toEqual({
      types: ['date', 'timestamp'],
      warnings: ['t.c0: only the years 1970 to 2105 fit', 't.c1: only the years 1970 to 2105 fit'],
    });
  });

  it('stops decimals at 35 digits', () => {
    const decimal = (precision, scale) => ({ type_name: 'decimal', precision, scale });
    const [exact, classic] = ['exact', 'classic'].map((types) => toYt(['decimal(35,4)', 'decimal(38,4)'], { types }));
    expect([exact.types, classic.types]).toEqual([
      [decimal(35, 4), 'string'],
      [decimal(35, 4), decimal(35, 1)],
    ]);
    for (const { warnings } of [exact, classic])
      expect(warnings).toEqual([expect.stringMatching(/^t\.c1: .*35 digits/)]);
  });

  it('follows hints before stringToUtf8', () => {
    const options = { stringToUtf8: true, hint: { c0: 'uint8', 't.c1': 'json' } };
    expect(toYt(['short', 'string', 'string', 'binary'], options).types).toEqual(['uint8', 'json', 'utf8', 'string']);
    expect(() => toYt(['long'], { hint: { c0: 'uint8' } })).toThrow(/cannot be YTsaurus's uint8.*uint32/s);
    expect(() => toYt(['long'], { hint: { c9: 'uint8' } })).toThrow(/nothing has that name/);
  });
});

it.each(['ytsaurus', 'spark'])('answers a damaged %s schema with output or a clear error', (from) => {
  const whole =
    from === 'spark'
      ? JSON.stringify(JSON.parse(toSpark(EVERY_YT_TYPE, { extendedTypes: true }).output))
      : EVERY_YT_TYPE;
  const tokens = whole.match(/"[^"]*"|\w+|\S/g);
  const random = seeded(7);
  let refused = 0;
  for (let i = 0; i < 1500; i++) {
    const text = tokens
      .with(random.below(tokens.length), random.pick([...tokens, 'null', '#', '[]', '{}', '1', '""']))
      .join('');
    try {
      convertSchema(text, { from, to: random.pick(['spark', 'spark-ddl', 'glue', 'databricks', 'ytsaurus']) });
    } catch (error) {
      expect(error, text).toBeInstanceOf(IronlakeError);
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(0);
  expect(refused).toBeLessThan(1500);
});
