import { deleteIfOlder } from '../store/json.js';
import { generationInKey, isOwnKey, keysOf } from '../store/keys.js';
import type { Store } from '../store/store.js';
import { TileState } from '../store/tile-state.js';
import { publishedIn } from '../window/manifest.js';

/**
 * Find, and unless `isDryRun` delete, a tile's objects that its manifest does not name and no update can still commit.
 * Returns their keys.
 */
export async function deleteLeftovers(store: Store, tile: string, isDryRun: boolean): Promise<string[]> {
  const [state, keys] = [new TileState(store, tile), keysOf(tile)];
  // List first: whatever an update commits after that is in the manifest, or is not in the list.
  const listed = await state.listKeys();
  const manifest = (await state.read())?.manifest;
  if (!manifest) return [];
  const named = new Set([
    ...state.objectsOf(manifest).map(({ key }) => key),
    ...publishedIn(manifest).flatMap(({ date, published: { first, current } }) => [
      keys.item(date),
      keys.image(date, first),
      keys.image(date, current),
    ]),
    keys.attempt(manifest.update),
  ]);
  // Until an update is finished, Items may still link to the images that it replaces.
  const unnamed = listed.includes(keys.attempt(manifest.update)) ? [] : listed.filter((key) => !named.has(key));
  const objects = unnamed.filter((key) => isOwnKey(key) && (generationInKey(key) ?? Infinity) <= manifest.generation);
  const items = unnamed.filter((key) => isOwnKey(key) && key.endsWith('/item.json'));
  if (!isDryRun) {
    for (const key of items) await deleteIfOlder(store, key, manifest.generation + 1);
    await store.delete(objects);
  }
  return [...items, ...objects];
}
