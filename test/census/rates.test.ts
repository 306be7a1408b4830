// docs/findings.md gives these rates for more seeds, from test/census/rates.ts.
import { expect, test } from 'vitest';
import { KINDS, spoiledPair, truePair } from './spoil.js';
import { trial } from './trial.js';

const seeds = Array.from({ length: Number(process.env.IRONLAKE_SEEDS ?? 80) }, (_, i) => 1 + i);

test('no true pair gets a warning, and all its values are right', async () => {
  for (const seed of seeds)
    expect(await trial(truePair(seed)), `seed ${seed}`).toMatchObject({ outcome: 'right', warnings: [] });
});

test('few spoiled pairs give wrong values in silence, and findings do not depend on the chunks', async () => {
  const results = [];
  for (const seed of seeds) {
    const pair = spoiledPair(seed, KINDS[seed % KINDS.length]);
    const result = await trial(pair);
    results.push({ seed, ...result });
    if (result.outcome !== 'warned') continue;
    const chunked = await trial(pair, { options: { chunkSize: 1000 + 37 * pair.count } });
    expect(chunked.findings, `seed ${seed}`).toEqual(result.findings);
  }
  const wrong = results.filter(({ outcome, error, wrong }) => outcome !== 'invisible' && (error || wrong));
  const silent = wrong.filter(({ outcome }) => outcome === 'silent').map(({ seed }) => seed);
  expect(silent.length / wrong.length, `seeds ${silent}`).toBeLessThanOrEqual(0.08);
});
