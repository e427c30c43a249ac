import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { savitzkyGolay } from '../../src/methods/savitzky-golay.js';
import { stsg } from '../../src/methods/stsg/index.js';
import { Flag, isObserved, NODATA, SCALE } from '../../src/raster/cube.js';
import { seededRandom } from '../../src/util/random.js';
import { apart, evenDays } from '../support/series.js';

const PER_YEAR = 23;
const range = (length) => Array.from({ length }, (_, at) => at);
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const mean = (values) => total(values) / values.length;
const wave = (t, phase = 0) => Math.sin((2 * Math.PI * t) / PER_YEAR + phase);

/** `cellAt(x, y, t)` gives a value in index units and a flag. */
function cubeOf(width, height, length, cellAt) {
  const cells = range(length).flatMap((t) => range(height).flatMap((y) => range(width).map((x) => cellAt(x, y, t))));
  const values = Int16Array.from(cells, ([value, flag]) => (isObserved(flag) ? Math.round(value * SCALE) : NODATA));
  return {
    width,
    height,
    days: evenDays(length),
    perYear: PER_YEAR,
    values,
    flags: Uint8Array.from(cells, ([, flag]) => flag),
  };
}

const seriesOf = ({ width, height, days }, cells, pixel) => days.map((_, t) => cells[t * width * height + pixel]);
const curveAt = (method, cube, pixel) => seriesOf(cube, method.curves(cube), pixel).map((value) => value / SCALE);

/** The steps of docs/methods/baselines.md, written out on arrays with none of the product's code. */
function plainStsg(cube, { radius, correlation, reach, degree, iterations }) {
  const pixels = range(cube.width * cube.height).map((pixel) => {
    const values = seriesOf(cube, cube.values, pixel).map((value) => value / SCALE);
    const flags = seriesOf(cube, cube.flags, pixel);
    const meanAt = (season) =>
      mean(values.filter((_, t) => t % PER_YEAR === season % PER_YEAR && flags[t] === Flag.good));
    const reference = range(PER_YEAR).map((season) => {
      const [back, ahead] = [-1, 1].map((way) =>
        range(PER_YEAR).find((by) => !isNaN(meanAt(season + PER_YEAR + way * by))),
      );
      if (back === 0) return meanAt(season);
      return (ahead * meanAt(season + PER_YEAR - back) + back * meanAt(season + ahead)) / (back + ahead);
    });
    return { x: pixel % cube.width, y: Math.floor(pixel / cube.width), values, flags, reference };
  });
  const covariance = (a, b) => mean(a.map((value, at) => value * b[at])) - mean(a) * mean(b);

  const size = 2 * reach + 1;
  const powers = new Matrix(range(size).map((at) => range(degree + 1).map((power) => (at / reach - 1) ** power)));
  const hat = powers.mmul(solve(powers, Matrix.eye(size))).to2DArray();
  const filter = (series) =>
    series.map((_, t) => {
      const first = Math.max(0, Math.min(t - reach, series.length - size));
      return total(hat[t - first].map((tap, at) => tap * series[first + at]));
    });

  return pixels.map((own) => {
    const similar = pixels
      .filter((other) => other !== own && Math.max(Math.abs(other.x - own.x), Math.abs(other.y - own.y)) <= radius)
      .map((other) => {
        const [a, b] = [other.reference, own.reference];
        const slope = covariance(a, b) / covariance(a, a);
        const weight = covariance(a, b) / Math.sqrt(covariance(a, a) * covariance(b, b)) - correlation;
        return { ...other, weight, predict: (t) => mean(b) + slope * (other.values[t] - mean(a)) };
      })
      .filter(({ weight }) => weight > 0);
    const start = own.values.map((value, t) => {
      if (own.flags[t] === Flag.good) return value;
      const clear = similar.filter(({ flags }) => flags[t] === Flag.good);
      const predicted =
        total(clear.map(({ weight, predict }) => weight * predict(t))) / total(clear.map(({ weight }) => weight));
      const estimate = clear.length > 0 ? predicted : own.reference[t % PER_YEAR];
      return own.flags[t] === Flag.marginal ? Math.max(value, estimate) : estimate;
    });

    const misfit = (curve) => total(curve.map((value, t) => Math.abs(value - start[t])));
    const fits = [start];
    while (fits.length <= iterations) {
      const next = filter(
        start.map((value, t) => (own.flags[t] === Flag.good ? value : Math.max(value, fits.at(-1)[t]))),
      );
      if (fits.length > 1 && misfit(next) >= misfit(fits.at(-1))) break;
      fits.push(next);
    }
    return fits.at(-1);
  });
}

test.each([
  { radius: 10, correlation: 0.9, reach: 4, degree: 6, iterations: 10 },
  { radius: 1, correlation: 0.5, reach: 3, degree: 2, iterations: 2 },
  { radius: 2, correlation: 0.97, reach: 4, degree: 6, iterations: 0 },
])('agrees with a plain implementation, with %o', (options) => {
  const random = seededRandom(1);
  const flags = [Flag.cloud, Flag.cloud, Flag.snow, Flag.marginal, Flag.marginal];
  // Seasons shift across the scene, so that only some neighbours are similar. No year shows its first two seasons.
  const cube = cubeOf(6, 4, 80, (x, y, t) => [
    0.4 + 0.02 * y + (0.15 + 0.02 * x) * wave(t, 0.3 * x) + 0.03 * random.normal(),
    t % PER_YEAR < 2 || t === 40 ? Flag.cloud : (flags[random.below(14)] ?? Flag.good),
  ]);
  const curves = stsg.curves(cube, options);
  const ours = range(24).flatMap((pixel) => seriesOf(cube, curves, pixel).map((value) => value / SCALE));
  expect(apart(ours, plainStsg(cube, options).flat())).toBeLessThan(6e-5);
});

test('fills a long gap in an unusual year from the similar neighbour, and not from the unlike one', () => {
  const isGap = (t) => t >= 50 && t < 60;
  const truth = (t) => 0.5 + 0.3 * wave(t) - (t >= 46 && t < 69 ? 0.1 : 0);
  const cube = cubeOf(3, 1, 20 * PER_YEAR, (x, y, t) => [
    [0.1 + 0.5 * truth(t), truth(t), 0.5 + 0.3 * wave(t, 2)][x],
    x === 1 && isGap(t) ? Flag.cloud : Flag.good,
  ]);
  const gap = range(60).filter(isGap);
  const curve = curveAt(stsg, cube, 1);
  expect(
    apart(
      gap.map((t) => curve[t]),
      gap.map(truth),
    ),
  ).toBeLessThan(0.01);
});

test("keeps a harvest's trough that is flagged good, which the upper envelope of savitzky-golay lifts", () => {
  const cube = cubeOf(1, 1, 69, (x, y, t) => [0.8 - ({ 10: 0.25, 11: 0.5, 12: 0.25 }[t % PER_YEAR] ?? 0), Flag.good]);
  expect(curveAt(stsg, cube, 0)[34]).toBeLessThan(0.38);
  expect(curveAt(savitzkyGolay, cube, 0)[34]).toBeGreaterThan(0.5);
});

test('interpolates a pixel that has only marginal observations', () => {
  const cube = cubeOf(1, 1, 46, (x, y, t) => [0.2 + 0.01 * t, t % 5 === 0 ? Flag.marginal : Flag.cloud]);
  expect(
    apart(
      curveAt(stsg, cube, 0),
      range(46).map((t) => 0.2 + 0.01 * t),
    ),
  ).toBeLessThan(1e-4);
});
