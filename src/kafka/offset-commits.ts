import { withBackoff } from '../util/backoff.js';

/** The offset after a partition's last finished message. */
export interface Position {
  partition: number;
  offset: number;
  /** Kafka accepts a commit for any partition from any consumer in the group, so this is asked before each request. */
  isOwned: () => boolean;
}

export const COMMIT_TRIES = 8;
const DELAY_MS = 200;

/** Joins the commits of a consumer's partitions. One request is under way at a time, so none overtakes another. */
export class OffsetCommits {
  private readonly due = new Map<number, Position>();
  private readonly closed = new AbortController();
  private underWay: Promise<unknown> = Promise.resolve();
  private next?: Promise<void>;
  private timer?: NodeJS.Timeout;

  /** `fail` is told when a commit that nobody waits for has run out of tries. */
  constructor(
    private readonly send: (positions: Position[]) => Promise<void>,
    private readonly fail: (error: unknown) => void,
  ) {}

  /** Resolves once a request sent after this call has been accepted. There is one try. */
  now(position: Position): Promise<void> {
    this.due.set(position.partition, position);
    return this.flush();
  }

  /** Commit with the next request, which is sent within `DELAY_MS`. */
  later(position: Position): void {
    this.due.set(position.partition, position);
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      const { signal } = this.closed;
      withBackoff(() => this.flush(), { signal, retry: (_, tries) => tries < COMMIT_TRIES }).catch(this.fail);
    }, DELAY_MS);
  }

  /** Commit all that is due. There is one try. */
  flush(): Promise<void> {
    if (this.next) return this.next;
    const next = (this.next = this.underWay.then(() => this.sendDue()));
    this.underWay = next.catch(() => {});
    return next;
  }

  /** Commit all that is due, and stop the retries. */
  close(): Promise<void> {
    clearTimeout(this.timer);
    this.closed.abort();
    return this.flush();
  }

  private async sendDue(): Promise<void> {
    const positions = [...this.due.values()].filter(({ isOwned }) => isOwned());
    this.due.clear();
    this.next = undefined;
    try {
      if (positions.length > 0) await this.send(positions);
    } catch (error) {
      for (const position of positions)
        if (!this.due.has(position.partition)) this.due.set(position.partition, position);
      throw error;
    }
  }
}
