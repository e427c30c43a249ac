// Convergence statistics of the last solve.
import { at, dot, set, sumLanes } from '../shared/vector';
import { isUsed, MODES, modesUsed } from './modes';
import { freeAt, row, rows, seenPixels, tensor, trust } from './patch';

/** The weight of each mode. */
export const weights = memory.data(MODES * 4, 4);
export let iterations = 0;
/** The root mean square of the last step of the free cells, over that of the tensor. */
export let change: f32 = 0;
let unit: f32 = 1;

/** Begin a solve, with equal weights, of the free cells from row `first` on. Returns the tensor's sum of squares. */
export function beginSolve(first: i32): f32 {
  for (let mode = 0; mode < MODES; mode++) set(weights, mode, <f32>isUsed(mode) / <f32>modesUsed());
  let counts = i32x4.splat(0);
  for (let i = at(trust, first * row), end = at(trust, rows * row); i < end; i += 16) {
    counts = i32x4.sub(counts, freeAt(i));
  }
  const squares = max(dot(rows * row, tensor, tensor), 1e-8);
  unit = (squares * sumLanes(f32x4.convert_i32x4_s(counts))) / <f32>(rows * seenPixels);
  iterations = 0;
  return squares;
}

/** Count an iteration whose step had this sum of squares. */
export function recordStep(squares: f32): void {
  iterations++;
  change = sqrt(squares / unit);
}
