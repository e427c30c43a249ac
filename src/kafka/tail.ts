import { randomUUID } from 'node:crypto';
import { defer, merge, Observable, ReplaySubject, share } from 'rxjs';
import { withBackoff } from '../util/backoff.js';
import type { KafkaClient } from './client.js';
import { consume } from './consumer.js';
import type { Incoming } from './partition-queue.js';

/**
 * Follows a topic from its end. Emits undefined once its offsets are fixed, then each message that `read` decodes.
 * All subscribers share one consumer, which runs only while there are any, and survives a broker restart.
 */
export function tail<Message>(
  client: KafkaClient,
  topic: string,
  groupPrefix: string,
  read: (message: Incoming) => Message | undefined,
): Observable<Message | undefined> {
  let positioned = new ReplaySubject<undefined>(1);
  const messages = new Observable<Message>((subscriber) => {
    const stop = new AbortController();
    const { signal } = stop;
    const group = `${groupPrefix}.tail.${randomUUID()}`;
    const handle = (incoming: Incoming): Promise<void> => {
      const message = read(incoming);
      return Promise.resolve(message && subscriber.next(message));
    };
    const run = async (): Promise<void> => {
      const { end: positions } = await client.offsets(topic);
      if (!signal.aborted) positioned.next(undefined);
      await withBackoff(() => consume(client, { topic, group, positions, signal, handle }), {
        signal,
        retry: () => true,
      });
    };
    run().catch((error: unknown) => subscriber.error(error));
    return () => {
      stop.abort();
      positioned = new ReplaySubject(1);
    };
  }).pipe(share());
  return defer(() => merge(positioned, messages));
}
