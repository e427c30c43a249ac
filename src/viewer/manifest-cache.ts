import { overviewSizes } from '../raster/cog/overviews.js';
import { crsName } from '../raster/crs.js';
import { loadProjection, type Projection } from '../raster/projection.js';
import { readManifest } from '../sinks/published.js';
import { isTileId, keysOf } from '../store/keys.js';
import type { Store } from '../store/store.js';
import { publishedIn, type Manifest } from '../window/manifest.js';
import type { TileInfo } from './contract.js';
import { Refusal } from './refusal.js';

const FRESH_MS = 1000;
const MAX_TILES = 32;
const METRES_PER_DEGREE = 111_195;

export interface OpenTile {
  manifest: Manifest;
  projection?: Projection;
  info: TileInfo;
}

/** Caches recently requested tiles for a second, so that the many requests of one map share one manifest read. */
export class ManifestCache {
  private readonly recent = new Map<string, { at: number; reading: Promise<OpenTile> }>();

  constructor(private readonly store: Store) {}

  /**
   * A cached entry older than `generation` is read again. The page may have seen that generation on another instance.
   */
  async open(tile: string, generation = 0): Promise<OpenTile> {
    const cached = this.recent.get(tile);
    if (cached && performance.now() - cached.at < FRESH_MS) {
      const open = await cached.reading;
      if (open.manifest.generation >= generation) return open;
    }
    const reading = this.read(tile);
    this.recent.delete(tile);
    this.recent.set(tile, { at: performance.now(), reading });
    if (this.recent.size > MAX_TILES) this.recent.delete(this.recent.keys().next().value!);
    return reading;
  }

  private async read(tile: string): Promise<OpenTile> {
    const manifest = isTileId(tile) ? await readManifest(this.store, tile) : undefined;
    if (!manifest) throw new Refusal(404, 'The store has no such tile.');
    const { grid, generation, index, method } = manifest;
    // The collection is written after the manifest and the alerts, so its version tells when new alerts can be read.
    const [projection, collection] = await Promise.all([loadProjection(grid), this.store.get(keysOf(tile).collection)]);
    const info: TileInfo = {
      ...{ tile, generation, index, method, width: grid.width, height: grid.height },
      alertsVersion: collection?.version ?? '',
      crs: crsName(grid.crs),
      aspect: projection ? -grid.step[1] / Math.abs(grid.step[0]) : 1,
      metres: (projection && metresAcross(projection, grid.width / 2, grid.height / 2)) || null,
      overviews: overviewSizes(grid).length,
      dates: publishedIn(manifest).map(({ date, published, scenes }) => ({
        date,
        revision: published.revision,
        observed: scenes.length > 0,
      })),
    };
    return { manifest, projection, info };
  }
}

function metresAcross(projection: Projection, column: number, row: number): number {
  const [[lon, lat], [nextLon, nextLat]] = [projection.toLonLat(column, row), projection.toLonLat(column + 1, row)];
  const east = ((nextLon - lon + 540) % 360) - 180;
  return METRES_PER_DEGREE * Math.hypot(east * Math.cos((lat * Math.PI) / 180), nextLat - lat);
}
