import { create } from '@bufbuild/protobuf';
import { status } from '@grpc/grpc-js';
import { VerdureError } from '../../errors.js';
import * as api from '../../generated/verdure/v1/service_pb.js';
import type { Grid } from '../../raster/grid.js';
import { footprintOf } from '../../sinks/footprint.js';
import { listTiles, pixelAt, readManifest, readSeries } from '../../sinks/published.js';
import { keysOf } from '../../store/keys.js';
import type { Store } from '../../store/store.js';
import { REQUESTS } from '../../store/tile-state.js';
import { concurrently } from '../../util/concurrently.js';
import { publishedIn, type Manifest } from '../../window/manifest.js';
import { CallError } from './calls.js';
import { checkDates, pageSize } from './requests.js';

/** A tile's grid changes only when the tile is removed and made anew. */
const GRID_CACHE_MS = 60_000;

/** The calls that read tiles from the store. */
export class Queries {
  private readonly grids = new Map<string, Grid>();
  private gridsExpireAt = 0;

  constructor(private readonly store: Store) {}

  async listTiles(request: api.ListTilesRequest): Promise<api.ListTilesResponse> {
    const rest = (await listTiles(this.store)).filter((tile) => tile > request.pageToken).sort();
    const page = rest.slice(0, pageSize(request.pageSize));
    const tiles = await concurrently(page, REQUESTS, async (tile) => {
      const manifest = await readManifest(this.store, tile);
      return manifest ? [await this.readStatus(manifest)] : [];
    });
    const nextPageToken = page.length < rest.length ? page.at(-1) : '';
    return create(api.ListTilesResponseSchema, { tiles: tiles.flat(), nextPageToken });
  }

  async getSeries(request: api.GetSeriesRequest): Promise<api.GetSeriesResponse> {
    const { longitude, latitude, fromDate, toDate } = request;
    if (!(Math.abs(longitude) <= 180 && Math.abs(latitude) <= 90)) {
      throw new VerdureError('INPUT', 'Give a longitude from -180 to 180 and a latitude from -90 to 90.');
    }
    checkDates(request);
    const tile = request.tile || (await this.findTileAt(longitude, latitude));
    const manifest = tile ? await readManifest(this.store, tile) : undefined;
    const pixel = manifest && (await pixelAt(manifest, longitude, latitude));
    if (!pixel) {
      const cause = `No tile${tile ? ` ${tile}` : ''} covers longitude ${longitude}, latitude ${latitude}.`;
      throw new CallError(status.NOT_FOUND, `${cause} ListTiles gives each tile's extent.`);
    }
    const which = request.firstRevision ? 'first' : 'current';
    const rows = await readSeries(this.store, manifest, pixel, { which, from: fromDate, to: toDate || undefined });
    const values = rows.map(({ date, ...bands }) => {
      const present = Object.entries(bands).filter((band): band is [string, number] => band[1] !== null);
      return { date, bands: Object.fromEntries(present) };
    });
    return create(api.GetSeriesResponseSchema, { tile, column: pixel[0], row: pixel[1], values });
  }

  private async findTileAt(longitude: number, latitude: number): Promise<string | undefined> {
    if (performance.now() > this.gridsExpireAt) {
      this.grids.clear();
      this.gridsExpireAt = performance.now() + GRID_CACHE_MS;
    }
    const found = await concurrently(await listTiles(this.store), REQUESTS, async (tile) => {
      const grid = this.grids.get(tile) ?? (await readManifest(this.store, tile))?.grid;
      if (grid) this.grids.set(tile, grid);
      return grid && (await pixelAt({ grid } as Manifest, longitude, latitude)) ? [tile] : [];
    });
    const tiles = found.flat();
    if (tiles.length < 2) return tiles[0];
    throw new VerdureError(
      'INPUT',
      `That point lies in the tiles ${tiles.slice(0, 10).join(', ')}. Set "tile" to one.`,
    );
  }

  private async readStatus(manifest: Manifest): Promise<api.TileStatus> {
    const { tile, product, index, method, generation, grid } = manifest;
    const published = publishedIn(manifest);
    return create(api.TileStatusSchema, {
      ...{ tile, product, index, method, generation, width: grid.width, height: grid.height },
      bbox: (await footprintOf(grid))?.bbox,
      firstDate: published.at(0)?.date,
      newestDate: manifest.composites.at(-1)?.date,
      publishedDates: published.length,
      missingDates: published.filter(({ scenes }) => scenes.length === 0).length,
      collection: `${this.store.location}/${keysOf(tile).collection}`,
    });
  }
}
