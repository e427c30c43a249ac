import { setImmediate } from 'node:timers/promises';
import type { Alert } from '../monitoring/alert.js';
import type { Store } from '../store/store.js';
import type { DescribedAlert, Review, ZoneName } from './alert-filter.js';
import { readAlerts } from './published.js';
import { readReviews } from './reviews.js';

const ALERTS_PER_YIELD = 200;

/** What `ZoneLocator` does for alerts. */
export interface ZoneFinder {
  touching(geometry: Alert['geometry']): ZoneName[];
}

export function describeAlert(alert: Alert, review: Review | null = null, finder?: ZoneFinder): DescribedAlert {
  const zones = finder?.touching(alert.geometry).map(({ id, name, label }) => ({ id, name, label })) ?? [];
  return { ...alert, zones, review };
}

/** A tile's alerts, with their zones and reviews. */
export async function readDescribedAlerts(store: Store, tile: string, finder?: ZoneFinder): Promise<DescribedAlert[]> {
  const alerts = await readAlerts(store, tile);
  const reviews = await readReviews(store, tile, alerts);
  const described: DescribedAlert[] = [];
  for (const alert of alerts) {
    // Yield to the event loop: in the service, this thread also sends Kafka heartbeats and answers probes.
    if (described.push(describeAlert(alert, reviews.get(alert.id), finder)) % ALERTS_PER_YIELD === 0) {
      await setImmediate();
    }
  }
  return described;
}
