import { createHash } from 'node:crypto';
import type { z } from 'zod';
import { checkMaskKey, isMasked, maskKeyId, needsMaskKey } from '../../load/masks.js';
import type { Plan } from '../../load/model.js';
import { planLoad } from '../../load/plan.js';
import { spanAt } from '../../load/spans.js';
import { IronlakeError, type Problem, printable } from '../../model/problem.js';
import { identifyingOptions } from '../../options/identity.js';
import { PlanEvent, parseEvent } from '../events.js';
import { datasetOf, formDecoded, type Load, loadKeys, newLoadId } from '../keys.js';
import { type Claim, evolvedTables, needsLoading, openLedger } from '../ledger.js';
import { boundedChunkSize, checkFileSize } from '../limits.js';
import type { Source } from '../ordering.js';
import { datasetIn, projectStore, readProject } from '../project-store.js';
import type { S3Info, S3Store } from '../s3-store.js';
import { checkCatalogLimits } from '../table-input.js';

interface Services {
  landing: S3Store;
  lake: S3Store;
  chunkSize: number;
  maskKey(): Promise<string>;
}

export interface Planned {
  load: Load;
  startedAt: string;
  /** False when the same load or a newer file is published already. */
  convert: boolean;
  /** Whether the chunks' boundaries have to be found first. */
  scan: boolean;
  /** Present when each chunk is to be checked. */
  verify?: true;
  /** Present when the load must be discarded if it fails. */
  masked?: true;
  /** The keys of the lists that the two Maps read. */
  ranges: string;
  chunks: string;
}

type Announced = z.output<typeof PlanEvent>['object'];

/** Finds the uploaded file's dataset, and leaves its plan and chunk list in the lake. */
export async function planStep(event: unknown, services: Services): Promise<Planned> {
  const { landing, lake } = services;
  const { object, startedAt } = parseEvent(PlanEvent, event);
  const ref = datasetOf(object.key);
  const { key, info } = await findFile(landing, object);
  const project = await readProject(landing, ref.project);
  const dataset = datasetIn(project, landing, ref, key);
  const ledger = await openLedger(lake, ref);
  const load = { ...ref, id: newLoadId(Date.now()) };

  const wanted = dataset.chunkSize ?? services.chunkSize;
  const chunkSize = boundedChunkSize(wanted, info.size, dataset.verify);
  const planned = await planLoad({ ...dataset, chunkSize }, projectStore(landing, ref.project, key, info), {
    chunkSize,
  }).catch(withBaseName);
  const resized: Problem = {
    code: 'option',
    cause: `chunkSize ${wanted} does not suit this file on AWS: ${chunkSize} was used`,
  };
  const plan = chunkSize === wanted ? planned : { ...planned, warnings: [...planned.warnings, resized] };
  checkFileSize(plan);

  const maskKey = needsMaskKey(plan.dataset) ? await services.maskKey() : undefined;
  checkMaskKey(plan.dataset, maskKey);
  const sequencer = info.versionId && info.versionId === object['version-id'] ? object.sequencer : undefined;
  const claim = claimOf(load, plan, { key, version: info.version, modified: info.modified, sequencer }, maskKey);
  if (Object.keys({ ...project.silver, ...project.gold }).length > 0) claim.spark = true;
  checkCatalogLimits(ref, claim);
  // Register decides. Asking now as well saves converting a file in vain.
  const convert = await needsLoading(ledger, claim, landing);

  const keys = loadKeys(load);
  if (convert) {
    evolvedTables(ledger, claim);
    const list = Array.from({ length: plan.chunks }, (_, chunk) => (plan.scan ? { chunk } : spanAt(plan, chunk)));
    await Promise.all([lake.putJson(keys.plan, plan), lake.putJson(plan.scan ? keys.ranges : keys.chunks, list)]);
  }
  await lake.putJson(keys.claim, claim);
  return {
    load,
    startedAt: startedAt.toISOString(),
    convert,
    scan: plan.scan,
    ...(claim.verify && { verify: true }),
    ...(claim.masked && { masked: true }),
    ranges: keys.ranges,
    chunks: keys.chunks,
  };
}

/** The state machine knows bad input by the error's name, which a subclass would change. */
function withBaseName(error: unknown): never {
  throw error instanceof IronlakeError ? new IronlakeError(error.problem) : error;
}

function claimOf({ id }: Load, { dataset, texts, tables }: Plan, source: Source, maskKey: string | undefined): Claim {
  const { mode, schemaChange, strict, accept, verify } = dataset;
  const masked = isMasked(dataset);
  const keyId = maskKey && maskKeyId(maskKey);
  const facts = [source.key, source.version, source.modified, identifyingOptions(dataset), texts, tables, keyId];
  const identity = createHash('sha256').update(JSON.stringify(facts)).digest('hex').slice(0, 32);
  return {
    version: 1,
    id,
    identity,
    source,
    maskKeyId: keyId,
    mode,
    schemaChange,
    strict,
    accept,
    verify,
    masked,
    tables,
  };
}

/**
 * What the key holds now, which a late event may not have been about. AWS does not say whether EventBridge
 * form-encodes the key, so both readings are tried and the event's version or ETag decides.
 */
async function findFile(landing: S3Store, object: Announced): Promise<{ key: string; info: S3Info }> {
  const found: { key: string; info: S3Info }[] = [];
  for (const key of new Set([object.key, formDecoded(object.key)])) {
    const info = Buffer.byteLength(key) <= 1024 && (await landing.stat(key));
    if (info) found.push({ key, info });
  }
  const file =
    found.find(({ info }) => info.versionId && info.versionId === object['version-id']) ??
    found.find(({ info }) => info.etag === object.etag) ??
    found[0];
  if (file) return file;
  throw new IronlakeError({
    code: 'missing-file',
    where: printable(landing.url(object.key)),
    cause: 'there is no such file',
    remedy: 'Check the key, or upload the file.',
  });
}
