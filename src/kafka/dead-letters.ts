import { toJson, type JsonValue } from '@bufbuild/protobuf';
import { CompositeEventSchema } from '../generated/verdure/v1/events_pb.js';
import { MAX_EVENT_BYTES } from '../ingest/events/composite-event.js';
import { decode } from '../ingest/events/encoding.js';
import type { KafkaClient, Outgoing } from './client.js';
import { consume } from './consumer.js';
import type { Incoming } from './partition-queue.js';

const SOURCE = 'verdure-source';
const CODE = 'verdure-code';
const REASON = 'verdure-reason';
const INCOMPLETE = 'verdure-incomplete';
const MAX_KEY_BYTES = 1024;

export interface DeadLetter {
  /** The topic, partition and offset of the failed message. Duplicates of a dead letter share it. */
  source: string;
  code: string;
  reason: string;
  /** Whether the letter holds the whole message. */
  complete: boolean;
  message: Outgoing;
}

export const sourceOf = ({ topic, partition, offset }: Incoming): string => `${topic}/${partition}/${offset}`;

/** The original message, with the reason in headers. An oversized one is truncated, so that the broker accepts it. */
export function toDeadLetter(message: Incoming, code: string, reason: string): Outgoing {
  const { key, value, unreadable } = message;
  const incomplete = unreadable !== undefined || (value?.length ?? 0) > MAX_EVENT_BYTES;
  return {
    key: key && key.subarray(0, MAX_KEY_BYTES),
    value: value && value.subarray(0, MAX_EVENT_BYTES),
    headers: {
      [SOURCE]: sourceOf(message),
      [CODE]: code,
      [REASON]: reason.slice(0, 2000),
      ...(incomplete && { [INCOMPLETE]: 'true' }),
    },
  };
}

function fromDeadLetter({ key, value, headers }: Incoming): DeadLetter {
  const { [SOURCE]: source = '', [CODE]: code = '', [REASON]: reason = '' } = headers;
  return { source, code, reason, complete: !(INCOMPLETE in headers), message: { key, value } };
}

/** A dead letter as JSON: the decoded event, or the first 1,000 bytes if the message is not an event. */
export function describeLetter({ source, code, reason, message: { value } }: DeadLetter): JsonValue {
  try {
    return { source, code, reason, event: toJson(CompositeEventSchema, decode(CompositeEventSchema, value!)) };
  } catch {
    return { source, code, reason, text: value?.toString('utf8', 0, 1000) ?? '' };
  }
}

interface ReadOptions {
  topic: string;
  /** The consumer group whose offsets mark the dead letters already handled. */
  group: string;
  /** Whether to mark each dead letter as handled once `each` returns. */
  settle: boolean;
}

/**
 * Call `each` for every unhandled dead letter. Those written after the start, such as a resent event that fails again,
 * are left for the next call.
 */
export async function readDeadLetters(
  client: KafkaClient,
  { topic, group, settle }: ReadOptions,
  each: (letter: DeadLetter) => Promise<void> | void,
): Promise<void> {
  const { end, next } = await client.offsets(topic, group);
  const open = new Set([...end.keys()].filter((partition) => next.get(partition)! < end.get(partition)!));
  if (open.size === 0) return;
  const done = new AbortController();
  await consume(client, {
    topic,
    signal: done.signal,
    ...(settle ? { group } : { group: `${group}.${crypto.randomUUID()}`, positions: next }),
    handle: async (message, { signal }) => {
      const last = (end.get(message.partition) ?? 0) - 1;
      if (message.offset > last) return new Promise((_, reject) => signal.addEventListener('abort', reject));
      await each(fromDeadLetter(message));
      if (message.offset === last && open.delete(message.partition) && open.size === 0) done.abort();
    },
  });
}
