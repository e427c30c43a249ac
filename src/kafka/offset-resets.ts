// Finds the messages that a consumer group will never read, because the broker deleted them first.
import type { KafkaClient } from './client.js';

/** A group had to go on from another offset than the one it had reached. */
export interface OffsetReset {
  topic: string;
  partition: number;
  /**
   * - `expired`: the messages from `from` up to `to` were deleted unread.
   * - `no offset`: those before `to` are deleted, and the group has no record of reading them. It is new, or Kafka has
   *   dropped its offsets.
   * - `out of range`: the partition ends before `from`, as after a loss of data, or its range could not be read.
   */
  cause: 'expired' | 'no offset' | 'out of range';
  from: number;
  to?: number;
}

/** What it means that the broker refused `offset`. Messages before `fetchedUpTo` are in memory, and are not lost. */
export async function explainRefusal(
  client: KafkaClient,
  { topic, partition }: { topic: string; partition: number },
  offset: number,
  fetchedUpTo: number,
): Promise<OffsetReset | undefined> {
  const to = (await client.offsets(topic).catch(() => undefined))?.oldest.get(partition);
  if (to === undefined || to <= offset) return { topic, partition, cause: 'out of range', from: offset, to };
  const from = Math.max(offset, fetchedUpTo);
  return from < to ? { topic, partition, cause: 'expired', from, to } : undefined;
}

/** Of `partitions`, those that have lost their first messages, and in which `group` has no offset. */
export async function startsWithoutOffset(
  client: KafkaClient,
  { topic, group }: { topic: string; group: string },
  partitions: number[],
): Promise<Required<OffsetReset>[]> {
  const { oldest, committed } = await client.offsets(topic, group);
  return partitions
    .map((partition) => ({ topic, partition, cause: 'no offset' as const, from: 0, to: oldest.get(partition) ?? 0 }))
    .filter(({ partition, to }) => to > 0 && !committed.has(partition));
}
