import { Flag } from '../../raster/cube.js';
import { interpolate } from '../linear.js';
import { perPixel } from '../per-pixel.js';
import { filterFor } from '../savitzky-golay.js';
import { SimilarPixels } from './similar-pixels.js';

/**
 * The spatial-temporal Savitzky-Golay method, after Cao et al. 2018. docs/methods/baselines.md lists what was chosen
 * here.
 *
 * Similar pixels give a first estimate, which fills the gaps and lifts the marginal observations below it. That series
 * is filtered, and its cells that are not good are lifted onto the curve, for as long as the misfit falls. Good
 * observations are never lifted, so a real trough such as a harvest stays.
 */
export const stsg = perPixel({
  name: 'stsg',
  summary: 'Estimates from similar pixels, then a Savitzky-Golay filter (after Cao et al. 2018)',
  needsCalendar: true,
  options: {
    radius: { default: 10, min: 0, max: 32, integer: true, help: 'pixels on each side that may be similar ones' },
    correlation: {
      default: 0.9,
      min: 0,
      max: 1,
      help: "correlation of two pixels' mean years that makes them similar",
    },
    reach: { default: 4, min: 1, max: 23, integer: true, help: 'composites on each side, for the filter' },
    degree: { default: 6, min: 0, max: 6, integer: true, help: "degree of the filter's polynomial" },
    iterations: { default: 10, min: 0, max: 100, integer: true, help: 'most passes of the filter; 0 leaves it out' },
  },
  prepare(times, { radius, correlation, reach, degree, iterations }, cube) {
    const similar = new SimilarPixels(cube, radius, correlation);
    const filter = filterFor(times, reach, degree);
    const { length } = times;
    const [start, lifted, next] = [0, 1, 2].map(() => new Float64Array(length));

    return (series, curve) => {
      const { values, flags } = series;
      if (similar.estimate(series.pixel, start)) {
        for (let t = 0; t < length; t++) {
          if (flags[t] === Flag.good) start[t] = values[t];
          else if (flags[t] === Flag.marginal) start[t] = Math.max(start[t], values[t]);
        }
      } else interpolate(times, series, start);

      curve.set(start);
      for (let pass = 0, bestMisfit = Infinity; pass < iterations; pass++) {
        for (let t = 0; t < length; t++) lifted[t] = flags[t] === Flag.good ? start[t] : Math.max(start[t], curve[t]);
        filter(lifted, next);
        let misfit = 0;
        for (let t = 0; t < length; t++) misfit += Math.abs(next[t] - start[t]);
        if (misfit >= bestMisfit) break;
        bestMisfit = misfit;
        curve.set(next);
      }
    };
  },
});
