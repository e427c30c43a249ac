import { concatMap, type OperatorFunction } from 'rxjs';
import { sceneKey } from '../window/manifest.js';
import { planUpdate } from '../window/plan.js';
import { withNames } from '../window/scene-record.js';
import { runPlan } from './run-plan.js';
import type { Decoded, Outcome } from './update.js';

/** Places each update's scenes in its tile's window by date, revises what that changes, and emits the outcome. */
export function slideWindow(): OperatorFunction<Decoded, Outcome> {
  return concatMap((update) => {
    const { request, previous, generation, notes = [] } = update;
    const checks = { ...update.checks, notes: [...notes, ...update.checks.notes] };
    const sources = new Map(request.scenes.map((scene) => [sceneKey(scene), scene.source]));
    const scenes = update.scenes.map((record) => withNames(record, sources.get(sceneKey(record))!));
    return runPlan({ ...update, checks }, planUpdate(request, scenes, previous?.manifest, update, generation));
  });
}
