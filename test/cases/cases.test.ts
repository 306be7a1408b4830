// Each case gives a layout, the bytes of a file as `hex`, and `args` for `convert`. It expects `rows` and `rejects`,
// or the status `exit` and a message that holds all of `mentions`.
import { describe, test } from 'vitest';
import { runCase, smallCases } from '../support/cases.js';

describe('by a copybook', () => {
  test.each(smallCases('copybooks.json'))('$name', (one) => runCase(one, { copybook: one.copybook }));
});

// These bytes follow IBM's description of the formats. No Db2 utility wrote them.
describe('Db2 unloads', () => {
  test.each(smallCases('db2.json'))('$name', (one) => runCase(one, { ddl: one.ddl, 'load-card': one.loadCard }));
});
