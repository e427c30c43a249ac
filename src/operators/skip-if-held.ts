import { concatMap, filter, pipe, type OperatorFunction } from 'rxjs';
import type { Manifest } from '../window/manifest.js';
import { restoreFrom } from './restore.js';
import { unchanged } from './run-plan.js';
import type { Outcome, Update } from './update.js';

/**
 * Emits an `unchanged` outcome if the tile's manifest passes `isHeld`, and otherwise nothing. A duplicate is often the
 * event of an update that crashed after its commit, so that update is finished first.
 */
export function skipIfHeld(isHeld: (manifest: Manifest) => boolean): OperatorFunction<Update, Outcome> {
  return pipe(
    concatMap(async (update) => {
      const head = await update.state.readHead();
      return head.manifest && isHeld(head.manifest) ? unchanged(await restoreFrom(update, head)) : undefined;
    }),
    filter((outcome) => !!outcome),
  );
}
