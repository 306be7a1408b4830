import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ironlake, scratch } from './support/cli.js';

const PAGES = ['.', 'docs'].flatMap((folder) =>
  readdirSync(folder).flatMap((name) => (name.endsWith('.md') ? join(folder, name) : [])),
);
const matching = (page, pattern) =>
  [
    ...readFileSync(page, 'utf8')
      .replace(/\\\n */g, '')
      .matchAll(pattern),
  ].map(([, found]) => found);

/** Those that need only the example bank. */
const commandsOf = (page) =>
  matching(page, /^(?:npx )?ironlake ([^#\n]+)/gm)
    .map((line) => line.match(/"[^"]*"|\S+/g).map((word) => word.replace(/^"|"$/g, '')))
    .filter(([verb]) => !['spark', 'upload'].includes(verb))
    .filter((words) => words[1] === 'out' || words.some((word) => word.startsWith('examples/')));

it.each(PAGES.filter((page) => commandsOf(page).length > 0))('the commands of %s run', (page) => {
  const out = join(scratch(), 'out');
  for (const words of [['convert', 'examples/bank/ironlake.yaml', '--out', 'out'], ...commandsOf(page)]) {
    const { status, stderr } = ironlake(words.map((word) => word.replace(/^out(?=\/|$)/, () => out)));
    expect(status, `${words.join(' ')}\n${stderr}`).toBe(0);
  }
});

it('every link leads to a file', () => {
  const links = PAGES.flatMap((page) =>
    matching(page, /\]\((?!https?:|#)([^)#]+)/g).map((link) => join(page, '..', link)),
  );
  expect(links).toContain('docs/output.md');
  expect(links.filter((link) => !existsSync(link))).toEqual([]);
});
