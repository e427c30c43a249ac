import { catchError, of, type Observable } from 'rxjs';
import type { Plan } from '../window/plan.js';
import type { SceneReport } from '../window/scene-report.js';
import { EMPTY_STATS } from '../workers/stats.js';
import { commit } from './commit.js';
import { encode } from './encode.js';
import { publish } from './publish.js';
import { solveBlocks } from './solve-blocks.js';
import { track } from './track.js';
import type { Outcome, Planned, Restored } from './update.js';

export const NO_CHECKS: SceneReport = { setAside: [], notes: [], dateJump: false };

/**
 * Carries out a plan, and emits its outcome. With no plan, the outcome is `unchanged`.
 * Recovery after a crash depends on the steps writing in this order.
 */
export function runPlan(update: Omit<Planned, 'plan'>, plan: Plan | undefined): Observable<Outcome> {
  if (!plan) return of(unchanged(update, update.checks));
  return of({ ...update, plan }).pipe(
    solveBlocks(),
    track(),
    encode(),
    commit(),
    publish(),
    catchError(async (error: unknown) => {
      // Write the attempt record again. A concurrent run with the same update id may have deleted it, which would
      // orphan the objects that this run wrote.
      await update.state.begin(plan.next, plan.written).catch(() => undefined);
      throw error;
    }),
  );
}

export function unchanged({ tile, settings, previous, stopwatch }: Restored, checks = NO_CHECKS): Outcome {
  return {
    ...EMPTY_STATS,
    tile,
    status: 'unchanged',
    method: settings.method,
    newest: previous?.manifest.composites.at(-1)?.date,
    revisions: [],
    alerts: [],
    alertsOmitted: 0,
    outOfRange: 0,
    checks,
    seconds: stopwatch.seconds,
  };
}
