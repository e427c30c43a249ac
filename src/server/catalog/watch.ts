import { codeOf, messageOf } from '../../errors.js';
import type { CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import { notesOnMappings } from '../../ingest/catalog/assets.js';
import type { Query } from '../../ingest/catalog/find.js';
import type { Granule } from '../../ingest/catalog/granule.js';
import { notHeld } from '../../ingest/catalog/held.js';
import { fromDay, toDay, type IsoDate } from '../../raster/calendar.js';
import { readManifest } from '../../sinks/published.js';
import { repeat } from '../../util/backoff.js';
import { groupBy } from '../../util/collections.js';
import { concurrently } from '../../util/concurrently.js';
import type { Channel, ServiceContext } from '../channels/channel.js';
import { eventsFor, Offers } from './offers.js';
import type { CatalogSource } from './source.js';

/** How soon an instance notices that the search has become its job. */
const TICK_SECONDS = 5;
/** A failed search is repeated this soon, unless the next is due before. */
const RETRY_SECONDS = 60;
/** An Item that the store still lacks this many searches later is offered again. */
const SEARCHES_BEFORE_RETRY = 6;

const now = (): number => performance.now() / 1000;

/**
 * Search the configured collections until the service stops, and offer each tile what it lacks. With Kafka, only the
 * instance that owns the first partition searches, and its finds go through the topic. Rejects if the first search
 * shows that a collection does not exist.
 */
export async function watchCatalog(source: CatalogSource, context: ServiceContext, channel: Channel): Promise<void> {
  if (!source.query) return;
  const { config, metrics, log, stopping } = context;
  const { pollSeconds } = config.catalog;
  const watcher = new Watcher(source, source.query, context, channel);
  let dueAt = 0;
  await repeat(Math.min(TICK_SECONDS, pollSeconds), stopping, async () => {
    if (channel.ownsFirstPartition?.() === false) return metrics.catalog();
    watcher.report();
    if (now() < dueAt) return;
    try {
      await watcher.poll();
      dueAt = now() + pollSeconds;
    } catch (error) {
      if (stopping.aborted) return;
      if (codeOf(error) === 'USAGE') throw error;
      dueAt = now() + Math.min(RETRY_SECONDS, pollSeconds);
      log.warn({ code: codeOf(error), reason: messageOf(error) }, 'cannot search the catalogue');
    }
  });
}

class Watcher {
  private readonly offers: Offers;
  private readonly newest = new Map<string, IsoDate>();
  private readonly faults = new Set<string>();
  private readonly tilesSeen = new Set<string>();
  private pending: Granule[] = [];
  /** In seconds since 1970. It starts when watching does. */
  private searchedAt?: number;
  private fullSearchAt?: number;

  constructor(
    private readonly source: CatalogSource,
    private readonly query: Query,
    private readonly context: ServiceContext,
    private readonly channel: Channel,
  ) {
    this.offers = new Offers(SEARCHES_BEFORE_RETRY * context.config.catalog.pollSeconds);
  }

  report(): void {
    const { collections, since, until } = this.query;
    const searchedAt = (this.searchedAt ??= Date.now() / 1000);
    // A series with a last date is meant to go quiet.
    const isKnown = this.fullSearchAt !== undefined && !until;
    const states = collections.map((collection) => ({
      collection,
      searchedAt,
      newest: isKnown ? Date.parse(this.newest.get(collection) ?? since) / 1000 : undefined,
      pending: this.pending.filter(({ item }) => item.collection === collection).length,
    }));
    this.context.metrics.catalog(states);
  }

  async poll(): Promise<void> {
    const { config, store, log, stopping } = this.context;
    const since = this.searchStart();
    const isFirst = this.fullSearchAt === undefined;
    const { granules, faults } = await this.source.find(since, stopping, isFirst);
    this.searchedAt = Date.now() / 1000;
    for (const reason of [...faults, ...notesOnMappings(granules)])
      if (!this.faults.has(reason) && this.faults.add(reason)) log.warn({ reason }, 'left out');
    for (const { item, date } of granules) {
      if (date > (this.newest.get(item.collection!) ?? '')) this.newest.set(item.collection!, date);
    }

    const earlier = this.pending.filter(({ date }) => date < since);
    const tiles = await concurrently(
      [...groupBy([...earlier, ...granules], ({ tile }) => tile)],
      8,
      async ([tile, found]) => {
        const manifest = await readManifest(store, tile);
        return { found, isNew: !manifest, pending: notHeld(found, manifest, this.source.options) };
      },
    );
    this.pending = tiles.flatMap(({ pending }) => pending);
    if (since === this.query.since) this.fullSearchAt = now();
    log[isFirst ? 'info' : 'debug']({ since, items: granules.length, pending: this.pending.length }, 'searched');
    this.report();
    await concurrently(tiles, config.concurrency, ({ found, pending, isNew }) => this.offer(found, pending, isNew));
  }

  /** The window trails the newest Item, and not today, so that it still holds the end of a collection that has stalled. */
  private searchStart(): IsoDate {
    const { lookbackDays, fullSearchHours } = this.context.config.catalog;
    const newest = [...this.newest.values()].sort().at(-1);
    if (!newest || now() >= (this.fullSearchAt ?? -Infinity) + 3600 * fullSearchHours) return this.query.since;
    return [this.query.since, fromDay(toDay(newest) - lookbackDays)].sort()[1];
  }

  private async offer(found: Granule[], pending: Granule[], isNew: boolean): Promise<void> {
    const lacking = new Set(pending);
    for (const granule of found) if (!lacking.has(granule)) this.offers.forget(granule);
    const due = pending.filter((granule) => this.offers.isDue(granule));
    // A crash may have left an update committed but not announced. Any event for its tile finishes it.
    const reminder = this.tilesSeen.has(found[0].tile) ? [] : found.slice(-1);
    for (const event of eventsFor(due.length > 0 ? due : reminder, isNew)) await this.submit(event);
    this.tilesSeen.add(found[0].tile);
    for (const granule of due) this.offers.add(granule);
  }

  private async submit(event: CompositeEvent): Promise<void> {
    const { intake, stopping: signal } = this.context;
    signal.throwIfAborted();
    if (this.channel.ownsFirstPartition) return void (await this.channel.submit(event, signal));
    const attempt = { source: 'catalog', label: `catalog/${event.tile}`, signal } as const;
    await intake.takeEvent(event, attempt).catch((error: unknown) => signal.aborted || intake.rejected(attempt, error));
  }
}
