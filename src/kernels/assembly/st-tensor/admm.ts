// Minimise sum_n w_n logdet X(n) over the free cells, by ADMM with a growing penalty beta.
// With U_n the dual over beta, each mode holds M_n = X + U_n, and shrinking it removes R_n. Then
//   step = -mean R_n on free cells,   X += step,   M_n = X + (R_n + step) / growth.
import { takeFloats } from '../shared/arena';
import { addProduct, at, get, set, sumLanes } from '../shared/vector';
import { isUsed, MODES, modesUsed, singularValuesOf } from './modes';
import { freeAt, row, rows, tensor, trust } from './patch';
import { beginSolve, change, iterations, recordStep, weights } from './report';
import { shrink, shrunkRank } from './shrink';
import { variance } from './start';

/** The variance between pixels that `beta` is tuned for. Thresholds scale with it, as squared singular values do. */
const USUAL_VARIANCE: f32 = 1e-3;
/** Added to the variance, since a patch of equal pixels still has seasons and years to learn from. */
const MIN_VARIANCE: f32 = 1e-4;

/** The address of M_n or R_n for each mode in use, and of one spare buffer that they are swapped with. */
const buffers = memory.data((MODES + 1) * 4, 4);

export function allocateAdmm(): void {
  for (let i = 0; i <= MODES; i++) store<usize>(at(buffers, i), takeFloats(rows * row));
}

function buffer(index: i32): usize {
  return load<usize>(at(buffers, index));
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
    let total: f32 = 0;
    for (let mode = 0, slot = 0; mode < MODES; mode++) {
      if (!isUsed(mode)) continue;
      const held = buffer(slot),
        removed = buffer(MODES);
      const threshold = max(get(weights, mode) / beta, f32.MIN_NORMAL_VALUE);
      shrink(mode, iterations == 0 ? tensor : held, removed, threshold, epsilon, growth, refresh);
      store<usize>(at(buffers, slot++), removed);
      store<usize>(at(buffers, MODES), held);
      if (adaptive) set(weights, mode, <f32>singularValuesOf(mode) / <f32>shrunkRank(mode, rankShare));
      total += get(weights, mode);
    }
    for (let mode = 0; mode < MODES; mode++) set(weights, mode, get(weights, mode) / total);
    recordStep(advance(growth));
    beta *= growth;
  } while (change >= tolerance && iterations < mostIterations);
}

/** Update X, and turn each R_n into the next M_n. Returns the step's sum of squares. */
function advance(growth: f32): f32 {
  const used = modesUsed();
  const x = tensor,
    trusts = trust,
    first = buffer(0),
    second = buffer(1),
    third = buffer(2);
  const mean = f32x4.splat(-1 / <f32>used),
    fade = f32x4.splat(1 / growth);
  let squares = f32x4.splat(0);
  for (let i: usize = 0, end = at(0, rows * row); i < end; i += 16) {
    const r0 = v128.load(first + i);
    const r1 = used > 1 ? v128.load(second + i) : f32x4.splat(0);
    const r2 = used > 2 ? v128.load(third + i) : f32x4.splat(0);
    const free = freeAt(trusts + i);
    const step = v128.and(f32x4.mul(f32x4.add(f32x4.add(r0, r1), r2), mean), free);
    const next = f32x4.add(v128.load(x + i), step);
    const common = addProduct(next, fade, step);
    v128.store(x + i, next);
    v128.store(first + i, addProduct(common, fade, r0));
    v128.store(second + i, addProduct(common, fade, r1));
    v128.store(third + i, addProduct(common, fade, r2));
    squares = addProduct(squares, step, step);
  }
  return sumLanes(squares);
}
