// What eight pixels showed in one season of earlier years: the level and variance when clear, and how often they dipped.
//
// Each year gives five samples: three near ones (the same period and its neighbours), then two far ones (a period
// further out). A pixel uses the far ones only if it has few near ones.
import { NODATA } from '../shared/cells';
import { isGood, isObserved, OFFSET, SNOW_KEY } from './keys';

const MAX_YEARS = 20;
const MIN_SAMPLES: i16 = 3;
const ENOUGH_NEAR: i16 = 8;
/** With this many good samples, a good observation is compared with them alone. */
const ENOUGH_GOOD: i16 = 4;
/** A sample this far below the mean is a dip, in index units times 10000. */
const DIP: i16 = 1300;
/** The first mean is summed without these low bits, so that a hundred samples fit in UInt16. */
const DROPPED_BITS = 6;
const HALF_DROPPED: i16 = 32;

/** What is known of eight pixels is a record of vectors, at these offsets. They are Int16, but `variance` is two of floats. */
export enum Field {
  level = 0,
  variance = 16,
  samples = 48,
  dips = 64,
  years = 80,
  /** Set where the season has both good and marginal samples. */
  isFlagged = 96,
  /** Set where a sample was snow. */
  hasSnow = 112,
  /** Set where there is enough history. The fields above hold only for such pixels, and only if they are observed. */
  isKnown = 128,
  size = 144,
}

// A sample is two Int32: the address of its plane of keys, and its day.
const SAMPLE: usize = 8;
const YEAR: usize = 5 * SAMPLE;
const table = memory.data(MAX_YEARS * 5 * 8, 16);
// The keys in use, with room for one of padding, and for each year the best of its near keys.
const gathered = memory.data((MAX_YEARS * 5 + 1) * 16, 16);
const bestOfYear = memory.data(MAX_YEARS * 16, 16);

export function storeSample(index: i32, plane: usize, day: i32): void {
  store<usize>(table + SAMPLE * index, plane);
  store<i32>(table + SAMPLE * index, day, 4);
}

/** One sample's keys, or NODATA where its day is not from `since` to `since + span`. */
function keysOf(sample: usize, offset: usize, since: v128, span: v128, isLimited: bool): v128 {
  const keys = v128.load(load<usize>(sample) + offset);
  if (!isLimited) return keys;
  const usable = i16x8.le_u(i16x8.sub(v128.load16_splat(sample, 4), since), span);
  return v128.bitselect(keys, i16x8.splat(NODATA), usable);
}

function countObserved(a: v128, b: v128, c: v128): v128 {
  return i16x8.neg(i16x8.add(i16x8.add(isObserved(a), isObserved(b)), isObserved(c)));
}

/** Fill `record` for the pixels at byte `offset` of the planes of keys, of `since` and of `onset`. */
export function describe(
  record: usize,
  offset: usize,
  keys: usize,
  sincePlane: usize,
  onsetPlane: usize,
  years: i32,
  minYears: i16,
): void {
  const observed = isObserved(v128.load(keys + offset));
  const since = v128.load(sincePlane + offset);
  const onset = v128.load(onsetPlane + offset);
  const nodata = i16x8.splat(NODATA);
  const span = i16x8.sub(i16x8.sub(onset, i16x8.splat(1)), since);
  const isLimited = v128.any_true(v128.or(since, onset));
  let end = gathered;
  let n = i16x8.splat(0);
  let seenYears = n;
  for (let year = 0; year < years; year++, end += 48) {
    const sample = table + YEAR * year;
    const a = inline.always(keysOf(sample, offset, since, span, isLimited));
    const b = inline.always(keysOf(sample + SAMPLE, offset, since, span, isLimited));
    const c = inline.always(keysOf(sample + 2 * SAMPLE, offset, since, span, isLimited));
    v128.store(end, a);
    v128.store(end, b, 16);
    v128.store(end, c, 32);
    const best = i16x8.max_s(i16x8.max_s(a, b), c);
    v128.store(bestOfYear + 16 * year, best);
    n = i16x8.add(n, inline.always(countObserved(a, b, c)));
    seenYears = i16x8.sub(seenYears, isObserved(best));
  }

  const isShort = i16x8.lt_s(n, i16x8.splat(ENOUGH_NEAR));
  if (v128.any_true(v128.and(isShort, v128.or(observed, v128.not(isEnough(n, seenYears, minYears)))))) {
    seenYears = i16x8.splat(0);
    for (let year = 0; year < years; year++, end += 32) {
      const sample = table + YEAR * year + 3 * SAMPLE;
      const a = v128.bitselect(inline.always(keysOf(sample, offset, since, span, isLimited)), nodata, isShort);
      const b = v128.bitselect(inline.always(keysOf(sample + SAMPLE, offset, since, span, isLimited)), nodata, isShort);
      v128.store(end, a);
      v128.store(end, b, 16);
      n = i16x8.sub(n, i16x8.add(isObserved(a), isObserved(b)));
      seenYears = i16x8.sub(seenYears, isObserved(i16x8.max_s(i16x8.max_s(a, b), v128.load(bestOfYear + 16 * year))));
    }
  }
  v128.store(record + Field.years, seenYears);
  const isKnown = isEnough(n, seenYears, minYears);
  v128.store(record + Field.isKnown, isKnown);
  if (v128.any_true(v128.and(isKnown, observed))) summarise(record, end, n, isGood(v128.load(keys + offset)));
}

function isEnough(n: v128, years: v128, minYears: i16): v128 {
  return v128.and(i16x8.ge_s(n, i16x8.splat(MIN_SAMPLES)), i16x8.ge_s(years, i16x8.splat(minYears)));
}

function low(lanes: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(lanes));
}

function high(lanes: v128): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_high_i16x8_u(lanes));
}

function narrow(first: v128, second: v128): v128 {
  return i16x8.narrow_i32x4_s(i32x4.trunc_sat_f32x4_s(first), i32x4.trunc_sat_f32x4_s(second));
}

/** The statistics of the keys gathered up to `end`, of which `n` are observations. */
function summarise(record: usize, end: usize, n: v128, good: v128): void {
  const zero = i16x8.splat(0);
  const one = i16x8.splat(1);
  const bits = i16x8.splat(0x7fff);
  let goodCount = zero;
  let snow = zero;
  let goodSum = zero;
  let sum = zero;
  for (let at = gathered; at < end; at += 16) {
    const keys = v128.load(at);
    // A key that is no observation adds 0.
    const coarse = i16x8.shr_u(v128.and(keys, bits), DROPPED_BITS);
    sum = i16x8.add(sum, coarse);
    goodSum = i16x8.add(goodSum, v128.and(coarse, isGood(keys)));
    goodCount = i16x8.sub(goodCount, isGood(keys));
    snow = v128.or(snow, i16x8.eq(keys, i16x8.splat(SNOW_KEY)));
  }
  v128.store(record + Field.isFlagged, v128.and(i16x8.gt_s(goodCount, zero), i16x8.lt_s(goodCount, n)));
  const goodOnly = v128.and(good, i16x8.ge_s(goodCount, i16x8.splat(ENOUGH_GOOD)));
  n = i16x8.max_s(v128.bitselect(goodCount, n, goodOnly), one);
  sum = v128.bitselect(goodSum, sum, goodOnly);
  const unit = f32x4.splat(<f32>(1 << DROPPED_BITS));
  const floored = narrow(f32x4.div(f32x4.mul(low(sum), unit), low(n)), f32x4.div(f32x4.mul(high(sum), unit), high(n)));
  const mean = i16x8.add(floored, i16x8.splat(HALF_DROPPED));

  // Sum the clear samples' deviations from that mean, in units of 4, and their squares. `dot` takes two samples at once.
  const leastKey = v128.andnot(i16x8.splat(SNOW_KEY), goodOnly);
  const leastDeviation = i16x8.splat(-DIP);
  let clear = zero;
  let sumLow = zero;
  let sumHigh = zero;
  let squaresLow = zero;
  let squaresHigh = zero;
  v128.store(end, i16x8.splat(NODATA));
  for (let at = gathered; at < end; at += 32) {
    let a = i16x8.sub(v128.and(v128.load(at), bits), mean);
    let b = i16x8.sub(v128.and(v128.load(at, 16), bits), mean);
    const isClearA = v128.and(i16x8.gt_s(v128.load(at), leastKey), i16x8.gt_s(a, leastDeviation));
    const isClearB = v128.and(i16x8.gt_s(v128.load(at, 16), leastKey), i16x8.gt_s(b, leastDeviation));
    clear = i16x8.sub(clear, i16x8.add(isClearA, isClearB));
    a = i16x8.shr_s(v128.and(a, isClearA), 2);
    b = i16x8.shr_s(v128.and(b, isClearB), 2);
    const first = v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
    const second = v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
    sumLow = i32x4.add(sumLow, i32x4.dot_i16x8_s(first, one));
    sumHigh = i32x4.add(sumHigh, i32x4.dot_i16x8_s(second, one));
    squaresLow = i32x4.add(squaresLow, i32x4.dot_i16x8_s(first, first));
    squaresHigh = i32x4.add(squaresHigh, i32x4.dot_i16x8_s(second, second));
  }
  v128.store(record + Field.hasSnow, snow);
  v128.store(record + Field.samples, n);
  v128.store(record + Field.dips, i16x8.sub(n, clear));
  clear = i16x8.max_s(clear, one);
  const shiftLow = inline.always(moments(record + Field.variance, sumLow, squaresLow, low(clear)));
  const shiftHigh = inline.always(moments(record + Field.variance + 16, sumHigh, squaresHigh, high(clear)));
  v128.store(record + Field.level, i16x8.add(i16x8.sub(mean, i16x8.splat(OFFSET)), narrow(shiftLow, shiftHigh)));
}

/** Store four pixels' variance, and return their mean deviation. */
function moments(variance: usize, sum: v128, squares: v128, count: v128): v128 {
  const scale = f32x4.div(f32x4.splat(4), count);
  const mean = f32x4.mul(f32x4.convert_i32x4_s(sum), scale);
  const meanSquare = f32x4.mul(f32x4.mul(f32x4.convert_i32x4_s(squares), scale), f32x4.splat(4));
  v128.store(variance, f32x4.pmax(f32x4.splat(0), f32x4.sub(meanSquare, f32x4.mul(mean, mean))));
  return mean;
}
