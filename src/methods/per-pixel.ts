import { isGap, isObserved, NODATA, SCALE, type Cube, type Region } from '../raster/cube.js';
import { resolveOptions, type OptionSpecs, type OptionsOf, type OptionValues } from '../util/option-specs.js';
import type { Method } from './method.js';

/** Time is counted in 16-day composites whatever the calendar, so that a parameter means the same on all of them. */
export const STEPS_PER_YEAR = 23;
export const DAYS_PER_STEP = 16;

/** One pixel through time, with at least one observation. */
export interface Series {
  /** In index units. Meaningless where the flag is neither good nor marginal. */
  values: Float64Array;
  flags: Uint8Array;
}

/** A series, and its pixel's place in a plane of the cube. */
type PixelSeries = Series & { pixel: number };

/** Write the curve of `series` into `curve`, at least from composite `from` on. */
export type Fit = (series: PixelSeries, curve: Float64Array, from: number) => void;

/** A method that fits a curve to one pixel at a time, and fills the gaps from it. */
export interface CurveMethod extends Method {
  /** The fitted curves at every cell, observed ones too. NODATA for a pixel with no observation. */
  curves(cube: Cube, options?: OptionValues): Int16Array;
}

export const fitsCurves = (method: Method): method is CurveMethod => 'curves' in method;

interface Definition<Specs extends OptionSpecs> {
  name: string;
  summary: string;
  needsCalendar?: boolean;
  options: Specs;
  /**
   * Do the work that all pixels share, and return the fit for one pixel. `times` ascend from 0. A fit may read the
   * observations of other pixels in `cube`, but not their gaps, which are being filled.
   */
  prepare: (times: Float64Array, options: OptionsOf<Specs>, cube: Cube) => Fit;
}

/**
 * Make a method from a fit of one pixel's curve. It reads only observations, so it keeps no model, and a warm solve
 * equals a cold one.
 */
export function perPixel<Specs extends OptionSpecs>({ prepare, ...about }: Definition<Specs>): CurveMethod {
  /** Returns a function from a pixel to its curve, or to nothing if it has no observation. The curve is reused. */
  function fitter(cube: Cube, from: number, given?: OptionValues): (pixel: number) => Float64Array | undefined {
    const fit = prepare(timesOf(cube), resolveOptions(about.name, about.options, given), cube);
    const { length } = cube.days;
    const series = { pixel: 0, values: new Float64Array(length), flags: new Uint8Array(length) };
    const curve = new Float64Array(length);
    return (pixel) => {
      if (!readSeries(cube, pixel, series)) return undefined;
      series.pixel = pixel;
      fit(series, curve, from);
      return curve;
    };
  }

  return {
    needsCalendar: false,
    ...about,
    complete(cube, { from, only }, options) {
      const curveOf = fitter(cube, from, options);
      const cells = cube.width * cube.height;
      for (const pixel of pixelsWithGaps(cube, from, only)) {
        const curve = curveOf(pixel);
        for (let t = from; curve && t < curve.length; t++) {
          if (isGap(cube.flags[t * cells + pixel])) cube.values[t * cells + pixel] = scaled(curve[t]);
        }
      }
      return { reports: [], model: new Uint8Array() };
    },
    curves(cube, options) {
      const curveOf = fitter(cube, 0, options);
      const cells = cube.width * cube.height;
      const curves = new Int16Array(cube.values.length).fill(NODATA);
      for (let pixel = 0; pixel < cells; pixel++) {
        const curve = curveOf(pixel);
        for (let t = 0; curve && t < curve.length; t++) curves[t * cells + pixel] = scaled(curve[t]);
      }
      return curves;
    },
  };
}

const scaled = (value: number): number => Math.round(SCALE * Math.max(-1, Math.min(1, value)));

/** Composites count as evenly spaced, although the last of a year is short. */
function timesOf({ days, perYear }: Cube): Float64Array {
  return Float64Array.from(days, (day, t) =>
    perYear > 0 ? (t * STEPS_PER_YEAR) / perYear : (day - days[0]) / DAYS_PER_STEP,
  );
}

/** Returns whether the pixel has an observation. */
function readSeries({ width, height, values, flags }: Cube, pixel: number, series: Series): boolean {
  let seen = false;
  for (let t = 0, cell = pixel; cell < flags.length; t++, cell += width * height) {
    series.values[t] = values[cell] / SCALE;
    series.flags[t] = flags[cell];
    seen ||= isObserved(flags[cell]);
  }
  return seen;
}

function pixelsWithGaps({ width, height, flags }: Cube, from: number, only?: readonly Region[]): number[] {
  const pixels: number[] = [];
  for (const region of only ?? [{ x: 0, y: 0, width, height }]) {
    for (let y = region.y; y < region.y + region.height; y++) {
      for (let x = region.x; x < region.x + region.width; x++) {
        let cell = (from * height + y) * width + x;
        while (cell < flags.length && !isGap(flags[cell])) cell += width * height;
        if (cell < flags.length) pixels.push(y * width + x);
      }
    }
  }
  return pixels;
}
