import { describe, expect, test } from 'vitest';
import { Trial } from '../../lib/engine/batch/trial.js';
import { rulesOf } from '../../lib/engine/plan/rules-of.js';
import { parseCopybook } from '../../lib/layouts/copybook/index.js';
import { datasetSchema } from '../../lib/options/options.js';
import { describedSelectors, maker } from './selectors-support.js';

const { text, word, zoned, packed, records, pick } = maker();

/** Entries are separated by `;`. */
function readingFor(entries, options = {}) {
  const layout = parseCopybook(
    entries
      .split(';')
      .map((entry) => `       ${entry.trim()}.\n`)
      .join(''),
  );
  return rulesOf(datasetSchema.parse({ name: 'a', data: 'a', copybook: 'a', ...options }), layout);
}
const find = (entries, sample) => describedSelectors(sample, readingFor(entries));

const VIEWS = `05 PERSON; 10 GIVEN PIC X(12); 10 FAMILY PIC X(12);
  05 PAYMENT REDEFINES PERSON; 10 AMOUNT PIC S9(7) COMP-3; 10 PAYEE PIC 9(8)`;
const person = () => [word(12), word(12)];
const payment = () => [packed(4), zoned(8), text('', 12)];

describe('the selecting field', () => {
  test('may be binary, have a dull name and give one view several values', () => {
    const sample = records(60, 0, (i) => [
      text(pick(['Y', 'N'])),
      Buffer.of(0, i % 3),
      ...(i % 3 ? payment() : person()),
    ]);
    expect(find(`01 R; 05 PAY-TYPE PIC X; 05 F2 PIC 9(4) COMP; ${VIEWS}`, sample)).toEqual({
      when: { PERSON: 'F2 = 0', PAYMENT: 'F2 in (1, 2)' },
      notes: [],
    });
  });

  test('may follow the views, and hold quotes, blanks or bytes that are not text', () => {
    const tags = [text("'"), text(' '), Buffer.of(1)];
    const sample = records(30, 0, (i) => [...(i % 3 ? payment() : person()), tags[i % 3]]);
    const entries = `01 R; ${VIEWS}; 05 K PIC X`;
    const { when } = find(entries, sample);
    expect(when).toEqual({ PERSON: "K = ''''", PAYMENT: "K in (' ', X'01')" });
    const read = new Trial(readingFor(entries, { when })).read(sample);
    expect(read.map(({ fields, fault }) => fault ?? fields[0].item.name)).toEqual(
      sample.map((_, i) => (i % 3 ? 'AMOUNT' : 'GIVEN')),
    );
  });

  const LEVELS = `01 HEAD; 05 TAG PIC X(3); 05 TITLE PIC X(14); 05 MADE PIC 9(8);
    01 LINE-ITEM; 05 TAG PIC X(3); 05 PRICE PIC S9(7) COMP-3; 05 WHAT PIC X(18);
    01 FOOT; 05 TAG PIC X(3); 05 LINES-IN PIC 9(9)`;
  const batch = (count, tag) =>
    records(count, 25, (i) => {
      if (i === 0) return [text('HDR'), word(14), zoned(8)];
      return i === count - 1 ? [text('TRL'), zoned(9)] : [tag(), packed(4), word(18)];
    });

  test.each([3, 5000])('may be in each 01 level under one name, among %i records', (count) => {
    expect(
      find(
        LEVELS,
        batch(count, () => text('DTL')),
      ),
    ).toEqual({
      when: { HEAD: "HEAD.TAG = 'HDR'", 'LINE-ITEM': "LINE-ITEM.TAG = 'DTL'", FOOT: "FOOT.TAG = 'TRL'" },
      notes: expect.toSatisfy((notes) => notes.some((note) => note.startsWith('Only 3')) === (count === 3)),
    });
  });

  test.each([12, 300])('may be data in the details, among %i records', (count) => {
    expect(
      find(
        LEVELS,
        batch(count, () => zoned(3)),
      ).when,
    ).toEqual({
      HEAD: "HEAD.TAG = 'HDR'",
      'LINE-ITEM': 'otherwise',
      FOOT: "FOOT.TAG = 'TRL'",
    });
  });

  test('may be in each element of an array', () => {
    const element = (kind) => [text(kind), ...(kind === 'A' ? person() : payment())];
    const sample = records(20, 0, () => [0, 1, 2].flatMap(() => element(pick(['A', 'B']))));
    expect(find(`01 R; 03 SLOT OCCURS 3; 05 K PIC X; ${VIEWS}`, sample).when).toEqual({
      PERSON: "K = 'A'",
      PAYMENT: "K = 'B'",
    });
  });

  test('may lie after an array of varying size', () => {
    const sample = records(40, 0, (i) => [
      text(`${i % 3}`),
      zoned(2 * (i % 3)),
      text('AB'[i % 2]),
      ...(i % 2 ? payment() : person()),
    ]);
    const entries = `01 R; 05 N PIC 9; 05 T PIC 99 OCCURS 0 TO 4 DEPENDING ON N; 05 K PIC X; ${VIEWS}`;
    expect(find(entries, sample).when).toEqual({ PERSON: "K = 'A'", PAYMENT: "K = 'B'" });
  });

  test('may be two fields', () => {
    const sample = records(80, 0, (i) => [
      text('AB'[i % 2]),
      text('12'[(i >> 1) % 2]),
      ...(i % 4 ? payment() : person()),
    ]);
    const { when } = find(`01 R; 05 MAJOR PIC X; 05 MINOR PIC X; ${VIEWS}`, sample);
    expect(when.PERSON).toBe("MAJOR = 'A' and MINOR = '1'");
    expect(when.PAYMENT.split(' or ')).toHaveLength(3);
  });

  test('is found when a short view leaves the last record in its filler', () => {
    const sample = records(40, 0, (i) => [text('AB'[i % 2]), ...(i % 2 ? [packed(4), zoned(8), word(12)] : person())]);
    expect(find(`01 R; 05 K PIC X; ${VIEWS}`, sample).when).toEqual({ PERSON: "K = 'A'", PAYMENT: "K = 'B'" });
  });
});

describe('what the bytes cannot decide', () => {
  const TWINS = `${VIEWS}; 05 REFUND REDEFINES PERSON; 10 SUM-BACK PIC S9(7) COMP-3; 10 PAYER PIC 9(8)`;
  const tagged = (tags) =>
    records(60, 0, (i) => [text(tags[i % tags.length]), ...(i % tags.length ? payment() : person())]);

  test('views that are alike are both written', () => {
    const { when, notes } = find(`01 R; 05 K PIC X; ${TWINS}`, tagged('123'));
    expect(when).toEqual({ PERSON: "K = '1'", PAYMENT: "K in ('2', '3')", REFUND: "K in ('2', '3')" });
    expect(notes[0]).toContain('fit PAYMENT, REFUND equally');
  });

  test('level 88s tell them apart, and speak for views with no sample', () => {
    const entries = `01 R; 05 K PIC X; 88 VALID-K VALUE '1' THRU '4'; 88 IS-PAYMENT VALUE '2'; 88 IS-RFND VALUE '3' '4'; ${TWINS}`;
    const when = { PERSON: "K = '1'", PAYMENT: "K = '2'", REFUND: "K in ('3', '4')" };
    expect(find(entries, tagged('123')).when).toEqual(when);
    expect(find(entries, tagged('12'))).toMatchObject({
      when,
      notes: expect.arrayContaining([expect.stringMatching(/No sampled record has REFUND/)]),
    });
  });

  test('no field decides: neither a key nor a flag is taken for one', () => {
    for (let seed = 0; seed < 30; seed++) {
      const random = maker(seed);
      const sample = records(12 + seed, 0, (i) => [
        text(String(i).padStart(4, '0')),
        text(random.pick(['A', 'B', 'C'])),
        ...(i % 2 ? payment() : person()),
      ]);
      expect(find(`01 R; 05 REC-ID PIC 9(4); 05 REC-TYPE PIC X; ${VIEWS}`, sample), `seed ${seed}`).toEqual({
        when: {},
        notes: [expect.stringContaining("no field's value tells them apart")],
      });
    }
  });

  test('a sample of one type', () => {
    expect(find(`01 R; 05 K PIC X; ${VIEWS}`, tagged('1'))).toEqual({
      when: {},
      notes: [expect.stringContaining('has no PAYMENT')],
    });
  });

  test('a type that the copybook lacks is kept only in a plain base', () => {
    const bodies = [person, payment, () => [packed(12), packed(12)]];
    const sample = records(30, 0, (i) => [text('123'[i % 3]), ...bodies[i % 3]()]);
    const when = { PERSON: "K = '1'", PAYMENT: "K = '2'" };
    const notes = [expect.stringMatching(/^Where K has this value, no view fits[^']*\n {2}K is '3'$/)];
    expect(find(`01 R; 05 K PIC X; ${VIEWS}`, sample)).toEqual({ when, notes });
    const based = `01 R; 05 K PIC X; 05 BODY PIC X(24); ${VIEWS.replace('REDEFINES PERSON', 'REDEFINES BODY').replace('PERSON', 'PERSON REDEFINES BODY')}`;
    expect(find(based, sample)).toEqual({ when: { ...when, BODY: "K = '3'" }, notes });
  });

  test('a view with no name is not dropped', () => {
    const { when, notes } = find(`01 R; 05 K PIC X; ${VIEWS.replace('PAYMENT', 'FILLER')}`, tagged('12'));
    expect([when, notes]).toEqual([{}, [expect.stringContaining('a name of its own')]]);
  });
});

describe('values that go with the views by chance make no condition', () => {
  const cycle = (count, make) => Array.from({ length: count }, (_, i) => make(i));
  test.each([
    ['a free code', 'REF PIC X(4)', cycle(24, (i) => text(`Q${100 + 37 * i}`))],
    ['a free code that is named as one', 'ITEM-CODE PIC X(4)', cycle(24, (i) => text(`Q${100 + 37 * i}`))],
    ['a quantity by its name', 'ORDER-QTY PIC 9', cycle(4, (i) => text(`${i}`))],
    ['a quantity by its values', 'N PIC S9(5) COMP-3', cycle(6, () => packed(3))],
    ['a name', 'OWNER PIC X(12)', cycle(6, (i) => text(`Owner ${i}`, 12))],
  ])('%s', (_, field, values) => {
    const sample = records(240, 0, (i) => [values[i % values.length], ...(i % 2 ? payment() : person())]);
    expect(find(`01 R; 05 ${field}; ${VIEWS}`, sample).when).toEqual({});
  });

  test('a key that every element of an array repeats', () => {
    const sample = records(6, 0, (i) => cycle(8, () => [text(`K${i}`), ...(i % 2 ? payment() : person())]).flat());
    expect(find(`01 R; 03 SLOT OCCURS 8; 05 K PIC XX; ${VIEWS}`, sample).when).toEqual({});
  });

  test('the first field of one view', () => {
    const views = '05 A; 10 SEX PIC X; 10 WHO PIC X(11); 05 B REDEFINES A; 10 N PIC S9(7) COMP-3; 10 M PIC 9(8)';
    const sample = records(60, 0, (i) =>
      i % 2 ? [Buffer.of(0), packed(3), zoned(8)] : [text(pick(['F', 'M'])), word(11)],
    );
    expect(
      find(
        `01 R; 05 ID PIC X(8); ${views}`,
        sample.map((one) => Buffer.concat([zoned(8), one])),
      ).when,
    ).toEqual({});
  });

  test('a date that is sometimes a word', () => {
    const entries = '01 R; 05 P; 10 Y PIC 9(4); 10 M PIC 99; 10 D PIC 99; 05 T REDEFINES P PIC X(8)';
    const sample = records(60, 0, (i) => [i % 5 ? zoned(8) : text('UNKNOWN', 8)]);
    expect(find(entries, sample).when).toEqual({});
  });
});

test.each([
  '05 D PIC 9(8); 05 P REDEFINES D; 10 Y PIC 9(4); 10 MD PIC 9(4); 05 T REDEFINES D PIC X(8)',
  '05 D PIC 9(8); 05 P REDEFINES D; 10 Y PIC 9(4); 10 M PIC 99; 10 DD PIC 99',
  '05 D PIC X(8); 05 N REDEFINES D PIC 9(8)',
  '05 D PIC X(8); 05 N REDEFINES D PIC 9(8); 05 P REDEFINES D; 10 Y PIC 9(4); 10 MD PIC 9(4)',
  '05 P; 10 Y PIC X(4); 10 MD PIC X(4); 05 N REDEFINES P PIC 9(8)',
  '05 P; 10 Y PIC 9(4); 10 MD PIC 9(4); 05 T REDEFINES P PIC X(8)',
])('two spellings are no alternatives: %s', (entries) => {
  const sample = records(40, 9, (i) => (i % 4 ? [text('A'), zoned(8)] : [text('B')]));
  expect(find(`01 R; 05 REC-TYPE PIC X; ${entries}`, sample)).toEqual({ when: {}, notes: [] });
});

test('on seeded random views, every record gets its own view among those chosen', () => {
  let exact = 0;
  for (let seed = 0; seed < 60; seed++) {
    const random = maker(seed);
    const field = () => {
      const size = random.between(3, 14);
      const kinds = [
        [`X(${size})`, () => random.word(size)],
        [`X(${size})`, () => (random.chance(0.3) ? random.text('', size) : random.word(size))],
        [`9(${size})`, () => random.zoned(size)],
        [`S9(${2 * (size >> 1) - 1}) COMP-3`, () => random.packed(size >> 1)],
      ];
      return random.pick(kinds);
    };
    const views = Array.from({ length: random.between(2, 5) }, () =>
      Array.from({ length: random.between(2, 5) }, field),
    );
    const entries = views.flatMap((fields, v) => [
      `05 V${v} REDEFINES B`,
      ...fields.map(([picture], f) => `10 F${v}${f} PIC ${picture}`),
    ]);
    const sample = random.records(50, 73, (i) => [
      random.text(random.pick(['X', 'Y'])),
      random.text(`0${i % views.length}`),
      ...views[i % views.length].map(([, make]) => make()),
    ]);
    const { when, notes } = find(`01 R; 05 J PIC X; 05 K PIC 99; 05 B PIC X(70); ${entries.join(';')}`, sample);
    const right = views.every((_, v) => when[`V${v}`] === `K = ${v}`);
    exact += Number(right);
    if (right) continue;
    expect(notes, `seed ${seed}`).not.toEqual([]);
    if (Object.keys(when).length > 0)
      for (const v of views.keys()) expect(when[`V${v}`], `seed ${seed}`).toContain(`${v}`);
  }
  expect(exact).toBeGreaterThanOrEqual(56);
});
