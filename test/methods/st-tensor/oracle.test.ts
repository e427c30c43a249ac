import { describe, expect, it } from 'vitest';
import { stTensor } from '../../../src/methods/st-tensor/index.js';
import { Flag } from '../../../src/raster/cube.js';
import { resolveOptions } from '../../../src/util/option-specs.js';
import { apart } from '../../support/series.js';
import { PlainPatch } from './oracle.js';
import { mixedScene, windowOf } from './scene.js';

const exact = (given) => resolveOptions('st-tensor', stTensor.options, { tolerance: 1e-6, rounding: 1e-4, ...given });
/** In stored units, of which rounding takes a half. */
const AGREEMENT = 1.5;
const SMALL = { width: 4, height: 3, length: 69, noise: 0.02 };
const cloudedDates = (x, y, t) => (t % 19 === 11 ? Flag.cloud : undefined);

describe('a cold solve agrees with ml-matrix', () => {
  it.each([
    ['on a whole patch', { width: 8, height: 8, length: 92 }, {}],
    ['with true SVDs at every iteration', {}, { refresh: 1 }],
    ['on a patch whose lines are no multiple of four', { width: 5, height: 3 }, { refresh: 2 }],
    ['on a part year', { length: 53 }, { refresh: 1 }],
    ['on a single year', { length: 23 }, { refresh: 1 }],
    ['on fewer composites than pixels', { width: 8, height: 7, length: 40 }, {}],
    ['on less than a year', { length: 15 }, {}],
    ['at 46 composites a year', { perYear: 46, length: 100 }, {}],
    ['with equal weights', {}, { weights: 'equal', refresh: 1 }],
    ['unfolded', {}, { folded: false, refresh: 1 }],
    ['from the climatology', {}, { start: 'climatology', seasonDays: 12, marginalTrust: 0.7 }],
    ['from the mean', {}, { start: 'mean', beta: 0.3, growth: 1.2, epsilon: 0.1, rankShare: 0.7, refresh: 1 }],
  ])('%s', (_, shape, given) => {
    const { cube } = mixedScene({ ...SMALL, flagAt: cloudedDates, ...shape });
    const options = exact({ maxIterations: 6, ...given });
    const plain = new PlainPatch(cube, options);
    plain.start();
    const started = plain.values;
    const { change, weights } = plain.complete(6);
    const [report] = stTensor.complete(cube, { from: 0 }, options).reports;

    expect(apart(plain.values, started)).toBeGreaterThan(20 * AGREEMENT);
    expect(apart(plain.values, cube.values)).toBeLessThan(AGREEMENT);
    expect(report.iterations).toBe(6);
    expect(report.change / change).toBeCloseTo(1, 1);
    expect(apart(weights, report.weights)).toBeLessThan(1e-5);
  });
});

describe('a warm update agrees with a dense solve', () => {
  it.each([
    ['of seven composites', {}, 7, {}],
    ['of one', {}, 1, {}],
    ['of a whole year', {}, 23, {}],
    ['after a part year', { width: 5, length: 60 }, 7, {}],
    ['on a window of more years than its tensor holds', { width: 5, length: 125 }, 7, {}],
    ['unfolded', {}, 7, { folded: false }],
  ])('%s', (_, shape, count, given) => {
    const { cube } = mixedScene({ ...SMALL, flagAt: cloudedDates, ...shape });
    const options = exact(given);
    const last = cube.days.length - 1;
    const { model } = stTensor.complete(windowOf(cube, 0, last), { from: 0 }, given);
    const plain = new PlainPatch(cube, options);
    plain.update(count);
    stTensor.complete(cube, { from: last + 1 - count, warm: { model, changedFrom: last } }, options);
    expect(apart(plain.values, cube.values)).toBeLessThan(AGREEMENT);
  });
});
