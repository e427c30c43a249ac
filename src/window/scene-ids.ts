import { sameGround } from '../raster/align.js';
import type { Delivery } from './delivery.js';
import type { Manifest } from './manifest.js';

/** Finds a store's tiles. */
export interface TileLookup {
  list(): Promise<string[]>;
  read(tile: string): Promise<Manifest | undefined>;
}

/**
 * Give each delivery the id that its tile already has in the store. An id that is made from the words of paths depends
 * on what else the inputs hold: `north/` alone is `area`, and beside `south/` it is `north`. So a delivery takes the
 * id of a stored tile of the same ground and product, if its own words could have made that id.
 */
export async function withStoredIds(tiles: Delivery[], store: TileLookup): Promise<Delivery[]> {
  const taken = new Set(tiles.map(({ tile }) => tile));
  let stored: string[] | undefined;

  async function storedId({ tile, idWords, product, index, grid }: Delivery): Promise<string> {
    const holds = async (id: string): Promise<boolean> => {
      const manifest = await store.read(id);
      return manifest?.product === product && manifest.index === index && sameGround(manifest.grid, grid);
    };
    if (!idWords || (await holds(tile))) return tile;
    stored ??= await store.list();
    for (const id of stored) {
      const fits = id.split('-').every((word) => idWords.includes(word));
      if (fits && !taken.has(id) && (await holds(id))) return id;
    }
    return tile;
  }

  const renamed: Delivery[] = [];
  for (const delivery of tiles) {
    const tile = await storedId(delivery);
    taken.add(tile);
    renamed.push({ ...delivery, tile });
  }
  return renamed;
}
