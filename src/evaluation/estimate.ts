import type { Method } from '../methods/method.js';
import { fitsCurves } from '../methods/per-pixel.js';
import { trendFilter } from '../methods/trend-filter.js';
import { fromDay } from '../raster/calendar.js';
import { planeOf, type Cube } from '../raster/cube.js';
import type { OptionValues } from '../util/option-specs.js';
import { composite } from './composites.js';

/**
 * The cube's values with its gaps filled, as `reconstruct` would publish them. The cube is left as it was.
 * A method that needs a calendar gets irregular images as 16-day composites, and each date takes its composite's value.
 */
export function filled(cube: Cube, method: Method, options: OptionValues): Int16Array {
  const values = cube.values.slice();
  if (cube.perYear > 0 || !method.needsCalendar) {
    method.complete({ ...cube, values }, { from: 0 }, options);
    return values;
  }
  const images = cube.days.map((day, t) => ({ date: fromDay(day), plane: planeOf(cube, t) }));
  const { cube: regular, places } = composite(images, cube, 'terra');
  method.complete(regular, { from: 0 }, options);
  places.forEach((place, t) => values.set(planeOf(regular, place).values, t * cube.width * cube.height));
  return values;
}

/** A method's whole curve: its own if it fits one, or else the trend filter's, as in the `smoothed` band. */
export function smoothed(cube: Cube, method: Method, options: OptionValues, trendOptions: OptionValues): Int16Array {
  if (fitsCurves(method)) return method.curves(cube, options);
  return trendFilter({ ...cube, values: filled(cube, method, options) }, 0, trendOptions);
}
