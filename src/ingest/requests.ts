import type { IsoDate } from '../raster/calendar.js';
import type { Delivery, Scene } from '../window/delivery.js';
import type { Request } from '../window/plan.js';

/**
 * Turn all of a tile's scenes into one request, as `verdure reconstruct` does. Every date is solved using all the
 * others, and published.
 *
 * @param tile A tile from `discover`.
 * @returns A list with one request.
 * @example
 * const { tiles } = await discover(['downloads']);
 * for (const request of asArchive(tiles[0])) await pipeline.submit(request);
 */
export function asArchive(tile: Delivery): Request[] {
  return [{ ...tile, publishFrom: '', redoOnNewSettings: true }];
}

/**
 * Turn a tile's scenes into one request per date, as a live stream would deliver them and `verdure replay` does.
 *
 * @param tile A tile from `discover`.
 * @param from The first date to publish, as YYYY-MM-DD. Earlier scenes are loaded first, in one request, as history.
 * @returns The requests, in date order.
 * @example
 * const { tiles } = await discover(['downloads']);
 * for (const request of asStream(tiles[0], '2024-01-01')) await pipeline.submit(request);
 */
export function asStream(tile: Delivery, from?: IsoDate): Request[] {
  if (tile.scenes.length === 0) return [{ ...tile, publishFrom: from }];
  const byDate = new Map<IsoDate, Scene[]>();
  for (const scene of tile.scenes) {
    const date = from && scene.date < from ? 'history' : scene.date;
    byDate.set(date, [...(byDate.get(date) ?? []), scene]);
  }
  return [...byDate.values()].map((scenes) => ({ ...tile, scenes, publishFrom: from }));
}
