import { randomUUID } from 'node:crypto';
import type { KafkaClient } from './client.js';
import { consume } from './consumer.js';
import type { Incoming } from './partition-queue.js';

/** Call `each` for every message that a topic holds now. No offsets are committed. */
export async function readTopic(
  client: KafkaClient,
  topic: string,
  groupPrefix: string,
  each: (message: Incoming) => Promise<void> | void,
): Promise<void> {
  const { oldest: positions, end } = await client.offsets(topic);
  const isRead = (): boolean => [...end].every(([partition, offset]) => positions.get(partition)! >= offset);
  if (isRead()) return;
  const done = new AbortController();
  await consume(client, {
    topic,
    group: `${groupPrefix}.${randomUUID()}`,
    positions,
    signal: done.signal,
    handle: async (message) => {
      if (message.offset < (end.get(message.partition) ?? 0)) await each(message);
    },
    onAdvance: () => void (isRead() && done.abort()),
  });
}
