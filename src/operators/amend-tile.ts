import { concatMap, pipe, type OperatorFunction } from 'rxjs';
import { planAmendment, type Amendment } from '../window/amend.js';
import { restore } from './restore.js';
import { NO_CHECKS, runPlan } from './run-plan.js';
import type { Outcome, Update } from './update.js';

/** Every step from a store command to its outcome, which is `unchanged` if the tile has been removed meanwhile. */
export function amendTile(amendment: Amendment): OperatorFunction<Update, Outcome> {
  return pipe(
    restore(),
    concatMap((update) => {
      const { previous, settings } = update;
      const plan = previous && planAmendment(amendment, previous.manifest, settings);
      return runPlan({ ...update, outOfRange: 0, checks: NO_CHECKS }, plan);
    }),
  );
}
