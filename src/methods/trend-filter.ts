import { lazyKernel, type Exported } from '../kernels/load.js';
import { copyRuns, stepFor } from '../kernels/runs.js';
import type { Cube } from '../raster/cube.js';
import { resolveOptions, type OptionValues } from '../util/option-specs.js';
import { recycledArray } from '../util/recycled.js';

export const TREND_OPTIONS = {
  lambda: { default: 0.02, min: 0, max: 1, help: 'cost of a change of slope; larger is smoother' },
  passes: {
    default: 3,
    min: 1,
    max: 20,
    integer: true,
    help: 'fits; all but the last lift marginal and filled values to the trend',
  },
  tolerance: { default: 1e-3, min: 1e-6, max: 0.01, help: 'residual, in index units, at which a fit stops' },
} as const;

interface Exports {
  prepare(composites: number, step: number, lambda: number, passes: number, tolerance: number): void;
  smooth(pixels: number): void;
  values: Exported;
  flags: Exported;
  allTimes: Exported;
}

const getKernel = lazyKernel<Exports>('trend-filter');
const PIXELS_AT_ONCE = 512;
/** Irregular dates are measured in these steps. */
const STEP_DAYS = 16;

/** How many earlier composites affect a trend. Its straight segments lengthen with the square root of lambda. */
const lookBack = (lambda: number): number => Math.ceil(6 + 70 * Math.sqrt(lambda));

/**
 * Smooth each pixel's series with the iterative l1 trend filter of Chu et al. 2021.
 *
 * Each pass fits min 1/2 |y - z|^2 + lambda |changes of z's slope|_1. All passes but the last then raise the marginal
 * and filled values that lie below z up to it. Cells without a value are left out of the fit, and stay NODATA.
 *
 * @param cube The composites, usually with their gaps already filled. It is not changed.
 * @param from The index of the first composite to return. Earlier ones still inform the fit.
 * @param options `lambda` (larger is smoother), `passes` and `tolerance`. Those left out take their defaults.
 * @returns The last z times `SCALE`, for the composites from `from` on, laid out like `cube.values`.
 * @example
 * methodNamed('st-tensor').complete(cube, { from: 0 });
 * const smoothed = trendFilter(cube, 0, { lambda: 0.05 });
 */
export function trendFilter(cube: Cube, from: number, options?: OptionValues): Int16Array {
  const { lambda, passes, tolerance } = resolveOptions('The trend filter', TREND_OPTIONS, options);
  const cells = cube.width * cube.height;
  const times = cube.days.map((day, t) => (cube.perYear > 0 ? t : (day - cube.days[0]) / STEP_DAYS));
  const reach = lookBack(lambda);
  const first = Math.max(
    0,
    times.findLastIndex((time, t) => t <= from - reach && time <= times[from] - reach),
  );
  const [count, step] = [times.length - first, stepFor(PIXELS_AT_ONCE)];

  const kernel = getKernel();
  kernel.prepare(count, step, lambda, passes, tolerance);
  const { buffer } = kernel.memory;
  new Float32Array(buffer, kernel.allTimes.value).set(times.slice(first));
  const values = { cells: new Int16Array(buffer, kernel.values.value), start: 0, step };
  const flags = { cells: new Uint8Array(buffer, kernel.flags.value), start: 0, step };
  const wanted = { ...values, start: (from - first) * step };
  const smoothed = recycledArray(Int16Array, (times.length - from) * cells);
  for (let pixel = 0; pixel < cells; pixel += PIXELS_AT_ONCE) {
    const [start, length] = [first * cells + pixel, Math.min(PIXELS_AT_ONCE, cells - pixel)];
    copyRuns({ cells: cube.values, start, step: cells }, values, count, length);
    copyRuns({ cells: cube.flags, start, step: cells }, flags, count, length);
    kernel.smooth(length);
    copyRuns(wanted, { cells: smoothed, start: pixel, step: cells }, times.length - from, length);
  }
  return smoothed;
}
