import { setImmediate } from 'node:timers/promises';
import { codeOf, messageOf } from '../../errors.js';
import type { AlertChanged } from '../../generated/verdure/v1/events_pb.js';
import type { Review } from '../../sinks/alert-filter.js';
import { describeAlert } from '../../sinks/described-alerts.js';
import { readReviews } from '../../sinks/reviews.js';
import type { Announcement } from '../../sinks/tiles.js';
import type { ServiceContext } from '../channels/channel.js';
import { toAlertChanged } from '../messages.js';

/** Placing alerts in zones takes time, and this thread also sends Kafka heartbeats and answers probes. */
export const ALERTS_PER_YIELD = 200;

/** An announcement's changes of alerts, each with its zones and its review. Damaged reviews stop no message. */
export async function describeChanges(
  { store, zones, log }: ServiceContext,
  { tile, alerts: messages }: Announcement,
): Promise<AlertChanged[]> {
  if (messages.length === 0) return [];
  const alerts = messages.map(({ alert }) => alert);
  const reviews = await readReviews(store, tile, alerts).catch((error: unknown) => {
    if (codeOf(error) !== 'STATE') throw error;
    log.warn({ tile, reason: messageOf(error) }, 'announcing alerts without their reviews');
    return new Map<string, Review>();
  });
  const locator = await zones.locator();
  const changes: AlertChanged[] = [];
  for (const message of messages) {
    const alert = describeAlert(message.alert, reviews.get(message.alert.id), locator);
    if (changes.push(toAlertChanged(message, alert)) % ALERTS_PER_YIELD === 0) await setImmediate();
  }
  return changes;
}
