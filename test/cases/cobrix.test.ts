// Cobrix's options on made-up records. Its own golden files are in test/corpus.
import { describe, expect, test } from 'vitest';
import { bytesOf, cobol, convertBytes, expectVerified } from '../support/convert.js';
import { binary, bytes, packed, text, zoned } from './made-up.js';

async function rowsOf(fields, data, options) {
  const copybook = cobol('01 R.', ...fields.map((field) => `${field}.`));
  const cobrix = { schema_retention_policy: 'collapse_root', ...options };
  const { error, lines, out } = await convertBytes(copybook, bytes(data), { cobrix });
  expect(error).toBeUndefined();
  await expectVerified(out);
  return lines.map((line) => JSON.parse(line));
}

const WORD = ['05 A PIC X(4)'];
const ascii = (value) => Buffer.from(value);

test.each([
  [{}, text(' ab '), 'ab'],
  [{ string_trimming_policy: 'none' }, text(' ab '), ' ab '],
  [{ string_trimming_policy: 'left' }, text(' ab '), 'ab '],
  [{ string_trimming_policy: 'right' }, text(' ab '), ' ab'],
  [{}, binary(0, 4), null],
  [{ improved_null_detection: 'false' }, binary(0, 4), ''],
  [{ encoding: 'ascii' }, ascii('abcd'), 'abcd'],
])('text with %j', async (options, data, A) => expect(await rowsOf(WORD, data, options)).toEqual([{ A }]));

test.each([
  [{ record_start_offset: '1', record_end_offset: '2' }, text('-abcd..-efgh..')],
  [{ file_start_offset: '3', file_end_offset: '2' }, text('---abcdefgh..')],
  [{ record_format: 'V' }, '00000400 81828384 00000400 85868788'],
  [{ record_format: 'V', is_rdw_big_endian: 'true' }, '00040000 81828384 00040000 85868788'],
  [{ record_format: 'V', is_rdw_part_of_record_length: 'true' }, '00000800 81828384 00000800 85868788'],
])('records with %j', async (options, data) => {
  const rows = await rowsOf(WORD, typeof data === 'string' ? bytesOf(data) : data, options);
  expect(rows).toEqual([{ A: 'abcd' }, { A: 'efgh' }]);
});

test('a length field, adjusted', async () => {
  const options = { record_length_field: 'LEN', rdw_adjustment: '2' };
  const data = [binary(2, 2), text('ab'), binary(4, 2), text('cdef')];
  expect(await rowsOf(['05 LEN PIC 9(4) COMP', ...WORD], data, options)).toEqual([
    { LEN: 2, A: 'ab' },
    { LEN: 4, A: 'cdef' },
  ]);
});

test('the root is kept on request, and records are numbered on request', async () => {
  expect(await rowsOf(WORD, text('abcd'), { schema_retention_policy: 'keep_original' })).toEqual([
    { R: { A: 'abcd' } },
  ]);
  expect(await rowsOf(WORD, text('abcdefgh'), { generate_record_id: 'true' })).toEqual([
    { File_Id: 0, Record_Id: 0, Record_Byte_Length: 4, A: 'abcd' },
    { File_Id: 0, Record_Id: 1, Record_Byte_Length: 4, A: 'efgh' },
  ]);
});

test('numbers: an invalid one is null, floats may be IEEE, and a SIGN clause needs no S', async () => {
  const fields = ['05 BAD PIC 9(3)', '05 F COMP-2', '05 N PIC 99 SIGN LEADING SEPARATE', '05 P PIC S9V99 COMP-3'];
  const data = [text('1*3'), bytesOf('C004000000000000'), text('-42'), packed(-125, 2)];
  const options = { floating_point_format: 'IEEE754', strict_sign_overpunching: 'true' };
  expect(await rowsOf(fields, data, options)).toEqual([{ BAD: null, F: -2.5, N: -42, P: -1.25 }]);
});

test('a binary field of over 18 digits takes the bytes that it needs', async () => {
  const fields = ['05 WIDE PIC 9(20) COMP', ...WORD];
  expect(await rowsOf(fields, [binary(258, 9), text('abcd')])).toEqual([{ WIDE: 258, A: 'abcd' }]);
});

test.each([
  ['true', 'true', { A: 'a' }],
  ['true', 'false', { A: 'a', FILLER_1: { B: 'c' } }],
  ['false', 'false', { A: 'a', FILLER_P1: 'b', FILLER_1: { B: 'c' } }],
])('drop_value_fillers=%s with drop_group_fillers=%s', async (drop_value_fillers, drop_group_fillers, row) => {
  const fields = ['05 A PIC X', '05 FILLER PIC X', '05 FILLER', '10 B PIC X'];
  const options = { drop_value_fillers, drop_group_fillers, filler_naming_policy: 'sequence_numbers' };
  expect(await rowsOf(fields, text('abc'), options)).toEqual([row]);
});

describe('an array', () => {
  const counted = (picture) => [`05 N PIC ${picture}`, '05 E PIC X OCCURS 0 TO 3 DEPENDING ON N', '05 Z PIC X'];
  const rows = (one, two) => [
    { N: one, E: ['a'], Z: 'z' },
    { N: two, E: ['b', 'c'], Z: 'y' },
  ];

  test('takes its greatest size', async () =>
    expect(await rowsOf(counted('9'), text('1a--z2bc-y'))).toEqual(rows(1, 2)));

  test('takes its own size on request', async () =>
    expect(await rowsOf(counted('9'), text('1az2bcy'), { variable_size_occurs: 'true' })).toEqual(rows(1, 2)));

  test('may be counted by a text', async () => {
    const options = { variable_size_occurs: 'true', occurs_mappings: '{"E": {"S": 1, "D": 2}}' };
    expect(await rowsOf(counted('X'), text('SazDbcy'), options)).toEqual(rows('S', 'D'));
  });
});

describe('segments', () => {
  const FIELDS = ['05 KIND PIC X', '05 SHIP', '10 NAME PIC X(3)', '05 CRATE REDEFINES SHIP', '10 KILOS PIC 9(3)'];
  const DATA = [text('SAda'), text('C'), zoned(7, 3), text('K'), zoned(8, 3), text('SEve'), text('C'), zoned(9, 3)];
  const segments = (options) => rowsOf(FIELDS, DATA, { segment_field: 'KIND', ...options });

  test('are filtered', async () =>
    expect((await segments({ segment_filter: 'C,K' })).map(({ CRATE }) => CRATE.KILOS)).toEqual([7, 8, 9]));

  test('choose a view, under either spelling', async () => {
    const rows = await segments({
      'redefine_segment_id_map:0': 'SHIP => S',
      'redefine-segment-id-map:1': 'CRATE => C,K',
    });
    expect(rows.slice(0, 3)).toEqual([
      { KIND: 'S', SHIP: { NAME: 'Ada' }, CRATE: null },
      { KIND: 'C', SHIP: null, CRATE: { KILOS: 7 } },
      { KIND: 'K', SHIP: null, CRATE: { KILOS: 8 } },
    ]);
  });

  test.each(['segment_id_level0', 'segment_id_root'])('get ids from %s', async (root) => {
    const rows = await segments({ [root]: 'S', segment_id_level1: 'C,K', segment_id_prefix: 'X' });
    expect(rows.map(({ Seg_Id0, Seg_Id1 }) => [Seg_Id0, Seg_Id1])).toEqual([
      ['X_0_0', null],
      ['X_0_0', 'X_0_0_L1_1'],
      ['X_0_0', 'X_0_0_L1_2'],
      ['X_0_3', null],
      ['X_0_3', 'X_0_3_L1_1'],
    ]);
  });
});
