import { setImmediate as nextTurn } from 'node:timers/promises';

/** A message read from a partition. */
export interface Incoming {
  topic: string;
  partition: number;
  offset: number;
  /** Milliseconds since 1970. */
  timestamp: number;
  key: Buffer | null;
  value: Buffer | null;
  /** Why the message could not be read whole, if so. Key and value are then cut short, or null. */
  unreadable?: string;
  headers: Record<string, string>;
}

export interface PartitionHooks {
  /** Handle a message completely, retries included. It should reject only once `signal` is aborted. */
  work: (message: Incoming, signal: AbortSignal) => Promise<void>;
  /** Note that the offsets up to this one hold no message to handle. */
  pass: (offset: number, signal: AbortSignal) => Promise<void>;
  /** Pause or resume fetching. */
  hold: (held: boolean) => void;
  fail: (error: unknown) => void;
}

/**
 * Fetching pauses when this many messages are waiting, and resumes below half of that. A resumed partition may wait half
 * a second for its fetch, so the rest must last that long even if they are all duplicates.
 */
const MAX_WAITING = 2048;
const MAX_WAITING_BYTES = 2 ** 20;

/** Handles one partition's messages in order, outside the fetch loop, while this consumer owns the partition. */
export class PartitionQueue {
  private readonly closed = new AbortController();
  private lastOffset = -1;
  private repeatsUpTo = -1;
  private waiting = 0;
  private bytes = 0;
  private held = false;

  /** `tail` is the unfinished work of this partition's previous queue, which must end first. */
  constructor(
    private readonly hooks: PartitionHooks,
    private tail: Promise<void> = Promise.resolve(),
  ) {}

  /**
   * After a rebalance kafkajs fetches from the committed offset again, so messages already queued must be skipped.
   * At any other time a lower offset means that the log was truncated, and the message is new.
   */
  expectRepeats(): void {
    this.repeatsUpTo = this.lastOffset;
  }

  /** The offset after the last one queued. */
  get nextOffset(): number {
    return this.lastOffset + 1;
  }

  push(message: Incoming): void {
    this.append(message.offset, message.value?.length ?? 0, (signal) => this.hooks.work(message, signal));
  }

  /** Move past an offset that holds no message for consumers, such as the marker that ends a transaction. */
  pass(offset: number): void {
    if (offset > this.lastOffset) this.append(offset, 0, (signal) => this.hooks.pass(offset, signal));
  }

  /** Drop the waiting messages. Resolves when the message in progress has ended. */
  close(): Promise<void> {
    this.closed.abort();
    return this.tail;
  }

  private append(offset: number, bytes: number, step: (signal: AbortSignal) => Promise<void>): void {
    const { signal } = this.closed;
    if (offset <= this.repeatsUpTo) return;
    this.repeatsUpTo = -1;
    this.lastOffset = offset;
    this.count(bytes, 1);
    this.tail = this.tail.then(async () => {
      try {
        // A run of messages that wait for nothing must not keep heartbeats and probes from being answered.
        if (!signal.aborted) await nextTurn();
        if (!signal.aborted) await step(signal);
        if (!signal.aborted) this.count(bytes, -1);
      } catch (error) {
        if (signal.aborted) return;
        // Close the queue: committing a later offset would skip this message.
        this.closed.abort();
        this.hooks.fail(error);
      }
    });
  }

  private count(bytes: number, sign: 1 | -1): void {
    this.waiting += sign;
    this.bytes += sign * bytes;
    const load = Math.max(this.waiting / MAX_WAITING, this.bytes / MAX_WAITING_BYTES);
    const held = load >= (this.held ? 0.5 : 1);
    if (held !== this.held) this.hooks.hold((this.held = held));
  }
}
