import { concatMap, type OperatorFunction } from 'rxjs';
import { addStats, EMPTY_STATS } from '../workers/stats.js';
import type { Outcome, Tracked } from './update.js';

/** Emits each committed update's outcome, once its items are written, it is announced, and what it replaced is gone. */
export function publish(): OperatorFunction<Tracked, Outcome> {
  return concatMap(
    async ({
      plan: { next },
      state,
      sink,
      stopwatch,
      report,
      stats,
      tracked,
      outOfRange,
      checks,
    }): Promise<Outcome> => {
      const revisions = await sink.publish(next, tracked);
      // Only now does no item link to the old images.
      await state.finish(next);
      await state.sweep(next, await state.attempts());
      stopwatch.lap('publish');
      report('publish', 1);
      return {
        ...addStats(stats, { ...EMPTY_STATS, seconds: stopwatch.seconds }),
        tile: next.tile,
        status: 'updated',
        method: next.method,
        newest: next.composites.at(-1)?.date,
        revisions,
        alerts: tracked.alerts,
        alertsOmitted: tracked.omitted,
        outOfRange,
        checks,
      };
    },
  );
}
