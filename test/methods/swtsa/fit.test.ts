import fc from 'fast-check';
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { floatsAt, swtsaKernel } from '../../../src/methods/swtsa/kernel.js';
import { Flag, SCALE } from '../../../src/raster/cube.js';
import { atRandom, cubeOf, gapError, lowRank, PLAIN, solve } from './cubes.js';

const ranked = (timeRank, rowRank, columnRank) => ({ ...PLAIN, rounding: 1e-4, timeRank, rowRank, columnRank });
const EXACT = { tolerance: 1e-4, iterations: 300 };
const check = (numRuns, ...parts) => fc.assert(fc.property(...parts), { seed: 11, numRuns });
const firstCell = (x, y, t) => x + y + t === 0;

/** A spatial factor as the last solve left it, with a row for each rank. */
function factor(name, rank, size) {
  const [floats, stride] = [floatsAt(swtsaKernel(), name), Math.ceil(size / 4) * 4];
  return new Matrix(Array.from({ length: rank }, (_, row) => [...floats.subarray(row * stride, row * stride + size)]));
}

/** Higher-order orthogonal iteration on a complete tensor, by ml-matrix's SVD. */
function oracle({ width, height, days, truth }, ranks) {
  const images = days.map((_, t) =>
    Matrix.from1DArray(height, width, [...truth.subarray(t * width * height, (t + 1) * width * height)]).div(SCALE),
  );
  const leading = (rows, rank) => {
    const vectors = new SingularValueDecomposition(rows, { autoTranspose: true }).rightSingularVectors;
    return vectors.subMatrix(0, vectors.rows - 1, 0, rank - 1).transpose();
  };
  const stacked = (matrices) => new Matrix(matrices.flatMap((matrix) => matrix.to2DArray()));
  let [u, v, slices] = [Matrix.eye(height), Matrix.eye(width), images];
  for (let iteration = 0; iteration < 15; iteration++) {
    const projected = new Matrix(images.map((image) => u.mmul(image).mmul(v.transpose()).to1DArray()));
    slices = leading(projected.transpose(), ranks[0])
      .to2DArray()
      .map((row) => images.reduce((sum, image, t) => sum.add(Matrix.mul(image, row[t])), Matrix.zeros(height, width)));
    u = leading(stacked(slices.map((slice) => v.mmul(slice.transpose()))), ranks[1]);
    v = leading(stacked(slices.map((slice) => u.mmul(slice))), ranks[2]);
  }
  const squares = (matrices) => stacked(matrices).norm() ** 2;
  return { u, v, error: 1 - squares(slices.map((slice) => u.mmul(slice).mmul(v.transpose()))) / squares(images) };
}

describe('the Tucker fit', () => {
  test('finds the subspaces and the error that ml-matrix finds with no mask, when the mask is all but full', () => {
    const cube = cubeOf({ width: 30, height: 27 }, lowRank(1, 3, 0.003), firstCell);
    const [report] = solve(cube, { ...ranked(3, 3, 3), ...EXACT }).reports;
    const { u, v, error } = oracle(cube, [3, 3, 3]);
    expect(report.relativeError / error).toBeCloseTo(1, 1);
    const projector = (rows) => rows.transpose().mmul(rows);
    expect(
      projector(factor('rowFactor', 3, 27))
        .sub(projector(u))
        .norm(),
    ).toBeLessThan(0.01);
    expect(
      projector(factor('columnFactor', 3, 30))
        .sub(projector(v))
        .norm(),
    ).toBeLessThan(0.01);
  });

  test('recovers a low-rank tensor from two thirds of its cells, to the rounding of its values', () => {
    check(8, fc.nat(), fc.integer({ min: 1, max: 3 }), (seed, rank) => {
      const cube = cubeOf({ width: 30, height: 27 }, lowRank(seed, rank), atRandom(seed + 1, 1 / 3));
      expect(gapError(solve(cube, { ...ranked(rank, rank, rank), ...EXACT, threshold: 0 }))).toBeLessThan(1e-4);
    });
  });

  test('keeps its factors orthonormal at any size and ranks, on flat scenes too', () => {
    const upTo = (max) => fc.integer({ min: 1, max });
    const shapes = fc.record({ width: upTo(20), height: upTo(20), count: fc.integer({ min: 2, max: 8 }) });
    check(
      60,
      shapes,
      fc.tuple(upTo(5), upTo(20), upTo(20)),
      fc.boolean(),
      fc.boolean(),
      (shape, caps, flat, seasonal) => {
        const cube = cubeOf(shape, flat ? () => 0.5 : lowRank(2, 2, 0.05), firstCell);
        const [{ ranks }] = solve(cube, { ...ranked(...caps), seasonal, threshold: 0 }).reports;
        for (const rows of [
          factor('rowFactor', ranks[1], shape.height),
          factor('columnFactor', ranks[2], shape.width),
        ]) {
          expect(rows.mmul(rows.transpose()).sub(Matrix.eye(rows.rows)).abs().max()).toBeLessThan(1e-5);
        }
      },
    );
  });

  test.each([{}, PLAIN])('takes no notice of what a gap holds, with %j', (options) => {
    const cube = cubeOf({}, lowRank(3, 3, 0.01), atRandom(4, 0.3));
    const values = cube.values.map((value, cell) => (cube.flags[cell] === Flag.cloud ? 32767 : value));
    expect(solve({ ...cube, values }, options)).toEqual(solve(cube, options));
  });

  test('trusts a marginal observation less than a good one', () => {
    const hazy = (x, y, t) => t === 5 && x < 7;
    const cube = cubeOf(
      {},
      (...at) => (hazy(...at) ? 0.3 : 0.6),
      (x, y, t) => t === 6 && x < 7,
    );
    const flags = cube.flags.map((flag, cell) => (cube.values[cell] === 3000 ? Flag.marginal : flag));
    expect(gapError(solve({ ...cube, flags }))).toBeLessThan(0.9 * gapError(solve(cube)));
  });
});

describe('the ranks', () => {
  const reportFor = (valueAt, options) =>
    solve(cubeOf({ width: 24, height: 24 }, valueAt, atRandom(6, 0.1)), { ...PLAIN, ...options }).reports[0];

  test('grow no further than the threshold needs', () => {
    expect(reportFor(lowRank(5, 1))).toMatchObject({ ranks: [1, 1, 1], stop: 'threshold', converged: true });
    const report = reportFor(lowRank(5, 2));
    expect(report).toMatchObject({ ranks: [2, 2, 2], stop: 'threshold' });
    expect(report.relativeError).toBeLessThanOrEqual(1e-5);
  });

  test.each(['1x3x2', '3x3x3', '3x5x5', '3x10x10'])('stop at a cap of %s on noisy data', (setting) => {
    const ranks = setting.split('x').map(Number);
    const report = reportFor(lowRank(5, 2, 0.02), { ...ranked(...ranks), window: 3, lookAhead: false });
    expect(report).toMatchObject({ ranks, stop: 'rank cap', converged: true });
    expect(report.relativeError).toBeGreaterThan(1e-5);
  });

  test('never pass the size of the window or the patch', () => {
    const cube = cubeOf({ width: 3, height: 2, count: 2 }, lowRank(7, 2, 0.1), firstCell);
    expect(solve(cube, { ...PLAIN, threshold: 0 }).reports[0].ranks).toEqual([2, 2, 3]);
  });

  test('are reported as unconverged when the iterations run out', () => {
    const report = reportFor(lowRank(5, 3, 0.02), { ...ranked(1, 1, 1), tolerance: 0, iterations: 2 });
    expect(report).toMatchObject({ iterations: 2, stop: 'iteration cap', converged: false });
  });
});
