// What the engine makes of the source today, for the figures of a manifest that no output holds.

import { convertChunk } from '../../load/chunk.js';
import { commit } from '../../load/commit.js';
import type { DatasetManifest, Plan, Receipt, Span } from '../../load/model.js';
import type { Store, Writer } from '../../model/store.js';

export type Recounted = Pick<DatasetManifest, 'nulled' | 'findings'>;

const nothing = async (): Promise<void> => {};
const NOWHERE: Writer = { write: nothing, finish: nothing, abort: nothing };
/** No count depends on the key. */
const ANY_MASK_KEY = 'a key for counting only';

/** Nothing that would stop a load stops the count. */
function lenient(plan: Plan): Plan {
  const unchecked = {
    strict: false,
    maxRejects: Number.MAX_SAFE_INTEGER,
    trailerCount: undefined,
    trailerTotal: undefined,
  };
  return { ...plan, dataset: { ...plan.dataset, ...unchecked } };
}

export function recountSpan(plan: Plan, span: Span, source: Store): Promise<Receipt> {
  return convertChunk(lenient(plan), span, {
    source,
    target: { create: () => NOWHERE },
    prefix: '',
    countOnly: true,
    maskKey: ANY_MASK_KEY,
  });
}

export async function recounted(plan: Plan, receipts: Receipt[]): Promise<Recounted> {
  const { nulled, findings } = await commit(lenient(plan), receipts, new Date());
  return { nulled, findings };
}
