import { concatMap, type OperatorFunction } from 'rxjs';
import { alertsIn } from '../monitoring/track.js';
import type { Solved, Tracked } from './update.js';

/** Emits each update once its blocks' changed pixels are joined into alerts, and the alert state is in the store. */
export function track(): OperatorFunction<Solved, Tracked> {
  return concatMap(async (update) => {
    const { plan, previous, state, workers, scratch, settings } = update;
    const { tile, grid, block, composites } = plan.next;
    const isStored = previous && plan.alerts !== 'restart';
    const before = isStored ? await state.readAlertState(previous.manifest) : undefined;
    if (plan.alerts === 'keep') return { ...update, tracked: { ...alertsIn(before!), messages: [], omitted: 0 } };
    const { alertState, omitted } = await workers.run('trackTile', {
      scratch,
      tile,
      grid,
      block,
      date: composites[composites.length - 1].date,
      alertState: before,
      rejudged: plan.alerts === 'rejudge',
      options: settings.alertOptions,
    });
    await state.writeAlertState(plan.next, alertState);
    update.stopwatch.lap('track');
    return { ...update, tracked: { ...alertsIn(alertState), omitted } };
  });
}
