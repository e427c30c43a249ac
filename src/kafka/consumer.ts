import type { Consumer, EachBatchPayload, KafkaMessage } from 'kafkajs';
import { VerdureError } from '../errors.js';
import { withBackoff } from '../util/backoff.js';
import { waitFor } from '../util/waits.js';
import type { KafkaClient, Offsets } from './client.js';
import { beforeRejoin, offsetsOutOfRange } from './kafkajs-patches.js';
import { UNREADABLE_HEADER } from './large-batch.js';
import { COMMIT_TRIES, OffsetCommits } from './offset-commits.js';
import { explainRefusal, startsWithoutOffset, type OffsetReset } from './offset-resets.js';
import { PartitionQueue, type Incoming } from './partition-queue.js';

/** A consumer's ownership of the partition whose message is being handled. */
export interface Claim {
  /** Aborts when the partition is reassigned, or the consumer is leaving the group. */
  signal: AbortSignal;
  /** Resolves once the group coordinator confirms that the partition is still ours. Otherwise throws `STORE`. */
  confirm: () => Promise<void>;
}

export interface ConsumeOptions {
  topic: string;
  group: string;
  /**
   * The message's offset is committed once this resolves, and before the partition's next message begins. If it resolves
   * to `repeatable`, the next one begins at once, and the commit is joined with later ones. So say that only if handling
   * the message again does no harm until the next `confirm`, which commits it.
   */
  handle: (message: Incoming, claim: Claim) => Promise<'repeatable' | void>;
  /** Read from these offsets, and advance them in place. No offsets are then committed for the group. */
  positions?: Offsets;
  /** Called each time that `positions` have advanced. */
  onAdvance?: () => void;
  /** Called when the group misses messages, because the broker no longer has them. */
  onReset?: (reset: OffsetReset) => void;
  /** Called with this consumer's partitions after each rebalance. */
  onJoin?: (partitions: number[]) => void;
  /** Leaves the group once the messages in progress are done. */
  signal: AbortSignal;
}

/**
 * Consume a topic in a consumer group until `signal` aborts. Rejects with `STORE` when the connection is lost.
 *
 * kafkajs sends heartbeats only between batches, so each batch is pushed to its `PartitionQueue` and the batch handler
 * returns at once. The fetch loop then keeps sending heartbeats and answering rebalances however long a solve takes,
 * and a slow partition does not block the others.
 */
export async function consume(client: KafkaClient, options: ConsumeOptions): Promise<void> {
  try {
    await new GroupConsumer(client, options).run();
  } catch (error) {
    throw error instanceof VerdureError ? error : client.failure(`read ${options.topic}`, error);
  }
}

function toIncoming(topic: string, partition: number, message: KafkaMessage): Incoming {
  const { key, value } = message;
  const headers = Object.fromEntries(Object.entries(message.headers ?? {}).map(([name, text]) => [name, String(text)]));
  const place = { topic, partition, offset: Number(message.offset), timestamp: Number(message.timestamp) };
  return { ...place, key, value, headers, unreadable: headers[UNREADABLE_HEADER] };
}

class GroupConsumer {
  /** A partition keeps its queue for as long as it is assigned to this consumer without a break. */
  private readonly queues = new Map<number, PartitionQueue>();
  /** For each revoked partition, resolves when its last message has ended. */
  private readonly tails = new Map<number, Promise<void>>();
  private readonly consumer: Consumer;
  private readonly commits: OffsetCommits;
  /** Resolves once the partitions of the last rebalance are checked for missed messages. */
  private checked: Promise<unknown> = Promise.resolve();
  private isRunning = (): boolean => true;
  private memberId = '';
  private leaving = false;
  private end: (failure?: { error: unknown }) => void = () => {};

  constructor(
    private readonly client: KafkaClient,
    private readonly options: ConsumeOptions,
  ) {
    const { topic, group } = options;
    this.consumer = client.consumer(group);
    this.commits = new OffsetCommits(
      (positions) =>
        this.consumer.commitOffsets(
          positions.map(({ partition, offset }) => ({ topic, partition, offset: String(offset) })),
        ),
      (error) => this.end({ error }),
    );
  }

  async run(): Promise<void> {
    const { consumer } = this;
    const { topic, signal } = this.options;
    if (signal.aborted) return;
    const ended = new Promise<{ error: unknown } | undefined>((resolve) => (this.end = resolve));
    const stop = (): void => this.end();
    signal.addEventListener('abort', stop);
    consumer.on(consumer.events.CRASH, ({ payload }) => this.end(payload));
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) =>
      this.join(payload.memberId, payload.memberAssignment[topic] ?? []),
    );
    // This event also follows a batch that holds only transaction markers or aborted messages, which `eachBatch`
    // never sees. Unless the offset is committed past those, the lag never returns to zero.
    consumer.on(consumer.events.END_BATCH_PROCESS, ({ payload: { partition, lastOffset, batchSize } }) => {
      if (batchSize === 0 && !this.leaving) this.queueOf(partition).pass(Number(lastOffset));
    });
    const refusals = offsetsOutOfRange.subscribe(({ memberId, partition, offset }) => {
      if (memberId === this.memberId) void this.reportRefusal(partition, offset);
    });
    try {
      await waitFor({ peer: 'kafka', what: `join the group ${this.options.group}` }, async () => {
        await consumer.connect();
        await consumer.subscribe({ topics: [topic], fromBeginning: true });
        const eachBatch = (payload: EachBatchPayload): Promise<void> => Promise.resolve(this.enqueue(payload));
        await consumer.run({ autoCommit: false, eachBatchAutoResolve: false, eachBatch });
      });
      const failure = await ended;
      if (failure) throw failure.error;
    } finally {
      signal.removeEventListener('abort', stop);
      refusals.unsubscribe();
      this.leaving = true;
      await Promise.all([...this.queues.values()].map((queue) => queue.close()).concat([...this.tails.values()]));
      await this.commits.close().catch(() => {});
      beforeRejoin.delete(this.memberId);
      await consumer.disconnect().catch(() => {});
    }
  }

  /**
   * Runs after each rebalance. A new `memberId` means that the group dropped this consumer. Another may have owned any
   * of its partitions meanwhile, so every queue is closed, even for a partition that comes back.
   */
  private join(memberId: string, partitions: number[]): void {
    const { topic, positions, onJoin } = this.options;
    for (const [partition, queue] of this.queues) {
      queue.expectRepeats();
      if (memberId === this.memberId && partitions.includes(partition)) continue;
      this.tails.set(partition, queue.close());
      this.queues.delete(partition);
      this.consumer.resume([{ topic, partitions: [partition] }]);
    }
    beforeRejoin.delete(this.memberId);
    beforeRejoin.set(memberId, () => this.commits.flush());
    this.memberId = memberId;
    for (const [partition, offset] of positions ?? []) this.consumer.seek({ topic, partition, offset: String(offset) });
    const unread = partitions.filter((partition) => !this.queues.has(partition));
    this.checked = this.checked.then(() => this.checkStarts(unread)).catch((error: unknown) => this.end({ error }));
    onJoin?.(partitions.toSorted((a, b) => a - b));
  }

  /** Without an offset, kafkajs starts at the oldest message and says nothing, however many are gone. */
  private async checkStarts(partitions: number[]): Promise<void> {
    const { topic, onReset } = this.options;
    if (!onReset || partitions.length === 0) return;
    for (const reset of await startsWithoutOffset(this.client, this.options, partitions)) {
      onReset(reset);
      // The commit only keeps the next rebalance from reporting the same again.
      await this.consumer
        .commitOffsets([{ topic, partition: reset.partition, offset: String(reset.to) }])
        .catch(() => {});
    }
  }

  private async reportRefusal(partition: number, offset: number): Promise<void> {
    const { topic, onReset } = this.options;
    if (!onReset) return;
    const fetchedUpTo = this.queues.get(partition)?.nextOffset ?? 0;
    const reset = await explainRefusal(this.client, { topic, partition }, offset, fetchedUpTo);
    if (reset) onReset(reset);
  }

  private enqueue(payload: EachBatchPayload): void {
    const { topic, partition, messages } = payload.batch;
    if (this.leaving) return void payload.pause();
    if (payload.isStale()) return;
    this.isRunning = () => payload.isRunning();
    const queue = this.queueOf(partition);
    for (const message of messages) queue.push(toIncoming(topic, partition, message));
    queue.pass(Number(payload.batch.lastOffset()));
    payload.resolveOffset(messages.at(-1)!.offset);
  }

  private queueOf(partition: number): PartitionQueue {
    return this.queues.get(partition) ?? this.openQueue(partition);
  }

  private openQueue(partition: number): PartitionQueue {
    const { topic, handle, positions, onAdvance } = this.options;
    // A stopped kafkajs consumer skips commits silently.
    const isOwned = (): boolean => this.queues.get(partition) === queue && this.isRunning();
    const checkOwned = (): void => {
      if (isOwned()) return;
      throw new VerdureError('STORE', `Partition ${partition} of ${topic} is no longer assigned to this instance.`);
    };
    const commit = async (offset: number, signal: AbortSignal): Promise<void> => {
      if (positions) {
        positions.set(partition, offset);
        return onAdvance?.();
      }
      const once = async (): Promise<void> => {
        checkOwned();
        await this.commits.now({ partition, offset, isOwned });
        checkOwned();
      };
      const retry = (error: unknown, tries: number): boolean =>
        tries < COMMIT_TRIES && !(error instanceof VerdureError);
      await withBackoff(once, { signal, retry });
    };
    const queue: PartitionQueue = new PartitionQueue(
      {
        work: async (message, signal) => {
          // A commit is the test: the coordinator refuses those of a consumer that it has dropped.
          const confirm = (): Promise<void> =>
            commit(message.offset, signal).catch((cause: unknown) => {
              throw new VerdureError('STORE', `Kafka did not confirm that this instance owns partition ${partition}.`, {
                cause,
              });
            });
          const offset = message.offset + 1;
          if ((await handle(message, { signal, confirm })) === 'repeatable' && !positions) {
            this.commits.later({ partition, offset, isOwned });
          } else await commit(offset, signal);
        },
        pass: (offset, signal) => commit(offset + 1, signal),
        hold: (held) => this.consumer[held ? 'pause' : 'resume']([{ topic, partitions: [partition] }]),
        fail: (error) => this.end({ error }),
      },
      Promise.all([this.tails.get(partition), this.checked]).then(() => {}),
    );
    this.queues.set(partition, queue);
    return queue;
  }
}
