// What each pixel showed in one season of earlier years: the level and variance when clear, and how often it dipped.
//
// Each year gives five samples: three near ones (the same period and its neighbours), then two far ones (a period
// further out). A pixel uses the far ones only if it has few near ones. Samples more than DIP below their mean are taken
// for cloud, and the others are the clear ones.
import { NODATA, SCALE } from '../shared/cells';
import { square } from '../shared/vector';
import { ALERT, baselineYears, DIP_SHARE, LEVEL, minYears, planeBytes, TALLY, VARIANCE } from './block';
import { isGood, isObserved, OFFSET, SNOW_KEY, valueOf } from './keys';
import { floats, high, isPositive, low, shorts, truncated } from './lanes';
import { isLimited, keysOf, MAX_SAMPLES, SAMPLE, SAMPLES } from './samples';

const MIN_SAMPLES: i16 = 3;
const ENOUGH_NEAR: i16 = 8;
/** With this many good samples, a good observation is compared with them alone. */
const ENOUGH_GOOD: i16 = 4;
/** A sample this far below the mean is a dip, in index units times 10000. */
const DIP: i16 = 1300;
/** The first mean is summed without these low bits, so that a hundred samples fit in UInt16. */
const DROPPED_BITS = 6;
const HALF_DROPPED: i16 = 32;

/** A tally is the number of samples in its low seven bits, the number of dips in the next seven, and these two flags. */
export enum Tally {
  countBits = 7,
  /** The samples are of more than one year. */
  hasYears = 0x4000,
  /** The season has both good and marginal samples. */
  isFlagged = 0x8000,
}

const YEAR: usize = 5 * SAMPLE;
/** The keys in use for eight pixels, with room for one of padding, and for each year the best of its near keys. */
const GATHERED = memory.data(MAX_SAMPLES * 16, 16);
const BEST_OF_YEAR = memory.data(MAX_SAMPLES * 16, 16);
/** For those pixels: how many of the keys are observations, and in how many years. */
const COUNT = memory.data(16, 16);
const YEARS = memory.data(16, 16);

/** Gather the near samples. Returns the end of the keys, as an offset into GATHERED. */
function gatherNear(at: usize, limited: bool): usize {
  const last = SAMPLES + YEAR * baselineYears;
  let n = shorts(0);
  let years = n;
  let end: usize = 0;
  let sample = SAMPLES;
  do {
    const a = inline.always(keysOf(sample, at, limited));
    const b = inline.always(keysOf(sample + SAMPLE, at, limited));
    const c = inline.always(keysOf(sample + 2 * SAMPLE, at, limited));
    const best = i16x8.max_s(i16x8.max_s(a, b), c);
    v128.store(end, a, GATHERED);
    v128.store(end, b, GATHERED + 16);
    v128.store(end, c, GATHERED + 32);
    v128.store(end, best, BEST_OF_YEAR);
    n = i16x8.sub(n, i16x8.add(i16x8.add(isObserved(a), isObserved(b)), isObserved(c)));
    years = i16x8.sub(years, isObserved(best));
    end += 48;
  } while ((sample += YEAR) < last);
  v128.store(COUNT, n);
  v128.store(YEARS, years);
  return end;
}

/** Add the far samples of the pixels that are `short` of near ones. */
function gatherFar(at: usize, end: usize, short: v128, limited: bool): usize {
  const last = SAMPLES + YEAR * baselineYears;
  const greatest = v128.xor(short, shorts(NODATA));
  let n = v128.load(COUNT);
  let years = shorts(0);
  let near: usize = 0;
  let sample = SAMPLES;
  do {
    const a = i16x8.min_s(inline.always(keysOf(sample + 3 * SAMPLE, at, limited)), greatest);
    const b = i16x8.min_s(inline.always(keysOf(sample + 4 * SAMPLE, at, limited)), greatest);
    v128.store(end, a, GATHERED);
    v128.store(end, b, GATHERED + 16);
    n = i16x8.sub(n, i16x8.add(isObserved(a), isObserved(b)));
    years = i16x8.sub(years, isObserved(i16x8.max_s(i16x8.max_s(a, b), v128.load(near, BEST_OF_YEAR))));
    end += 32;
    near += 48;
  } while ((sample += YEAR) < last);
  v128.store(COUNT, n);
  v128.store(YEARS, years);
  return end;
}

function hasEnough(): v128 {
  const hasYears = i16x8.gt_s(v128.load(YEARS), shorts(minYears - 1));
  return v128.and(i16x8.gt_s(v128.load(COUNT), shorts(MIN_SAMPLES - 1)), hasYears);
}

/** Fill ALERT (0 where there is enough history, or else NODATA), LEVEL, VARIANCE, TALLY and DIP_SHARE. */
export function describeSeason(keys: usize, before: usize): void {
  let at: usize = 0;
  do {
    const key = v128.load(keys + at);
    const limited = inline.always(isLimited(at));
    let end = limited ? gatherNear(at, true) : inline.always(gatherNear(at, false));
    let isKnown = inline.always(hasEnough());
    const short = i16x8.lt_s(v128.load(COUNT), shorts(ENOUGH_NEAR));
    if (v128.any_true(v128.andnot(short, v128.andnot(isKnown, isObserved(key))))) {
      end = inline.always(gatherFar(at, end, short, limited));
      isKnown = inline.always(hasEnough());
    }
    v128.store(at, v128.andnot(shorts(NODATA), isKnown), ALERT);
    const wanted = v128.and(isKnown, isObserved(key));
    if (v128.any_true(wanted)) inline.always(summarise(at, end, key, v128.load(before + at), wanted));
    else {
      v128.store(at, shorts(NODATA), LEVEL);
      v128.store(at, shorts(0), DIP_SHARE);
    }
  } while ((at += 16) < planeBytes);
}

/** The statistics of the gathered keys, for the `wanted` of eight pixels that show `key` and showed `before`. */
function summarise(at: usize, end: usize, key: v128, before: v128, wanted: v128): void {
  const zero = shorts(0);
  v128.store(end, shorts(NODATA), GATHERED);
  let goodCount = zero;
  let goodSum = zero;
  let sum = zero;
  let hasSnow = zero;
  let pair: usize = 0;
  do {
    const a = v128.load(pair, GATHERED);
    const b = v128.load(pair, GATHERED + 16);
    sum = i16x8.add(sum, i16x8.add(i16x8.shr_u(a, DROPPED_BITS), i16x8.shr_u(b, DROPPED_BITS)));
    const goodA = i16x8.shr_u(i16x8.max_s(a, zero), DROPPED_BITS);
    goodSum = i16x8.add(goodSum, i16x8.add(goodA, i16x8.shr_u(i16x8.max_s(b, zero), DROPPED_BITS)));
    goodCount = i16x8.sub(goodCount, i16x8.add(isGood(a), isGood(b)));
    hasSnow = v128.or(hasSnow, v128.or(i16x8.eq(a, shorts(SNOW_KEY)), i16x8.eq(b, shorts(SNOW_KEY))));
  } while ((pair += 32) < end);
  // Each key that is not good has added its sign bit too. Without that, a key of no observation has added 0.
  sum = i16x8.sub(sum, i16x8.shl(i16x8.sub(shorts(<i16>(pair >> 4)), goodCount), 15 - DROPPED_BITS));

  const isFlagged = v128.and(isPositive(goodCount), i16x8.lt_s(goodCount, v128.load(COUNT)));
  const goodOnly = v128.and(isGood(key), i16x8.gt_s(goodCount, shorts(ENOUGH_GOOD - 1)));
  const n = i16x8.max_s(v128.bitselect(goodCount, v128.load(COUNT), goodOnly), shorts(1));
  sum = v128.bitselect(goodSum, sum, goodOnly);
  const sumLow = f32x4.convert_i32x4_s(i32x4.shl(i32x4.extend_low_i16x8_u(sum), DROPPED_BITS));
  const sumHigh = f32x4.convert_i32x4_s(i32x4.shl(i32x4.extend_high_i16x8_u(sum), DROPPED_BITS));
  const floored = inline.always(truncated(f32x4.div(sumLow, low(n)), f32x4.div(sumHigh, high(n))));
  const mean = i16x8.add(floored, shorts(HALF_DROPPED));

  const dips = i16x8.sub(n, inline.always(describeClear(at, end, mean, goodOnly)));
  const hasYears = v128.and(i16x8.gt_s(v128.load(YEARS), shorts(1)), shorts(<i16>Tally.hasYears));
  const flags = v128.or(hasYears, v128.and(isFlagged, shorts(<i16>Tally.isFlagged)));
  v128.store(at, v128.or(v128.or(n, i16x8.shl(dips, Tally.countBits)), flags), TALLY);

  // A low value is put down to snow if it follows snow, or if it is marginal in a season that has had snow.
  const level = v128.load(at, LEVEL);
  const mayBeSnow = v128.or(i16x8.eq(before, shorts(SNOW_KEY)), v128.andnot(hasSnow, isGood(key)));
  const isJudged = v128.andnot(wanted, v128.and(mayBeSnow, i16x8.lt_s(valueOf(key), level)));
  v128.store(at, v128.bitselect(level, shorts(NODATA), isJudged), LEVEL);
  const shareLow = f32x4.mul(f32x4.div(low(dips), f32x4.add(low(n), floats(1))), floats(SCALE));
  const shareHigh = f32x4.mul(f32x4.div(high(dips), f32x4.add(high(n), floats(1))), floats(SCALE));
  v128.store(at, v128.and(inline.always(truncated(shareLow, shareHigh)), isJudged), DIP_SHARE);
}

/** Store the LEVEL and VARIANCE of eight pixels' clear samples, and return how many those are. */
function describeClear(at: usize, end: usize, mean: v128, goodOnly: v128): v128 {
  // Where only good samples count, the others keep their sign bit, and so fall below the floor as the dips do.
  const bits = v128.or(goodOnly, shorts(0x7fff));
  const floor = i16x8.sub(mean, shorts(DIP));
  let clear = shorts(0);
  let sumLow = clear;
  let sumHigh = clear;
  let squaresLow = clear;
  let squaresHigh = clear;
  let pair: usize = 0;
  // Sum the deviations from the mean, in units of 4, and their squares. `dot` takes two samples at once.
  do {
    let a = v128.and(v128.load(pair, GATHERED), bits);
    let b = v128.and(v128.load(pair, GATHERED + 16), bits);
    const isClearA = i16x8.gt_s(a, floor);
    const isClearB = i16x8.gt_s(b, floor);
    clear = i16x8.sub(clear, i16x8.add(isClearA, isClearB));
    a = i16x8.shr_s(v128.and(i16x8.sub(a, mean), isClearA), 2);
    b = i16x8.shr_s(v128.and(i16x8.sub(b, mean), isClearB), 2);
    const first = v128.shuffle<i16>(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
    const last = v128.shuffle<i16>(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
    sumLow = i32x4.add(sumLow, i32x4.dot_i16x8_s(first, shorts(1)));
    sumHigh = i32x4.add(sumHigh, i32x4.dot_i16x8_s(last, shorts(1)));
    squaresLow = i32x4.add(squaresLow, i32x4.dot_i16x8_s(first, first));
    squaresHigh = i32x4.add(squaresHigh, i32x4.dot_i16x8_s(last, last));
  } while ((pair += 32) < end);
  const count = i16x8.max_s(clear, shorts(1));
  const shiftLow = inline.always(moments(VARIANCE + 2 * at, sumLow, squaresLow, low(count)));
  const shiftHigh = inline.always(moments(VARIANCE + 2 * at + 16, sumHigh, squaresHigh, high(count)));
  v128.store(at, i16x8.add(i16x8.sub(mean, shorts(OFFSET)), inline.always(truncated(shiftLow, shiftHigh))), LEVEL);
  return clear;
}

/** Store four pixels' variance, and return their mean deviation. */
function moments(variance: usize, sum: v128, squares: v128, count: v128): v128 {
  const scale = f32x4.div(floats(4), count);
  const mean = f32x4.mul(f32x4.convert_i32x4_s(sum), scale);
  const meanSquare = f32x4.mul(f32x4.mul(f32x4.convert_i32x4_s(squares), scale), floats(4));
  v128.store(variance, f32x4.pmax(floats(0), f32x4.sub(meanSquare, square(mean))));
  return mean;
}
