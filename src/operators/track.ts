import { concatMap, type OperatorFunction } from 'rxjs';
import type { Solved, Tracked } from './update.js';

/** Emits each update once its blocks' changed pixels are joined into alerts, and the alert state is in the store. */
export function track(): OperatorFunction<Solved, Tracked> {
  return concatMap(async (update) => {
    const { plan, previous, state, workers, scratch, settings } = update;
    const { tile, grid, block, composites } = plan.next;
    const { alertState, ...tracked } = await workers.run('trackTile', {
      scratch,
      tile,
      grid,
      block,
      date: composites[composites.length - 1].date,
      alertState: previous && plan.alerts === 'continue' ? await state.readAlertState(previous.manifest) : undefined,
      options: settings.alertOptions,
    });
    await state.writeAlertState(plan.next, alertState);
    update.stopwatch.lap('track');
    return { ...update, tracked };
  });
}
