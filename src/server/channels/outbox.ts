import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { AlertChangedSchema, type AlertChanged } from '../../generated/verdure/v1/events_pb.js';
import { decode, encode } from '../../ingest/events/encoding.js';
import type { Store } from '../../store/store.js';
import type { Webhook } from '../webhook.js';

const PREFIX = '.state/outbox/';

/** Keeps webhook messages in the store until they are delivered. With Kafka, the alerts topic does this instead. */
export class Outbox {
  private readonly additions = new EventTarget();
  private lastTime = 0;
  private added = 0;

  constructor(
    private readonly store: Store,
    private readonly webhook: Webhook,
  ) {}

  async add(changes: AlertChanged[]): Promise<void> {
    for (const change of changes) {
      // A strictly increasing time makes the keys sort in the order written.
      this.lastTime = Math.max(Date.now(), this.lastTime + 1);
      const name = `${this.lastTime}-${createHash('sha256').update(change.id).digest('hex').slice(0, 12)}.json`;
      await this.store.put(PREFIX + name, encode(AlertChangedSchema, change, 'json'));
      this.added++;
      this.additions.dispatchEvent(new Event('added'));
    }
  }

  /** Deliver stored and future messages, oldest first. Rejects when `signal` aborts or the store fails. */
  async drain(signal: AbortSignal): Promise<never> {
    for (;;) {
      const seen = this.added;
      for (const key of await this.store.list(PREFIX)) {
        signal.throwIfAborted();
        const stored = await this.store.get(key);
        if (stored) await this.webhook.deliver(decode(AlertChangedSchema, stored.bytes), signal);
        await this.store.delete([key]);
      }
      if (seen === this.added) await once(this.additions, 'added', { signal });
    }
  }
}
