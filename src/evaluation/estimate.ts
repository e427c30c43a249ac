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
  return estimateFrom(prepare(cube, recipe), recipe, scored, trendOptions);
}

/** A cube as a method is given it, and for each original image, its composite there. */
export interface Prepared {
  cube: Cube;
  places: number[];
}

/** The first half of `estimate`. It depends only on the recipe's `screen`, and on whether its method needs a calendar. */
export function prepare(cube: Cube, recipe: Recipe): Prepared {
  const { cube: copy, places } = onCalendarOf(recipe.method, cube);
  return { cube: recipe.screen ? screen(copy) : copy, places };
}

/** The second half of `estimate`. What was prepared is left as it was, so it can serve several methods. */
export function estimateFrom(
  { cube, places }: Prepared,
  { method, options }: Recipe,
  scored: Scored,
  trendOptions: OptionValues,
): Int16Array {
  if (scored === 'own curve' && fitsCurves(method)) return method.curves(cube, options);

  const solved = { ...cube, values: cube.values.slice() };
  method.complete(solved, { from: 0 }, options);
  const result = scored === 'filled' ? solved : { ...solved, values: trendFilter(solved, 0, trendOptions) };
  const values = new Int16Array(places.length * cube.width * cube.height);
  places.forEach((place, t) => values.set(planeOf(result, place).values, t * cube.width * cube.height));
  return values;
}

/** A copy of a cube as a method is given it: irregular images become 16-day composites if it needs a calendar. */
export function onCalendarOf({ needsCalendar }: Method, cube: Cube): Prepared {
  if (cube.perYear > 0 || !needsCalendar) {
    return { cube: { ...cube, values: cube.values.slice(), flags: cube.flags.slice() }, places: [...cube.days.keys()] };
  }
  const images = cube.days.map((day, t) => ({ date: fromDay(day), plane: planeOf(cube, t) }));
  return composite(images, cube, keptCalendar('irregular', needsCalendar));
}
