import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { ironlake, scratch } from '../support/cli.js';
import { cobol } from '../support/convert.js';
import { parquetIn, query, queryLines } from '../support/duckdb.js';
import { bytes, NAMES, packed, text, times, zoned } from './made-up.js';

const MEMBER = cobol(
  '01 MEMBER.',
  '05 MEMBER-NO PIC 9(5).',
  '05 TAX-ID PIC 9(9).',
  '05 SURNAME PIC X(12).',
  '05 CARD-NO PIC X(16).',
  '05 PASSCODE PIC X(10).',
  '05 DOOR-PIN PIC X(8).',
);
const [LENGTH, TAX_ID_AT] = [60, 5];
const CLAIM = cobol(
  '01 CLAIM.',
  '05 KIND PIC X.',
  '05 BODY PIC X(12).',
  '05 PERSON REDEFINES BODY.',
  '  10 CLAIMANT PIC 9(9) COMP-3.',
  '  10 FILLER PIC X(7).',
);
const MASKS = { 'TAX-ID': 'hash', 'CARD-NO': 'last4', PASSCODE: 'redact', 'DOOR-PIN': 'drop' };

const MEMBERS = times(40, (i) => ({
  taxId: String(731_640_219 + i * 104_729),
  card: String(5_902_731_846_200_417n + BigInt(i) * 98_765_432_101n),
  passcode: `Quince${1000 + i * 37}`,
  pin: `Z${4_810_377 + i * 911}`,
}));
const SECRETS = MEMBERS.flatMap(Object.values);

/** Converts good, rejected and misfit records in each format, and gives all that was written or printed. */
async function convert(masked) {
  const members = bytes(
    MEMBERS.map(({ taxId, card, passcode, pin }, i) => [
      i === 1 ? text('00*01') : zoned(i, 5),
      text(taxId + NAMES[i % NAMES.length].padEnd(12) + card + passcode + pin),
    ]),
  );
  const claims = bytes(MEMBERS.map(({ taxId }) => [text('P'), packed(taxId, 5), text('', 7)]));
  const member = { data: 'members', copybook: 'MEMBER.cpy', mask: masked ? MASKS : undefined };
  const datasets = {
    members: { ...member, maxRejects: 1 },
    strict: { ...member, maxRejects: 0 },
    shifted: { ...member, maxRejects: 0, filePrefix: TAX_ID_AT, fileSuffix: LENGTH - TAX_ID_AT },
    cut: { ...member, data: 'cut', maxRejects: 1 },
    claims: {
      data: 'claims',
      copybook: 'CLAIM.cpy',
      when: { PERSON: "KIND = 'P'" },
      mask: masked ? { CLAIMANT: 'hash' } : undefined,
    },
  };
  const files = { members, claims, cut: members.subarray(0, -3), 'MEMBER.cpy': MEMBER, 'CLAIM.cpy': CLAIM };
  const cwd = scratch({ ...files, 'ironlake.yaml': stringify({ datasets }) });
  const env = { ...process.env, IRONLAKE_MASK_KEY: 'k'.repeat(32) };

  const [printed, written] = [[], []];
  for (const format of ['parquet', 'jsonl', 'csv']) {
    const out = join(cwd, format);
    const { stdout, stderr } = ironlake(['convert', 'ironlake.yaml', '--out', out, '--format', format], { cwd, env });
    printed.push(Buffer.from(stdout + stderr));
    expect(stderr).toContain('strict: record 1');
    const manifest = JSON.parse(readFileSync(join(out, 'conversion_manifest.json'), 'utf8'));
    expect(Object.fromEntries(manifest.datasets.map((one) => [one.name, one]))).toMatchObject({
      members: { written: 39, rejected: 1 },
      claims: { written: 40 },
      strict: { status: 'failed' },
      shifted: { status: 'failed' },
      cut: { status: 'failed' },
    });
    for (const entry of readdirSync(out, { recursive: true, withFileTypes: true }))
      if (entry.isFile()) written.push(readFileSync(join(entry.parentPath, entry.name)));
  }
  // Compression could hide a value from a search of the bytes.
  const table = (name) => parquetIn(join(cwd, 'parquet', name));
  for (const name of ['members', 'claims']) written.push(Buffer.from((await queryLines(`from ${table(name)}`)).join()));
  return { printed: bytes(printed), written: bytes(written), table };
}

function spellings(secret) {
  const stored = [text(secret)];
  if (/^\d{9}$/.test(secret)) {
    const integer = Buffer.alloc(4);
    integer.writeUInt32LE(Number(secret));
    stored.push(packed(secret, 5), integer);
  }
  const shown = stored.flatMap((form) => {
    const hex = form.toString('hex').toUpperCase();
    return [hex, hex.toLowerCase(), hex.replace(/..(?=.)/g, '$& ')];
  });
  return [...stored, ...shown, secret, Buffer.from(secret, 'utf16le'), text(secret).toString('base64').slice(0, -4)];
}

const leakedIn = (seen) => SECRETS.filter((secret) => spellings(secret).some((form) => seen.includes(form)));

test('a masked value is in no output, reject, error or manifest, and hashes still join', async () => {
  const { printed, written, table } = await convert(true);
  expect(leakedIn(bytes(printed, written))).toEqual([]);
  const joined = await query(
    `select m.* from ${table('members')} m join ${table('claims')} on TAX_ID = PERSON.CLAIMANT order by MEMBER_NO`,
  );
  expect(joined).toHaveLength(39);
  expect(joined[0]).toMatchObject({ SURNAME: 'Okafor', CARD_NO: '************0417', PASSCODE: '****' });
  expect(joined[0]).not.toHaveProperty('DOOR_PIN');
});

test('the same search finds every value that is not masked, those of the rejected record too', async () => {
  expect(leakedIn((await convert(false)).written)).toEqual(SECRETS);
});
