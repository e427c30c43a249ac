import type { DescMessage, MessageShape } from '@bufbuild/protobuf';
import { messageOf, VerdureError } from '../../errors.js';
import * as wire from '../../generated/verdure/v1/events_pb.js';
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
import { reasonCode } from '../intake.js';
import type { Channel, Feed, ServiceContext } from './channel.js';
import { prepareTopics, reportReset, sendTileChange } from './kafka-topics.js';

const LAG_SECONDS = 5;

/** The service with Kafka. Each instance is one consumer in the group. */
export class KafkaChannel implements Channel {
  readonly tiles: Feed<wire.TilePublished>;
  readonly alerts: Feed<wire.AlertChanged>;
  readonly changes: Feed<wire.TileChanged>;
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
    context.health.report('kafka', 'starting');
  }

  async run(): Promise<void> {
    const { stopping, webhook } = this.context;
    const retry = (error: unknown): boolean => !isRefusal(error) && this.retrying(error);
    await withBackoff(() => prepareTopics(this.client, this.context), { signal: stopping, retry });
    const jobs = [
      this.retryForever(() => this.consumeEvents()),
      repeat(LAG_SECONDS, stopping, () => this.measureLag()),
      webhook && this.retryForever(() => this.callWebhook()),
    ];
    await Promise.allSettled(jobs as Promise<void>[]);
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

  private readonly handle = async (message: Incoming, { signal, confirm }: Claim): Promise<void> => {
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
    } catch (error) {
      if (signal.aborted) throw error;
      const letter = toDeadLetter(message, reasonCode(error), messageOf(error));
      await this.retryForever(() => this.client.send(this.settings.topics.deadLetters, [letter]), signal);
      intake.rejected(attempt, error);
      metrics.deadLetter(reasonCode(error));
    }
  };

  /**
   * Reads the alerts topic in a separate consumer group, so an unavailable receiver blocks no tile and misses no alert.
   */
  private callWebhook(): Promise<void> {
    const read = this.reader(wire.AlertChangedSchema);
    return consume(this.client, {
      topic: this.settings.topics.alerts,
      group: `${this.settings.group}.webhook`,
      signal: this.context.stopping,
      onReset: (reset) => reportReset(this.context, 'alerts', reset),
      handle: async (message, { signal }) => {
        const change = read(message);
        if (change) await this.context.webhook?.deliver(change, signal);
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
