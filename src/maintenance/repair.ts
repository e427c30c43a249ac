import { codeOf } from '../errors.js';
import { finishEarlierWork } from '../operators/restore.js';
import type { InternalPipeline } from '../pipeline.js';
import { catalogWith, catalogWithout, type Catalog } from '../sinks/stac.js';
import type { TileSink } from '../sinks/tiles.js';
import { encodeJson, generationOfDocument, parseJson, unchangedSince } from '../store/json.js';
import { CATALOG_KEY } from '../store/keys.js';
import type { Store, StoredObject } from '../store/store.js';
import { REQUESTS, TileState } from '../store/tile-state.js';
import { concurrently } from '../util/concurrently.js';
import type { Problem } from './problem.js';

export interface Tools {
  store: Store;
  sink: TileSink;
  pipeline: InternalPipeline;
}

/** Apply the remedies of a tile's problems. Verify it again afterwards to learn what is left. */
export async function repairTile({ store, sink, pipeline }: Tools, tile: string, problems: Problem[]): Promise<void> {
  const state = new TileState(store, tile);
  const has = (kind: Problem['remedy']['kind']): boolean => problems.some(({ remedy }) => remedy.kind === kind);

  // Documents come first, since an update cannot write over one that is not valid JSON.
  await concurrently(problems, REQUESTS, async ({ key, remedy }) => {
    if (remedy.kind !== 'document') return;
    const { content, generation } = remedy;
    await replace(store, key, (stored) =>
      generationOfDocument(stored) > generation ? undefined : { ...content, 'verdure:generation': generation },
    );
  });
  if (has('catalog')) {
    const edit = (await state.read()) ? catalogWith : catalogWithout;
    await replace(store, CATALOG_KEY, (stored) => edit(tile, stored && parseJson<Catalog>(stored.bytes)));
  }
  if (has('none')) return;
  if (has('finish')) await finishEarlierWork({ state, sink });
  const lost = problems.flatMap(({ remedy }) => (remedy.kind === 'amend' ? remedy.id : []));
  if (lost.length > 0) await pipeline.amend(tile, { kind: 'repaired', lost: [...new Set(lost)] });
}

/** Write a document over whatever is there, which may be damaged. Undefined from `change` leaves it. */
async function replace(
  store: Store,
  key: string,
  change: (stored?: StoredObject) => object | undefined,
): Promise<void> {
  const stored = await store.get(key);
  const next = change(stored);
  if (!next) return;
  await store.put(key, encodeJson(next), unchangedSince(stored)).catch((error: unknown) => {
    if (codeOf(error) !== 'CONFLICT') throw error;
    return replace(store, key, change);
  });
}
