import { unlink } from 'node:fs/promises';
import { codeOf } from '../errors.js';
import type { Listing } from '../monitoring/alert-state.js';
import { toGeoJson, type AlertMessage } from '../monitoring/alert.js';
import type { IsoDate } from '../raster/calendar.js';
import { deleteIfOlder, putIfNewer, updateJson } from '../store/json.js';
import { CATALOG_KEY, keysOf } from '../store/keys.js';
import type { Body, Store } from '../store/store.js';
import { REQUESTS } from '../store/tile-state.js';
import { concurrently } from '../util/concurrently.js';
import { publishedIn, revisedBy, type Manifest, type TileChange, type Tombstone } from '../window/manifest.js';
import { footprintOf } from './footprint.js';
import { followMerges } from './reviews.js';
import { catalogWith, catalogWithout, collectionOf, itemOf, type Catalog } from './stac.js';

/** A published version of one date's tile. */
export interface Revision {
  /** Stable: the same however often it is announced. */
  id: string;
  tile: string;
  date: IsoDate;
  /** 1 when first published. */
  revision: number;
  /** Whether any scene came for this date. If none did, the whole tile is filled. */
  observed: boolean;
  /** The STAC Item's key in the store. */
  item: string;
  /** The image's key. The image is deleted once superseded, unless it is the first revision. */
  image: string;
}

/** What one commit made public. */
export interface Announcement {
  tile: string;
  method: string;
  revisions: Revision[];
  alerts: AlertMessage[];
  /** Present when a store command made the commit. The id is the same however often it is announced. */
  change?: { id: string } & Pick<TileChange, 'kind' | 'removedDates'>;
}

export type Announce = (announcement: Announcement) => Promise<void>;

/** Writes the public part of the store: images, alerts, and the STAC documents that link to them. */
export class TileSink {
  constructor(
    private readonly store: Store,
    private readonly announce?: Announce,
  ) {}

  /** Store the image that `next` names for `date`. A local file is removed afterwards. */
  async moveImage(next: Manifest, date: IsoDate, body: Body): Promise<void> {
    try {
      await this.store.put(keysOf(next.tile).image(date, next.update), body, { ifAbsent: true });
    } catch (error) {
      // The key is a digest of all that went into the image, so an existing object is the same image, from an earlier try.
      if (codeOf(error) !== 'CONFLICT') throw error;
    }
    if ('file' in body) await unlink(body.file);
  }

  /** Make a committed manifest public, then announce it. Safe to repeat, and to run late. */
  async publish(manifest: Manifest, { alerts, messages }: Listing): Promise<Revision[]> {
    const { store } = this;
    const { tile, generation, method, change, since = 1 } = manifest;
    const keys = keysOf(tile);
    const footprint = await footprintOf(manifest.grid);
    const relinked = new Set(manifest.superseded.flatMap(({ images }) => images));
    const outdated = publishedIn(manifest).filter(
      ({ date, published }) => published.current === manifest.update || relinked.has(date),
    );
    const revisions = revisedBy(manifest).map(({ date, published, scenes }): Revision => {
      const { revision, current } = published;
      const [item, image] = [keys.item(date), keys.image(date, current)];
      return { id: `${tile}/${date}/${revision}`, tile, date, revision, observed: scenes.length > 0, item, image };
    });
    const hasNews = revisions.length > 0 || !!change;
    const writeItems = (): Promise<unknown> =>
      concurrently(outdated, REQUESTS, (composite) =>
        putIfNewer(store, keys.item(composite.date), generation, itemOf(manifest, composite, footprint)),
      );
    const writeAlerts = async (): Promise<void> => {
      await followMerges(store, tile, alerts);
      await putIfNewer(store, keys.alerts, generation, toGeoJson(alerts));
    };
    await concurrently(hasNews ? [writeItems, writeAlerts] : [writeItems], 2, (write) => write());
    // Only now, since it links to both.
    await putIfNewer(store, keys.collection, generation, collectionOf(manifest, footprint));
    await concurrently(change?.removedDates ?? [], REQUESTS, (date) =>
      deleteIfOlder(store, keys.item(date), generation),
    );
    if (generation === since) await updateJson<Catalog>(store, CATALOG_KEY, (catalog) => catalogWith(tile, catalog));
    if (hasNews) await this.announce?.({ tile, method, revisions, alerts: messages, ...changeOf(manifest, change) });
    return revisions;
  }

  /** Take a tile out of the catalogue, and announce its removal. Safe to repeat. */
  async withdraw(tombstone: Tombstone): Promise<void> {
    const { tile, removedDates } = tombstone;
    await updateJson<Catalog>(this.store, CATALOG_KEY, (catalog) => catalogWithout(tile, catalog));
    const change = changeOf(tombstone, { kind: 'removed', removedDates });
    await this.announce?.({ tile, method: '', revisions: [], alerts: [], ...change });
  }
}

function changeOf({ tile, generation }: Manifest | Tombstone, change?: TileChange): Pick<Announcement, 'change'> {
  return change
    ? { change: { id: `${tile}/${generation}`, kind: change.kind, removedDates: change.removedDates } }
    : {};
}
