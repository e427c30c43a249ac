import { toJson, type JsonValue } from '@bufbuild/protobuf';
import { CompositeEventSchema, type CompositeEvent } from '../generated/verdure/v1/events_pb.js';
import { MAX_EVENT_BYTES } from '../ingest/events/composite-event.js';
import { decode } from '../ingest/events/encoding.js';
import type { Outgoing } from './client.js';
import type { Incoming } from './partition-queue.js';

const SOURCE = 'verdure-source';
const SOURCE_TIME = 'verdure-source-time';
const CODE = 'verdure-code';
const REASON = 'verdure-reason';
const INCOMPLETE = 'verdure-incomplete';
const MAX_KEY_BYTES = 1024;

export interface DeadLetter {
  /** The topic, partition and offset of the failed message. Duplicates of a dead letter share it. */
  source: string;
  /** The source, or for a letter that another program wrote, its own place. */
  id: string;
  /** The event's tile, or else the message's key. */
  tile: string;
  /** Undefined if the message is not an event. */
  event?: CompositeEvent;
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
      [SOURCE_TIME]: String(message.timestamp),
      [CODE]: code,
      [REASON]: reason.slice(0, 2000),
      ...(incomplete && { [INCOMPLETE]: 'true' }),
    },
  };
}

/**
 * Names a letter for good. Every letter about one message has the same mark, so a discarded one stays discarded when
 * the service reads its message again. The time keeps it apart from a message at that offset of a topic made anew.
 */
export function markOf(letter: Incoming): string {
  const { [SOURCE]: source, [SOURCE_TIME]: time } = letter.headers;
  return source && time ? `${source}@${time}` : `${sourceOf(letter)}@${letter.timestamp}`;
}

export function fromDeadLetter(letter: Incoming): DeadLetter {
  const { key, value, headers } = letter;
  const { [SOURCE]: source = '', [CODE]: code = '', [REASON]: reason = '' } = headers;
  const complete = !(INCOMPLETE in headers);
  const event = complete ? eventIn(value) : undefined;
  const tile = event?.tile || (key?.toString() ?? '');
  return { id: source || sourceOf(letter), source, tile, event, code, reason, complete, message: { key, value } };
}

function eventIn(value: Buffer | null): CompositeEvent | undefined {
  try {
    return decode(CompositeEventSchema, value!);
  } catch {
    return undefined;
  }
}

/** A dead letter as JSON: the decoded event, or the first 1,000 bytes if the message is not an event. */
export function describeLetter({ id, source, tile, code, reason, event, message }: DeadLetter): JsonValue {
  const common = { id, source, tile, code, reason };
  if (event) return { ...common, event: toJson(CompositeEventSchema, event) };
  return { ...common, text: message.value?.toString('utf8', 0, 1000) ?? '' };
}
