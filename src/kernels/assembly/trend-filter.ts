// The iterative l1 trend filter, on eight pixels at a time. methods/trend-filter.ts calls it.
import { resetArena, take } from './shared/arena';
import { GOOD, NODATA, SCALE, toCells } from './shared/cells';
import { at, get, set } from './shared/vector';
import { allocateFactor, factorise, times } from './trend-filter/factor';
import { prepareIntegers, smoothIntegers } from './trend-filter/integers';
import { allocateTrend, fitTrend, LANES, resetTrend, series, STEP, trend } from './trend-filter/solve';

/** Part of a cube: cell (t, pixel) is at t step + pixel. The values are smoothed in place. */
export let values: usize = 0;
export let flags: usize = 0;
/** Each composite's time, as f32, in steps of the calendar. */
export let allTimes: usize = 0;
let composites = 0;
let step = 0;
/** The composites in which the pixels being smoothed have values, as offsets of cells. */
let present: usize = 0;
let count = 0;
/** For each of those and each lane, an i32 of all ones if the value is good. */
let good: usize = 0;
let lambda: f32 = 0;
let passes = 0;
let tolerance: f32 = 0;
/** Whether the current factorisation is for a series with no missing composite, and so can be reused. */
let factorIsWhole = false;
/** Whether the options let evenly spaced series be smoothed in integers. */
let integersSuffice = false;

export function prepare(length: i32, cellStep: i32, smoothness: f32, passCount: i32, accuracy: f32): void {
  composites = length;
  step = cellStep;
  lambda = smoothness;
  passes = passCount;
  tolerance = accuracy;
  factorIsWhole = false;
  resetArena();
  values = take(length * step * 2);
  flags = take(length * step);
  allTimes = take(length * 4);
  present = take(length * 4);
  good = take(length * <i32>STEP);
  allocateFactor(length);
  allocateTrend(length);
  integersSuffice = prepareIntegers(length, lambda, tolerance);
}

/** Pixels that lack values in the same composites, or in none, share a factor and are smoothed together. */
export function smooth(pixels: i32): void {
  const inIntegers = integersSuffice && isEvenlySpaced();
  for (let first = 0; first < pixels; first += LANES) {
    let left = (1 << min(LANES, pixels - first)) - 1;
    const whole = inIntegers ? wholeLanes(first) & left : 0;
    if (whole != 0) smoothIntegers(values + (first << 1), flags + first, composites, step, maskOf(whole), passes);
    for (left &= ~whole; left != 0;) {
      const lanes = selectAlike(first, ctz(left)) & left;
      if (count > 0) smoothLanes(first, lanes);
      left &= ~lanes;
    }
  }
}

function isEvenlySpaced(): bool {
  for (let t = 1; t < composites; t++) if (get(allTimes, t) - get(allTimes, t - 1) != 1) return false;
  return true;
}

/** A bit mask of the lanes that have a value in every composite. */
function wholeLanes(first: i32): i32 {
  const noData = i16x8.splat(NODATA);
  let empty = i16x8.splat(0);
  for (let t = 0, cells = values + (first << 1); t < composites; t++, cells += step << 1) {
    empty = v128.or(empty, i16x8.eq(v128.load(cells), noData));
  }
  return ~i16x8.bitmask(empty);
}

/** All ones in the lanes whose bits are set. */
function maskOf(lanes: i32): v128 {
  const bits = i16x8(1, 2, 4, 8, 16, 32, 64, 128);
  return i16x8.eq(v128.and(i16x8.splat(<i16>lanes), bits), bits);
}

/** List the composites in which one lane has values. Returns a bit mask of the lanes with values in exactly those. */
function selectAlike(first: i32, lane: i32): i32 {
  let alike = 0xff;
  count = 0;
  for (let t = 0; t < composites; t++) {
    const empty = i16x8.bitmask(i16x8.eq(v128.load(values + ((t * step + first) << 1)), i16x8.splat(NODATA)));
    const lacks = (empty >> lane) & 1;
    alike &= lacks ? empty : ~empty;
    if (lacks) continue;
    store<i32>(at(present, count), t * step);
    set(times, count++, load<f32>(at(allTimes, t)));
  }
  return alike;
}

function smoothLanes(first: i32, lanes: i32): void {
  if (count < composites || !factorIsWhole) factorise(count, lambda);
  factorIsWhole = count == composites;
  const chosen = maskOf(lanes);
  gather(first, chosen);
  resetTrend(count);
  for (let pass = 1; pass <= passes; pass++) {
    fitTrend(count, tolerance);
    if (pass < passes && !lift()) break;
  }
  scatter(first, chosen);
}

function gather(first: i32, chosen: v128): void {
  for (let i = 0, to: usize = 0; i < count; i++, to += STEP) {
    const cell = load<i32>(at(present, i)) + first;
    const cells = v128.and(v128.load(values + (cell << 1)), chosen);
    const isGood = v128.or(i16x8.eq(v128.load8x8_u(flags + cell), i16x8.splat(<i16>GOOD)), v128.not(chosen));
    v128.store(series + to, toIndex(i32x4.extend_low_i16x8_s(cells)));
    v128.store(series + to, toIndex(i32x4.extend_high_i16x8_s(cells)), 16);
    v128.store(good + to, i32x4.extend_low_i16x8_s(isGood));
    v128.store(good + to, i32x4.extend_high_i16x8_s(isGood), 16);
  }
}

/** Raise the values that are not good to the trend. Returns whether any rose. */
function lift(): bool {
  let risen = i32x4.splat(0);
  for (let i: usize = 0, end = <usize>count * STEP; i < end; i += 16) {
    const value = v128.load(series + i),
      fitted = v128.load(trend + i);
    const rises = v128.andnot(f32x4.lt(value, fitted), v128.load(good + i));
    v128.store(series + i, v128.bitselect(fitted, value, rises));
    risen = v128.or(risen, rises);
  }
  return v128.any_true(risen);
}

function scatter(first: i32, chosen: v128): void {
  for (let i = 0, from = trend; i < count; i++, from += STEP) {
    const address = values + ((load<i32>(at(present, i)) + first) << 1);
    const cells = i16x8.narrow_i32x4_s(toCells(v128.load(from)), toCells(v128.load(from, 16)));
    const within = i16x8.max_s(i16x8.min_s(cells, i16x8.splat(<i16>SCALE)), i16x8.splat(-(<i16>SCALE)));
    v128.store(address, v128.bitselect(within, v128.load(address), chosen));
  }
}

function toIndex(cells: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(cells), f32x4.splat(1 / SCALE));
}
