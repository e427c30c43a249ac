import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import { filter, firstValueFrom } from 'rxjs';
import { messageOf } from '../errors.js';
import { Roots } from '../ingest/remote/roots.js';
import { createInternalPipeline } from '../pipeline.js';
import type { Announce } from '../sinks/tiles.js';
import { openStore } from '../store/open.js';
import { configureCalls } from '../util/call-limits.js';
import { untilAborted } from '../util/signals.js';
import { viewerRoutes } from '../viewer/routes.js';
import { resolveAccess, type Listening } from './access.js';
import { describeChanges } from './alerts/describe.js';
import { relayNotices } from './announce-notices.js';
import { CatalogSource } from './catalog/source.js';
import { watchCatalog } from './catalog/watch.js';
import type { Channel, ServiceContext } from './channels/channel.js';
import { LocalChannel } from './channels/local.js';
import type { Config } from './config/schema.js';
import { tileSettings } from './config/tile-settings.js';
import { Fence } from './fence.js';
import { implement } from './grpc/api.js';
import { listenGrpc } from './grpc/server.js';
import { Health } from './health.js';
import { listenHttp } from './http/server.js';
import { Intake } from './intake.js';
import { toTileChanges, toTilesPublished } from './messages.js';
import { processRegistry } from './metrics/instruments.js';
import { Metrics } from './metrics/metrics.js';
import { reportWaits } from './report-waits.js';
import { awaitStore, refreshTileMetrics, watchStore } from './store-watch.js';
import { receiversOf } from './webhooks/receivers.js';
import { ServiceZones } from './zones/service-zones.js';

const DEFAULT_FOLDER = 'inbox';
/** Shorter than a command's, since the service repeats the whole event, and a caller of its API is waiting. */
const RETRY_SECONDS = 10;

/** Run the service until `stop` aborts and the events in progress are done. Rejects when it cannot start. */
export async function serve(config: Config, log: Logger, stop: AbortSignal): Promise<void> {
  configureCalls({ retrySeconds: RETRY_SECONDS, ...config.calls });
  const access = resolveAccess(config);
  const settings = tileSettings(config);
  const hasKafka = config.kafka.brokers.length > 0;
  const folder = config.watch.folder ?? (hasKafka || config.catalog.api ? undefined : DEFAULT_FOLDER);
  const roots = new Roots([...config.roots, ...(folder ? [folder] : [])]);
  const store = await openStore(config.store);
  const catalog = await CatalogSource.create({ config, store, roots, log });

  const ending = new AbortController();
  const stopping = AbortSignal.any([stop, ending.signal]);
  setMaxListeners(0, stopping);
  const metrics = new Metrics(processRegistry(), config.limits);
  const health = new Health();
  health.report('store', 'starting');
  reportWaits({ log, health });
  health.ready$.subscribe((ready) => metrics.ready(ready));
  stopping.addEventListener('abort', () => health.report('service', 'stopping'));

  const parts = { config, store, metrics, log, stopping };
  const zones = await ServiceZones.open(parts, (changes) => channel.announceClasses(changes));
  let receivers;
  try {
    receivers = receiversOf({ ...parts, zones });
  } catch (error) {
    await zones.close();
    throw error;
  }

  const announce: Announce = async (announcement) => {
    await channel.announce(
      toTilesPublished(store.location, announcement),
      await describeChanges(context, announcement),
      toTileChanges(announcement),
    );
    for (const { alert } of announcement.alerts) metrics.alertAnnounced(alert);
    zones.tileChanged(announcement.tile);
    if (announcement.change) void refreshTileMetrics(context);
  };
  const fence = new Fence(store);
  const { workers, cacheMegabytes } = config;
  const pipeline = createInternalPipeline({ store: fence.store, settings, workers, cacheMegabytes, announce });
  const patience = { seconds: config.giveUpSeconds, isStoreHealthy: () => health.isHealthy('store') };
  const intake = new Intake(
    { pipeline, store, limits: { roots, ...config.limits }, metrics, log, patience, catalog },
    config.concurrency,
  );
  const context: ServiceContext = { ...parts, roots, intake, fence, health, zones, receivers };
  const channel: Channel = hasKafka
    ? new (await import('./channels/kafka.js')).KafkaChannel(context)
    : new LocalChannel(context, folder);

  const servers: Listening[] = [];
  try {
    const failed = (error: unknown): void => log.error({ reason: messageOf(error) }, 'a request failed');
    const routes = [...health.routes, metrics.route, ...viewerRoutes(store, failed)];
    servers.push(await listenHttp(access, config.httpPort, routes, failed));
    servers.push(await listenGrpc(access, config.grpcPort, implement(context, channel), health.ready$));
    const [http, grpc] = servers.map(({ address }) => address);
    log.info({ http, grpc, store: store.location, folder }, 'listening');
    if (hasKafka && config.roots.length === 0 && !config.catalog.api)
      log.warn('no roots are set, so every event will be a dead letter');
    await awaitStore(context);
    const notRelayed = (error: unknown): void => log.warn({ reason: messageOf(error) }, 'cannot relay store changes');
    // Readiness shows that the channel has its topics. A message sent before that might find none.
    const ready = untilAborted(stopping, firstValueFrom(health.ready$.pipe(filter(Boolean))));
    const relay = (): Promise<void> => relayNotices(store, announce, stopping, notRelayed);
    const watch = (): Promise<void> => watchCatalog(catalog, context, channel);
    const onceReady = [relay, watch, () => zones.run()].map((job) => ready.then(job, () => {}));
    await Promise.all([channel.run(), watchStore(context), ...onceReady]);
  } catch (error) {
    if (!stop.aborted) throw error;
  } finally {
    ending.abort();
    await pipeline.close();
    // Before the channel closes, so that a change of class that is being sent is also marked as sent.
    await zones.close();
    await Promise.all([channel.close(), ...servers.map((server) => server.close())]);
  }
}
