import { catchError, of, type Observable } from 'rxjs';
import type { Manifest } from '../window/manifest.js';
import type { Plan } from '../window/plan.js';
import type { SceneReport } from '../window/scene-report.js';
import { EMPTY_STATS } from '../workers/stats.js';
import { commit } from './commit.js';
import { encode } from './encode.js';
import { publish } from './publish.js';
import { sideBySide } from './side-by-side.js';
import { solveBlocks } from './solve-blocks.js';
import { track } from './track.js';
import type { Outcome, Planned, Restored, Update } from './update.js';

export const NO_CHECKS: SceneReport = { setAside: [], notes: [], dateJump: false };

/**
 * Carries out a plan, and emits its outcome. With no plan, the outcome is `unchanged`.
 * Recovery after a crash depends on the steps writing in this order.
 */
export function runPlan(update: Omit<Planned, 'plan'>, plan: Plan | undefined): Observable<Outcome> {
  if (!plan) return of(unchanged(update, update.checks));
  return of({ ...update, plan }).pipe(
    solveBlocks(),
    sideBySide(track(), encode()),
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
  return unchangedTile({ tile, stopwatch }, settings.method, previous?.manifest, checks);
}

export function unchangedTile(
  { tile, stopwatch }: Pick<Update, 'tile' | 'stopwatch'>,
  method: string,
  manifest: Manifest | undefined,
  checks = NO_CHECKS,
): Outcome {
  return {
    tile,
    status: 'unchanged',
    method,
    newest: manifest?.composites.at(-1)?.date,
    revisions: [],
    alerts: [],
    alertsOmitted: 0,
    outOfRange: 0,
    checks,
    ...EMPTY_STATS,
    seconds: stopwatch.seconds,
  };
}
