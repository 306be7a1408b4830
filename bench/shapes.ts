import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { TOOLS } from '../lib/local/spark-tools.js';

export const CLI = 'dist/ironlake.js';

export interface Shape {
  name: string;
  title: string;
  /** On average, with its descriptor. */
  recordBytes: number;
  flags: string[];
  /** The flags for `generate`, where they differ. */
  making?: string[];
  /** Cobrix's options, and the Spark SQL that makes its columns into the same rows as ours. */
  cobrix: Record<string, string>;
  select?: string[];
}

const copybook = (name: string): string[] => ['--copybook', `bench/shapes/${name}.cpy`];
// On one core, Cobrix's pass to index the file would only cost it time.
const PAGES = ['--codepage', '870', '--field-codepage', 'KANJI-NAME=930', '--field-codepage', 'KANJI-TEXT=930'];
const RDW = { record_format: 'V', is_rdw_big_endian: 'true', rdw_adjustment: '-4', enable_indexes: 'false' };
const unless = (indicator: string, sql: string): string => `if(${indicator} IS NULL, ${sql}, NULL)`;
const stamp = (name: string): string => `to_timestamp_ntz(${name}, 'yyyy-MM-dd-HH.mm.ss.SSSSSS')`;

export const SHAPES: Shape[] = [
  { name: 'text', title: '350-byte transactions', recordBytes: 350, flags: copybook('text'), cobrix: {} },
  { name: 'numbers', title: '169 numeric columns', recordBytes: 1292, flags: copybook('numbers'), cobrix: {} },
  {
    name: 'narrow',
    title: 'narrow variable records',
    recordBytes: 64,
    flags: [
      ...copybook('narrow'),
      '--record-format',
      'V',
      '--when',
      'COMPANY: IS-COMPANY',
      '--when',
      'CONTACT: IS-CONTACT',
    ],
    cobrix: {
      ...RDW,
      segment_field: 'SEGMENT',
      'redefine-segment-id-map:0': 'COMPANY => C',
      'redefine-segment-id-map:1': 'CONTACT => P',
    },
  },
  {
    name: 'arrays',
    title: '2,000-element arrays',
    recordBytes: 17_047,
    flags: [...copybook('arrays'), '--record-format', 'V'],
    cobrix: { ...RDW, variable_size_occurs: 'true' },
  },
  {
    name: 'languages',
    title: 'accents and Japanese',
    recordBytes: 350,
    flags: [...copybook('languages'), ...PAGES],
    making: [...copybook('languages-made'), ...PAGES],
    cobrix: { ebcdic_code_page: 'cp870', 'field_code_page:cp300': 'KANJI_NAME,KANJI_TEXT' },
  },
  {
    name: 'unload',
    title: 'Db2 unload',
    recordBytes: 238,
    flags: ['--ddl', 'bench/shapes/unload.ddl', '--unload', 'unload', '--record-format', 'F'],
    cobrix: { ebcdic_code_page: 'cp037_extended', string_trimming_policy: 'both' },
    select: [
      ...['PAYMENT_ID', 'ACCOUNT_ID', 'STATUS', 'AMOUNT', `${unless('FEE_NULL', 'FEE')} AS FEE`],
      'left(PAYEE_NAME, PAYEE_LENGTH) AS PAYEE_NAME',
      `${unless('MEMO_NULL', 'left(MEMO, MEMO_LENGTH)')} AS MEMO`,
      'to_date(DUE_DATE) AS DUE_DATE',
      `${stamp('MADE_AT')} AS MADE_AT`,
      `${unless('PAID_NULL', stamp('PAID_AT'))} AS PAID_AT`,
    ],
  },
];

/** The shape's file, made once for each size and state of the generator, since that takes far longer than reading it. */
export async function dataOf({ name, flags, making = flags, recordBytes }: Shape, megabytes: number): Promise<string> {
  const generate = (records: number, file: string) =>
    promisify(execFile)(process.execPath, [
      CLI,
      'generate',
      ...making,
      '--records',
      `${Math.round(records)}`,
      '--out',
      file,
    ]);
  const sample = join(TOOLS, 'bench', `${name}-sample.dat`);
  await generate(20, sample);
  const file = join(TOOLS, 'bench', `${name}-${megabytes}-${crc32(readFileSync(sample)).toString(16)}.dat`);
  if (!existsSync(file)) await generate((megabytes * 1e6) / recordBytes, file);
  return file;
}
