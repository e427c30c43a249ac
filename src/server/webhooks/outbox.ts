import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { AlertChangedSchema } from '../../generated/verdure/v1/events_pb.js';
import { ZoneClassChangedSchema } from '../../generated/verdure/v1/zones_pb.js';
import { decode, encode } from '../../ingest/events/encoding.js';
import type { Store } from '../../store/store.js';
import type { Receiver } from './receivers.js';
import { isAlertChange, schemaOf, type Posted } from './webhook.js';

const CLASS_SUFFIX = '.class.json';

/** Keeps one receiver's messages in the store until they are delivered. With Kafka, the topics do this instead. */
export class Outbox {
  private readonly additions = new EventTarget();
  private readonly prefix: string;
  private lastTime = 0;
  private added = 0;

  constructor(
    private readonly store: Store,
    private readonly receiver: Receiver,
  ) {
    this.prefix = receiver.name ? `.state/outboxes/${receiver.name}/` : '.state/outbox/';
  }

  /** Store those of `changes` that the receiver wants. */
  async add(changes: Posted[]): Promise<void> {
    for (const change of changes) {
      if (!(await this.receiver.wants(change))) continue;
      // A strictly increasing time makes the keys sort in the order written.
      this.lastTime = Math.max(Date.now(), this.lastTime + 1);
      const name = `${this.lastTime}-${createHash('sha256').update(change.id).digest('hex').slice(0, 12)}`;
      const key = this.prefix + name + (isAlertChange(change) ? '.json' : CLASS_SUFFIX);
      await this.store.put(key, encode(schemaOf(change), change, 'json'));
      this.added++;
      this.additions.dispatchEvent(new Event('added'));
    }
  }

  /** Deliver stored and future messages, oldest first. Rejects when `signal` aborts or the store fails. */
  async drain(signal: AbortSignal): Promise<never> {
    for (;;) {
      const seen = this.added;
      for (const key of await this.store.list(this.prefix)) {
        signal.throwIfAborted();
        const stored = await this.store.get(key);
        const schema = key.endsWith(CLASS_SUFFIX) ? ZoneClassChangedSchema : AlertChangedSchema;
        if (stored) await this.receiver.webhook.deliver(decode(schema, stored.bytes), signal);
        await this.store.delete([key]);
      }
      if (seen === this.added) await once(this.additions, 'added', { signal });
    }
  }
}
