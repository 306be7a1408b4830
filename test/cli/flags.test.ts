import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, it } from 'vitest';
import { addDatasetFlags } from '../../lib/cli/dataset-flags.js';
import { optionEntries } from '../../lib/options/table.js';
import { ironlake, scratch } from '../support/cli.js';
import { cobol } from '../support/convert.js';

it('each flag sets its own key, and no other', () => {
  for (const [key, { value, repeat, keyOnly }] of optionEntries) {
    if (keyOnly) continue;
    const flag = `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
    const given = repeat && repeat !== 'list' ? `A${repeat}B` : 'A';
    const expected = !value ? true : !repeat ? 'A' : repeat === 'list' ? ['A'] : { A: 'B' };
    const command = addDatasetFlags(new Command('convert')).parse(value ? [flag, given] : [flag], { from: 'user' });
    expect(command.opts()).toEqual({ [key]: expected });
  }
});

it('--no-date names the values of a --date field that are null', () => {
  const cwd = scratch({ D: '20240229\n99999999\n00000000\n', C: cobol('01 R.', '05 DUE PIC 9(8).') });
  const flags = '--date DUE=YYYYMMDD --no-date 0 --no-date 99999999 --format jsonl';
  expect(ironlake(`convert D --copybook C --out out ${flags}`.split(' '), { cwd }).stderr).toBe('');
  const rows = readFileSync(join(cwd, 'out/d/part-00000.jsonl'), 'utf8').trimEnd().split('\n');
  expect(rows.map((row) => JSON.parse(row).DUE)).toEqual(['2024-02-29', null, null]);
});
