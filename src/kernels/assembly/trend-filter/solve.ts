// min 1/2 |y - z|^2 + lambda |D z|_1 through its dual: z = y - D'u, where u minimises |y - D'u| within +-limit.
// Douglas-Rachford splitting finds u from a state s:
//   v = clip(s),   u = (D D' + sigma I)^-1 (D y + sigma (2 v - s)),   s += RELAXATION (u - v).
// Every array holds eight series side by side. Their two vectors hide the latency of each other's substitutions.
import { take } from '../shared/arena';
import { addProduct } from '../shared/vector';
import { AFTER, BEFORE, FAR, GAIN, LIMIT, NEAR, RECORD, records, sigma } from './factor';

export const LANES = 8;
/** Bytes from one time to the next. */
export const STEP: usize = 32;
const RELAXATION: f32 = 1.8;
const MAX_ITERATIONS = 2000;

/** y and z */
export let series: usize = 0;
export let trend: usize = 0;
/** D y / sigma */
let bends: usize = 0;
/** s. It is kept from one fit to the next, where it starts near the answer. */
let state: usize = 0;
let substituted: usize = 0;

export function allocateTrend(length: i32): void {
  series = take(length * <i32>STEP);
  trend = take(length * <i32>STEP);
  bends = take(length * <i32>STEP);
  state = take(length * <i32>STEP);
  substituted = take(length * <i32>STEP);
}

export function resetTrend(count: i32): void {
  memory.fill(state, 0, <usize>count * STEP);
}

/** Fit `trend` to the first `count` points of `series`, until u and v agree within `tolerance`. */
export function fitTrend(count: i32, tolerance: f32): void {
  memory.copy(trend, series, <usize>count * STEP);
  if (count < 3) return;
  const end = <usize>(count - 2) * STEP;
  findBends(end);
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    sweepForward(end);
    if (!sweepBack(end, tolerance)) break;
  }
  subtractDual(end);
}

function clip(value: v128, limit: v128): v128 {
  return f32x4.pmax(f32x4.pmin(value, limit), f32x4.neg(limit));
}

function findBends(end: usize): void {
  const overSigma = f32x4.splat(1 / sigma);
  for (let i: usize = 0; i < end; i += 16) {
    const record = records + (i / STEP) * RECORD;
    const middle = v128.load(series + i, STEP);
    const before = f32x4.mul(v128.load32_splat(record, BEFORE), f32x4.sub(v128.load(series + i), middle));
    const bend = addProduct(
      before,
      v128.load32_splat(record, AFTER),
      f32x4.sub(v128.load(series + i, 2 * STEP), middle),
    );
    v128.store(bends + i, f32x4.mul(bend, overSigma));
  }
}

function sweepForward(end: usize): void {
  const s = state,
    b = bends,
    to = substituted;
  let lowNear = f32x4.splat(0),
    lowFar = lowNear,
    highNear = lowNear,
    highFar = lowNear;
  for (let i: usize = 0, record = records; i < end; i += STEP, record += RECORD) {
    const limit = v128.load32_splat(record, LIMIT),
      near = v128.load32_splat(record, NEAR),
      far = v128.load32_splat(record, FAR);
    const sLow = v128.load(s + i),
      sHigh = v128.load(s + i, 16);
    const vLow = clip(sLow, limit),
      vHigh = clip(sHigh, limit);
    let low = f32x4.add(f32x4.add(vLow, vLow), f32x4.sub(v128.load(b + i), sLow));
    let high = f32x4.add(f32x4.add(vHigh, vHigh), f32x4.sub(v128.load(b + i, 16), sHigh));
    low = f32x4.sub(f32x4.sub(low, f32x4.mul(far, lowFar)), f32x4.mul(near, lowNear));
    high = f32x4.sub(f32x4.sub(high, f32x4.mul(far, highFar)), f32x4.mul(near, highNear));
    v128.store(to + i, low);
    v128.store(to + i, high, 16);
    lowFar = lowNear;
    highFar = highNear;
    lowNear = low;
    highNear = high;
  }
}

/** Returns whether u and v still differ anywhere by more than `tolerance`. */
function sweepBack(end: usize, tolerance: f32): bool {
  const s = state,
    from = substituted;
  const relaxation = f32x4.splat(RELAXATION);
  let lowNear = f32x4.splat(0),
    lowFar = lowNear,
    highNear = lowNear,
    highFar = lowNear,
    largest = lowNear;
  for (let i = end, record = records + (end / STEP) * RECORD; i > 0;) {
    i -= STEP;
    record -= RECORD;
    const gain = v128.load32_splat(record, GAIN);
    let low = f32x4.mul(gain, v128.load(from + i)),
      high = f32x4.mul(gain, v128.load(from + i, 16));
    const near = v128.load32_splat(record, RECORD + NEAR),
      far = v128.load32_splat(record, 2 * RECORD + FAR);
    low = f32x4.sub(f32x4.sub(low, f32x4.mul(far, lowFar)), f32x4.mul(near, lowNear));
    high = f32x4.sub(f32x4.sub(high, f32x4.mul(far, highFar)), f32x4.mul(near, highNear));
    lowFar = lowNear;
    highFar = highNear;
    lowNear = low;
    highNear = high;
    const limit = v128.load32_splat(record, LIMIT);
    const sLow = v128.load(s + i),
      sHigh = v128.load(s + i, 16);
    const apartLow = f32x4.sub(low, clip(sLow, limit)),
      apartHigh = f32x4.sub(high, clip(sHigh, limit));
    v128.store(s + i, addProduct(sLow, relaxation, apartLow));
    v128.store(s + i, addProduct(sHigh, relaxation, apartHigh), 16);
    largest = f32x4.pmax(largest, addProduct(f32x4.mul(apartLow, apartLow), apartHigh, apartHigh));
  }
  return v128.any_true(f32x4.gt(largest, f32x4.splat(tolerance * tolerance)));
}

/** z -= D' clip(s) */
function subtractDual(end: usize): void {
  for (let i: usize = 0; i < end; i += 16) {
    const record = records + (i / STEP) * RECORD;
    const dual = clip(v128.load(state + i), v128.load32_splat(record, LIMIT));
    const z = trend + i;
    v128.store(z, f32x4.sub(v128.load(z), f32x4.mul(v128.load32_splat(record, BEFORE), dual)));
    v128.store(z, f32x4.add(v128.load(z, STEP), f32x4.add(dual, dual)), STEP);
    v128.store(z, f32x4.sub(v128.load(z, 2 * STEP), f32x4.mul(v128.load32_splat(record, AFTER), dual)), 2 * STEP);
  }
}
