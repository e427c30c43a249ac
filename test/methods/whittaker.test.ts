import fc from 'fast-check';
import { Matrix, solve } from 'ml-matrix';
import { expect, test } from 'vitest';
import { upperWhittaker, whittaker } from '../../src/methods/whittaker.js';
import { anySeries, apart, curveOf, evenDays, pixelCube } from '../support/series.js';

/** Eilers's definition, with dense matrices: divided differences by recursion, then one solve. */
function dense(values, days, weights, lambda) {
  let differences = Matrix.eye(values.length).to2DArray();
  for (const order of [1, 2]) {
    differences = differences
      .slice(1)
      .map((row, t) =>
        row.map((entry, at) => (order * (entry - differences[t][at]) * 16) / (days[t + order] - days[t])),
      );
  }
  const penalty = new Matrix(differences).transpose().mmul(new Matrix(differences)).mul(lambda);
  const target = Matrix.columnVector(values.map((value, t) => weights[t] * value));
  return solve(Matrix.diag(weights).add(penalty), target)
    .to1DArray()
    .map((value) => Math.max(-1, Math.min(1, value)));
}

test('equals the dense solution, on composites and on irregular dates, with gaps and marginal weights', () => {
  const cases = [anySeries({ minLength: 3, cloudy: true }), fc.boolean(), fc.constantFrom(0.1, 2, 500)];
  const property = fc.property(...cases, ({ values, days }, regular, lambda) => {
    fc.pre(values.filter((value) => value !== null).length >= 2);
    const marginal = [1, 4, 5];
    const weights = values.map((value, t) => (value === null ? 0 : marginal.includes(t) ? 0.3 : 1));
    const options = { lambda, marginal: 0.3 };
    const curve = curveOf(whittaker, values, { days: regular ? undefined : days, marginal, options });
    expect(apart(curve, dense(values, regular ? evenDays(days.length) : days, weights, lambda))).toBeLessThan(6e-5);
  });
  fc.assert(property, { seed: 4, numRuns: 60 });
});

test('the upper envelope is the dense solution for the weights that its own sides give', () => {
  const property = fc.property(anySeries({ minLength: 3, cloudy: true }), ({ values, days }) => {
    fc.pre(values.filter((value) => value !== null).length >= 2);
    const curve = curveOf(upperWhittaker, values, { days, options: { lambda: 5 } });
    const weights = values.map((value, t) => (value === null ? 0 : value > curve[t] ? 0.9 : 0.1));
    const seen = (series) => series.filter((_, t) => values[t] !== null);
    expect(apart(seen(curve), seen(dense(values, days, weights, 5)))).toBeLessThan(5e-4);
  });
  fc.assert(property, { seed: 4, numRuns: 60 });
});

test('gives a flat line through a single observation', () => {
  expect(curveOf(whittaker, [null, 0.4, null])).toEqual([0.4, 0.4, 0.4]);
});

test('keeps a straight line across dates that lie both a day and decades apart', () => {
  const days = [0, 1, 2, 4000, 8000, 8001, 8002, 12000];
  const line = days.map((day) => 0.1 + day / 10_000 / 2);
  const values = line.map((value, t) => ([0, 4, 6].includes(t) ? value : null));
  expect(apart(curveOf(whittaker, values, { days }), line)).toBeLessThan(1e-3);
});

test('smooths 8-day composites as much as 16-day ones at the same lambda', () => {
  const peakOf = (perYear) => {
    const wave = Array.from({ length: 4 * perYear }, (_, t) => 0.5 * Math.cos((8 * Math.PI * t) / perYear));
    return whittaker.curves({ ...pixelCube(wave), perYear })[2 * perYear];
  };
  expect(peakOf(23)).toBeLessThan(2000);
  expect(peakOf(46) / peakOf(23)).toBeCloseTo(1, 0.5);
});
