import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FORMAT_NAMES } from '../../lib/model/formats.js';

test('the Spark jobs have a reader for each output format, and for no other', () => {
  const readers = /^READERS = \{([^}]*)\}/m.exec(readFileSync('glue/ironlake_jobs/parts.py', 'utf8'))?.[1] ?? '';
  expect([...readers.matchAll(/"(\w+)":/g)].map(([, name]) => name)).toEqual(FORMAT_NAMES);
});
