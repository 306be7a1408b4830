// A random table, its LOAD card, its records and the rows that they mean. It shares no code with what it tests.

const EBCDIC = { ' ': 0x40, '.': 0x4b, '*': 0x5c, '-': 0x60, '/': 0x61, ',': 0x6b, '?': 0x6f, '"': 0x7f, é: 0x51 };
for (const [i, letter] of [...'ABCDEFGHI'].entries()) EBCDIC[letter] = 0xc1 + i;
for (let digit = 0; digit < 10; digit++) EBCDIC[digit] = 0xf0 + digit;

const NO_EFFECT = [
  'LOG NO NOCOPYPEND',
  'RESUME(YES) SHRLEVEL CHANGE',
  'REPLACE COPYDDN(A,B) STATISTICS TABLE(ALL) INDEX(ALL) UPDATE ALL',
  'SORTDEVT SYSDA SORTNUM 4',
  'WORKDDN(U1,U2) ENFORCE CONSTRAINTS',
  'SORTKEYS 5000 DISCARDS 1',
];

const trimmed = (text) => text.replace(/ +$/, '');
const bigEndian = (value, length) =>
  Buffer.from(
    BigInt.asUintN(8 * length, BigInt(value))
      .toString(16)
      .padStart(2 * length, '0'),
    'hex',
  );

/** `form` is `fixed`, `nopad` or `delimited`. */
export function randomUnload(random, form, count) {
  const unicode = random.chance(0.3);
  const world = {
    random,
    form,
    ieee: random.chance(0.5),
    tableIsUnicode: random.chance(0.5),
    encode: (text) => (unicode ? Buffer.from(text) : Buffer.from([...text].map((one) => EBCDIC[one]))),
  };
  const kinds = form === 'delimited' ? [text, text, spelled, date] : [text, text, spelled, date, binary, packed, float];
  const columns = [...kinds, ...kinds].map((_, i) => ({ name: `C${i}`, ...random.pick(kinds)(world) }));
  const fields = columns.flatMap((column) => [
    ...(random.chance(0.15) ? [ignored(world, column)] : []),
    ...withTest(world, column),
  ]);

  let start = 1;
  const lines = fields.map(({ name, card, length, varying, test = '' }) => {
    const size = length + (varying ? 2 : 0);
    const position = form === 'fixed' ? `${start}:${start + size - 1}` : '*';
    const line = `${name} POSITION(${position}) ${card}\n   ${test.replace('@', () => (form === 'fixed' ? start - 1 : `${name}_IND`))}`;
    start += size;
    return line;
  });
  const card = [
    `LOAD DATA INDDN SYSREC\n${random.pick(NO_EFFECT)}`,
    form === 'delimited' ? 'FORMAT DELIMITED' : '',
    world.ieee ? random.pick(['FLOAT(IEEE)', 'FLOAT IEEE']) : random.pick(['', 'FLOAT(S390)']),
    unicode ? 'UNICODE' : random.pick(['', 'EBCDIC CCSID(37,0,0)']),
    `INTO TABLE T IGNOREFIELDS YES\n(${lines.join(',\n')})`,
    random.pick(['', 'ENFORCE NO', 'UNLOAD TABLESPACE A.B ASCII FLOAT IEEE DELIMITED']),
  ].join('\n');
  const definitions = fields.filter(({ ddl }) => ddl).map(({ name, ddl }) => `${name} ${ddl}`);
  const ddl = `CREATE TABLE T (${definitions.join(',\n')}) CCSID ${world.tableIsUnicode ? 'UNICODE' : 'EBCDIC'};`;

  const rows = [];
  const records = Array.from({ length: count }, () => {
    const row = {};
    const state = {};
    const parts = fields.map((field) => {
      const { bytes, value } = field.make(state);
      if (field.ddl) row[field.name] = value;
      return placed(world, field, bytes);
    });
    rows.push(row);
    return Buffer.concat(form === 'delimited' ? parts.flatMap((part) => [world.encode(','), part]).slice(1) : parts);
  });
  return { ddl, card, records, rows };
}

function placed({ form, encode }, { varying, length, quoted }, bytes) {
  if (form === 'delimited') return quoted ? Buffer.concat([encode('"'), bytes, encode('"')]) : bytes;
  if (!varying) return bytes;
  return Buffer.concat([bigEndian(bytes.length, 2), bytes, Buffer.alloc(form === 'fixed' ? length - bytes.length : 0)]);
}

function padded({ form, encode }, text, length) {
  const bytes = encode(text);
  return form === 'delimited' ? bytes : Buffer.concat([bytes, encode(' '.repeat(length - bytes.length))]);
}

function ignored(world, { name }) {
  const make = () => ({ bytes: padded(world, String(world.random.below(1000)), 3) });
  return { name: `${name}_SPARE`, card: 'CHAR(3)', length: 3, make };
}

/** The column with no test, with an indicator, or with a test of its own value. */
function withTest(world, column) {
  const { random, encode } = world;
  const { name, ddl, make, sentinel, fallback } = column;
  const kind = random.pick(['none', 'indicator', 'null', 'default']);
  if (kind === 'none' || (kind !== 'indicator' && !sentinel)) return [{ ...column, ddl: `${ddl} NOT NULL` }];
  if (kind === 'indicator') {
    const flag = (state) => {
      state.isNull = random.chance(0.3);
      return { bytes: encode(state.isNull ? '?' : ' ') };
    };
    return [
      { name: `${name}_IND`, card: 'CHAR(1)', length: 1, quoted: true, make: flag },
      { ...column, test: "NULLIF(@)='?'", make: ({ isNull }) => ({ ...make(), ...(isNull && { value: null }) }) },
    ];
  }
  const [clause, rest, value] =
    kind === 'null' ? ['NULLIF', '', null] : ['DEFAULTIF', `NOT NULL WITH DEFAULT ${fallback.sql}`, fallback.value];
  return [
    {
      ...column,
      ddl: `${ddl} ${rest}`,
      test: random.pick([`${clause}(${name}=${sentinel.card})`, `${clause}(${name})=${sentinel.card}`]),
      make: () => (random.chance(0.3) ? { bytes: sentinel.bytes(), value } : make()),
    },
  ];
}

function text(world) {
  const { random, encode, tableIsUnicode } = world;
  const varying = random.chance(0.5);
  const side = random.pick([undefined, '', 'BOTH', 'LEADING', 'TRAILING']);
  const character = random.pick([' ', '*']);
  const constant = random.pick([`'${character}'`, `X'${encode(character).toString('hex')}'`]);
  const truncate = random.chance(0.4);
  const length = random.between(4, 40);
  const size = truncate ? random.between(3, length) : length;
  const strip = side === undefined ? '' : `STRIP ${side} ${character === ' ' && random.chance(0.5) ? '' : constant}`;
  const stored = (written) => (varying ? encode(written) : padded(world, written, length));
  return {
    ddl: `VARCHAR(${size})`,
    card: `${varying ? 'VARCHAR' : `CHAR(${length})`} ${strip} ${truncate ? 'TRUNCATE' : ''}`,
    length,
    varying,
    quoted: true,
    sentinel: { card: "'-/-'", bytes: () => stored(random.pick(['-/-', '-/- '])) },
    fallback: random.pick([
      { sql: "'D''E'", value: "D'E" },
      { sql: '', value: '' },
    ]),
    make() {
      const letters = Array.from({ length: random.below(length + 1) }, () => random.pick([...'ABé,** ']));
      while (encode(letters.join('')).length > length) letters.pop();
      const bytes = stored(letters.join(''));
      let value = letters.join('') + ' '.repeat(bytes.length - encode(letters.join('')).length);
      if (strip && side !== 'TRAILING') value = value.replace(new RegExp(`^[${character}]+`), '');
      if (strip && side !== 'LEADING') value = value.replace(new RegExp(`[${character}]+$`), '');
      while (truncate && (tableIsUnicode ? Buffer.byteLength(value) : value.length) > size) value = value.slice(0, -1);
      return { bytes, value: trimmed(value) };
    },
  };
}

const NUMBER_DEFAULT = { sql: '-7', value: -7 };

function spelled(world) {
  const { random } = world;
  const [ddl, card, scale] = random.pick([
    ['SMALLINT', 'INTEGER EXTERNAL(8)', 0],
    ['DECIMAL(25,2)', 'INTEGER EXTERNAL(8)', 0],
    ['DOUBLE', 'DECIMAL EXTERNAL(8)', 2],
    ['DECIMAL(7,2)', 'DECIMAL EXTERNAL(8)', 2],
    ['DECIMAL(7,2)', 'FLOAT EXTERNAL(8)', 2],
  ]);
  return {
    ddl,
    card,
    length: 8,
    sentinel: { card: "'-1'", bytes: () => padded(world, '-1', 8) },
    fallback: NUMBER_DEFAULT,
    make() {
      const value = (random.between(2, 30_000) * random.pick([1, -1])) / 10 ** scale;
      return { bytes: padded(world, value.toFixed(scale), 8), value };
    },
  };
}

function date(world) {
  const { random } = world;
  return {
    ddl: 'DATE',
    card: random.pick(['DATE EXTERNAL(10)', 'CHAR(10)', 'CHAR(10) STRIP']),
    length: 10,
    sentinel: { card: "'0000-00-00'", bytes: () => world.encode('0000-00-00') },
    fallback: { sql: "'1900-01-01'", value: '1900-01-01' },
    make() {
      const value = new Date(random.below(20_000) * 864e5).toISOString().slice(0, 10);
      return { bytes: world.encode(value), value };
    },
  };
}

function binary({ random }) {
  const [ddl, card, length] = random.pick([
    ['INTEGER', 'INTEGER', 4],
    ['BIGINT', 'INTEGER', 4],
    ['INTEGER', 'SMALLINT', 2],
    ['DECIMAL(9,2)', 'SMALLINT', 2],
  ]);
  const lowest = bigEndian(-(2 ** (8 * length - 1)), length);
  return {
    ddl,
    card,
    length,
    sentinel: { card: "X'80'", bytes: () => lowest },
    fallback: NUMBER_DEFAULT,
    make() {
      const value = random.between(-32_767, 32_767);
      return { bytes: bigEndian(value, length), value };
    },
  };
}

function packed({ random, encode }) {
  const [ddl, card] = random.pick([
    ['DECIMAL(5,2)', 'DECIMAL'],
    ['DECIMAL(21,4)', 'DECIMAL PACKED(5,2)'],
  ]);
  return {
    ddl,
    card,
    length: 3,
    sentinel: { card: "'*'", bytes: () => encode('*  ') },
    fallback: { sql: '1.50', value: 1.5 },
    make() {
      const [cents, sign] = [random.between(1, 99_999), random.pick(['c', 'd'])];
      const bytes = Buffer.from(String(cents).padStart(5, '0') + sign, 'hex');
      return { bytes, value: (sign === 'd' ? -cents : cents) / 100 };
    },
  };
}

function float({ random, ieee }) {
  return {
    ddl: 'DOUBLE',
    card: 'FLOAT(53)',
    length: 8,
    make() {
      const sixteenths = random.between(16, 255);
      const bytes = Buffer.from([0x41, sixteenths, 0, 0, 0, 0, 0, 0]);
      if (ieee) bytes.writeDoubleBE(sixteenths / 16);
      return { bytes, value: sixteenths / 16 };
    },
  };
}
