import { concatMap, type MonoTypeOperatorFunction } from 'rxjs';
import type { Tracked } from './update.js';

/** Emits each update once its manifest is written. Fails with `CONFLICT` if another run got there first. */
export function commit(): MonoTypeOperatorFunction<Tracked> {
  return concatMap(async (update) => {
    await update.state.commit({ ...update.plan.next, condition: update.stats.condition }, update.previous);
    update.stopwatch.lap('commit');
    return update;
  });
}
