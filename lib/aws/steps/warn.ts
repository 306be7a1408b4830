// Announces a published load's open findings. Its duplicates come here too, in case its own execution never did.
import { z } from 'zod';
import { announce, type Topic } from '../alert.js';
import { FindingsAlert, parseEvent } from '../events.js';
import { findingsText } from '../failure.js';
import { alertKey } from '../keys.js';
import type { S3Store } from '../s3-store.js';

const WarnEvent = z.object({ alert: FindingsAlert, warnings: z.array(z.string()), manifest: z.string() });

/** Who is sending a load's alert, and since when. */
interface Marker {
  by: string;
  at: number;
  sent?: true;
}

/** Milliseconds. Longer than the function's timeout with its retries, after which the sender is taken to be gone. */
const SENDING = 5 * 60_000;

/** The marker only prevents repeats. A lost alert is worse than those, so no trouble with it holds the alert back. */
export async function warnStep(
  event: unknown,
  { lake, ...topic }: Topic & { lake: S3Store },
): Promise<{ sent: boolean }> {
  const { alert, warnings, manifest } = parseEvent(WarnEvent, event);
  const key = alertKey(alert.load);
  const mine: Marker = { by: alert.by, at: Date.now() };
  const leave = (marker: Marker): Promise<void> => lake.putJson(key, marker).catch(() => {});
  if (!(await takeTurn(lake, key, mine).catch(() => true))) return { sent: false };
  try {
    await announce(topic, 'has findings', alert.key, findingsText(alert.key, warnings, manifest));
  } catch (error) {
    await leave({ ...mine, at: 0 });
    throw error;
  }
  await leave({ ...mine, sent: true });
  return { sent: true };
}

/** False when the alert has gone, or another execution is sending it. If that one fails, it sets off an alarm. */
async function takeTurn(lake: S3Store, key: string, mine: Marker): Promise<boolean> {
  if (await lake.swapJson(key, mine, undefined)) return true;
  const found = await lake.getTagged<Marker>(key);
  if (!found) return true;
  const { by, at, sent } = found.value;
  if (sent) return false;
  return by === mine.by || mine.at - at > SENDING;
}
