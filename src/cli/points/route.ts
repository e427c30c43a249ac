import { statedSettings } from '../run-options.js';
import { readPointInputs } from './inputs.js';
import type { PointOptions } from './options.js';
import type { PointRunOptions } from './run.js';

/** Run `reconstruct` or `replay` if the inputs are point series. False when they are to be read as rasters. */
export async function ranOnPoints(inputs: string[], options: PointOptions & PointRunOptions, isReplay: boolean) {
  statedSettings(options);
  const points = await readPointInputs(inputs, options);
  if (points) await (await import('./run.js')).runOnPoints(points, options, isReplay);
  return points !== undefined;
}
