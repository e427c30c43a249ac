import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stTensor } from '../../src/methods/st-tensor/index.js';
import { trendFilter } from '../../src/methods/trend-filter.js';
import { Flag, NODATA, SCALE } from '../../src/raster/cube.js';
import { anySeries, apart, evenDays, pixelCube } from '../support/series.js';
import { mean, mixedScene } from './st-tensor/scene.js';

const EXACT = { tolerance: 1e-6 };
const filtered = (values, layout, options) =>
  Array.from(trendFilter(pixelCube(values, layout), 0, options), (value) => value / SCALE);
const seriesOf = (cells, pixels, pixel) => [...cells.filter((_, cell) => cell % pixels === pixel)];

/** One l1 trend by coordinate descent on the dual, until no coordinate can improve. */
function descend(y, times, lambda) {
  const z = [...y];
  const duals = y.slice(2).fill(0);
  for (let moved = Infinity; moved > 1e-9;) {
    moved = 0;
    duals.forEach((dual, i) => {
      const [before, after] = [1 / (times[i + 1] - times[i]), 1 / (times[i + 2] - times[i + 1])];
      const row = [before, -before - after, after];
      const bend = row[0] * z[i] + row[1] * z[i + 1] + row[2] * z[i + 2];
      duals[i] = Math.max(-lambda, Math.min(lambda, dual + bend / Math.hypot(...row) ** 2));
      row.forEach((entry, k) => (z[i + k] -= entry * (duals[i] - dual)));
      moved = Math.max(moved, Math.abs((duals[i] - dual) * row[1]));
    });
  }
  return z;
}

function completed(shape) {
  const { cube } = mixedScene({ noise: 0.03, ...shape });
  stTensor.complete(cube, { from: 0 });
  return cube;
}

describe('the trend filter', () => {
  it('finds the trend that coordinate descent finds, on regular and irregular dates', () => {
    const cases = [anySeries({ minLength: 1, cloudy: false }), fc.boolean(), fc.constantFrom(0, 0.003, 0.02, 0.2)];
    const property = fc.property(...cases, ({ values, days }, regular, lambda) => {
      const times = (regular ? evenDays(days.length) : days).map((day) => day / 16);
      const trend = filtered(values, regular ? {} : { days }, { ...EXACT, lambda, passes: 1 });
      expect(apart(trend, descend(values, times, lambda))).toBeLessThan(2e-4);
    });
    fc.assert(property, { seed: 5, numRuns: 60 });
  });

  it('lifts marginal and filled values to the trend between passes, and no good ones', () => {
    const cube = completed({ width: 1, height: 1, noise: 0.06 });
    const times = [...cube.days.keys()];
    const lifted = (y) =>
      descend(y, times, 0.02).map((z, t) => (cube.flags[t] === Flag.good ? y[t] : Math.max(y[t], z)));
    const y = Array.from(cube.values, (value) => value / SCALE);
    const expected = descend(lifted(lifted(y)), times, 0.02).map((z) => z * SCALE);
    expect(apart(expected, trendFilter(cube, 0, EXACT))).toBeLessThan(1);
    expect(apart(expected, trendFilter(cube, 0, { ...EXACT, passes: 2 }))).toBeGreaterThan(10);
  });

  it('is within 0.0002 of the exact trend on average at its default tolerance', () => {
    const cube = completed();
    const exact = trendFilter(cube, 0, EXACT);
    expect(mean(Array.from(trendFilter(cube, 0), (value, cell) => Math.abs(value - exact[cell])))).toBeLessThan(2);
  });

  it('is near the exact trend at its default tolerance, for any small lambda and the widest swings', () => {
    const values = fc.array(fc.oneof(fc.constantFrom(-1, 1), fc.double({ min: 0.4, max: 0.5, noNaN: true })), {
      minLength: 1,
      maxLength: 40,
    });
    const property = fc.property(values, fc.constantFrom(0, 0.003, 0.02, 0.05), (series, lambda) => {
      expect(apart(filtered(series, {}, { lambda }), filtered(series, {}, { ...EXACT, lambda }))).toBeLessThan(0.01);
    });
    fc.assert(property, { seed: 5, numRuns: 200 });
  });

  it('smooths whole series and those with empty cells side by side at its default tolerance', () => {
    const flagAt = (x, y, t) => (x % 9 === 2 || (x % 5 === 1 && (t + y) % 7 < 3) ? Flag.water : undefined);
    const cube = completed({ width: 23, height: 23, length: 30, flagAt });
    expect(apart([...trendFilter(cube, 0)], trendFilter(cube, 0, EXACT))).toBeLessThan(100);
  });

  it('leaves a line, and a series of one or two composites, as they are', () => {
    for (const values of [[0.4], [0.9, -0.2], [0.1, 0.2, 0.3, 0.4, 0.5]]) expect(filtered(values)).toEqual(values);
  });

  it('keeps a trend that overshoots within the range of the index', () => {
    const values = [-1, -1, -1, 1, 1, 1];
    expect(descend(values, [...values.keys()], 1)[5]).toBeGreaterThan(1.05);
    expect(filtered(values, {}, { lambda: 1 }).filter((value) => Math.abs(value) >= 1)).toEqual([-1, 1]);
  });

  it('fits across cells without a value as across missing dates, whatever the pixels beside them lack', () => {
    const flagAt = (x, y, t) => (x % 9 === 2 || (x % 5 === 1 && (t + y) % 7 < 3) ? Flag.water : undefined);
    const cube = completed({ width: 23, height: 23, length: 30, flagAt });
    const smoothed = trendFilter(cube, 0, { ...EXACT, passes: 1 });
    expect(smoothed.map((value) => value === NODATA)).toEqual(cube.values.map((value) => value === NODATA));
    for (let pixel = 0; pixel < 529; pixel += 4) {
      const [y, z] = [cube.values, smoothed].map((cells) => seriesOf(cells, 529, pixel));
      const times = [...y.keys()].filter((t) => y[t] !== NODATA);
      const present = (series) => times.map((t) => series[t] / SCALE);
      expect(apart(present(z), descend(present(y), times, 0.02))).toBeLessThan(1e-4);
    }
  });

  it.each([
    ['regular dates', 23, 16],
    ['daily acquisitions', 0, 1],
    ['yearly acquisitions', 0, 365],
  ])('gives the newest composites the trend of the whole series, on %s', (_, perYear, step) => {
    const whole = completed({ length: 345 });
    const cube = { ...whole, perYear, days: whole.days.map((_, t) => t * step) };
    const expected = trendFilter(cube, 0, EXACT).subarray(338 * 64);
    const newest = trendFilter(cube, 338, EXACT);
    expect(newest).toHaveLength(7 * 64);
    expect(apart([...newest], expected)).toBeLessThanOrEqual(5);
  });

  it('leaves the cube alone, and gives equal bytes whatever it smoothed in between', () => {
    const cube = completed({ width: 5, height: 3 });
    const [values, first] = [cube.values.slice(), trendFilter(cube, 0)];
    trendFilter(completed({ length: 40, seed: 2 }), 9, { lambda: 0.3 });
    expect([cube.values, trendFilter(cube, 0)]).toEqual([values, first]);
  });

  it('refuses a negative lambda', () => {
    expect(() => filtered([0.5], {}, { lambda: -1 })).toThrow(/lambda must be a number from 0 to 1/);
  });
});
