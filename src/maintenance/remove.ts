import { defer, lastValueFrom } from 'rxjs';
import { codeOf } from '../errors.js';
import { finishEarlierWork } from '../operators/restore.js';
import { retryLostRace } from '../operators/retry-lost-race.js';
import { reviewsKey } from '../sinks/reviews.js';
import type { TileSink } from '../sinks/tiles.js';
import { generationInKey, keysOf } from '../store/keys.js';
import type { Store } from '../store/store.js';
import { TileState } from '../store/tile-state.js';
import { FORMAT, publishedIn, type Head, type Tombstone } from '../window/manifest.js';

/**
 * Delete a tile, even one whose manifest is damaged or missing. The commit is a tombstone in the manifest's place.
 * After a crash, any run on the tile finishes the removal.
 */
export async function removeTile(store: Store, sink: TileSink, tile: string): Promise<void> {
  const state = new TileState(store, tile);
  const begin = async (): Promise<void> => {
    const version = (await store.get(keysOf(tile).manifest))?.version;
    const { manifest, tombstone } = await state.readHead().catch((error: unknown): Head => {
      if (codeOf(error) !== 'STATE') throw error;
      return {};
    });
    if (tombstone) return;
    const inKeys = (await state.listKeys()).reduce((last, key) => Math.max(last, generationInKey(key) ?? 0), 0);
    const generation = Math.max(manifest?.generation ?? 0, inKeys) + 1;
    const removedDates = manifest ? publishedIn(manifest).map(({ date }) => date) : [];
    const next: Tombstone = { format: FORMAT, tile, generation, removal: 'begun', removedDates };
    await state.commit(next, version);
  };
  const finish = async (): Promise<unknown> => (await state.readHead()).tombstone && finishEarlierWork({ state, sink });
  for (const step of [begin, finish]) await lastValueFrom(defer(step).pipe(retryLostRace()));
  await store.delete([reviewsKey(tile)]);
}
