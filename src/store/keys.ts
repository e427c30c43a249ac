import { VerdureError } from '../errors.js';
import type { IsoDate } from '../raster/calendar.js';

export const CATALOG_KEY = 'catalog.json';

export const TILES_PREFIX = '.state/tiles/';

const OWN_PUBLIC_KEY = /^[^/]+\/(collection\.json|alerts\.geojson|\d{4}-\d\d-\d\d\/(item\.json|\d+-[\da-f]{12}\.tif))$/;

/** Whether Verdure wrote this key of a tile. A user's own files, such as a GIS's sidecars, are never deleted. */
export const isOwnKey = (key: string): boolean => key.startsWith(TILES_PREFIX) || OWN_PUBLIC_KEY.test(key);

/** The generation of the update that wrote an image, a state object or an attempt record. */
export function generationInKey(key: string): number | undefined {
  const match = /\/(\d+)-[\da-f]{12}(\.tif|\.json|\/[^/]+\.\d+)$/.exec(key);
  return match ? Number(match[1]) : undefined;
}

export const isTileId = (tile: string): boolean =>
  /^[A-Za-z0-9][\w.-]{0,63}$/.test(tile) && tile.toLowerCase() !== CATALOG_KEY;

/** Where a tile's objects lie. `update` is the id of the update that wrote the object. */
export function keysOf(tile: string) {
  if (!isTileId(tile)) {
    const rule = 'Use up to 64 letters, digits, "_", "." and "-", starting with a letter or digit.';
    throw new VerdureError('INPUT', `${JSON.stringify(tile.slice(0, 80))} cannot be a tile id. ${rule}`);
  }
  const state = `${TILES_PREFIX}${tile}`;
  return {
    public: `${tile}/`,
    state: `${state}/`,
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
