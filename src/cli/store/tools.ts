import { VerdureError } from '../../errors.js';
import type { Tools } from '../../maintenance/repair.js';
import { findAllTiles, tilesInCatalog } from '../../maintenance/tiles.js';
import { createInternalPipeline } from '../../pipeline.js';
import { TileSink, type Announce } from '../../sinks/tiles.js';
import { leaveNotice } from '../../store/notices.js';
import { openStore } from '../../store/open.js';
import type { Store } from '../../store/store.js';
import { firstAndCount } from '../../util/collections.js';
import { tuneEngine } from '../engine.js';
import { statedSettings, type RunOptions } from '../run-options.js';
import { ProgressBar } from '../terminal.js';
import type { StoreOptions } from './options.js';

/** Lend a store command its store, and a pipeline that leaves its announcements there for the service. */
export async function withTools(location: string, options: RunOptions, use: (tools: Tools) => Promise<void>) {
  tuneEngine();
  const store = await openStore(location);
  const announce: Announce = (announcement) => leaveNotice(store, announcement);
  const settings = statedSettings(options);
  const pipeline = createInternalPipeline({ store, settings, workers: options.workers, announce, cacheMegabytes: 0 });
  const bar = new ProgressBar();
  pipeline.progress.subscribe(({ tile, stage, done }) => (stage === 'solve' ? bar.show(done, tile) : bar.clear()));
  // Leaving through exit() removes the scratch folders. The store is whole at every moment.
  process.once('SIGINT', () => process.exit(130));
  try {
    await use({ store, sink: new TileSink(store, announce), pipeline });
  } finally {
    await pipeline.close();
  }
}

/** The tiles that a command is to work on. Throws `USAGE` rather than guess. */
export async function chooseTiles(store: Store, { tile: named, all }: StoreOptions): Promise<string[]> {
  const listed = await tilesInCatalog(store);
  if (named?.every((tile) => listed.includes(tile))) return [...new Set(named)];
  const known = listed.length > 0 && !named ? listed : await findAllTiles(store);
  const list = known.length > 20 ? firstAndCount(known) : known.join(', ');
  const unknown = named?.find((tile) => !known.includes(tile));
  if (unknown) throw new VerdureError('USAGE', `${store.location} has no tile "${unknown}". It has ${list}.`);
  if (named ?? (all || known.length === 1)) return named ?? known;
  throw new VerdureError('USAGE', `${store.location} has several tiles: ${list}. Say which with --tile.`);
}
