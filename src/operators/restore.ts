import { concatMap, type OperatorFunction } from 'rxjs';
import { alertsIn } from '../monitoring/track.js';
import type { Head } from '../window/manifest.js';
import { settingsForTile } from '../window/tile-settings.js';
import type { Restored, Update } from './update.js';

/**
 * Emits each update with its tile's manifest and settings, once whatever an earlier run left undone is finished.
 * The manifest is read anew each time, so any process can take over any tile.
 */
export function restore(): OperatorFunction<Update, Restored> {
  return concatMap(async (update) => {
    const { manifest, tombstone, version } = await finishEarlierWork(update);
    update.stopwatch.lap('restore');
    return {
      ...update,
      ...settingsForTile(update.stated(manifest?.method), manifest),
      previous: manifest && { manifest, version: version! },
      headVersion: version,
      generation: ((manifest ?? tombstone)?.generation ?? 0) + 1,
    };
  });
}

/** Finish a committed update or removal, and delete what uncommitted updates wrote. Returns the head after that. */
export async function finishEarlierWork({ state, sink }: Pick<Update, 'state' | 'sink'>, read?: Head): Promise<Head> {
  const head = read ?? (await state.readHead());
  const { manifest, tombstone } = head;
  if (tombstone?.removal === 'begun') {
    await sink.withdraw(tombstone);
    await state.deleteAll(tombstone);
    await state.commit({ ...tombstone, removal: 'done', removedDates: [] }, head.version);
    return state.readHead();
  }
  if (manifest) {
    const attempts = await state.attempts();
    if (attempts.includes(manifest.update)) {
      await sink.publish(manifest, alertsIn(await state.readAlertState(manifest)));
      await state.finish(manifest);
    }
    await state.sweep(manifest, attempts);
  }
  return head;
}
