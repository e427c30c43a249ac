/** A message read from a partition. */
export interface Incoming {
  topic: string;
  partition: number;
  offset: number;
  key: Buffer | null;
  value: Buffer | null;
  /** Why the message's batch could not be decompressed, if so. Key and value are then null. */
  unreadable?: string;
  headers: Record<string, string>;
}

export interface PartitionHooks {
  /** Handle a message completely, retries included. It should reject only once `signal` is aborted. */
  work: (message: Incoming, signal: AbortSignal) => Promise<void>;
  /** Pause or resume fetching. */
  hold: (held: boolean) => void;
  fail: (error: unknown) => void;
}

/** Fetching pauses when this many messages are waiting, and resumes below half of that. */
const MAX_WAITING = 64;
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

  push(message: Incoming): void {
    const { signal } = this.closed;
    if (message.offset <= this.repeatsUpTo) return;
    this.repeatsUpTo = -1;
    this.lastOffset = message.offset;
    this.count(message, 1);
    this.tail = this.tail.then(async () => {
      try {
        if (!signal.aborted) await this.hooks.work(message, signal);
        if (!signal.aborted) this.count(message, -1);
      } catch (error) {
        if (signal.aborted) return;
        // Close the queue: committing a later offset would skip this message.
        this.closed.abort();
        this.hooks.fail(error);
      }
    });
  }

  /** Drop the waiting messages. Resolves when the message in progress has ended. */
  close(): Promise<void> {
    this.closed.abort();
    return this.tail;
  }

  private count(message: Incoming, sign: 1 | -1): void {
    this.waiting += sign;
    this.bytes += sign * (message.value?.length ?? 0);
    const load = Math.max(this.waiting / MAX_WAITING, this.bytes / MAX_WAITING_BYTES);
    const held = load >= (this.held ? 0.5 : 1);
    if (held !== this.held) this.hooks.hold((this.held = held));
  }
}
