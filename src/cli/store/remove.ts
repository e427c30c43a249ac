import { removeTile } from '../../maintenance/remove.js';
import { isOwnKey } from '../../store/keys.js';
import { TileState } from '../../store/tile-state.js';
import { plural } from '../terminal.js';
import type { StoreOptions } from './options.js';
import { chooseTiles, withTools } from './tools.js';

export function runRemove(location: string, options: StoreOptions): Promise<void> {
  return withTools(location, {}, async ({ store, sink }) => {
    for (const tile of await chooseTiles(store, options)) {
      const keys = await new TileState(store, tile).listKeys();
      const own = keys.filter(isOwnKey).length;
      if (!options.dryRun) await removeTile(store, sink, tile);
      const others =
        keys.length > own ? `; ${plural(keys.length - own, 'file')} not written by Verdure left alone` : '';
      console.log(`${tile}: ${options.dryRun ? 'would be ' : ''}removed, with ${plural(own, 'object')}${others}`);
    }
  });
}
