// The service's topics: creating them, and saying so when one is missing or loses messages.
import { messageOf } from '../../errors.js';
import { TileChangedSchema, type TileChanged } from '../../generated/verdure/v1/events_pb.js';
import { encode } from '../../ingest/events/encoding.js';
import { isRefusal, type KafkaClient } from '../../kafka/client.js';
import type { OffsetReset } from '../../kafka/offset-resets.js';
import { topicsOf } from '../config/kafka.js';
import type { ServiceContext } from './channel.js';

/** Two composites of 16 days. */
const MIN_RETENTION_DAYS = 32;

const RESET_REMEDIES = {
  composites: 'Send the missed composites again with verdure publish; until then their dates are published as filled.',
  alerts: 'The webhook missed these messages; alerts.geojson has every alert.',
  zones: "The webhook missed these changes of class; ListZones has every zone's class.",
};

/** Create the missing topics. The service can work without that of changes, so a refusal of it is only logged. */
export async function prepareTopics(client: KafkaClient, { config, log }: ServiceContext): Promise<void> {
  const { kafka } = config;
  const { composites, changes } = kafka.topics;
  const topics = topicsOf(kafka, !!config.zones.file);
  await client.ensureTopics(topics.filter(({ name }) => name !== changes));
  await client.ensureTopics(topics.filter(({ name }) => name === changes)).catch((error: unknown) => {
    if (!isRefusal(error)) throw error;
    log.warn({ topic: changes, reason: messageOf(error) }, 'changes by store commands will not be announced');
  });
  // A topic that existed keeps its own retention. Not every user may read that setting.
  const days = await client.retentionDays(composites).catch(() => Infinity);
  if (days >= Math.min(MIN_RETENTION_DAYS, kafka.retentionDays)) return;
  const remedy = `Raise the topic's retention.ms to ${kafka.retentionDays} days.`;
  log.warn({ topic: composites, days, remedy }, 'events may expire before they are read');
}

/** Where the topic is missing or forbidden, the change is logged instead, so that it does not block its tile. */
export async function sendTileChange(client: KafkaClient, context: ServiceContext, change: TileChanged): Promise<void> {
  const { topics, encoding } = context.config.kafka;
  const message = { key: change.tile, value: encode(TileChangedSchema, change, encoding) };
  try {
    if (await client.hasTopic(topics.changes)) return await client.send(topics.changes, [message]);
  } catch (error) {
    if (!isRefusal(error)) throw error;
  }
  const remedy = `Create ${topics.changes}, and allow this user to write to it.`;
  context.log.error({ id: change.id, removedDates: change.removedDates, remedy }, 'a change was not announced');
}

export function reportReset(
  { metrics, log }: ServiceContext,
  use: keyof typeof RESET_REMEDIES,
  reset: OffsetReset,
): void {
  const missed = Math.max(0, (reset.to ?? 0) - reset.from);
  metrics.offsetReset(use, missed);
  log.error({ ...reset, missed, remedy: RESET_REMEDIES[use] }, 'offset reset');
}
