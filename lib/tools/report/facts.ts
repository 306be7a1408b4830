// What the report says of each dataset, besides its manifest. Values come from the output alone, so masks hold.

import { compile } from '../../engine/plan/compile.js';
import { loadLayout } from '../../layouts/index.js';
import type { DatasetManifest } from '../../load/model.js';
import type { Output } from '../../load/output.js';
import type { Item, Layout } from '../../model/layout.js';
import { IronlakeError, nameOf } from '../../model/problem.js';
import { Duck, quoted } from '../query/duck.js';
import { type Leaf, leavesOf, tablesOf } from '../query/tables.js';
import { createViews, viewsOf } from '../query/views.js';
import { newResult, type Verified } from '../verify/model.js';
import { type Reject, rejectsOf } from '../verify/rows.js';

export const MOST_COLUMNS = 400;
const MOST_REJECTS = 25;

export interface Profile extends Pick<Leaf, 'path' | 'type'> {
  values: number;
  filled: number;
  distinct: number;
  least: string | null;
  greatest: string | null;
}

export interface Facts {
  dataset: DatasetManifest;
  verified?: Verified;
  layout?: { layout: Layout; isMasked(item: Item): boolean };
  tables: { name: string; profiles: Profile[]; columns: number }[];
  rejects: Reject[];
  /** The parts of the report that could not be made. */
  gaps: string[];
}

export function gatherFacts(folder: string, outputs: Output[], results: Verified[]): Promise<Facts[]> {
  const views = viewsOf(folder);
  return Duck.use(async (duck) => {
    const all: Facts[] = [];
    for (const [i, output] of outputs.entries()) {
      const { dataset } = output;
      const facts: Facts = { dataset, verified: results[i], tables: [], rejects: [], gaps: [] };
      all.push(facts);
      const { options } = dataset;
      if (!options) continue;
      const attempt = (what: string, work: () => Promise<void>): Promise<void> =>
        work().catch((error) => {
          if (!(error instanceof IronlakeError)) throw error;
          const { where, cause } = error.problem;
          facts.gaps.push(where ? `${what}: ${nameOf(where)}: ${cause}` : `${what}: ${cause}`);
        });
      await attempt('The layout is not shown', async () => {
        const { layout } = await loadLayout(options, output.source);
        const { masks } = compile(options, layout).rules;
        if (!layout.delimiters) facts.layout = { layout, isMasked: (item) => masks?.of(item) !== undefined };
      });
      for (const { name, schema } of tablesOf(dataset)) {
        await attempt(`The columns of ${name} are not shown`, async () => {
          await createViews(duck, new Map([[name, views.get(name) as string]]));
          const leaves = leavesOf(schema).filter(({ path }) => path !== 'Record_Id');
          facts.tables.push({
            name,
            columns: leaves.length,
            profiles: await profiles(duck, name, leaves.slice(0, MOST_COLUMNS), dataset.written),
          });
        });
      }
      for await (const rejects of rejectsOf(output, newResult('')))
        if (facts.rejects.push(...rejects) >= MOST_REJECTS) break;
    }
    return all;
  });
}

/** Counting every different value would take memory in proportion to the table. */
export const EXACT_UP_TO = 200_000;

async function profiles(duck: Duck, table: string, leaves: Leaf[], rows: number): Promise<Profile[]> {
  const measures = (sql: string, { kind }: Leaf['type']): string => {
    const value = kind === 'binary' ? `hex(${sql})` : sql;
    const distinct = rows <= EXACT_UP_TO ? `count(DISTINCT ${sql})` : `approx_count_distinct(${sql})`;
    return `count(*), count(${kind === 'string' ? `nullif(${sql}, '')` : sql}), ${distinct}, min(${value})::VARCHAR, max(${value})::VARCHAR`;
  };
  // One pass serves all the columns that are not within arrays.
  const plain = leaves.filter(({ listed }) => !listed);
  const [shared = []] =
    plain.length > 0
      ? await duck.rows(`SELECT ${plain.map(({ sql, type }) => measures(sql, type))} FROM ${quoted(table)}`)
      : [];
  const all: Profile[] = [];
  for (const leaf of leaves) {
    const own =
      leaf.listed &&
      (
        await duck.rows(
          `SELECT ${measures('v', leaf.type)} FROM (SELECT unnest(${leaf.sql}) AS v FROM ${quoted(table)})`,
        )
      )[0];
    const [values, filled, distinct, least = null, greatest = null] = own || shared.splice(0, 5);
    const shown = (value: string | null) =>
      leaf.type.kind === 'decimal' && value ? value.replace(/^(-?)\./, '$10.') : value;
    all.push({
      path: leaf.path,
      type: leaf.type,
      values: Number(values),
      filled: Number(filled),
      distinct: Number(distinct),
      least: shown(least),
      greatest: shown(greatest),
    });
  }
  return all;
}
