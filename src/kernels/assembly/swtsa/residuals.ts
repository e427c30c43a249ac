// Residuals (observation - fit) hold detail too fine for the model's ranks, which persists between dates and is shared
// by neighbours. A gap first gets its pixel's mean residual on the other dates,
//   sum(k w residual) / (sum(k w) + PRIOR_WEIGHT),  with k = exp(-days apart / MEMORY_DAYS) and w the cell's weight.
// Then the remaining residuals of its own image are diffused into it. Images are laid out as in patch.ts.
import { takeFloats } from '../shared/arena';
import { gemm } from '../shared/gemm';
import { addScaled, at, set } from '../shared/vector';
import { cells, height, stride } from './patch';
import { completed, data, daysApart, fit, length, weights } from './window';

const MEMORY_DAYS: f32 = 120;
/** A residual of zero counts for this many observations in a pixel's mean. */
const PRIOR_WEIGHT: f32 = 2;
/** Each step carries residuals one pixel further into a gap. */
const SPREAD_STEPS = 12;
/** A gap takes this much of the sum of its four neighbours. Under 1/4, residuals fade with distance. */
const SPREAD_SHARE: f32 = 0.24;

/** Images x images: how much each counts towards another's mean. */
let nearness: usize = 0;
// One image for each composite being filled.
let sums: usize = 0;
let counts: usize = 0;
// One image each.
let spread: usize = 0;
let nextSpread: usize = 0;

export function reserveResiduals(mostCells: i32): void {
  nearness = takeFloats(length * length);
  sums = takeFloats(length * mostCells);
  counts = takeFloats(length * mostCells);
  spread = takeFloats(mostCells);
  nextSpread = takeFloats(mostCells);
}

/** Add residuals to the fit of the window's images `first` up to `end`. This overwrites `completed`. */
export function addResiduals(first: i32, end: i32): void {
  for (let i: usize = 0, last = at(0, length * cells); i < last; i += 16) {
    v128.store(completed + i, f32x4.mul(v128.load(weights + i), f32x4.sub(v128.load(data + i), v128.load(fit + i))));
  }
  for (let t = first; t < end; t++) {
    for (let other = 0; other < length; other++) {
      set(nearness, (t - first) * length + other, other == t ? 0 : Mathf.exp(-daysApart(t, other) / MEMORY_DAYS));
    }
  }
  gemm(end - first, cells, length, nearness, length, 1, completed, cells, sums, cells);
  gemm(end - first, cells, length, nearness, length, 1, weights, cells, counts, cells);
  for (let t = first; t < end; t++) {
    addMeans(t, at(sums, (t - first) * cells), at(counts, (t - first) * cells));
    for (let step = 0; step < SPREAD_STEPS; step++) spreadOnce(at(weights, t * cells));
    addScaled(cells, 1, spread, at(fit, t * cells));
  }
}

/** Leaves `spread` holding what then remains of the observations. */
function addMeans(t: i32, sum: usize, count: usize): void {
  for (let i: usize = 0, cell = at(0, t * cells), end = at(0, cells); i < end; i += 16, cell += 16) {
    const mean = f32x4.div(v128.load(sum + i), f32x4.add(v128.load(count + i), f32x4.splat(PRIOR_WEIGHT)));
    const fitted = f32x4.add(v128.load(fit + cell), mean);
    const observed = f32x4.gt(v128.load(weights + cell), f32x4.splat(0));
    v128.store(fit + cell, fitted);
    v128.store(spread + i, v128.and(observed, f32x4.sub(v128.load(data + cell), fitted)));
  }
}

/** One Jacobi step. At the patch's edge a cell stands in for its missing neighbour. */
function spreadOnce(mask: usize): void {
  const row = at(0, stride);
  for (let y = 0; y < height; y++) {
    const above = y > 0 ? spread - row : spread;
    const below = y < height - 1 ? spread + row : spread;
    for (let start = row * y, last = start + row - 16, i = start; i <= last; i += 16) {
      const own = v128.load(spread + i);
      const left = i > start ? v128.load(spread + i - 4) : v128.shuffle<f32>(own, own, 0, 0, 1, 2);
      const right = i < last ? v128.load(spread + i + 4) : v128.shuffle<f32>(own, own, 1, 2, 3, 3);
      const around = f32x4.add(f32x4.add(left, right), f32x4.add(v128.load(above + i), v128.load(below + i)));
      const observed = f32x4.gt(v128.load(mask + i), f32x4.splat(0));
      v128.store(nextSpread + i, v128.bitselect(own, f32x4.mul(around, f32x4.splat(SPREAD_SHARE)), observed));
    }
  }
  const held = spread;
  spread = nextSpread;
  nextSpread = held;
}
