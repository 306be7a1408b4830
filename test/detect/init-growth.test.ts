import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { screen } from '../../lib/detect/pairing/trial.js';
import { ironlakeHere, scratch } from '../support/cli.js';
import { cobol } from '../support/convert.js';
import { maker } from './selectors-support.js';

vi.mock('../../lib/detect/pairing/trial.js', { spy: true });

const { word, zoned, packed, records } = maker();

test('among many copybooks with no telling name, each file is tried with a few and gets its own', async () => {
  const count = 30;
  const files = {};
  for (let i = 0; i < count; i++) {
    // Three copybooks share each length, and the files are fixed or variable in turn.
    const [id, name] = [4 + 2 * (i % 3), 14 + 3 * Math.floor(i / 3) - 2 * (i % 3)];
    files[`book${i}.cpy`] = cobol(
      '01 R.',
      `05 A PIC 9(${id}).`,
      '05 B PIC S9(7) COMP-3.',
      `05 C PIC X(${name}).`,
      '05 D PIC S9(5) COMP-3.',
    );
    const descriptor = Buffer.from(i % 2 ? [0, id + name + 11, 0, 0] : []);
    files[`file${i}.dat`] = Buffer.concat(
      records(17, 0, () => [descriptor, zoned(id), packed(4), word(name), packed(3)]),
    );
  }
  const folder = scratch(files);
  expect((await ironlakeHere(['init', folder])).status).toBe(0);
  const pairs = Object.values(parse(readFileSync(join(folder, 'ironlake.yaml'), 'utf8')).datasets);
  expect(pairs.filter(({ data, copybook }) => data.match(/\d+/)[0] === copybook.match(/\d+/)[0])).toHaveLength(count);
  expect(screen.mock.calls.length).toBeGreaterThanOrEqual(count);
  expect(screen.mock.calls.length).toBeLessThan(10 * count);
});
