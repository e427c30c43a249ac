import { keysOf } from '../store/keys.js';
import type { Store } from '../store/store.js';

type Check = () => Promise<void>;

/**
 * Checks that this instance still owns a tile's partition just before the tile's manifest is written.
 *
 * The conditional write already stops an instance that was frozen from overwriting the new owner's commit. But that
 * instance would then read the new manifest and retry, and its old event could replace a newer one that has no
 * production timestamp. The check closes that gap: if the new owner committed before it, the check fails, and if the
 * new owner commits after it, the write fails.
 */
export class Fence {
  /** The store to give the pipeline. */
  readonly store: Store;
  private readonly guards = new Set<{ key: string; check: Check }>();

  constructor(store: Store) {
    this.store = {
      location: store.location,
      get: (key) => store.get(key),
      getRange: (key, offset, length) => store.getRange(key, offset, length),
      list: (prefix) => store.list(prefix),
      delete: (keys) => store.delete(keys),
      put: async (key, body, condition) => {
        for (const guard of this.guards) if (guard.key === key) await guard.check();
        return store.put(key, body, condition);
      },
    };
  }

  /** Until `work` ends, `tile` commits only after `check` has resolved. */
  async during<Result>(tile: string, check: Check, work: () => Promise<Result>): Promise<Result> {
    const guard = { key: keysOf(tile).manifest, check };
    this.guards.add(guard);
    try {
      return await work();
    } finally {
      this.guards.delete(guard);
    }
  }
}
