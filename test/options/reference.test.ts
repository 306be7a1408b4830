import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { flagOf, GROUPS, optionEntries } from '../../lib/options/table.js';
import { withReference } from '../../scripts/options-reference.js';
import { ironlakeHere } from '../support/cli.js';

test('docs/options.md is what `npx tsx scripts/options-reference.ts` writes, and has every key', () => {
  const page = readFileSync('docs/options.md', 'utf8');
  expect(page).toBe(withReference(page));
  for (const [key] of optionEntries) expect(page).toContain(`| \`${key}\` |`);
});

test('--help has each flag under the heading of its group', async () => {
  const sections = (await ironlakeHere(['convert', '--help'])).stdout.split('\n\n');
  for (const [key, { group, keyOnly }] of optionEntries) {
    const heading = sections.find((section) => new RegExp(`^  ${flagOf(key)} `, 'm').test(section))?.split('\n')[0];
    expect(heading, key).toBe(keyOnly ? undefined : `${GROUPS[group]}:`);
  }
});
