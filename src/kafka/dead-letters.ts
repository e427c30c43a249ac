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
  /** The topic, partition and offset of the message. The same if the letter is written twice. */
  source: string;
  code: string;
  reason: string;
  /** Whether the letter holds the whole message. */
  complete: boolean;
  message: Outgoing;
}

export const sourceOf = ({ topic, partition, offset }: Incoming): string => `${topic}/${partition}/${offset}`;

/** The message as it came, with the reason in headers. One too large for an event is cut, so that it always fits. */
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

/** A letter as JSON, with its event where the message is one, and else with the start of its bytes. */
export function describeLetter({ source, code, reason, message: { value } }: DeadLetter): JsonValue {
  try {
    return { source, code, reason, event: toJson(CompositeEventSchema, decode(CompositeEventSchema, value!)) };
  } catch {
    return { source, code, reason, text: value?.toString('utf8', 0, 1000) ?? '' };
  }
}

interface Reading {
  topic: string;
  /** Its offsets mark the letters that were dealt with. */
  group: string;
  /** Whether to mark each letter as dealt with, after `each`. */
  settle: boolean;
}

/** Hand over the letters not yet dealt with. Those written meanwhile, as when a resent event fails again, are left. */
export async function readDeadLetters(
  client: KafkaClient,
  { topic, group, settle }: Reading,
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
