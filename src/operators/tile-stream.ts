import pLimit from 'p-limit';
import { defer, lastValueFrom, of, type OperatorFunction } from 'rxjs';
import { TileSink, type Announce } from '../sinks/tiles.js';
import { HeldTiles, type HeldTile } from '../store/held-tiles.js';
import type { Store } from '../store/store.js';
import { TileState } from '../store/tile-state.js';
import { withScratch } from '../util/scratch.js';
import { Stopwatch } from '../workers/stats.js';
import { perTile, type Bounds } from './per-tile.js';
import { retryLostRace } from './retry-lost-race.js';
import type { Outcome, Progress, Update } from './update.js';

/** A request or an amendment: its tile, the steps that it takes, and who is told how it ended. */
export interface TileJob {
  tile: string;
  /** They emit the outcome, or nothing if they find that they do not apply. */
  steps: OperatorFunction<Update, Outcome>;
  /** Set when the steps write no scratch file, and so need no folder. */
  readsOnly?: boolean;
  /** A small tile takes none of the places of large tiles and their blocks. */
  isSmall?: boolean;
  resolve: (outcome: Outcome | undefined) => void;
  reject: (error: unknown) => void;
}

export interface StreamContext extends Pick<Update, 'workers' | 'blockSlots'>, Bounds {
  store: Store;
  announce: Announce | undefined;
  /** The most bytes to hold between updates, over all tiles. */
  budget: number;
  stated: (tile: string, method: string | undefined) => ReturnType<Update['stated']>;
  report: (progress: Progress) => void;
}

/**
 * Splits the jobs into one stream for each tile, and emits as each job ends. A tile's stream holds its manifest, its
 * decoded window and its model from one job to the next, within the budget. A job that loses a race starts again from
 * the winner's manifest. A job that fails is rejected, and the streams go on.
 */
export function tileStream(context: StreamContext): OperatorFunction<TileJob, void> {
  return (jobs) =>
    defer(() => {
      const tiles = new HeldTiles(context.budget);
      const run = (job: TileJob): Promise<Outcome | undefined> =>
        tiles.use(job.tile, (held) => lastValueFrom(defer(() => attempt(job, held, context)).pipe(retryLostRace())));
      return jobs.pipe(perTile((job) => run(job).then(job.resolve, job.reject), context));
    });
}

function attempt(
  { tile, steps, readsOnly, isSmall }: TileJob,
  held: HeldTile,
  context: StreamContext,
): Promise<Outcome | undefined> {
  const { store, announce, workers, blockSlots } = context;
  const run = (scratch: string): Promise<Outcome | undefined> => {
    const update: Update = {
      tile,
      stated: (method) => context.stated(tile, method),
      state: new TileState(store, tile, held),
      held,
      sink: new TileSink(store, announce),
      workers,
      blockSlots: isSmall ? pLimit(1) : blockSlots,
      scratch,
      stopwatch: new Stopwatch(),
      report: (stage, done) => context.report({ tile, stage, done }),
    };
    return lastValueFrom(of(update).pipe(steps), { defaultValue: undefined });
  };
  return readsOnly ? run('') : withScratch(run);
}
