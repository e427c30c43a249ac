import type { Announce } from '../sinks/tiles.js';
import { takeNotices } from '../store/notices.js';
import type { Store } from '../store/store.js';
import { repeat } from '../util/backoff.js';

const POLL_SECONDS = 5;

/** Until `signal` aborts, announce what store commands have changed. Several instances may each announce a notice. */
export function relayNotices(
  store: Store,
  announce: Announce,
  signal: AbortSignal,
  warn: (error: unknown) => void,
): Promise<void> {
  return repeat(POLL_SECONDS, signal, () => takeNotices(store, announce).catch(warn));
}
