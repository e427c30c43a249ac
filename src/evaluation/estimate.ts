import type { Method } from '../methods/method.js';
import { fitsCurves } from '../methods/per-pixel.js';
import { screen } from '../methods/screen/screening.js';
import { trendFilter } from '../methods/trend-filter.js';
import { planeOf, type Cube } from '../raster/cube.js';
import type { OptionValues } from '../util/option-specs.js';
import { onCalendarOf } from './composites.js';

/** How a cube is to be filled. */
export interface Recipe {
  method: Method;
  options: OptionValues;
  /** Whether the cloud screen runs first. */
  screen: boolean;
}

/** What is scored: the `filled` band, the method's own whole curve, or the `smoothed` band. */
export type Scored = 'filled' | 'own curve' | 'smoothed';

/**
 * A value for each cell of the cube, as `reconstruct` would give it. The cube is left as it was.
 * A method that needs a calendar gets irregular images as 16-day composites, and each date takes its composite's value.
 */
export function estimate(cube: Cube, recipe: Recipe, scored: Scored, trendOptions: OptionValues = {}): Int16Array {
  const { method, options } = recipe;
  const { cube: copy, places } = onCalendarOf(method, cube);
  const solved = recipe.screen ? screen(copy) : copy;
  if (scored === 'own curve' && fitsCurves(method)) return method.curves(solved, options);

  method.complete(solved, { from: 0 }, options);
  const result = scored === 'filled' ? solved : { ...solved, values: trendFilter(solved, 0, trendOptions) };
  const values = new Int16Array(cube.values.length);
  places.forEach((place, t) => values.set(planeOf(result, place).values, t * cube.width * cube.height));
  return values;
}
