/**
 * A store command has no connection to Kafka or to the service's clients. It leaves what it has to announce in the
 * store, and a service that runs on that store, now or later, passes it on.
 */
import { encodeJson, getJson } from './json.js';
import type { Store } from './store.js';

const PREFIX = '.state/notices/';

let lastTime = 0;

/** Keys sort in the order written. */
export function leaveNotice(store: Store, notice: { tile: string }): Promise<void> {
  lastTime = Math.max(Date.now(), lastTime + 1);
  return store.put(`${PREFIX}${lastTime}-${notice.tile}.json`, encodeJson(notice));
}

/** Hand each notice to `pass`, and delete it once that has resolved. */
export async function takeNotices<Notice>(store: Store, pass: (notice: Notice) => Promise<void>): Promise<void> {
  for (const key of await store.list(PREFIX)) {
    const stored = await getJson<Notice>(store, key);
    if (stored) await pass(stored.value);
    await store.delete([key]);
  }
}
