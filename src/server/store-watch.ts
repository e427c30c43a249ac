import { codeOf, messageOf } from '../errors.js';
import { listTiles, readAlerts, readManifest } from '../sinks/published.js';
import { PROBE_KEY, probeConditions } from '../store/s3-probe.js';
import type { S3Store } from '../store/s3.js';
import { REQUESTS } from '../store/tile-state.js';
import { repeat, withBackoff } from '../util/backoff.js';
import { concurrently } from '../util/concurrently.js';
import type { ServiceContext } from './channels/channel.js';

const CHECK_SECONDS = 5;
const REFRESH_SECONDS = 300;

/**
 * Resolves once the store has passed the conditional-write probe. Retries while S3 is unavailable, and rejects on any
 * other error.
 */
export async function awaitStore({ store, health, log, stopping }: ServiceContext): Promise<void> {
  const s3 = store.location.startsWith('s3://') ? await import('../store/s3-faults.js') : undefined;
  const retry = (error: unknown): boolean => {
    if (!s3 || codeOf(error) !== 'STORE' || s3.remedyFor((error as Error).cause)) return false;
    log.warn({ reason: messageOf(error) }, 'waiting for the store');
    return true;
  };
  const probe = (): Promise<void> => (store as Partial<S3Store>).probe?.() ?? probeConditions(store);
  await withBackoff(probe, { signal: stopping, retry });
  health.report('store');
}

/** Until the service stops, keep readiness and the tile metrics that come from the store up to date. */
export async function watchStore(context: ServiceContext): Promise<void> {
  const { store, health, stopping } = context;
  const check = (): Promise<void> =>
    store.get(PROBE_KEY).then(
      () => health.report('store'),
      () => health.report('store', 'failing'),
    );
  await Promise.all([
    repeat(CHECK_SECONDS, stopping, check),
    repeat(REFRESH_SECONDS, stopping, () => refreshTileMetrics(context)),
  ]);
}

/**
 * Read tile metrics from the store. Events alone would miss a tile that gets none, whose age matters most. Never
 * rejects.
 */
export async function refreshTileMetrics({ store, metrics, log, stopping }: ServiceContext): Promise<void> {
  const warn = (error: unknown): void => log.warn({ reason: messageOf(error) }, 'tile metrics are out of date');
  const began = performance.now();
  const tiles = await listTiles(store).catch(warn);
  if (!tiles) return;
  metrics.tiles.keepOnly(tiles, began);
  const read = async (tile: string): Promise<void> => {
    if (stopping.aborted) return;
    const [manifest, alerts] = await Promise.all([readManifest(store, tile), readAlerts(store, tile)]);
    if (manifest)
      metrics.tiles.setStored(tile, { ...manifest, newest: manifest.composites.at(-1)?.date, alerts }, began);
  };
  await concurrently(metrics.tiles.admit(tiles), REQUESTS, (tile) => read(tile).catch(warn));
}
