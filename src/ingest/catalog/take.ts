/** From granules to deliveries: drop what the store holds, fetch the rest, and free the cache once it is committed. */
import pLimit from 'p-limit';
import { codeOf, messageOf, VerdureError } from '../../errors.js';
import { groupBy } from '../../util/collections.js';
import { concurrently } from '../../util/concurrently.js';
import { admit } from '../../window/admit.js';
import { SKIP_BAD_ADVICE, type Delivery } from '../../window/delivery.js';
import type { Manifest } from '../../window/manifest.js';
import { succeeds } from '../../window/succession.js';
import { withoutBadFiles, type BadFile } from '../discovery/bad-files.js';
import type { Discovery } from '../discovery/discover.js';
import { clipToBbox } from '../discovery/grids.js';
import type { Notes } from '../options.js';
import type { WindowCache } from './cache.js';
import { deliveryOf, type Fetched } from './delivery.js';
import { fetchGranule } from './fetch-granule.js';
import type { ItemOptions } from './find.js';
import type { Granule } from './granule.js';
import { emptyDelivery, notHeld, windowKey } from './held.js';
import type { Links } from './links.js';

export interface FetchProgress {
  /** Counts of granules. */
  done: number;
  total: number;
  /** What came over the network. */
  bytes: number;
}

export interface Taking {
  links: Links;
  cache: WindowCache;
  /** Reads a tile's manifest from the store that the scenes are for. */
  stored: (tile: string) => Promise<Manifest | undefined>;
  signal?: AbortSignal;
  progress?: (progress: FetchProgress) => void;
  /** The most that one granule may fetch. */
  megabytes?: number;
}

const GRANULES_AT_ONCE = 6;
const MAX_MEGABYTES = 16_384;

/** Shared by all of a process's tiles, so that a provider sees only a few connections. */
const slots = pLimit(2 * GRANULES_AT_ONCE);

/** Pixels of the tile beyond the box would not be fetched, and so would lose their observations. */
async function checkBoxCovers({ tile, grid }: Manifest, { bbox }: ItemOptions): Promise<void> {
  const region = bbox && (await clipToBbox(tile, grid, bbox));
  if (!bbox || (region?.width === grid.width && region.height === grid.height)) return;
  const cause = `Tile ${tile} in the store reaches beyond --bbox ${bbox.join()}.`;
  throw new VerdureError('INPUT', `${cause} Give the box that it was made with, or another --tile or store.`);
}

class Fetcher {
  readonly bad: BadFile[] = [];
  private readonly state: FetchProgress;

  constructor(
    total: number,
    private readonly options: ItemOptions,
    private readonly taking: Taking,
  ) {
    this.state = { done: 0, total, bytes: 0 };
  }

  /** One granule goes first. If it shows that the rest lie outside, or do not belong to the tile, they cost nothing. */
  async fetchAll([first, ...rest]: Granule[], manifest: Manifest | undefined): Promise<Fetched[]> {
    const probe = await this.fetch(first);
    if (probe[0]?.images.length === 0 && first.fixedGrid) {
      this.state.done += rest.length;
      return [];
    }
    if (manifest && rest.length >= GRANULES_AT_ONCE) {
      const delivery = await deliveryOf(probe, this.options, { skipped: [], warnings: [] });
      if (delivery && !first.isMosaic && !succeeds(delivery, manifest)) admit(delivery, manifest);
    }
    return [...probe, ...(await concurrently(rest, GRANULES_AT_ONCE, (granule) => this.fetch(granule))).flat()];
  }

  /** Empty if the granule is set aside. */
  private async fetch(granule: Granule): Promise<Fetched[]> {
    const { options, state } = this;
    const { links, cache, signal, progress, megabytes = MAX_MEGABYTES } = this.taking;
    let own = 0;
    const received = (bytes: number): void => {
      state.bytes += bytes;
      progress?.(state);
      if ((own += bytes) <= megabytes * 2 ** 20) return;
      const advice = 'Give a smaller area, or in the service raise limits.downloadMegabytes.';
      throw new VerdureError('INPUT', `Item ${granule.item.id} takes over ${megabytes} MB. ${advice}`);
    };
    const fetch = (folder: string) => slots(() => fetchGranule(granule, folder, options, { links, signal, received }));
    try {
      signal?.throwIfAborted();
      return [{ granule, images: await cache.obtain(windowKey(granule, options), fetch) }];
    } catch (cause) {
      if (codeOf(cause) !== 'INPUT' || signal?.aborted || options.skipBad === undefined) throw cause;
      if (!options.skipBad) throw new VerdureError('INPUT', `${messageOf(cause)} ${SKIP_BAD_ADVICE}`, { cause });
      this.bad.push({ path: granule.item.id, reason: messageOf(cause) });
      return [];
    } finally {
      state.done++;
      progress?.(state);
    }
  }
}

/** With `skipBad`, a granule that does not fit the others, such as one on another grid, is added to `bad`. */
function deliverSound(fetched: Fetched[], options: ItemOptions, notes: Notes, bad: BadFile[]) {
  const files = fetched.flatMap(({ images }) => images);
  return withoutBadFiles(files, options, bad, async (rest) => {
    const sound = new Set(rest);
    const own: Notes = { skipped: [], warnings: [] };
    const delivery = await deliveryOf(
      fetched.filter(({ images }) => images.every((image) => sound.has(image))),
      options,
      own,
    );
    notes.warnings.push(...own.warnings);
    return delivery;
  });
}

/**
 * Fetch the granules that the store lacks, and return each tile's as one delivery. A tile that lacks none has a delivery
 * without scenes, and one that lies outside the box or the area has none. `options.scratch` must outlive the scenes.
 */
export async function fetchDeliveries(granules: Granule[], options: ItemOptions, taking: Taking): Promise<Discovery> {
  const plans = await concurrently([...groupBy(granules, ({ tile }) => tile)], 8, async ([tile, own]) => {
    const manifest = await taking.stored(tile);
    if (manifest) await checkBoxCovers(manifest, options);
    return { manifest, pending: notHeld(own, manifest, options) };
  });
  const total = plans.reduce((sum, { pending }) => sum + pending.length, 0);
  const fetcher = new Fetcher(total, options, taking);
  const notes: Notes = { skipped: [], warnings: [] };
  const tiles: Delivery[] = [];
  for (const { manifest, pending } of plans) {
    const fetched: Fetched[] = [];
    for (const own of groupBy(pending, ({ fixedGrid }) => fixedGrid).values()) {
      fetched.push(...(await fetcher.fetchAll(own, manifest)));
    }
    const delivery =
      (await deliverSound(fetched, options, notes, fetcher.bad)) ?? (manifest && emptyDelivery(manifest));
    if (delivery) tiles.push(delivery);
  }
  const { bad } = fetcher;
  if (tiles.length === 0 && bad.length > 0) throw new VerdureError('INPUT', bad[0].reason);
  return { tiles, ...notes, ...(bad.length > 0 && { bad }) };
}

/** Delete the windows of the granules that the store now holds. The others stay, so that no run fetches them again. */
export async function dropCommitted(granules: Granule[], options: ItemOptions, { cache, stored }: Taking) {
  for (const [tile, own] of groupBy(granules, (granule) => granule.tile)) {
    const pending = new Set(notHeld(own, await stored(tile), options));
    await cache.drop(own.flatMap((granule) => (pending.has(granule) ? [] : windowKey(granule, options))));
  }
}
