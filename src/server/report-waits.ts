import { reportWaitsTo } from '../util/waits.js';
import type { ServiceContext } from './channels/channel.js';

/** From now on, show overdue waits in the log and in readiness. */
export function reportWaits({ log, health }: Pick<ServiceContext, 'log' | 'health'>): void {
  reportWaitsTo({
    waiting({ peer, what, seconds, reason, count }) {
      health.reportWait(peer, true);
      log.warn({ peer, to: what, seconds: Math.round(seconds), reason, waits: count }, 'waiting');
    },
    ended(peer) {
      health.reportWait(peer, false);
      log.info({ peer }, 'no longer waiting');
    },
  });
}
