import { describe, expect, it } from 'vitest';
import { cardOf, changeFigure, Forgery, fileChanges, SHAPES, sample } from './tamper.js';

const SEED = Number(process.env.SEED ?? 15);
const FIGURES = 8;

/** Takes one of a list, the same on every run. */
function picker(seed) {
  let state = seed;
  return (list) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return list[Math.floor((state / 2 ** 32) * list.length)];
  };
}

describe.each(['parquet', 'jsonl', 'csv'])('one random change, in %s', (format) => {
  const pick = picker(SEED + format.length);

  it.each(Object.keys(SHAPES))('is caught in a %s output', async (shape) => {
    const clean = await sample({ format, ...SHAPES[shape] });
    expect(await new Forgery(clean).mend().verify()).toMatchObject({ status: 'verified' });
    const missed = [];
    const judge = async (what, forgery) => {
      const result = await forgery.verify();
      if (result.status === 'verified') missed.push(what);
      if (shape !== 'masked') return;
      for (const difference of result.differences)
        expect(Object.keys(difference), what).toEqual(['record', 'field', 'message']);
      expect(JSON.stringify(result), what).not.toMatch(new RegExp(`${cardOf(0).slice(0, 4)}|F7F3F1F9|\\*\\*\\*\\*`));
    };
    // Every change is mended in one shape at least, and left to the checksums in another.
    for (const [i, [what, change]] of Object.entries(fileChanges(format)).entries()) {
      const forgery = new Forgery(clean);
      await change(forgery, pick);
      await judge(what, (i + Object.keys(SHAPES).indexOf(shape)) % 3 > 0 ? forgery.mend() : forgery);
    }
    for (let i = 0; i < FIGURES; i++) {
      const forgery = new Forgery(clean);
      await judge(changeFigure(forgery, pick), forgery);
    }
    expect(missed).toEqual([]);
  });
});
