import { concatMap, type OperatorFunction } from 'rxjs';
import { alertsIn } from '../monitoring/track.js';
import type { Opened, Update } from './update.js';

/**
 * Emits each update with its tile's manifest, once whatever an earlier run left undone is finished.
 * The manifest is read anew each time, so any process can take over any tile.
 */
export function restore(): OperatorFunction<Update, Opened> {
  return concatMap(async (update) => {
    const { state, sink } = update;
    const previous = await state.read();
    if (previous) {
      const attempts = await state.attempts();
      if (attempts.includes(previous.manifest.update)) {
        await sink.publish(previous.manifest, alertsIn(await state.readAlertState(previous.manifest)));
        await state.finish(previous.manifest);
      }
      await state.sweep(previous.manifest, attempts);
    }
    update.stopwatch.lap('restore');
    return { ...update, previous };
  });
}
