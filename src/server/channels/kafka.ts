import type { DescMessage, MessageShape } from '@bufbuild/protobuf';
import { messageOf, VerdureError } from '../../errors.js';
import * as wire from '../../generated/verdure/v1/events_pb.js';
import { ZoneClassChangedSchema, type ZoneClassChanged } from '../../generated/verdure/v1/zones_pb.js';
import { parseEvent } from '../../ingest/events/composite-event.js';
import { decode, encode } from '../../ingest/events/encoding.js';
import { isRefusal, type KafkaClient } from '../../kafka/client.js';
import { consume, type Claim } from '../../kafka/consumer.js';
import { sourceOf, toDeadLetter } from '../../kafka/dead-letters.js';
import type { OffsetReset } from '../../kafka/offset-resets.js';
import type { Incoming } from '../../kafka/partition-queue.js';
import { tail } from '../../kafka/tail.js';
import { repeat, withBackoff } from '../../util/backoff.js';
import { kafkaClientFor, sendEvents } from '../config/kafka.js';
import type { WebhookEvent } from '../config/webhooks.js';
import { reasonCode } from '../intake.js';
import type { Receiver } from '../webhooks/receivers.js';
import type { Channel, Feed, ServiceContext } from './channel.js';
import { prepareTopics, reportReset, sendTileChange } from './kafka-topics.js';

const LAG_SECONDS = 5;

/** For each kind of a webhook's messages: where they are read, and the name of the group that reads them. */
const WEBHOOK_SOURCES = {
  alerts: { use: 'alerts', schema: wire.AlertChangedSchema, group: 'webhook' },
  classes: { use: 'zones', schema: ZoneClassChangedSchema, group: 'class-webhook' },
} as const;

/** The service with Kafka. Each instance is one consumer in the group. */
export class KafkaChannel implements Channel {
  readonly tiles: Feed<wire.TilePublished>;
  readonly alerts: Feed<wire.AlertChanged>;
  readonly changes: Feed<wire.TileChanged>;
  readonly classes: Feed<ZoneClassChanged>;
  private readonly client: KafkaClient;
  private readonly settings: ServiceContext['config']['kafka'];
  /** The partitions assigned to this instance. Undefined while it is not in the group. */
  private partitions?: number[];

  constructor(private readonly context: ServiceContext) {
    this.settings = context.config.kafka;
    this.client = kafkaClientFor(this.settings, context.log);
    const { group, topics } = this.settings;
    this.tiles = tail(this.client, topics.tiles, group, this.reader(wire.TilePublishedSchema));
    this.alerts = tail(this.client, topics.alerts, group, this.reader(wire.AlertChangedSchema));
    this.changes = tail(this.client, topics.changes, group, this.reader(wire.TileChangedSchema));
    this.classes = tail(this.client, topics.zones, group, this.reader(ZoneClassChangedSchema));
    context.health.report('kafka', 'starting');
  }

  async run(): Promise<void> {
    const { stopping, receivers } = this.context;
    const retry = (error: unknown): boolean => !isRefusal(error) && this.retrying(error);
    await withBackoff(() => prepareTopics(this.client, this.context), { signal: stopping, retry });
    const jobs = [
      this.retryForever(() => this.consumeEvents()),
      repeat(LAG_SECONDS, stopping, () => this.measureLag()),
      ...receivers.flatMap((receiver) =>
        receiver.events.map((event) => this.retryForever(() => this.callWebhook(receiver, event))),
      ),
    ];
    await Promise.allSettled(jobs);
  }

  async submit(event: wire.CompositeEvent): Promise<undefined> {
    await sendEvents(this.client, this.settings, [event]);
  }

  ownsFirstPartition(): boolean {
    return !!this.partitions?.includes(0);
  }

  async announce(tiles: wire.TilePublished[], alerts: wire.AlertChanged[], changes: wire.TileChanged[]): Promise<void> {
    const { topics, encoding } = this.settings;
    await this.client.send(
      topics.tiles,
      tiles.map((tile) => ({ key: tile.tile, value: encode(wire.TilePublishedSchema, tile, encoding) })),
    );
    await this.client.send(
      topics.alerts,
      alerts.map((change) => ({ key: change.alert!.tile, value: encode(wire.AlertChangedSchema, change, encoding) })),
    );
    for (const change of changes) await sendTileChange(this.client, this.context, change);
  }

  announceClasses(changes: ZoneClassChanged[]): Promise<void> {
    const { topics, encoding } = this.settings;
    return this.client.send(
      topics.zones,
      changes.map((change) => ({ key: change.zone!.id, value: encode(ZoneClassChangedSchema, change, encoding) })),
    );
  }

  close(): Promise<void> {
    return this.client.close();
  }

  private async consumeEvents(): Promise<void> {
    const { stopping: signal, health, log } = this.context;
    const { topics, group } = this.settings;
    const onJoin = (partitions: number[]): void => {
      this.setPartitions(partitions);
      health.report('kafka');
      log.info({ group, partitions }, 'joined');
    };
    try {
      const onReset = (reset: OffsetReset): void => reportReset(this.context, 'composites', reset);
      await consume(this.client, { topic: topics.composites, group, signal, onJoin, onReset, handle: this.handle });
    } finally {
      this.setPartitions(undefined);
      if (!signal.aborted) health.report('kafka', 'failing');
    }
  }

  /**
   * An event that was taken is a duplicate if it comes again, until a later one changes its tile. The fence commits its
   * offset before that. A dead letter would be written twice, so its offset is committed at once.
   */
  private readonly handle = async (message: Incoming, { signal, confirm }: Claim): Promise<'repeatable' | void> => {
    const { intake, fence, metrics } = this.context;
    const attempt = { source: 'kafka', label: sourceOf(message), signal } as const;
    try {
      if (message.unreadable !== undefined) {
        const cause = `The message cannot be read: ${message.unreadable}.`;
        throw new VerdureError('INPUT', `${cause} Send small events that hold references, not pixels.`);
      }
      const event = parseEvent(message.value ?? new Uint8Array());
      await fence.during(event.tile, confirm, () => intake.takeEvent(event, attempt));
      metrics.tiles.setPartition(event.tile, message.partition);
      return 'repeatable';
    } catch (error) {
      if (signal.aborted) throw error;
      const letter = toDeadLetter(message, reasonCode(error), messageOf(error));
      await this.retryForever(() => this.client.send(this.settings.topics.deadLetters, [letter]), signal);
      intake.rejected(attempt, error);
      metrics.deadLetter(reasonCode(error));
    }
  };

  /** Each receiver has consumer groups of its own, so one that is down blocks no tile or other receiver, and misses nothing. */
  private callWebhook(receiver: Receiver, event: WebhookEvent): Promise<void> {
    const { use, schema, group } = WEBHOOK_SOURCES[event];
    const read = this.reader(schema);
    return consume(this.client, {
      topic: this.settings.topics[use],
      group: [this.settings.group, group, receiver.name].filter(Boolean).join('.'),
      signal: this.context.stopping,
      onReset: (reset) => reportReset(this.context, use, reset),
      handle: async (message, { signal }) => {
        const change = read(message);
        if (change && (await receiver.wants(change))) await receiver.webhook.deliver(change, signal);
      },
    });
  }

  private setPartitions(partitions: number[] | undefined): void {
    this.partitions = partitions;
    this.context.metrics.own(partitions ?? []);
  }

  private async measureLag(): Promise<void> {
    const { metrics, health, log } = this.context;
    try {
      const { end, next } = await this.client.offsets(this.settings.topics.composites, this.settings.group);
      for (const at of this.partitions ?? []) metrics.lag(at, Math.max(0, (end.get(at) ?? 0) - (next.get(at) ?? 0)));
      if (this.partitions) health.report('kafka');
    } catch (error) {
      health.report('kafka', 'failing');
      log.warn({ reason: messageOf(error) }, 'lag unknown');
    }
  }

  /**
   * Decodes messages of an output topic. Invalid ones, which another program may have written, are logged and skipped.
   */
  private reader<Schema extends DescMessage>(schema: Schema) {
    return (message: Incoming): MessageShape<Schema> | undefined => {
      try {
        return decode(schema, message.value!);
      } catch {
        return void this.context.log.warn({ event: sourceOf(message) }, `not a ${schema.typeName}`);
      }
    };
  }

  private retryForever(action: () => Promise<void>, signal = this.context.stopping): Promise<void> {
    return withBackoff(action, { signal, retry: (error) => this.retrying(error) });
  }

  private retrying(error: unknown): true {
    this.context.metrics.retried('kafka');
    this.context.log.warn({ reason: messageOf(error) }, 'trying Kafka again');
    return true;
  }
}
