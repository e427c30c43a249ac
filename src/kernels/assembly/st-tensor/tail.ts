// A warm update, which frees only the gaps of the newest composites. Log-det is concave in the Gram matrix G_n, so
// its tangent there bounds it from above. With P_n = w_n (G_n + ridge I)^-1, conjugate gradients find the step D in
//   min  sum_n <(X + D)(n), P_n (X + D)(n)> + DAMPING |D|^2.
import { takeFloats } from '../shared/arena';
import { factorise, solveFactorised } from '../shared/cholesky';
import { gemm } from '../shared/gemm';
import { addScaled, at, dot, get, roundUp4, scale, set, transpose } from '../shared/vector';
import { gramOf, isUsed, largestOrder, MODES, orderOf, PIXEL, SEASON, YEAR } from './modes';
import { copyRow, isOpen, rowIn } from './open-rows';
import { freeAt, pixels, row, rows, seasons, tensor, trust, years } from './patch';
import { beginSolve, change, iterations, recordStep, weights } from './report';

/** Relative to the tensor's sum of squares. It keeps each solve accurate enough in float32. */
const RIDGE: f32 = 2e-5;
/** Holds the gaps near their first estimates, as the cold solve's few iterations do. */
const DAMPING: f32 = 0.3;
/** The weight of the year mode. In a tensor of few years the other modes' precisions are large beside its own. */
const YEAR_WEIGHT: f32 = 0.6;

/** The factor of one G_n + ridge I. The pixel mode's comes last, and stays. */
let factor: usize = 0;
/** The last columns of (G_n + ridge I)^-1 for the season mode and the year mode. */
let ofSeasons: usize = 0;
let ofYears: usize = 0;
let residual: usize = 0;
let direction: usize = 0;
let image: usize = 0;
/** The open rows, one after another. */
let packed: usize = 0;
let work: usize = 0;
let scratch: usize = 0;

export function allocateTail(): void {
  const most = roundUp4(seasons);
  factor = takeFloats(largestOrder() * largestOrder());
  ofSeasons = takeFloats(most * most);
  ofYears = takeFloats(4 * roundUp4(years));
  residual = takeFloats(most * row);
  direction = takeFloats(most * row);
  image = takeFloats(most * row);
  packed = takeFloats(most * row);
  work = takeFloats(most * row);
  scratch = takeFloats(4 * largestOrder());
}

/** Solve the last `count` composites, a year at most. */
export function solveTail(count: i32, tolerance: f32, mostIterations: i32): void {
  const cells = count * row;
  const tail = at(tensor, (rows - count) * row);
  const ridge = RIDGE * beginSolve(rows - count);
  if (isUsed(YEAR)) {
    for (let mode = 0; mode < MODES; mode++) set(weights, mode, mode == YEAR ? YEAR_WEIGHT : (1 - YEAR_WEIGHT) / 2);
  }
  memory.fill(packed, 0, (roundUp4(count) * row) << 2);
  if (isUsed(SEASON)) findLastColumns(SEASON, ridge, count, ofSeasons);
  if (isUsed(YEAR)) findLastColumns(YEAR, ridge, 1, ofYears);
  factoriseGram(PIXEL, ridge);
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

function factoriseGram(mode: i32, ridge: f32): void {
  gramOf(mode, tensor, factor);
  factorise(orderOf(mode), factor, ridge, scratch);
}

/** The last `count` columns of (G_n + ridge I)^-1, in rows of roundUp4(count) floats. */
function findLastColumns(mode: i32, ridge: f32, count: i32, to: usize): void {
  const order = orderOf(mode),
    width = roundUp4(count);
  factoriseGram(mode, ridge);
  memory.fill(to, 0, (roundUp4(order) * width) << 2);
  for (let column = 0; column < count; column++) set(to, (order - count + column) * width + column, 1);
  solveFactorised(order, factor, width, to, scratch);
}

/** The pixel mode's term of `applyPrecisions`. Only the open rows are solved for, and the others are left as they were. */
function applyPixelPrecision(count: i32, tail: usize, to: usize): void {
  let open = 0;
  for (let t = 0; t < count; t++) if (isOpen(rows - count + t)) copyRow(rowIn(tail, t), rowIn(packed, open++));
  const width = roundUp4(open);
  transpose(width, row, packed, work);
  solveFactorised(pixels, factor, width, work, scratch);
  transpose(row, width, work, packed);
  for (let t = count - 1; t >= 0; t--) {
    if (isOpen(rows - count + t)) scale(row, get(weights, PIXEL), rowIn(packed, --open), rowIn(to, t));
  }
}

/**
 * to = sum_n P_n X(n) on the free cells of the last `count` rows, which start at `tail`.
 * X counts as zero but for its last `seasonsHeld` seasons and `yearsHeld` years.
 */
function applyPrecisions(count: i32, tail: usize, seasonsHeld: i32, yearsHeld: i32, to: usize): void {
  const cells = count * row,
    width = roundUp4(count);
  applyPixelPrecision(count, tail, to);
  if (isUsed(SEASON)) {
    const held = at(ofSeasons, (seasons - seasonsHeld) * width);
    gemm(count, row, seasonsHeld, held, 1, width, at(tail, (count - seasonsHeld) * row), row, work, row);
    addScaled(cells, get(weights, SEASON), work, to);
  }
  for (let back = 0; back < yearsHeld && isUsed(YEAR); back++) {
    const entry = get(ofYears, 4 * (years - 1 - back));
    addScaled(cells, get(weights, YEAR) * entry, at(tail, -back * seasons * row), to);
  }
  const trusts = at(trust, (rows - count) * row);
  for (let i: usize = 0, end = at(0, cells); i < end; i += 16) {
    v128.store(to + i, v128.and(v128.load(to + i), freeAt(trusts + i)));
  }
}
