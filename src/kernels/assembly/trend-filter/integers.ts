// The usual fit, in 16-bit integers: evenly spaced points, a small lambda and a tolerance of several cells.
// It finds the dual u of solve.ts by projected over-relaxation. With a factor of 3/2 that needs no product:
//   u(i) = clip(u(i - 1) + u(i + 1) + (D y (i) - u(i - 2) - 2 u(i) - u(i + 2)) / 4).
// It takes more sweeps than solve.ts takes iterations, but at such a lambda they cost less in all.
// Every array holds eight series side by side, in one vector.
import { take } from '../shared/arena';
import { GOOD, SCALE } from '../shared/cells';
import { sigmaFor } from './factor';

/** u counts eighths of a cell. */
const FRACTION_BITS = 3;
const HALF_CELL = 1 << (FRACTION_BITS - 1);
const UNITS: f32 = SCALE * <f32>(1 << FRACTION_BITS);
/** A sweep's sums reach 7 lambda, which must fit 16 bits. */
const MAX_LAMBDA: f32 = 0.05;
/** Rounding alone can keep u moving by a few units. */
const MIN_SETTLED: f32 = 8;
const MAX_SWEEPS = 2000;
const STEP: usize = 16;

/** y, in cells. */
let series: usize = 0;
/** All ones where a value is good. */
let good: usize = 0;
/** D y / 4 */
let bends: usize = 0;
/** u. It is kept from one fit to the next. Two vectors of zeros lie before the first and after the last. */
let dual: usize = 0;
let limit: i16 = 0;
/** A fit ends with the first sweep that moves no u by more than this. */
let settled: i16 = 0;

/** Make room for series of `length` points. Returns whether integers can reach `tolerance` at this `lambda`. */
export function prepareIntegers(length: i32, lambda: f32, tolerance: f32): bool {
  // Stopping at this move leaves z as near the exact trend as solve.ts does at `tolerance`.
  const move = tolerance * min(sigmaFor(lambda), 2) * 0.75 * UNITS;
  if (length < 3 || lambda > MAX_LAMBDA || move < MIN_SETTLED) return false;
  limit = <i16>nearest(lambda * UNITS);
  settled = <i16>move;
  series = take(length * <i32>STEP);
  good = take(length * <i32>STEP);
  bends = take(length * <i32>STEP);
  dual = take((length + 2) * <i32>STEP) + 2 * STEP;
  return true;
}

/**
 * Smooth the `chosen` lanes of eight pixels in place. Each of the `count` composites is `step` cells after the one
 * before, in both `values` and `flags`.
 */
function smoothIntegers(values: usize, flags: usize, count: i32, step: i32, chosen: v128, passes: i32): void {
  const end = <usize>count * STEP;
  gather(values, flags, step, chosen, end);
  memory.fill(dual, 0, end);
  for (let pass = 1; pass <= passes; pass++) {
    findBends(end - 2 * STEP);
    for (let sweeps = 0; sweeps < MAX_SWEEPS; sweeps++) if (!sweep(end - 2 * STEP)) break;
    if (pass < passes && !lift(end)) break;
  }
  scatter(values, step, chosen, end);
}

function gather(values: usize, flags: usize, step: i32, chosen: v128, end: usize): void {
  const y = series,
    marks = good;
  const goodFlag = i16x8.splat(<i16>GOOD);
  for (let i: usize = 0; i < end; i += STEP, values += step << 1, flags += step) {
    v128.store(y + i, v128.and(v128.load(values), chosen));
    v128.store(marks + i, i16x8.eq(v128.load8x8_u(flags), goodFlag));
  }
}

function clip(value: v128, lowest: v128, highest: v128): v128 {
  return i16x8.max_s(i16x8.min_s(value, highest), lowest);
}

/** A bend past 16 lambda holds u at its limit whatever the neighbours are, so it is cut there. */
function findBends(end: usize): void {
  const y = series,
    to = bends;
  const highest = i16x8.splat(<i16>((16 * <i32>limit) >> FRACTION_BITS)),
    lowest = i16x8.neg(highest);
  for (let i: usize = 0; i < end; i += STEP) {
    const middle = v128.load(y + i, STEP);
    const before = i16x8.sub_sat_s(v128.load(y + i), middle);
    const bend = i16x8.add_sat_s(before, i16x8.sub_sat_s(v128.load(y + i, 2 * STEP), middle));
    v128.store(to + i, i16x8.shl(clip(bend, lowest, highest), FRACTION_BITS - 2));
  }
}

/** Update every third point, three times over, so that none waits for another. Returns whether u has yet to settle. */
function sweep(end: usize): bool {
  const highest = i16x8.splat(limit),
    lowest = i16x8.neg(highest);
  const last = dual + end - 2 * STEP,
    toBend = bends - dual;
  let largest = i16x8.splat(0);
  // `u` is the address of the dual two points before the one being updated.
  for (let first = dual - 2 * STEP; first < dual + STEP; first += STEP) {
    for (let u = first; u < last; u += 3 * STEP) {
      const old = v128.load(u, 2 * STEP);
      const near = i16x8.add(v128.load(u, STEP), v128.load(u, 3 * STEP));
      const far = i16x8.add(i16x8.add(v128.load(u), v128.load(u, 4 * STEP)), i16x8.add(old, old));
      const unclipped = i16x8.sub(i16x8.add(v128.load(u + toBend, 2 * STEP), near), i16x8.shr_s(far, 2));
      const next = clip(unclipped, lowest, highest);
      v128.store(u, next, 2 * STEP);
      largest = i16x8.max_s(largest, i16x8.abs(i16x8.sub(next, old)));
    }
  }
  return v128.any_true(i16x8.gt_s(largest, i16x8.splat(settled)));
}

/** z = y - D'u at one point, to the nearest cell. `u` is the address of the dual two points earlier. */
function trendAt(y: v128, u: usize): v128 {
  const middle = v128.load(u, STEP);
  const pull = i16x8.add(i16x8.sub(v128.load(u), middle), i16x8.sub(v128.load(u, 2 * STEP), middle));
  return i16x8.sub_sat_s(y, i16x8.shr_s(i16x8.add(pull, i16x8.splat(<i16>HALF_CELL)), FRACTION_BITS));
}

/** Raise the values that are not good to the trend. Returns whether any rose. */
function lift(end: usize): bool {
  const y = series,
    marks = good,
    u = dual - 2 * STEP;
  let risen = i16x8.splat(0);
  for (let i: usize = 0; i < end; i += STEP) {
    const value = v128.load(y + i);
    const rise = v128.andnot(i16x8.sub(i16x8.max_s(value, trendAt(value, u + i)), value), v128.load(marks + i));
    v128.store(y + i, i16x8.add(value, rise));
    risen = v128.or(risen, rise);
  }
  return v128.any_true(risen);
}

function scatter(values: usize, step: i32, chosen: v128, end: usize): void {
  const y = series,
    u = dual - 2 * STEP;
  const highest = i16x8.splat(<i16>SCALE),
    lowest = i16x8.neg(highest);
  for (let i: usize = 0; i < end; i += STEP, values += step << 1) {
    const cells = clip(trendAt(v128.load(y + i), u + i), lowest, highest);
    v128.store(values, v128.bitselect(cells, v128.load(values), chosen));
  }
}

// Exported separately, or the compiler warns that JavaScript cannot pass a v128.
export { smoothIntegers };
