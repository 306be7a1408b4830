// Writes the tables of docs/options.md again: npx tsx scripts/options-reference.ts
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defaultOf, flagOf, GROUPS, type OptionInfo, optionEntries } from '../lib/options/table.js';

const BEGIN = '<!-- From here on, written by scripts/options-reference.ts. -->';

const code = (text: unknown): string => `\`${text}\``;

function rowOf(key: string, info: OptionInfo): string {
  const flag = code([flagOf(key), info.value].filter(Boolean).join(' ')) + (info.repeat ? ', repeatable' : '');
  const preset = defaultOf(info);
  const cells = [
    code(key),
    info.keyOnly ? 'none' : flag,
    preset === undefined ? '' : code(preset),
    info.help + (info.changesRows ? '' : ' †'),
    info.commands?.toSorted().join(', ') ?? '',
  ];
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
}

/** The page with its tables made from the options. */
export function withReference(page: string): string {
  const sections = Object.entries(GROUPS).map(([group, heading]) =>
    [
      `### ${heading}`,
      '',
      '| key | flag | default | meaning | also a flag of |',
      '| --- | --- | --- | --- | --- |',
      ...optionEntries.filter(([, info]) => info.group === group).map(([key, info]) => rowOf(key, info)),
    ].join('\n'),
  );
  return `${page.split(BEGIN)[0]}${BEGIN}\n\n${sections.join('\n\n')}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync('docs/options.md', withReference(readFileSync('docs/options.md', 'utf8')));
}
