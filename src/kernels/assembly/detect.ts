// The seasonal expectation of each pixel, and how far a composite departs from it. Eight pixels at a time.
//
// With q the quantiles of a pixel's n samples (observations of the same season in earlier years):
//   departure = observation - q(0.5)
//   anomaly   = 100 departure / hypot((q(0.85) - q(0.2)) / 1.878 * (1 + 3 / n), NOISE)
// 1.878 is that range in a unit normal. It leans upward because cloud spoils the low end, and 1 + 3 / n allows for
// having estimated it from few samples.
//
// A plane is Int16, padded to whole strips. Days are UInt16.
import { resetArena, take } from './shared/arena';
import { MARGINAL, NODATA } from './shared/cells';

/** Marks a cell that has no observation. It sorts last. */
const ABSENT: i16 = 32767;
/** The least spread of an observation, in index units times 10000. */
const NOISE: f32 = 200;
const MIN_SAMPLES: i16 = 4;
const MAX_SAMPLES = 128;
/** Bytes of the 32 pixels that are sorted together: a cache line, and four independent chains of work. */
const STRIP: usize = 64;

// A sample is four Int32: the address of its plane, its day, whether it is the last of its year, and padding.
const samples = memory.data(MAX_SAMPLES * 16, 16);
// The sort buffer: one strip of 32 pixels for each sample.
const sorted = memory.data(MAX_SAMPLES * <i32>STRIP, 64);
// The sorting network: pairs of UInt16 offsets into `sorted`, to compare and swap.
const network = memory.data(2048 * 4);
let networkSize = 0;
let networkEnd = network;

export function reset(): void {
  resetArena();
}

export function allocate(bytes: i32): usize {
  return take(bytes);
}

/** Blank the cells of a plane that are not flagged good or marginal. */
export function keepObserved(values: usize, flags: usize, pixels: i32): void {
  for (let pixel: usize = 0; pixel < <usize>pixels; pixel += 8) {
    const blank = i16x8.gt_s(v128.load8x8_u(flags + pixel), i16x8.splat(<i16>MARGINAL));
    v128.store(values + 2 * pixel, v128.bitselect(i16x8.splat(ABSENT), v128.load(values + 2 * pixel), blank));
  }
}

export function setSample(index: i32, plane: usize, day: i32, endsYear: i32): void {
  v128.store(samples + 16 * index, i32x4(<i32>plane, day, endsYear, 0));
}

/** Batcher's merge exchange for `count` items. */
function planSort(count: i32): void {
  networkSize = count;
  networkEnd = network;
  for (let p = 1; p < count; p <<= 1) {
    for (let k = p; k > 0; k >>= 1) {
      for (let j = k % p; j + k < count; j += 2 * k) {
        for (let i = j; i < min(j + k, count - k); i++) {
          if (i / (2 * p) != (i + k) / (2 * p)) continue;
          store<u16>(networkEnd, STRIP * i);
          store<u16>(networkEnd, STRIP * (i + k), 2);
          networkEnd += 4;
        }
      }
    }
  }
}

function order(low: usize, high: usize): void {
  const a = v128.load(low);
  const b = v128.load(high);
  v128.store(low, i16x8.min_s(a, b));
  v128.store(high, i16x8.max_s(a, b));
}

function sort(): void {
  const end = networkEnd;
  for (let pair = network; pair < end; pair += 4) {
    const low = sorted + load<u16>(pair);
    const high = sorted + load<u16>(pair, 2);
    inline.always(order(low, high));
    inline.always(order(low + 16, high + 16));
    inline.always(order(low + 32, high + 32));
    inline.always(order(low + 48, high + 48));
  }
}

/**
 * The quantile `in256ths` / 256 of each lane's n sorted samples. Each lane has its own n, so a rank cannot be indexed.
 * Instead, every rank is weighted by its nearness to the wanted one.
 */
function quantile(column: usize, n: v128, in256ths: i16): v128 {
  const one = i16x8.splat(256);
  let distance = i16x8.mul(i16x8.sub(n, i16x8.splat(1)), i16x8.splat(in256ths));
  let sum = i16x8.splat(0);
  const end = column + STRIP * min(networkSize, (((networkSize - 1) * in256ths) >> 8) + 2);
  for (let at = column; at < end; at += STRIP) {
    const half = i16x8.shl(i16x8.sub_sat_u(one, i16x8.abs(distance)), 6);
    sum = i16x8.add(sum, i16x8.q15mulr_sat_s(v128.load(at), i16x8.add_sat_s(half, half)));
    distance = i16x8.sub(distance, one);
  }
  return sum;
}

/** Takes and returns four Int32. */
function score(departure: v128, range: v128, n: v128): v128 {
  const allowance = f32x4.add(f32x4.splat(1 / 1.878), f32x4.div(f32x4.splat(3 / 1.878), f32x4.convert_i32x4_s(n)));
  const spread = f32x4.mul(f32x4.convert_i32x4_s(range), allowance);
  const deviation = f32x4.sqrt(f32x4.add(f32x4.mul(spread, spread), f32x4.splat(NOISE * NOISE)));
  const scaled = f32x4.mul(f32x4.convert_i32x4_s(departure), f32x4.splat(100));
  return i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.div(scaled, deviation)));
}

function anomalyOf(departure: v128, range: v128, n: v128): v128 {
  return i16x8.narrow_i32x4_s(
    score(i32x4.extend_low_i16x8_s(departure), i32x4.extend_low_i16x8_s(range), i32x4.extend_low_i16x8_s(n)),
    score(i32x4.extend_high_i16x8_s(departure), i32x4.extend_high_i16x8_s(range), i32x4.extend_high_i16x8_s(n)),
  );
}

/** Copy the usable samples of the eight pixels at `at` into `column`. Returns n, or 0 where the history is too short. */
function gather(column: usize, at: usize, since: v128, onset: v128, leastYears: i16): v128 {
  const absent = i16x8.splat(ABSENT);
  const span = i16x8.sub(i16x8.sub(onset, i16x8.splat(1)), since);
  const end = samples + 16 * networkSize;
  let n = i16x8.splat(0);
  let years = n;
  let before = n;
  for (let sample = samples; sample < end; sample += 16, column += STRIP) {
    const usable = i16x8.le_u(i16x8.sub(v128.load16_splat(sample, 4), since), span);
    const value = v128.bitselect(v128.load(load<usize>(sample) + at), absent, usable);
    v128.store(column, value);
    n = i16x8.sub(n, i16x8.gt_s(absent, value));
    if (load<i32>(sample, 8)) {
      years = i16x8.sub(years, i16x8.gt_s(n, before));
      before = n;
    }
  }
  return v128.and(n, v128.and(i16x8.ge_s(n, i16x8.splat(MIN_SAMPLES)), i16x8.ge_s(years, i16x8.splat(leastYears))));
}

/**
 * Score the plane `observed` against the first `count` samples. `work` is four planes of `stride` bytes:
 *   0, 1  in: since and onset. A pixel uses only samples with since <= day < onset (0 for no onset).
 *   2     out: the anomaly.
 *   3     scratch: n, or 0 if the pixel is not scored.
 */
export function scoreComposite(
  observed: usize,
  count: i32,
  leastYears: i16,
  work: usize,
  stride: usize,
  pixels: i32,
): void {
  if (count != networkSize) planSort(count);
  const zero = i16x8.splat(0);
  const nodata = i16x8.splat(NODATA);
  for (let strip: usize = 0; strip < <usize>(2 * pixels); strip += STRIP) {
    let wanted = zero;
    for (let at = strip; at < strip + STRIP; at += 16) {
      const n = gather(sorted + at - strip, at, v128.load(work + at), v128.load(work + stride + at), leastYears);
      const judged = v128.and(n, i16x8.lt_s(v128.load(observed + at), i16x8.splat(ABSENT)));
      v128.store(work + 2 * stride + at, nodata);
      v128.store(work + 3 * stride + at, judged);
      wanted = v128.or(wanted, judged);
    }
    if (!v128.any_true(wanted)) continue;
    sort();
    for (let at = strip; at < strip + STRIP; at += 16) {
      const n = v128.load(work + 3 * stride + at);
      if (!v128.any_true(n)) continue;
      const column = sorted + at - strip;
      const unjudged = i16x8.eq(n, zero);
      const median = quantile(column, n, 128);
      const departure = i16x8.sub_sat_s(v128.load(observed + at), median);
      const range = i16x8.sub(quantile(column, n, 218), quantile(column, n, 51));
      v128.store(work + 2 * stride + at, v128.bitselect(nodata, anomalyOf(departure, range, n), unjudged));
    }
  }
}
