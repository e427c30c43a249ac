import fc from 'fast-check';
import { EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { beforeEach, describe, expect, it } from 'vitest';
import { lazyKernel } from '../../src/kernels/load.js';
import { seededRandom } from '../../src/util/random.js';

const getKernel = lazyKernel('linear-algebra');
const kernel = getKernel();
const padded = (count) => Math.ceil(count / 4) * 4;
const size = (max) => fc.integer({ min: 1, max });
const check = (...parts) => fc.assert(fc.property(fc.nat(), ...parts), { seed: 7, numRuns: 60 });
const randomMatrix = (seed, rows, columns) => Matrix.rand(rows, columns, { random: seededRandom(seed).normal });
const largest = (matrix) => Matrix.abs(matrix).max();

function put(matrix) {
  const row = padded(matrix.columns);
  const address = kernel.takeFloats(matrix.rows * row);
  matrix.to2DArray().forEach((values, i) => new Float32Array(kernel.memory.buffer, address).set(values, i * row));
  return address;
}

function read(address, rows, columns) {
  const floats = new Float32Array(kernel.memory.buffer, address);
  return new Matrix(
    Array.from({ length: rows }, (_, i) => [...floats.subarray(i * padded(columns)).slice(0, columns)]),
  );
}

function expectEigen(matrix) {
  const n = matrix.rows;
  const [values, vectors] = [put(Matrix.zeros(1, n)), put(Matrix.ones(n, n))];
  kernel.symmetricEigen(n, put(matrix), values, vectors);
  const [found, v] = [read(values, 1, n), read(vectors, n, n)];
  const exact = new EigenvalueDecomposition(matrix, { assumeSymmetric: true }).realEigenvalues.reverse();
  const tolerance = 1e-5 * exact[0];
  expect(largest(Matrix.sub(found, [exact]))).toBeLessThanOrEqual(tolerance);
  expect(largest(v.mmul(v.transpose()).sub(Matrix.eye(n)))).toBeLessThan(1e-5);
  expect(largest(v.transpose().mulRowVector(found).mmul(v).sub(matrix))).toBeLessThanOrEqual(tolerance);
}

beforeEach(() => kernel.resetArena());

describe('the loader', () => {
  it('keeps one instance', () => {
    expect(getKernel()).toBe(kernel);
  });
});

describe('the arena', () => {
  it('grows, and hands out zeroed memory after a reset', () => {
    const address = kernel.takeFloats(1e6);
    new Float32Array(kernel.memory.buffer, address, 1e6).fill(1);
    kernel.resetArena();
    expect(kernel.takeFloats(1e6)).toBe(address);
    expect(new Float32Array(kernel.memory.buffer, address, 1e6).includes(1)).toBe(false);
  });
});

describe('gemm', () => {
  it('multiplies as ml-matrix does, with A stored either way round', () => {
    check(size(19), size(30), size(40), fc.boolean(), (seed, m, n, k, transposed) => {
      const [a, b, c] = [randomMatrix(seed, m, k), randomMatrix(seed + 1, k, n), put(Matrix.ones(m + 1, n))];
      const left = transposed ? [put(a.transpose()), 1, padded(m)] : [put(a), padded(k), 1];
      kernel.gemm(m, padded(n), k, ...left, put(b), padded(n), c, padded(n));
      expect(largest(read(c, m + 1, n).sub(Matrix.ones(m + 1, n).setSubMatrix(a.mmul(b), 0, 0)))).toBeLessThan(1e-4);
    });
  });
});

describe('the Gram kernels', () => {
  it('give the products of columns', () => {
    check(size(30), size(50), (seed, n, k) => {
      const [a, g] = [randomMatrix(seed, k, n), put(Matrix.ones(n, n))];
      kernel.gramOfColumns(n, k, put(a), padded(n), g, padded(n));
      expect(largest(read(g, n, n).sub(a.transpose().mmul(a)))).toBeLessThan(1e-4);
    });
  });

  it('add the products of rows', () => {
    check(size(30), size(50), (seed, n, k) => {
      const [a, g] = [randomMatrix(seed, n, k), put(Matrix.ones(n, n))];
      kernel.addGramOfRows(n, padded(k), put(a), padded(k), g, padded(n));
      expect(largest(read(g, n, n).sub(a.mmul(a.transpose()).add(1)))).toBeLessThan(1e-4);
    });
  });

  it('sum the products of rows over slabs', () => {
    check(size(4), size(12), size(20), (seed, slabs, n, k) => {
      const parts = Array.from({ length: slabs }, (_, slab) => randomMatrix(seed + slab, n, k));
      const [a, g] = [put(new Matrix(parts.flatMap((part) => part.to2DArray()))), put(Matrix.zeros(n, n))];
      kernel.addGramOfSlabs(slabs, n, padded(k), a, padded(k), g, padded(n));
      const rest = parts.reduce((sum, part) => sum.sub(part.mmul(part.transpose())), read(g, n, n));
      expect(largest(rest)).toBeLessThan(1e-4);
    });
  });
});

describe('solveFactorised', () => {
  it('agrees with ml-matrix, also where only the ridge makes a solution possible', () => {
    check(size(40), size(50), (seed, n, rank) => {
      const a = randomMatrix(seed, n, rank);
      const gram = a.mmul(a.transpose());
      const address = put(Matrix.zeros(padded(n), n).setSubMatrix(gram, 0, 0));
      const b = randomMatrix(seed + 1, n, rank);
      const [x, work] = [put(Matrix.zeros(padded(n), rank).setSubMatrix(b, 0, 0)), put(Matrix.zeros(4, n + rank))];
      kernel.factorise(n, address, 0.5, work);
      kernel.solveFactorised(n, address, padded(rank), x, work);
      expect(largest(read(x, n, rank).sub(inverse(Matrix.eye(n, n, 0.5).add(gram)).mmul(b)))).toBeLessThan(1e-3);
    });
  });
});

describe('symmetricEigen', () => {
  it('agrees with ml-matrix at any rank and scale', () => {
    check(size(64), size(80), fc.integer({ min: -15, max: 15 }), (seed, n, rank, exponent) => {
      const a = randomMatrix(seed, n, rank);
      expectEigen(a.mmul(a.transpose()).mul(10 ** exponent));
    });
  });

  it.each([
    ['zero', Matrix.zeros(9, 9)],
    ['identity', Matrix.eye(9)],
    ['constant', Matrix.ones(64, 64)],
    ['graded', Matrix.diag([1e-20, 1, 1e-8, 0, 1e4])],
  ])('decomposes the %s matrix', (_, matrix) => expectEigen(matrix));
});
