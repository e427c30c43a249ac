import type { Logger } from 'pino';
import { codeOf, VerdureError } from '../../errors.js';
import type { CompositeEvent } from '../../generated/verdure/v1/events_pb.js';
import { withOutline } from '../../ingest/area.js';
import { WindowCache } from '../../ingest/catalog/cache.js';
import { checkQuery, findGranules, type Found, type ItemOptions, type Query } from '../../ingest/catalog/find.js';
import type { Granule } from '../../ingest/catalog/granule.js';
import { windowKey } from '../../ingest/catalog/held.js';
import { granulesIn } from '../../ingest/catalog/item-events.js';
import { Links } from '../../ingest/catalog/links.js';
import { resolveCatalog } from '../../ingest/catalog/presets.js';
import { dropCommitted, fetchDeliveries, type FetchProgress } from '../../ingest/catalog/take.js';
import { optionsOf } from '../../ingest/events/composite-event.js';
import { blameSource, checkSize, type DiscoveryHandler, type Reading } from '../../ingest/events/resolve.js';
import type { Bbox } from '../../ingest/options.js';
import type { Roots } from '../../ingest/remote/roots.js';
import { readManifest } from '../../sinks/published.js';
import type { Store } from '../../store/store.js';
import { withScratch } from '../../util/scratch.js';
import type { Config } from '../config/schema.js';

const PROGRESS_MS = 30_000;

interface Parts {
  config: Config;
  store: Store;
  roots: Roots;
  log: Logger;
}

/** The service's catalogue: searches it, and reads the events that hold Items or ask for a backfill. */
export class CatalogSource {
  private constructor(
    private readonly parts: Parts,
    private readonly links: Links,
    /** How the configuration says to read Items, and where. */
    readonly options: ItemOptions,
    /** Undefined when no collection is watched. */
    readonly query?: Query,
  ) {}

  /** Throws `USAGE` or `INPUT` if the configuration or its area cannot be used. */
  static async create(parts: Parts): Promise<CatalogSource> {
    const { config, roots, log } = parts;
    const { api, provider, collections, since = '', until, assets, exclude } = config.catalog;
    if (!api && (collections.length > 0 || since)) {
      throw new VerdureError('USAGE', '--collection and --since need a catalogue. Give --catalog, or set catalog.api.');
    }
    const { product, tile, index, calendar, bands, mask, scale, offset, nodata, trustValues } = config.watch;
    const stated = { product, tile, index, calendar, bands, mask, scale, offset, nodata, trustValues, assets };
    const notes: string[] = [];
    const options = await withOutline({ ...stated, area: config.area, bbox: config.bbox as Bbox | undefined }, notes);
    for (const note of notes) log.info({ note }, 'note');
    const catalog = api ? resolveCatalog(api, provider) : undefined;
    const query =
      catalog && (collections.length > 0 || since) ? { catalog, collections, since, until, exclude } : undefined;
    if (query) checkQuery(query, options);
    if (query && !query.catalog.preset && config.roots.length === 0) {
      const advice = 'Give --roots the https:// or s3:// addresses that hold its files; verdure inspect shows them.';
      throw new VerdureError(
        'USAGE',
        `The service reads a catalogue that is no preset only under its roots. ${advice}`,
      );
    }
    return new CatalogSource(parts, new Links(catalog, roots), options, query);
  }

  find(since: string, signal?: AbortSignal, checksCollections = false): Promise<Found> {
    return findGranules({ ...this.query!, since }, this.options, { links: this.links, signal, checksCollections });
  }

  /** Fetch what the tile lacks of an event's Items, and pass it to `use` as one update. */
  async withScenes(event: CompositeEvent, use: DiscoveryHandler, reading: Reading): Promise<void> {
    const { config, store, log } = this.parts;
    const { signal, afterFetch = (work) => work() } = reading;
    const stated = this.optionsFor(event);
    const granules = event.backfill ? await this.findTile(event.tile, signal) : granulesIn(event, stated);
    const cache = await WindowCache.open(config.catalog.cache, store.location);
    const taking = {
      cache,
      signal,
      links: this.links,
      stored: (tile: string) => readManifest(store, tile),
      progress: this.progressLog(event.tile),
      megabytes: config.limits.downloadMegabytes,
    };
    await withScratch(async (scratch) => {
      // One bad Item must not keep a tile's other dates out.
      const options = { ...stated, scratch, skipBad: granules.length > 1 || undefined };
      const found = await fetchDeliveries(granules, options, taking).catch(blameSource);
      const { tiles, bad = [] } = found;
      if (bad.length > 0 && tiles.every(({ scenes }) => scenes.length === 0))
        throw new VerdureError('INPUT', bad[0].reason);
      for (const { path, reason } of bad) log.warn({ tile: event.tile, item: path, reason }, 'set aside');
      for (const tile of tiles) if (tile.scenes.length > 0) checkSize(tile, config.limits.megapixels);
      await afterFetch(() => use({ ...found, isOneUpdate: true })).catch(async (error: unknown) => {
        // The provider may mend the file before the next try.
        if (codeOf(error) === 'INPUT' && granules.length === 1) await cache.drop([windowKey(granules[0], options)]);
        throw error;
      });
      await dropCommitted(granules, options, taking);
    });
  }

  /** What an event does not state is taken from the configuration. */
  private optionsFor(event: CompositeEvent): ItemOptions {
    if (event.backfill) return this.options;
    const own = Object.entries(optionsOf(event)).filter(([, value]) => value !== undefined && value !== false);
    const hasPlace = event.bbox.length > 0 || !!event.area;
    const assets = event.assets.length > 0 ? event.assets : this.options.assets;
    return {
      ...this.options,
      ...(hasPlace && { bbox: undefined, outline: undefined }),
      ...Object.fromEntries(own),
      assets,
    };
  }

  private async findTile(tile: string, signal?: AbortSignal): Promise<Granule[]> {
    if (!this.query) throw new VerdureError('USAGE', 'A backfill needs a watched collection. Set catalog.collections.');
    const { granules } = await this.find(this.query.since, signal).catch(blameSource);
    return granules.filter((granule) => granule.tile === tile);
  }

  private progressLog(tile: string): (progress: FetchProgress) => void {
    let logged = performance.now();
    return ({ done, total, bytes }) => {
      if (performance.now() - logged < PROGRESS_MS) return;
      logged = performance.now();
      this.parts.log.info({ tile, done, total, bytes }, 'fetching');
    };
  }
}
