import type { IsoDate } from '../raster/calendar.js';
import type { Delivery, Scene } from '../window/delivery.js';
import type { Request } from '../window/plan.js';

/** A tile's whole archive as one request: every date is solved with all the others in view, and published. */
export function asArchive(tile: Delivery): Request[] {
  return [{ ...tile, publishFrom: '', redoOnNewSettings: true }];
}

/** A tile's scenes as a live stream would bring them, a request a date. Those before `from` come first, as history. */
export function asStream(tile: Delivery, from?: IsoDate): Request[] {
  const byDate = new Map<IsoDate, Scene[]>();
  for (const scene of tile.scenes) {
    const date = from && scene.date < from ? 'history' : scene.date;
    byDate.set(date, [...(byDate.get(date) ?? []), scene]);
  }
  return [...byDate.values()].map((scenes) => ({ ...tile, scenes, publishFrom: from }));
}
