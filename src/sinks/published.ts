/** Reading back what the sinks wrote. */
import { codeOf, REPAIR, VerdureError } from '../errors.js';
import { fromGeoJson, type Alert, type AlertCollection } from '../monitoring/alert.js';
import { BANDS, type BandName } from '../raster/bands.js';
import type { IsoDate } from '../raster/calendar.js';
import { NODATA } from '../raster/cube.js';
import { loadProjection } from '../raster/projection.js';
import { ImageReader } from '../store/image-reader.js';
import { getJson } from '../store/json.js';
import { CATALOG_KEY, keysOf } from '../store/keys.js';
import type { Store } from '../store/store.js';
import { REQUESTS, TileState } from '../store/tile-state.js';
import { concurrently } from '../util/concurrently.js';
import { publishedIn, type Manifest } from '../window/manifest.js';
import { tilesIn, type Catalog } from './stac.js';

/** Which revision of a date: the current one, or the one first published. */
export type RevisionChoice = 'current' | 'first';

/** One date of a pixel, each band scaled to its unit, and null where it has no value. */
export type SeriesRow = { date: IsoDate } & Record<BandName, number | null>;

export async function listTiles(store: Store): Promise<string[]> {
  return tilesIn((await getJson<Catalog>(store, CATALOG_KEY))?.value);
}

export async function readManifest(store: Store, tile: string): Promise<Manifest | undefined> {
  return (await new TileState(store, tile).read())?.manifest;
}

export async function readAlerts(store: Store, tile: string): Promise<Alert[]> {
  const stored = await getJson<AlertCollection>(store, keysOf(tile).alerts);
  return stored ? fromGeoJson(stored.value) : [];
}

/** Open a published date's image for `use`. If an update replaces it meanwhile, `use` is run again on the new one. */
export async function withImage<Result>(
  store: Store,
  manifest: Manifest,
  date: IsoDate,
  which: RevisionChoice,
  use: (image: ImageReader) => Promise<Result>,
): Promise<Result> {
  const update = manifest.composites.find((composite) => composite.date === date)?.published?.[which];
  if (!update) throw new VerdureError('INPUT', `Tile ${manifest.tile} has published nothing for ${date}.`);
  const key = keysOf(manifest.tile).image(date, update);
  try {
    return await use(await ImageReader.open(store, key));
  } catch (cause) {
    if (codeOf(cause) !== 'CONFLICT') throw cause;
    const newer = await readManifest(store, manifest.tile);
    if (newer && newer.update !== manifest.update) return withImage(store, newer, date, which, use);
    throw new VerdureError('STATE', `${store.location}/${key} is missing. ${REPAIR}`, { cause });
  }
}

/** The pixel of a tile that holds a point, if any does. */
export async function pixelAt({ grid }: Manifest, lon: number, lat: number): Promise<[number, number] | undefined> {
  const [x, y] = (await loadProjection(grid))?.toPixel(lon, lat).map(Math.floor) ?? [NaN, NaN];
  return x >= 0 && x < grid.width && y >= 0 && y < grid.height ? [x, y] : undefined;
}

/** Every band of one pixel, for each published date from `from` to `to`. */
export function readSeries(
  store: Store,
  manifest: Manifest,
  [x, y]: [number, number],
  { which = 'current', from = '', to = '9999' }: { which?: RevisionChoice; from?: IsoDate; to?: IsoDate } = {},
): Promise<SeriesRow[]> {
  const dates = publishedIn(manifest).flatMap(({ date }) => (date >= from && date <= to ? date : []));
  return concurrently(dates, REQUESTS, (date) =>
    withImage(store, manifest, date, which, async (image) => {
      const values = BANDS.map(async ({ name, scale }) => {
        const [raw] = await image.read(name, { x, y, width: 1, height: 1 });
        return [name, raw === NODATA ? null : raw / Math.round(1 / scale)];
      });
      return { date, ...Object.fromEntries(await Promise.all(values)) } as SeriesRow;
    }),
  );
}
