import { VerdureError } from '../errors.js';
import type { IsoDate } from '../raster/calendar.js';

export const CATALOG_KEY = 'catalog.json';

export const isTileId = (tile: string): boolean =>
  /^[A-Za-z0-9][\w.-]{0,63}$/.test(tile) && tile.toLowerCase() !== CATALOG_KEY;

/** Where a tile's objects lie. `update` is the id of the update that wrote the object. */
export function keysOf(tile: string) {
  if (!isTileId(tile)) {
    const rule = 'Use up to 64 letters, digits, "_", "." and "-", starting with a letter or digit.';
    throw new VerdureError('INPUT', `${JSON.stringify(tile.slice(0, 80))} cannot be a tile id. ${rule}`);
  }
  const state = `.state/tiles/${tile}`;
  return {
    collection: `${tile}/collection.json`,
    alerts: `${tile}/alerts.geojson`,
    item: (date: IsoDate) => `${tile}/${date}/item.json`,
    image: (date: IsoDate, update: string) => `${tile}/${date}/${update}.tif`,
    manifest: `${state}/manifest.json`,
    attempts: `${state}/attempts/`,
    attempt: (update: string) => `${state}/attempts/${update}.json`,
    stateObject: (name: string, update: string, block: number) => `${state}/${update}/${name}.${block}`,
  };
}
