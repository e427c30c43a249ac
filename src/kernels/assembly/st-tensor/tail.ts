// A warm update, which frees only the gaps of the newest composites. Log-det is concave in the Gram matrix G_n, so
// its tangent there bounds it from above. With P_n = w_n (G_n + ridge I)^-1, conjugate gradients find the step D in
//   min  sum_n <(X + D)(n), P_n (X + D)(n)> + DAMPING |D|^2.
import { takeFloats } from '../shared/arena';
import { gemm } from '../shared/gemm';
import { invertWithRidge } from '../shared/invert';
import { addScaled, at, dot, get, roundUp4, scale } from '../shared/vector';
import { gramOf, isUsed, largestMatrix, MODES, orderOf, PIXEL, SEASON, YEAR } from './modes';
import { freeAt, pixels, row, rows, seasons, tensor, trust, years } from './patch';
import { beginSolve, change, iterations, recordStep, weights } from './report';

/** Relative to the tensor's sum of squares. It keeps each inverse accurate enough in float32. */
const RIDGE: f32 = 1e-5;
/** Holds the gaps near their first estimates, as the cold solve's few iterations do. */
const DAMPING: f32 = 0.5;

let matrixSize = 0;
let precisions: usize = 0;
let residual: usize = 0;
let direction: usize = 0;
let image: usize = 0;
let work: usize = 0;

export function allocateTail(): void {
  matrixSize = largestMatrix();
  precisions = takeFloats(MODES * matrixSize);
  residual = takeFloats(seasons * row);
  direction = takeFloats(seasons * row);
  image = takeFloats(seasons * row);
  work = takeFloats(seasons * row);
}

/** Solve the last `count` composites, a year at most. */
export function solveTail(count: i32, tolerance: f32, mostIterations: i32): void {
  const cells = count * row;
  const tail = at(tensor, (rows - count) * row);
  const ridge = RIDGE * beginSolve(rows - count);
  for (let mode = 0; mode < MODES; mode++) {
    if (!isUsed(mode)) continue;
    gramOf(mode, tensor, precisionOf(mode));
    invertWithRidge(orderOf(mode), precisionOf(mode), ridge);
  }
  applyPrecisions(count, tail, seasons, years, residual);
  scale(cells, -1, residual, residual);
  memory.copy(direction, residual, cells << 2);
  let squares = dot(cells, residual, residual);
  do {
    applyPrecisions(count, direction, count, 1, image);
    addScaled(cells, DAMPING, direction, image);
    const curvature = dot(cells, direction, image);
    const length: f32 = curvature > 0 ? squares / curvature : 0;
    addScaled(cells, length, direction, tail);
    addScaled(cells, -length, image, residual);
    recordStep(length * length * dot(cells, direction, direction));
    const before = max(squares, f32.MIN_NORMAL_VALUE);
    squares = dot(cells, residual, residual);
    scale(cells, squares / before, direction, direction);
    addScaled(cells, 1, residual, direction);
  } while (change >= tolerance && iterations < mostIterations);
}

function precisionOf(mode: i32): usize {
  return at(precisions, mode * matrixSize);
}

/**
 * to = sum_n P_n X(n) on the free cells of the last `count` rows, which start at `tail`.
 * X counts as zero but for its last `seasonsHeld` seasons and `yearsHeld` years.
 */
function applyPrecisions(count: i32, tail: usize, seasonsHeld: i32, yearsHeld: i32, to: usize): void {
  const cells = count * row;
  gemm(count, row, pixels, tail, row, 1, precisionOf(PIXEL), row, to, row);
  scale(cells, get(weights, PIXEL), to, to);
  if (isUsed(SEASON)) {
    const pRow = roundUp4(seasons);
    const corner = at(precisionOf(SEASON), (seasons - count) * pRow + seasons - seasonsHeld);
    gemm(count, row, seasonsHeld, corner, pRow, 1, at(tail, (count - seasonsHeld) * row), row, work, row);
    addScaled(cells, get(weights, SEASON), work, to);
  }
  for (let back = 0; back < yearsHeld && isUsed(YEAR); back++) {
    const entry = get(precisionOf(YEAR), (years - 1) * roundUp4(years) + years - 1 - back);
    addScaled(cells, get(weights, YEAR) * entry, at(tail, -back * seasons * row), to);
  }
  const trusts = at(trust, (rows - count) * row);
  for (let i: usize = 0, end = at(0, cells); i < end; i += 16) {
    v128.store(to + i, v128.and(v128.load(to + i), freeAt(trusts + i)));
  }
}
