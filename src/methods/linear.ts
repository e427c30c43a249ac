import { isObserved } from '../raster/cube.js';
import { perPixel, type Series } from './per-pixel.js';

/** Join the observations with straight lines. Before the first and after the last, the curve is flat. */
export function interpolate(times: Float64Array, { values, flags }: Series, curve: Float64Array): void {
  let last = -1;
  for (let t = 0; t < times.length; t++) {
    if (!isObserved(flags[t])) continue;
    curve[t] = values[t];
    if (last < 0) curve.fill(values[t], 0, t);
    for (let gap = last + 1; last >= 0 && gap < t; gap++) curve[gap] = onLine(times, values, last, t, gap);
    last = t;
  }
  curve.fill(values[last], last);
}

/** The value at composite `t` of the line through composites `a` and `b`. */
export const onLine = (times: Float64Array, values: Float64Array, a: number, b: number, t: number): number =>
  values[a] + ((values[b] - values[a]) * (times[t] - times[a])) / (times[b] - times[a]);

export const linear = perPixel({
  name: 'linear',
  summary: 'Straight lines between the observations of each pixel',
  options: {},
  prepare: (times) => (series, curve) => interpolate(times, series, curve),
});
