import { VerdureError } from '../errors.js';
import { tilesIn, type Catalog } from '../sinks/stac.js';
import { parseJson } from '../store/json.js';
import { CATALOG_KEY, isTileId, TILES_PREFIX } from '../store/keys.js';
import type { Store } from '../store/store.js';

/** The tiles that the catalogue links to. None when it is missing or damaged. */
export async function tilesInCatalog(store: Store): Promise<string[]> {
  const object = await store.get(CATALOG_KEY);
  return tilesIn(object && parseJson<Catalog>(object.bytes));
}

/** Every tile that the catalogue or the state knows, removed ones included. Throws `USAGE` if this is no store. */
export async function findAllTiles(store: Store): Promise<string[]> {
  const inState = (await store.list(TILES_PREFIX)).map((key) => key.slice(TILES_PREFIX.length).split('/')[0]);
  const tiles = [...new Set([...(await tilesInCatalog(store)), ...inState])].filter(isTileId).sort();
  if (tiles.length > 0) return tiles;
  throw new VerdureError('USAGE', `${store.location} holds no tile. Give the folder or prefix that has catalog.json.`);
}
