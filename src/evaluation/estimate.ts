import type { Method } from '../methods/method.js';
import { fitsCurves } from '../methods/per-pixel.js';
import { screen } from '../methods/screen/screening.js';
import { trendFilter } from '../methods/trend-filter.js';
import { fromDay } from '../raster/calendar.js';
import { planeOf, type Cube } from '../raster/cube.js';
import type { OptionValues } from '../util/option-specs.js';
import { composite, keptCalendar } from '../window/compositing.js';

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

/** A copy of a cube as a method is given it: irregular images become 16-day composites if it needs a calendar. */
export function onCalendarOf({ needsCalendar }: Method, cube: Cube): { cube: Cube; places: number[] } {
  if (cube.perYear > 0 || !needsCalendar) {
    return { cube: { ...cube, values: cube.values.slice(), flags: cube.flags.slice() }, places: [...cube.days.keys()] };
  }
  const images = cube.days.map((day, t) => ({ date: fromDay(day), plane: planeOf(cube, t) }));
  return composite(images, cube, keptCalendar('irregular', needsCalendar));
}
