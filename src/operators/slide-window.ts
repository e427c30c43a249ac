import { concatMap, type OperatorFunction } from 'rxjs';
import { planUpdate } from '../window/plan.js';
import { runPlan } from './run-plan.js';
import type { Decoded, Outcome } from './update.js';

/** Places each update's scenes in its tile's window by date, revises what that changes, and emits the outcome. */
export function slideWindow(): OperatorFunction<Decoded, Outcome> {
  return concatMap((update) => {
    const { request, scenes, previous, generation, notes = [] } = update;
    const checks = { ...update.checks, notes: [...notes, ...update.checks.notes] };
    return runPlan({ ...update, checks }, planUpdate(request, scenes, previous?.manifest, update, generation));
  });
}
