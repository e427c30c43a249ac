import { messageOf } from '../errors.js';
import { reasonOf } from '../util/outside-call.js';
import { registerWait, type Wait } from '../util/waits.js';
import { GivenUp } from './events-in-progress.js';

export interface Patience {
  /** How long an event's files may stay out of reach before the event is given up. */
  seconds: number;
  /** While the store fails too, the fault is more likely ours than the source's, and that time does not count. */
  isStoreHealthy: () => boolean;
}

/** Times how long one event's source has been failing, and lists that as a wait. */
export class SourceOutage {
  private since?: number;
  private listed?: { wait: Wait; end: () => void };

  constructor(
    private readonly label: string,
    private readonly patience?: Patience,
  ) {}

  /** Note the failure of a try that began at `began`, by `performance.now()`. Throws `GivenUp` when the time is up. */
  failed(error: unknown, began: number): void {
    if (!this.listed) {
      const seconds = (performance.now() - began) / 1000;
      const wait: Wait = { peer: 'source', what: `fetch the files of ${this.label}`, seconds };
      this.listed = { wait, end: registerWait(wait) };
    }
    this.listed.wait.reason = reasonOf(error);
    if (!this.patience) return;
    this.since = this.patience.isStoreHealthy() ? (this.since ?? began) : performance.now();
    const seconds = (performance.now() - this.since) / 1000;
    if (seconds < this.patience.seconds) return;
    const remedy = 'Send the event again once its source is back, or raise giveUpSeconds.';
    throw new GivenUp('SOURCE', `${messageOf(error)} Gave up after ${Math.round(seconds)} s. ${remedy}`, {
      cause: error,
    });
  }

  end(): void {
    this.listed?.end();
    this.since = this.listed = undefined;
  }
}
