import { crc32, gunzipSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { gunzipped } from '../../lib/input/containers/gzip.js';
import { piecesOf } from '../../lib/input/readers.js';
import { seeded } from '../../lib/tools/generate/random.js';

function stored(bytes, most) {
  const reader = {
    at: 0,
    closed: false,
    async read(into) {
      const count = bytes.copy(into, 0, reader.at, Math.min(bytes.length, reader.at + most));
      reader.at += count;
      return count;
    },
    async close() {
      reader.closed = true;
    },
  };
  return reader;
}

async function contents(bytes, most) {
  const reader = gunzipped(stored(bytes, most), 'a.gz');
  const pieces = [];
  try {
    for await (const piece of piecesOf(reader)) pieces.push(Buffer.from(piece));
  } finally {
    await reader.close();
  }
  return Buffer.concat(pieces);
}

const SIZES = [1, 7, 1000, 1e6];
const TEXT = Buffer.from('one record after another');
const MEMBER = gzipSync(TEXT);

test.each(SIZES)('members with and without padding, read %i bytes at a time', async (most) => {
  const { below, pick } = seeded(most);
  for (let round = 0; round < 6; round++) {
    const parts = Array.from({ length: 1 + below(4) }, () =>
      pick([Buffer.alloc(pick([0, 262144, 600000]), 0x40), Buffer.from(Array.from({ length: 50 }, () => below(256)))]),
    );
    const file = Buffer.concat(parts.flatMap((part) => [gzipSync(part), Buffer.alloc(pick([0, 1, 80]))]));
    expect((await contents(file, most)).equals(Buffer.concat(parts))).toBe(true);
  }
});

test.each(SIZES)('other bytes after a member are refused with their offset, read %i at a time', async (most) => {
  for (const padding of [0, 30]) {
    for (const rest of ['0a', '1f', '4040404040']) {
      const file = Buffer.concat([MEMBER, Buffer.alloc(padding), Buffer.from(rest, 'hex')]);
      await expect(contents(file, most)).rejects.toThrow(`from byte ${MEMBER.length + padding}`);
    }
  }
});

test('a member that is cut off anywhere, or has a wrong check, is refused', async () => {
  for (let end = 1; end < MEMBER.length; end++) {
    const file = Buffer.concat([MEMBER, MEMBER.subarray(0, end)]);
    await expect(contents(file, 5)).rejects.toMatchObject({ code: 'container' });
  }
  for (const at of [12, MEMBER.length - 8, MEMBER.length - 1]) {
    const file = MEMBER.map((byte, i) => (i === at ? byte ^ 1 : byte));
    await expect(contents(file, 1e6)).rejects.toMatchObject({ code: 'container' });
  }
});

test('a header may have an extra field, a name, a comment and a check', async () => {
  const header = Buffer.from('1f8b081e000000000003' + '0400' + '41420000' + '612e64617400' + '686900', 'hex');
  const check = Buffer.alloc(4);
  check.writeUInt32LE(crc32(header));
  const file = Buffer.concat([header, check.subarray(0, 2), MEMBER.subarray(10)]);
  for (const most of SIZES) expect(await contents(file, most)).toEqual(gunzipSync(file));
});

test('only what is asked for is read, and closing early closes the file', async () => {
  const inner = stored(gzipSync(Buffer.alloc(2 ** 25)), 1000);
  const reader = gunzipped(inner, 'a.gz');
  await reader.read(Buffer.alloc(10));
  await reader.close();
  expect([inner.closed, inner.at < 5000]).toEqual([true, true]);
});
