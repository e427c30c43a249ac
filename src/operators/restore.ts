import { concatMap, type OperatorFunction } from 'rxjs';
import { alertsIn } from '../monitoring/track.js';
import { settingsForTile } from '../window/tile-settings.js';
import type { Opened, Update } from './update.js';

/**
 * Emits each update with its tile's manifest and settings, once whatever an earlier run left undone is finished.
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
    const stored = previous?.manifest;
    const generation = (stored?.generation ?? 0) + 1;
    return { ...update, ...settingsForTile(update.stated(stored?.method), stored), previous, generation };
  });
}
