import type { Logger } from 'pino';
import type { Store } from '../store/store.js';
import type { Config } from './config/schema.js';
import type { Metrics } from './metrics/metrics.js';

/** What every component of the service may use. */
export interface ServiceBasics {
  config: Config;
  store: Store;
  metrics: Metrics;
  log: Logger;
  /** Aborts when the service stops. */
  stopping: AbortSignal;
}
