/** A message read from a partition. */
export interface Incoming {
  topic: string;
  partition: number;
  offset: number;
  key: Buffer | null;
  value: Buffer | null;
  /** Present when the message's batch could not be unpacked: the cause. Key and value are then null. */
  unreadable?: string;
  headers: Record<string, string>;
}

export interface PartitionHooks {
  /** Deal with a message for good. It should reject only once `signal` is aborted. */
  work: (message: Incoming, signal: AbortSignal) => Promise<void>;
  /** Stop or resume fetching. */
  hold: (held: boolean) => void;
  fail: (error: unknown) => void;
}

/** Fetching stops when this many messages wait, and resumes at half. */
const MAX_WAITING = 64;
const MAX_WAITING_BYTES = 2 ** 20;

/** Works through one partition's messages in order, beside the fetch loop, for as long as the partition is ours. */
export class PartitionQueue {
  private readonly closed = new AbortController();
  private lastOffset = -1;
  private repeatsUpTo = -1;
  private waiting = 0;
  private bytes = 0;
  private held = false;

  /** `tail` is the work of this partition's earlier lane, which must end first. */
  constructor(
    private readonly hooks: PartitionHooks,
    private tail: Promise<void> = Promise.resolve(),
  ) {}

  /**
   * After a rebalance kafkajs fetches from the committed offset again, so what was taken before is to be passed over.
   * At any other time a lower offset means that the log was cut back, and its message is new.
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
        // No later offset may be committed over this message.
        this.closed.abort();
        this.hooks.fail(error);
      }
    });
  }

  /** Drop what waits. Resolves when the message under way has ended. */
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
