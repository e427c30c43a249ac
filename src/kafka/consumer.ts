import type { Consumer, EachBatchPayload, KafkaMessage } from 'kafkajs';
import { VerdureError } from '../errors.js';
import { withBackoff } from '../util/backoff.js';
import type { KafkaClient, Offsets } from './client.js';
import { UNREADABLE_HEADER } from './kafkajs-patches.js';
import { PartitionQueue, type Incoming } from './partition-queue.js';

/** A member's hold on the partition of the message under way. */
export interface Claim {
  /** Aborts when the partition has moved on, or the member is leaving. */
  signal: AbortSignal;
  /** Resolves once the group's coordinator has said that the partition is still ours. Else throws `STORE`. */
  confirm: () => Promise<void>;
}

export interface Membership {
  topic: string;
  group: string;
  /** The message's offset is committed once this resolves. */
  handle: (message: Incoming, claim: Claim) => Promise<void>;
  /** Read from these offsets and advance them, in place of the group's, which then stores none. */
  positions?: Offsets;
  /** Called with this member's partitions after each rebalance. */
  onJoin?: (partitions: number[]) => void;
  /** Leaves the group once the messages under way are done. */
  signal: AbortSignal;
}

const COMMIT_TRIES = 8;

/**
 * Consume as a member of a group until `signal` aborts. Rejects with `STORE` when the connection is lost.
 *
 * kafkajs beats only between batches. So a batch is handed to its partition's lane and returned at once: the fetch loop
 * keeps beating and answering rebalances however long a solve takes, and one slow partition holds up no other.
 */
export async function consume(client: KafkaClient, membership: Membership): Promise<void> {
  try {
    await new Member(client.consumer(membership.group), membership).run();
  } catch (error) {
    throw error instanceof VerdureError ? error : client.failure(`read ${membership.topic}`, error);
  }
}

function incoming(topic: string, partition: number, { offset, key, value, headers: raw }: KafkaMessage): Incoming {
  const headers = Object.fromEntries(Object.entries(raw ?? {}).map(([name, text]) => [name, String(text)]));
  return { topic, partition, offset: Number(offset), key, value, headers, unreadable: headers[UNREADABLE_HEADER] };
}

class Member {
  /** A partition's lane stays here for as long as the partition is ours without a break. */
  private readonly queues = new Map<number, PartitionQueue>();
  private readonly tails = new Map<number, Promise<void>>();
  private memberId?: string;
  private leaving = false;
  private end: (failure?: { error: unknown }) => void = () => {};

  constructor(
    private readonly consumer: Consumer,
    private readonly membership: Membership,
  ) {}

  async run(): Promise<void> {
    const { consumer } = this;
    const { topic, signal } = this.membership;
    if (signal.aborted) return;
    const ended = new Promise<{ error: unknown } | undefined>((resolve) => (this.end = resolve));
    const stop = (): void => this.end();
    signal.addEventListener('abort', stop);
    consumer.on(consumer.events.CRASH, ({ payload }) => this.end(payload));
    consumer.on(consumer.events.GROUP_JOIN, ({ payload }) =>
      this.join(payload.memberId, payload.memberAssignment[topic] ?? []),
    );
    try {
      await consumer.connect();
      await consumer.subscribe({ topics: [topic], fromBeginning: true });
      const eachBatch = (payload: EachBatchPayload): Promise<void> => Promise.resolve(this.take(payload));
      await consumer.run({ autoCommit: false, eachBatchAutoResolve: false, eachBatch });
      const failure = await ended;
      if (failure) throw failure.error;
    } finally {
      signal.removeEventListener('abort', stop);
      this.leaving = true;
      await Promise.all([...this.queues.values()].map((queue) => queue.close()).concat([...this.tails.values()]));
      await consumer.disconnect().catch(() => {});
    }
  }

  /** A new member id means that the group went on without us, so even a partition given back was another's meanwhile. */
  private join(memberId: string, partitions: number[]): void {
    const { topic, positions, onJoin } = this.membership;
    for (const [partition, queue] of this.queues) {
      queue.expectRepeats();
      if (memberId === this.memberId && partitions.includes(partition)) continue;
      this.tails.set(partition, queue.close());
      this.queues.delete(partition);
      this.consumer.resume([{ topic, partitions: [partition] }]);
    }
    this.memberId = memberId;
    for (const [partition, offset] of positions ?? []) this.consumer.seek({ topic, partition, offset: String(offset) });
    onJoin?.(partitions.toSorted((a, b) => a - b));
  }

  private take(payload: EachBatchPayload): void {
    const { topic, partition, messages } = payload.batch;
    if (this.leaving) return void payload.pause();
    if (payload.isStale()) return;
    const queue = this.queues.get(partition) ?? this.openLane(partition, () => payload.isRunning());
    for (const message of messages) queue.push(incoming(topic, partition, message));
    payload.resolveOffset(messages.at(-1)!.offset);
  }

  private openLane(partition: number, isRunning: () => boolean): PartitionQueue {
    const { topic, handle, positions } = this.membership;
    // Kafka takes any partition's commit from any current member, and a stopped kafkajs skips one without a word.
    const checkOurs = (): void => {
      if (this.queues.get(partition) === queue && isRunning()) return;
      throw new VerdureError('STORE', `Partition ${partition} of ${topic} is no longer this member's.`);
    };
    const commit = async (offset: number, signal: AbortSignal): Promise<void> => {
      if (positions) return void positions.set(partition, offset);
      const once = async (): Promise<void> => {
        checkOurs();
        await this.consumer.commitOffsets([{ topic, partition, offset: String(offset) }]);
        checkOurs();
      };
      const retry = (error: unknown, tries: number): boolean =>
        tries < COMMIT_TRIES && !(error instanceof VerdureError);
      await withBackoff(once, { signal, retry });
    };
    const queue: PartitionQueue = new PartitionQueue(
      {
        work: async (message, signal) => {
          // The coordinator refuses a commit from a member it has dropped, so repeating the last one asks just that.
          const confirm = (): Promise<void> =>
            commit(message.offset, signal).catch((cause: unknown) => {
              throw new VerdureError('STORE', `Kafka did not confirm that partition ${partition} is ours.`, { cause });
            });
          await handle(message, { signal, confirm });
          await commit(message.offset + 1, signal);
        },
        hold: (held) => this.consumer[held ? 'pause' : 'resume']([{ topic, partitions: [partition] }]),
        fail: (error) => this.end({ error }),
      },
      this.tails.get(partition),
    );
    this.queues.set(partition, queue);
    return queue;
  }
}
