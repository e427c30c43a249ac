import { detect } from '../../src/monitoring/detect.js';
import { datesBetween, dayOfYear, perYear, toDay } from '../../src/raster/calendar.js';
import { Flag, isObserved, NODATA, SCALE } from '../../src/raster/cube.js';
import { seededRandom } from '../../src/util/random.js';

export const evergreen = (date) => 0.72 + 0.08 * Math.sin((2 * Math.PI * dayOfYear(date)) / 365);

/**
 * A simulated cube with its `dates`. `cell` is given the date, the position, the undisturbed value and a random stream.
 * It returns a value, or a value and a flag, or nothing to leave the cell be. Noise is added after it.
 */
export function simulate(cell = () => {}, layout = {}) {
  const { width = 6, height = 6, calendar = 'terra', last = '2012-12-31', seed = 1, curve = evergreen } = layout;
  const dates = layout.dates ?? datesBetween(calendar, '2001-01-01', last);
  const random = seededRandom(seed);
  const values = new Int16Array(dates.length * width * height);
  const flags = new Uint8Array(values.length);
  dates.forEach((date, t) => {
    const normal = curve(date);
    for (let pixel = 0; pixel < width * height; pixel++) {
      const given = cell({ date, t, x: pixel % width, y: Math.floor(pixel / width), normal, random }) ?? normal;
      const [value, flag] = Array.isArray(given) ? given : [given, Flag.good];
      flags[t * width * height + pixel] = flag;
      values[t * width * height + pixel] = isObserved(flag) ? SCALE * (value + 0.02 * random.normal()) : NODATA;
    }
  });
  return { width, height, dates, days: dates.map(toDay), perYear: layout.dates ? 0 : perYear(calendar), values, flags };
}

/** Composites `start` to before `end`. */
export function slice(cube, start, end) {
  const [first, last] = [start, end].map((t) => t * cube.width * cube.height);
  const [days, dates] = [cube.days.slice(start, end), cube.dates.slice(start, end)];
  return { ...cube, days, dates, values: cube.values.subarray(first, last), flags: cube.flags.subarray(first, last) };
}

export const archive = (cube, options) => detect(cube, { from: 0, changedFrom: 0, revise: 6 }, options);

/** The live update that composite `t` brings, with ten years in view. `from` is counted in the whole cube. */
export function update(cube, t, state, { changedFrom = t, options } = {}) {
  const start = cube.days.findIndex((day) => day > cube.days[t] - 3652);
  const from = Math.max(0, Math.min(t - 6, changedFrom));
  const task = { from: from - start, changedFrom: changedFrom - start, revise: 6, state };
  return { ...detect(slice(cube, start, t + 1), task, options), from };
}

/** One pixel's values of a band, by date. */
export const seriesOf = (cube, band, pixel = 0) => cube.dates.map((_, t) => band[t * cube.width * cube.height + pixel]);

/** Each change of one pixel's `alert` band, as [date, value]. */
export const changesOf = (cube, alert, pixel = 0) =>
  seriesOf(cube, alert, pixel).flatMap((value, t, all) =>
    value === (all[t - 1] ?? NODATA) ? [] : [[cube.dates[t], value]],
  );

/** A band's cells from the date `first` to the date `last`. */
export function between(cube, band, first, last = '9999') {
  const count = (test) => cube.dates.filter(test).length * cube.width * cube.height;
  return [
    ...band.subarray(
      count((date) => date < first),
      count((date) => date <= last),
    ),
  ];
}

export const shareOf = (cells, test) => cells.filter(test).length / cells.length;
export const distinct = (cells) => [...new Set(cells)].sort((a, b) => a - b);
