import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ironlakeHere, scratch } from '../support/cli.js';
import { bytesOf, cobol } from '../support/convert.js';

/** A folder with a small file and its copybook, which copies a member. */
export function workspace(more = {}) {
  const folder = scratch({
    'a.cpy': cobol('01 R.', 'COPY MEMBER.'),
    'MEMBER.cpy': cobol('05 A PIC 9.'),
    'a.dat': bytesOf('F1F2'),
    ...more,
  });
  const at = (path) => join(folder, path);
  const args = (name) => [
    'convert',
    at('a.dat'),
    ...['--copybook', at('a.cpy'), '--name', name, '--format', 'csv', '--out', at('out')],
  ];
  const manifest = () => JSON.parse(readFileSync(at('out/conversion_manifest.json'), 'utf8'));
  return {
    at,
    args,
    convert: (name = 'a', ...flags) => ironlakeHere([...args(name), ...flags]),
    entries: (path = 'out') => readdirSync(at(path)).sort(),
    names: () =>
      manifest()
        .datasets.map(({ name }) => name)
        .sort(),
  };
}
