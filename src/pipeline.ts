import pLimit from 'p-limit';
import { lastValueFrom, Subject, type Observable, type OperatorFunction } from 'rxjs';
import { VerdureError } from './errors.js';
import { amendTile } from './operators/amend-tile.js';
import { perTile } from './operators/per-tile.js';
import { skipIfHeld } from './operators/skip-if-held.js';
import { tileStream, type TileJob } from './operators/tile-stream.js';
import { updateTile } from './operators/update-tile.js';
import type { Outcome, Progress } from './operators/update.js';
import { checkSettings, type Settings } from './settings.js';
import type { Announce } from './sinks/tiles.js';
import type { Store } from './store/store.js';
import { removeSpareFolders } from './util/scratch.js';
import { Pool } from './util/worker-pool.js';
import type { Amendment } from './window/amend.js';
import type { Manifest } from './window/manifest.js';
import type { Request } from './window/plan.js';
import { isSmallTile } from './window/small-tiles.js';
import type { Workers } from './workers/worker.js';

const CAPACITY = 1024;
const DEFAULT_CACHE_MEGABYTES = 256;

export interface PipelineOptions {
  store: Store;
  /**
   * The same for all tiles, or chosen by a tile's id and the method that it has so far.
   * What is left out stays as the tile has it, and is the default for a new tile.
   */
  settings?: Partial<Settings> | ((tile: string, method?: string) => Partial<Settings>);
  /** Worker threads. By default one a core, up to 8. Results do not depend on it. */
  workers?: number;
  /** The most memory in which tiles' windows are held between updates: 256 by default. Results do not depend on it. */
  cacheMegabytes?: number;
  /** Called after each commit's items are written. After a failure or a crash it is called again, with the same ids. */
  announce?: Announce;
}

export interface Pipeline {
  /**
   * Resolves once the request is committed, published and announced. Requests of a tile are taken in the order given.
   * A failure concerns this request alone: the store is left whole, and the pipeline goes on.
   */
  submit(request: Request): Promise<Outcome>;
  /** The same as an RxJS operator. It fails at the first failure, or when over 1024 requests are waiting. */
  reconstruct(): OperatorFunction<Request, Outcome>;
  progress: Observable<Progress>;
  /** Wait for the requests submitted, then stop the workers. */
  close(): Promise<void>;
}

/**
 * Join the operators to a store and a pool of workers. Every command runs on this.
 *
 * @param options The store to publish to, and optionally the settings, the worker count and a listener for commits.
 * @returns A pipeline, whose worker threads keep the process alive until `close()`.
 * @example
 * const pipeline = createPipeline({ store: await openStore('store'), settings: { method: 'swtsa' } });
 * const { tiles } = await discover(['downloads']);
 * for (const request of tiles.flatMap(asArchive)) await pipeline.submit(request);
 * await pipeline.close();
 */
export function createPipeline(options: PipelineOptions): Pipeline {
  return createInternalPipeline(options);
}

/** What the store commands and the service need beyond the library's pipeline. It is done in turn with a tile's requests. */
export interface InternalPipeline extends Pipeline {
  amend(tile: string, amendment: Amendment): Promise<Outcome>;
  /** An `unchanged` outcome if the tile's manifest passes `isHeld`, and otherwise undefined. */
  skipIfHeld(tile: string, isHeld: (manifest: Manifest) => boolean): Promise<Outcome | undefined>;
}

export function createInternalPipeline({ store, settings, announce, ...options }: PipelineOptions): InternalPipeline {
  if (typeof settings !== 'function') checkSettings(settings);
  const workers: Workers = new Pool('workers/worker.js', options.workers);
  const progress = new Subject<Progress>();
  const bounds = { concurrency: 2 * workers.size, capacity: CAPACITY };
  const queue = new Subject<TileJob>();
  const stream = tileStream({
    ...bounds,
    store,
    announce,
    workers,
    // Two blocks for each worker, so that one's state is fetched or stored while the other is solved.
    blockSlots: pLimit(2 * workers.size),
    budget: (options.cacheMegabytes ?? DEFAULT_CACHE_MEGABYTES) * 2 ** 20,
    stated: (tile, method) => (typeof settings === 'function' ? settings(tile, method) : settings) ?? {},
    report: (news) => progress.next(news),
  });
  const drained = lastValueFrom(queue.pipe(stream), { defaultValue: undefined });
  // Admit only half the capacity: a caller gets its answer just before its place in the queue is freed, and may submit
  // again at once.
  const room = pLimit(CAPACITY / 2);
  const pending = new Set<Promise<unknown>>();
  let closed = false;

  function enqueue(job: Omit<TileJob, 'resolve' | 'reject'>): Promise<Outcome | undefined> {
    if (closed) return Promise.reject(new VerdureError('USAGE', 'The pipeline is closed.'));
    const outcome = room(
      () => new Promise<Outcome | undefined>((resolve, reject) => queue.next({ ...job, resolve, reject })),
    );
    const forget = (): boolean => pending.delete(outcome);
    pending.add(outcome);
    outcome.then(forget, forget);
    return outcome;
  }

  const submit = async (request: Request): Promise<Outcome> =>
    (await enqueue({ tile: request.tile, steps: updateTile(request), isSmall: isSmallTile(request) }))!;

  return {
    submit,
    amend: async (tile, amendment) => (await enqueue({ tile, steps: amendTile(amendment) }))!,
    skipIfHeld: (tile, isHeld) => enqueue({ tile, steps: skipIfHeld(isHeld), readsOnly: true }),
    reconstruct: () => perTile(submit, bounds),
    progress: progress.asObservable(),
    async close() {
      closed = true;
      await Promise.allSettled(pending);
      queue.complete();
      await drained;
      progress.complete();
      removeSpareFolders();
      await workers.close();
    },
  };
}
