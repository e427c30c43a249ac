import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addTally, compare, metricsOf } from '../../src/evaluation/metrics.js';
import { NODATA } from '../../src/raster/cube.js';

const tallyOf = (truth, estimates, pixels = 1) =>
  compare(Int16Array.from(truth), Int16Array.from(estimates), pixels, 0.5);
const measure = (...given) => metricsOf(tallyOf(...given).tally, 0.5);
const near = (stats) =>
  Object.fromEntries(Object.entries(stats).map(([name, value]) => [name, expect.closeTo(value, 9)]));

test('gives the metrics of a worked example', () => {
  // Errors 1, 3, 0, -2 and -1 tenths. Two hits, a miss, a false alarm and a correct rejection.
  const metrics = measure([1000, 3000, 5000, 6000, 9000], [2000, 6000, 5000, 4000, 8000]);
  expect(metrics).toMatchObject(
    near({ cells: 5, mae: 0.14, rmse: Math.sqrt(0.03), bias: 0.02, r: 21 / Math.sqrt(36.8 * 20) }),
  );
  expect(metrics).toMatchObject(
    near({ vegetation: 0.6, accuracy: 0.6, precision: 2 / 3, recall: 2 / 3, f1: 2 / 3, kappa: 1 / 6, auc: 4 / 6 }),
  );
});

test('puts each pixel in the band of its own MAE, with an edge in the band above it', () => {
  const truth = [5000, 5000, 5000, NODATA, 5000, 5000, NODATA, NODATA];
  const estimates = [5000, 5100, 8000, 0, 5198, 4900, 0, 0];
  const { errors } = tallyOf(truth, estimates, 4);
  expect([...errors]).toEqual([0.0099, 0.01, 0.3, NaN].map(Math.fround));
  expect(measure(truth, estimates, 4).bands).toEqual([1 / 3, 1 / 3, 0, 0, 0, 1 / 3]);
});

test('leaves undefined what one class or a constant does not define', () => {
  expect(measure([7001, 7001, 7001], [6000, 7000, 8000])).toMatchObject({ r: null, kappa: null, auc: null, f1: 1 });
  expect(measure([1000, 2000], [1000, 2000])).toMatchObject({ precision: null, recall: null, f1: null, accuracy: 1 });
});

const level = fc.integer({ min: -5, max: 5 }).map((step) => 2000 * step);
const pairs = fc.array(fc.tuple(level, level), { minLength: 1, maxLength: 40 });
const columns = (rows) => [0, 1].map((at) => rows.map((row) => row[at]));

test('gives as AUC the share of green and bare pairs that are in order, with ties as half', () => {
  const property = fc.property(pairs, (rows) => {
    const [green, bare] = [true, false].map((wanted) => rows.filter(([truth]) => truth >= 5000 === wanted));
    const order = green.flatMap(([, high]) => bare.map(([, low]) => (Math.sign(high - low) + 1) / 2));
    const expected = order.length > 0 ? order.reduce((sum, value) => sum + value) / order.length : null;
    expect(measure(...columns(rows)).auc).toBe(expected);
  });
  fc.assert(property, { seed: 4, numRuns: 40 });
});

test('adds up across sample areas to the metrics of the whole', () => {
  const property = fc.property(pairs, pairs, (first, second) => {
    const { tally } = tallyOf(...columns(first), first.length);
    addTally(tally, tallyOf(...columns(second), second.length).tally);
    expect(metricsOf(tally, 0.5)).toEqual(measure(...columns([...first, ...second]), first.length + second.length));
  });
  fc.assert(property, { seed: 4, numRuns: 20 });
});
