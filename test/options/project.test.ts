import { expect, test } from 'vitest';
import { nameFromFile } from '../../lib/options/options.js';
import { parseProject } from '../../lib/options/project.js';

const parse = (text) => parseProject(Buffer.from(text), 'ironlake.yaml');
const withKey = (line) => `datasets:\n  a:\n    data: a.dat\n    copybook: a.cpy\n    ${line}\n`;

test('defaults apply unless a dataset has its own, and values are read by their option', () => {
  const { datasets } = parse(`defaults: {codepage: 037, format: csv, flatten: yes}
datasets:
  a: {data: 007, copybook: a.cpy, format: JSONL, chunkSize: 2 MB}
`);
  expect(datasets).toMatchObject([
    { name: 'a', data: '007', codepage: '037', format: 'jsonl', flatten: true, chunkSize: 2097152 },
  ]);
});

test.each([
  [withKey('codePage: 500'), /ironlake.yaml:5:5: unknown key codePage.*Did you mean codepage\?/s],
  [withKey('maxRejects: many'), /ironlake.yaml:5:5: maxRejects cannot be "many".*whole number/s],
  [withKey('codepage: 9999'), /ironlake.yaml:5:5: codepage: unknown code page/],
  ['dataset:\n  a: {}\n', /ironlake.yaml:1:1: unknown key dataset.*datasets\?/s],
  ['datasets:\n  a:\n    copybook: a.cpy\n', /ironlake.yaml:2:3: data is missing/],
  ['datasets:\n  a: {data: x, copybook: y}\n  A: {data: x, copybook: y}\n', /:3:3: two datasets/],
  ['datasets:\n  ../a: {data: x, copybook: y}\n', /name cannot be/],
  ['datasets:\n\ta: b\n', /ironlake.yaml:2:1: .*[Tt]abs/],
  ['version: 2\ndatasets: {}\n', /newer/],
  ['just words', /not a project file/],
  [`datasets: ${'['.repeat(5000)}`, /nests too deeply/],
])('a mistake is shown at its line: %j', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test.each([
  ['in/AWS.M2.CARDDEMO.ACCTDATA.PS', 'aws_m2_carddemo_acctdata'],
  ['C:\\files\\Überweisungen März.dat.gz', 'uberweisungen_marz'],
  ['_.bin', 'data'],
])('%s is named %s', (path, name) => {
  expect(nameFromFile(path)).toBe(name);
});

test('names a no-break space', () => {
  expect(() => parseProject(Buffer.from('datasets:\n  a:\n    data:\u00a0x\n    copybook: y'), 'p.yaml')).toThrow(
    'p.yaml:3: this line has a no-break space',
  );
});
