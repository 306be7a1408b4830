// npx tsx test/census/rates.ts [--seeds N] [--from N] [--only KIND|true] [--seed N --only KIND --keep DIR]
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { KINDS, spoiledPair, truePair } from './spoil.js';
import { OUTCOMES, trial } from './trial.js';

const names = ['seeds', 'from', 'only', 'seed', 'keep'];
const { values: flags } = parseArgs({ options: Object.fromEntries(names.map((name) => [name, { type: 'string' }])) });
const first = Number(flags.seed ?? flags.from ?? 1);
const seeds = Array.from({ length: flags.seed ? 1 : Number(flags.seeds ?? 200) }, (_, index) => first + index);
if (flags.only && flags.only !== 'true' && !KINDS.includes(flags.only))
  throw new Error(`--only takes true, ${KINDS.join(', ')}`);
if (flags.keep && !flags.seed) throw new Error('--keep needs --seed');

async function run(kind, seed) {
  const pair = kind === 'true' ? truePair(seed) : spoiledPair(seed, kind);
  const keep = flags.keep && join(flags.keep, `${kind}-${seed}`);
  const result = { kind, seed, depth: pair.depth, description: pair.description, ...(await trial(pair, { keep })) };
  if (flags.seed) console.log(keep ?? '', result);
  return result;
}

const firstLine = (text) => text.split('\n')[0];

function reportTrue(results) {
  const warned = results.filter(({ warnings }) => warnings.length);
  const broken = results.filter(({ error, wrong }) => error || wrong);
  console.log(`true pairs: ${results.length}, warned ${warned.length}, refused or wrong ${broken.length}`);
  for (const { seed, warnings, findings } of warned) {
    const codes = findings.map(({ code, field }) => (field ? `${code}:${field}` : code));
    console.log(`  seed ${seed} [${codes.join(' ')}] ${warnings.map(firstLine).join(' | ')}`);
  }
  for (const { seed, error, wrong } of broken) console.log(`  seed ${seed} BROKEN ${error ?? wrong}`);
  if (broken.length) process.exitCode = 1;
}

/** A warned run whose values are right is no run with wrong values, so it does not flatter the rate. */
function tally(results) {
  const count = (outcome) => results.filter((result) => result.outcome === outcome).length;
  const bad = results.filter(({ outcome, error, wrong }) => outcome !== 'invisible' && (error || wrong)).length;
  return {
    ...Object.fromEntries(OUTCOMES.map((outcome) => [outcome, count(outcome)])),
    'wrong or refused': bad,
    'silent %': bad ? Number(((100 * count('silent')) / bad).toFixed(1)) : 0,
  };
}

function reportSpoiled(results) {
  for (const { outcome, kind, seed, description, wrong } of results)
    if (outcome === 'silent') console.log(`silent ${kind} ${seed}: ${description}; ${wrong}`);
  const groups = [...KINDS, 'start', 'deep', 'far']
    .map((name) => [name, results.filter(({ kind, depth }) => kind === name || depth === name)])
    .filter(([, group]) => group.length);
  console.table(Object.fromEntries([...groups, ['all', results]].map(([name, group]) => [name, tally(group)])));
}

// Each seed has a true pair and one spoiled pair, whose kind goes round unless --only names it.
const started = performance.now();
const trues = [];
const spoiled = [];
for (const seed of seeds) {
  if (!flags.only || flags.only === 'true') trues.push(await run('true', seed));
  if (flags.only !== 'true') spoiled.push(await run(flags.only ?? KINDS[seed % KINDS.length], seed));
}
if (trues.length) reportTrue(trues);
if (spoiled.length) reportSpoiled(spoiled);
console.log(`${Math.round((performance.now() - started) / (trues.length + spoiled.length))} ms a trial`);
