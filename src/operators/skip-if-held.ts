import { concatMap, filter, pipe, type OperatorFunction } from 'rxjs';
import type { Manifest } from '../window/manifest.js';
import { finishEarlierWork } from './restore.js';
import { unchangedTile } from './run-plan.js';
import type { Outcome, Update } from './update.js';

/**
 * Emits an `unchanged` outcome if the tile's manifest passes `isHeld`, and otherwise nothing. A duplicate is often the
 * event of an update that crashed after its commit, so that update is finished first.
 */
export function skipIfHeld(isHeld: (manifest: Manifest) => boolean): OperatorFunction<Update, Outcome> {
  return pipe(
    concatMap(async (update) => {
      const head = await update.state.readHead();
      if (!head.manifest || !isHeld(head.manifest)) return undefined;
      await finishEarlierWork(update, head);
      return unchangedTile(update, head.manifest.method, head.manifest);
    }),
    filter((outcome) => !!outcome),
  );
}
