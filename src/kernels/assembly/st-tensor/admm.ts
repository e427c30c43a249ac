// Minimise sum_n w_n logdet X(n) over the free cells, by ADMM with a growing penalty beta.
// With U_n the dual over beta, each mode holds M_n = X + U_n, and shrinking it removes R_n. Then
//   step = -mean R_n on free cells,   X += step,   M_n = X + (R_n + step) / growth.
import { addProduct, at, get, set, sumLanes } from '../shared/vector';
import { isUsed, MODES, modesUsed, singularValuesOf } from './modes';
import { allocateOpenRows, isOpen, steps } from './open-rows';
import { freeAt, row, rows, tensor, trust } from './patch';
import { beginSolve, change, iterations, recordStep, weights } from './report';
import { advanceMode, shrink, shrunkRank } from './shrink';
import { variance } from './start';

/** The variance between pixels that `beta` is tuned for. Thresholds scale with it, as squared singular values do. */
const USUAL_VARIANCE: f32 = 1e-3;
/** Added to the variance, since a patch of equal pixels still has seasons and years to learn from. */
const MIN_VARIANCE: f32 = 1e-4;

export function allocateAdmm(): void {
  allocateOpenRows();
}

export function solveTensor(
  beta: f32,
  growth: f32,
  epsilon: f32,
  adaptive: bool,
  rankShare: f32,
  refresh: i32,
  tolerance: f32,
  mostIterations: i32,
): void {
  beginSolve(0);
  beta *= USUAL_VARIANCE / (variance + MIN_VARIANCE);
  do {
    for (let mode = 0; mode < MODES && iterations > 0; mode++) if (isUsed(mode)) advanceMode(mode, growth);
    memory.fill(steps, 0, (rows * row) << 2);
    let total: f32 = 0;
    for (let mode = 0; mode < MODES; mode++) {
      if (!isUsed(mode)) continue;
      shrink(mode, max(get(weights, mode) / beta, f32.MIN_NORMAL_VALUE), epsilon, iterations % refresh == 0);
      if (adaptive) set(weights, mode, <f32>singularValuesOf(mode) / <f32>shrunkRank(mode, rankShare));
      total += get(weights, mode);
    }
    for (let mode = 0; mode < MODES; mode++) set(weights, mode, get(weights, mode) / total);
    recordStep(takeStep());
    beta *= growth;
  } while (change >= tolerance && iterations < mostIterations);
}

/** Turn the sum of the R_n into the step, and add it to X. Returns the step's sum of squares. */
function takeStep(): f32 {
  const x = tensor,
    trusts = trust,
    sums = steps;
  const mean = f32x4.splat(-1 / <f32>modesUsed());
  let squares = f32x4.splat(0);
  for (let t = 0; t < rows; t++) {
    if (!isOpen(t)) continue;
    for (let i = at(0, t * row), end = at(i, row); i < end; i += 16) {
      const step = v128.and(f32x4.mul(v128.load(sums + i), mean), freeAt(trusts + i));
      v128.store(sums + i, step);
      v128.store(x + i, f32x4.add(v128.load(x + i), step));
      squares = addProduct(squares, step, step);
    }
  }
  return sumLanes(squares);
}
