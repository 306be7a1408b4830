// The licences of other people's code in dist/, gathered from the packages that esbuild says it bundled.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Metafile } from 'esbuild';

/** No bundle imports these: one's standard library is compiled into the kernels, and the other gave code page tables. */
const DERIVED_FROM = ['node_modules/assemblyscript', 'node_modules/iconv-lite'];

const RULE = '='.repeat(80);

export function writeNotices(file: string, metafiles: Metafile[]): void {
  const inputs = metafiles.flatMap(({ inputs }) => Object.keys(inputs));
  const folders = inputs.flatMap((input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
  // Dozens of the AWS SDK's packages have the same text, which is given once.
  const packagesByText = new Map<string, Set<string>>();
  for (const folder of [...new Set([...folders, ...DERIVED_FROM])].sort()) {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const text = licenceText(folder, license);
    packagesByText.set(text, (packagesByText.get(text) ?? new Set<string>()).add(`${name} ${version} (${license})`));
  }
  const sections = [...packagesByText].map(([text, names]) => [RULE, ...names, RULE, '', text].join('\n'));
  const head = 'Ironlake includes code or data from these packages, under these licences. See also NOTICE.md.';
  writeFileSync(file, `${[head, ...sections].join('\n\n')}\n`);
}

function licenceText(folder: string, license: string): string {
  const files = readdirSync(folder).filter((name) => /^(licen[cs]e|copying|notice)/i.test(name));
  if (files.length > 0) return files.map((name) => readFileSync(join(folder, name), 'utf8').trim()).join('\n\n');
  // This licence names no holder in its text, so our own copy serves.
  if (license === 'Apache-2.0') return readFileSync('LICENSE', 'utf8').trim();
  if (license === 'MIT-0') return 'MIT No Attribution: it asks for no notice, and these packages carry none.';
  throw new Error(`${folder} is bundled but has no licence file: give its ${license} text in scripts/notices.ts`);
}
