import { concatMap, type MonoTypeOperatorFunction } from 'rxjs';
import { MODEL_OBJECT } from '../window/manifest.js';
import type { Tracked } from './update.js';

/** Emits each update once its manifest is written. Fails with `CONFLICT` if another run got there first. */
export function commit(): MonoTypeOperatorFunction<Tracked> {
  return concatMap(async (update) => {
    const { next, written } = update.plan;
    const condition = written.pieces.includes(MODEL_OBJECT) ? update.stats.condition : next.condition;
    await update.state.commit({ ...next, condition }, update.headVersion);
    update.stopwatch.lap('commit');
    return update;
  });
}
