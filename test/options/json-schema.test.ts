import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { projectJsonSchema } from '../../scripts/project-schema.js';

const text = (path) => readFileSync(path, 'utf8');
const schema = JSON.parse(text('ironlake.schema.json'));
const valid = new Ajv({ strict: false }).compile(schema);

it('is what the options define', () => expect(schema).toEqual(projectJsonSchema()));

it("accepts the examples and the docs' projects", () => {
  const pages = ['options', 'medallion', 'jdbc', 'xml', 'verify'].map(
    (page) => /```yaml\n(.*?)```/s.exec(text(`docs/${page}.md`))[1],
  );
  for (const yaml of [...['bank', 'employment'].map((name) => text(`examples/${name}/ironlake.yaml`)), ...pages])
    expect(valid(parse(yaml)), JSON.stringify(valid.errors)).toBe(true);
});

it.each([
  'datasets: {a: {copybok: x}}',
  'datasets: {a: {format: xml}}',
  'silver: {a: {expect: {x: {check: y, action: skip}}}}',
  'sources: {a: {engine: db2, secret: s, tables: {t: {tabel: t}}}}',
])('refuses %s', (yaml) => expect(valid(parse(yaml))).toBe(false));
