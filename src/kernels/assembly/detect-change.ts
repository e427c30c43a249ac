// How much one period's observations speak for a change, eight pixels at a time.
//
// A pixel's n samples are its observations of the same season in earlier years. Those more than DIP below their mean
// are taken for cloud, and the others give the clear level m and the spread s. An observation x then has the density
//   f(x | m, s) = (1 - p) t((x - m) / s) / s + p [x < m] / m + OUTLIER,      p = (dips + PRIOR_DIPS) / (n + 1)
// where p is raised to the share of dips that the pixels on both sides have, along the row or the column.
// It is either clear, with Student's heavy tails, or cloud, anywhere below the level. For a change by d, the evidence is
//   ln f(x | m + d, hypot(s, BLUR d)) - ln f(x | m, s) - DRIFT
// in hundredths, within limits. It is computed for three sizes of loss and for one gain.
//
// A plane is Int16, padded to whole vectors. It holds keys (detect/keys.ts), or days as UInt16.
import { describe, Field, storeSample } from './detect/season';
import { isGood, isObserved, valueOf, mergeKeys, SNOW_KEY } from './detect/keys';
import { resetArena, take } from './shared/arena';
import { NODATA, SCALE } from './shared/cells';

// The spread is hypot(sd (1 + FEW / n), NOISE, RELATIVE_NOISE m), with sd that of the clear samples.
const FEW: f32 = 1;
const NOISE: f32 = 0.012;
const RELATIVE_NOISE: f32 = 0.012;
/** In its place where the samples are of one year, since they cannot show how years differ. */
const ONE_YEAR_NOISE: f32 = 0.1;
const PRIOR_DIPS: f32 = 0.002;
/** Added to the probability of cloud for a marginal observation. */
const MARGINAL_CLOUD: f32 = 0.01;
const OUTLIER: f32 = 2e-4;

/** The losses that are tried, as shares of the level. None is smaller than LOSS_SPREADS. */
const LOSSES = memory.data<f32>([0.18, 0.4, 0.7]);
const LOSS_SPREADS: f32 = 3.5;
const GAIN: f32 = 0.2;
const GAIN_SPREADS: f32 = 7;
const GAIN_INDEX = 3;
const BLUR: f32 = 0.2;

const DRIFT: f32 = 0.05;
const MOST_FOR: f32 = 8;
const MOST_AGAINST: f32 = 4.5;
/** A marginal observation's limit, as a share of MOST_FOR. One alone then raises no alert. */
const MARGINAL_LIMIT: f32 = 0.6;
/** The weight of evidence where the provider marks doubtful views, so that fewer clouds pass unmarked. */
const FLAGGED_WEIGHT: f32 = 1.3;

let years = 0;
let minYears: i16 = 0;
let minChange: f32 = 0;
/** The root of the sensitivity. It divides the spread and the changes that are tried, and multiplies the evidence. */
let boldness: f32 = 1;
let gains = true;

/** Free all planes, and take the settings of the calls that follow. */
export function reset(baseline: i32, history: i16, change: f32, sensitivity: f32, withGains: bool): void {
  resetArena();
  years = baseline;
  minYears = history;
  minChange = change;
  boldness = sqrt<f32>(sensitivity);
  gains = withGains;
}

export function allocate(bytes: i32): usize {
  return take(bytes);
}

export function mergeScene(keys: usize, values: usize, flags: usize, pixels: i32): void {
  mergeKeys(keys, values, flags, pixels);
}

export function setSample(index: i32, plane: usize, day: i32): void {
  storeSample(index, plane, day);
}

function all(value: f32): v128 {
  return f32x4.splat(value);
}

function square(value: v128): v128 {
  return f32x4.mul(value, value);
}

function clamp(value: v128, low: v128, high: v128): v128 {
  return f32x4.pmin(high, f32x4.pmax(low, value));
}

/** Four Int16 in memory, widened to floats. */
function floats(address: usize): v128 {
  return f32x4.convert_i32x4_s(v128.load16x4_s(address));
}

/** The natural logarithm to within 0.006: the float's exponent, and a parabola through its mantissa. */
function ln(value: v128): v128 {
  const linear = f32x4.sub(f32x4.mul(f32x4.convert_i32x4_s(value), all(1 / <f32>(1 << 23))), all(127));
  const part = f32x4.sub(linear, f32x4.floor(linear));
  return f32x4.mul(f32x4.add(linear, f32x4.mul(f32x4.sub(part, square(part)), all(0.3466))), all(Mathf.LN2));
}

function logDensity(x: v128, level: v128, spread: v128, cloud: v128): v128 {
  const inverse = f32x4.div(all(1), spread);
  const z = f32x4.mul(f32x4.sub(x, level), inverse);
  // Student's t with five degrees of freedom, scaled to sqrt(1 / 2).
  const base = f32x4.add(all(1), f32x4.mul(square(z), all(0.4)));
  const clear = f32x4.div(f32x4.mul(inverse, all(0.537)), f32x4.mul(square(base), base));
  // The step at the level is softened over two spreads either way.
  const below = clamp(f32x4.sub(all(0.5), f32x4.mul(z, all(0.25))), all(0), all(1));
  const cloudy = f32x4.div(below, f32x4.pmax(level, all(0.2)));
  return ln(f32x4.add(f32x4.add(clear, f32x4.mul(cloud, f32x4.sub(cloudy, clear))), all(OUTLIER)));
}

/** Write the evidence of four pixels. `lane` is their offset in the vectors of `record`, and `at` in the work planes. */
function weigh(keys: usize, record: usize, lane: usize, at: usize, stride: usize): void {
  const n = f32x4.pmax(floats(record + Field.samples + lane), all(1));
  const level = f32x4.mul(floats(at + 3 * stride), all(1 / SCALE));
  const key = v128.load16x4_s(keys);
  const x = f32x4.mul(f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_s(valueOf(v128.load64_zero(keys)))), all(1 / SCALE));
  const isMarginal = i32x4.lt_s(key, i32x4.splat(0));

  const widening = f32x4.mul(f32x4.add(all(1), f32x4.div(all(FEW), n)), all(1 / SCALE));
  const hasYears = f32x4.gt(floats(record + Field.years + lane), all(1));
  const relative = v128.bitselect(all(RELATIVE_NOISE), all(ONE_YEAR_NOISE), hasYears);
  const noise = f32x4.add(all(NOISE * NOISE), square(f32x4.mul(level, relative)));
  const sampled = f32x4.mul(v128.load(record + Field.variance + 2 * lane), square(widening));
  const variance = f32x4.mul(f32x4.add(sampled, noise), all(1 / (boldness * boldness)));
  const spread = f32x4.sqrt(variance);

  let cloud = f32x4.div(f32x4.add(floats(record + Field.dips + lane), all(PRIOR_DIPS)), f32x4.add(n, all(1)));
  cloud = f32x4.add(cloud, v128.and(isMarginal, f32x4.mul(f32x4.sub(all(1), cloud), all(MARGINAL_CLOUD))));
  cloud = f32x4.pmax(cloud, f32x4.mul(floats(at + 2 * stride), all(1 / SCALE)));

  const isFlagged = v128.load16x4_s(record + Field.isFlagged + lane);
  let weight = v128.bitselect(all(boldness * FLAGGED_WEIGHT), all(boldness), isFlagged);
  weight = v128.and(weight, f32x4.ge(f32x4.abs(f32x4.sub(x, level)), all(minChange)));
  const most = v128.bitselect(all(MOST_FOR * MARGINAL_LIMIT), all(MOST_FOR), isMarginal);
  const unchanged = f32x4.add(inline.always(logDensity(x, level, spread, cloud)), all(DRIFT));
  const leastLoss = f32x4.pmax(all(minChange), f32x4.mul(spread, all(LOSS_SPREADS)));

  for (let index = 0; index <= GAIN_INDEX; index++) {
    let change: v128;
    if (index < GAIN_INDEX) {
      change = f32x4.neg(
        f32x4.pmax(leastLoss, f32x4.mul(level, all(min<f32>(1, load<f32>(LOSSES + 4 * index) / boldness)))),
      );
    } else {
      change = f32x4.pmax(all(max(minChange, GAIN / boldness)), f32x4.mul(spread, all(GAIN_SPREADS)));
      // A single earlier year may itself have been burnt or dry, so it cannot show a gain.
      weight = gains ? v128.and(weight, hasYears) : all(0);
    }
    const blurred = f32x4.sqrt(f32x4.add(variance, square(f32x4.mul(change, all(BLUR)))));
    const ratio = f32x4.sub(inline.always(logDensity(x, f32x4.add(level, change), blurred, cloud)), unchanged);
    const limited = clamp(ratio, all(-MOST_AGAINST), most);
    const weighted = v128.bitselect(f32x4.mul(limited, weight), limited, f32x4.gt(limited, all(0)));
    const rounded = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(weighted, all(100))));
    v128.store64_lane(at + (4 + index) * stride, i16x8.narrow_i32x4_s(rounded, rounded), 0);
  }
}

/**
 * Judge the plane `observed`, which follows the plane `before`. `work` is 22 planes of `stride` bytes:
 *   0, 1   in: since and onset. A pixel uses only samples with since <= day < onset (0 for no onset).
 *   2      in: the least probability of cloud, times 10000. It is overwritten.
 *   3      out: the clear level, or NODATA if the pixel is not judged.
 *   4-7    out: the evidence for each loss and for the gain. Only for the listed pixels that are judged.
 *   8      out: 0 where there is enough history, or else NODATA.
 *   9      out: a list of the pixels that have an onset or evidence for a change. Its length is returned.
 *   10     in: -1 for a pixel that has a neighbour to its left, or else 0.
 *   11-12  scratch: each pixel's share of dips, with half a plane of zeros on either side.
 *   13-21  scratch: the records of detect/season.ts.
 */
export function judgePeriod(observed: usize, before: usize, work: usize, stride: usize, width: i32, pixels: i32): i32 {
  const zero = i16x8.splat(0);
  const nodata = i16x8.splat(NODATA);
  const shares = work + 11 * stride + stride / 2;
  const records = work + 13 * stride;
  for (let offset: usize = 0; offset < <usize>(2 * pixels); offset += 16) {
    const record = records + offset * (Field.size / 16);
    describe(record, offset, observed, work, work + stride, years, minYears);
    const key = v128.load(observed + offset);
    const level = v128.load(record + Field.level);
    const isKnown = v128.load(record + Field.isKnown);
    // A low value is put down to snow if it follows snow, or if it is marginal in a season that has had snow.
    const wasSnow = i16x8.eq(v128.load(before + offset), i16x8.splat(SNOW_KEY));
    const mayBeSnow = v128.or(wasSnow, v128.andnot(v128.load(record + Field.hasSnow), isGood(key)));
    const isSnow = v128.and(mayBeSnow, i16x8.lt_s(valueOf(key), level));
    const isJudged = v128.andnot(v128.and(isKnown, isObserved(key)), isSnow);
    v128.store(work + 3 * stride + offset, v128.bitselect(level, nodata, isJudged));
    v128.store(work + 8 * stride + offset, v128.andnot(nodata, isKnown));
    v128.store(shares + offset, v128.and(isJudged, i16x8.narrow_i32x4_s(dipShare(record), dipShare(record + 8))));
  }

  // A little short of `minChange`, so that rounding cannot make a pixel's result depend on the others in its vector.
  const least = i16x8.splat(<i16>(minChange * SCALE) - 1);
  // A single row has no neighbours above or below, and they would lie beyond the zeros.
  const row = width < pixels ? <usize>(2 * width) : 0;
  const list = work + 9 * stride;
  let listed = 0;
  for (let pixel = 0; pixel < pixels; pixel += 8) {
    const offset = <usize>(2 * pixel);
    const at = work + offset;
    const level = v128.load(at + 3 * stride);
    const isJudged = i16x8.ne(level, nodata);
    const departs = i16x8.ge_s(i16x8.abs(i16x8.sub(valueOf(v128.load(observed + offset)), level)), least);
    let wanted = i16x8.ne(v128.load(at + stride), zero);
    if (v128.any_true(v128.and(isJudged, v128.or(wanted, departs)))) {
      const own = shares + offset;
      const left = v128.and(v128.load(own - 2), v128.load(at + 10 * stride));
      const right = v128.and(v128.load(own + 2), v128.load(at + 10 * stride + 2));
      const around = i16x8.max_s(i16x8.min_s(left, right), i16x8.min_s(v128.load(own - row), v128.load(own + row)));
      v128.store(at + 2 * stride, i16x8.max_s(v128.load(at + 2 * stride), around));

      const record = records + offset * (Field.size / 16);
      weigh(observed + offset, record, 0, at, stride);
      weigh(observed + offset + 8, record, 8, at + 8, stride);
      let most = zero;
      for (let index = 0; index <= GAIN_INDEX; index++) most = i16x8.max_s(most, v128.load(at + (4 + index) * stride));
      wanted = v128.or(wanted, v128.and(isJudged, i16x8.gt_s(most, zero)));
    }
    for (let lanes = i16x8.bitmask(wanted); lanes != 0; lanes &= lanes - 1) {
      if (pixel + ctz(lanes) < pixels) store<u16>(list + 2 * listed++, pixel + ctz(lanes));
    }
  }
  return listed;
}

/** Four pixels' dips / (n + 1), times 10000. */
function dipShare(record: usize): v128 {
  const share = f32x4.div(floats(record + Field.dips), f32x4.add(floats(record + Field.samples), all(1)));
  return i32x4.trunc_sat_f32x4_s(f32x4.mul(share, all(SCALE)));
}
