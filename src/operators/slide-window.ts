import { catchError, concatMap, of, type MonoTypeOperatorFunction, type OperatorFunction } from 'rxjs';
import type { TileState } from '../store/tile-state.js';
import { planUpdate, type Plan } from '../window/plan.js';
import { EMPTY_STATS } from '../workers/stats.js';
import type { Decoded, Outcome, Planned } from './update.js';

/**
 * Places each update's scenes in its tile's window by date, and sends it through `revise` with a plan of what to
 * fill and publish. An update that changes nothing skips `revise`, and emits an `unchanged` outcome.
 */
export function slideWindow(revise: OperatorFunction<Planned, Outcome>): OperatorFunction<Decoded, Outcome> {
  return concatMap((update) => {
    const { request, scenes, previous, settings, comparison, generation } = update;
    const plan = planUpdate(request, scenes, previous?.manifest, { settings, comparison }, generation);
    if (plan) return of({ ...update, plan }).pipe(revise, markIfFailed(update.state, plan));
    return of<Outcome>({
      ...EMPTY_STATS,
      tile: request.tile,
      status: 'unchanged',
      method: settings.method,
      newest: previous?.manifest.composites.at(-1)?.date,
      revisions: [],
      alerts: [],
      alertsOmitted: 0,
      outOfRange: 0,
      seconds: update.stopwatch.seconds,
    });
  });
}

/**
 * On failure, write the attempt record again. A concurrent run with the same update id may have deleted it, which
 * would orphan the objects that this run wrote.
 */
function markIfFailed(state: TileState, { next, written }: Plan): MonoTypeOperatorFunction<Outcome> {
  return catchError(async (error: unknown) => {
    await state.begin(next, written).catch(() => undefined);
    throw error;
  });
}
