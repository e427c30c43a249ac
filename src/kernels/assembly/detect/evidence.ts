// How much an observation speaks for a change, four pixels at a time.
//
// A pixel's n samples give the clear level m and the spread s (see season.ts). An observation x then has the density
//   f(x | m, s) = (1 - p) t((x - m) / s) / s + p [x < m] / m + OUTLIER,      p = (dips + PRIOR_DIPS) / (n + 1)
// where p is raised to the pixel's CLOUD. It is either clear, with Student's heavy tails, or cloud, anywhere below the
// level. For a change by d, the evidence is
//   ln f(x | m + d, hypot(s, BLUR d)) - ln f(x | m, s) - DRIFT
// in hundredths, within limits. It is computed for three sizes of loss and for one gain.
import { SCALE } from '../shared/cells';
import { clamp, square } from '../shared/vector';
import { boldness, CLOUD, EVIDENCE, gains, LEVEL, minChange, PLANE, TALLY, VARIANCE } from './block';
import { valueOf } from './keys';
import { floats, low, nearestIntegers } from './lanes';
import { Tally } from './season';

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
const BLUR: f32 = 0.2;

const DRIFT: f32 = 0.05;
const MOST_FOR: f32 = 8;
const MOST_AGAINST: f32 = 4.5;
/** A marginal observation's limit, as a share of MOST_FOR. One alone then raises no alert. */
const MARGINAL_LIMIT: f32 = 0.6;
/** The weight of evidence where the provider marks doubtful views, so that fewer clouds pass unmarked. */
const FLAGGED_WEIGHT: f32 = 1.3;

/**
 * Four pixels are a record of float vectors, at these offsets. Each step is a short loop over a batch of records,
 * since the processor cannot overlap the divisions of one long loop.
 */
enum Field {
  x = 0,
  level = 16,
  variance = 32,
  spread = 48,
  cloud = 64,
  lossWeight = 80,
  gainWeight = 96,
  most = 112,
  /** ln f(x | m, s) + DRIFT */
  unchanged = 128,
  /** The level and spread that are being tried, and the density of x with them. */
  triedLevel = 144,
  triedSpread = 160,
  density = 176,
  size = 192,
}
const BATCH: usize = 64;
const RECORDS = memory.data(<i32>BATCH * Field.size, 64);

/** The Int16 of a plane for the four pixels listed at `list`, in the first four lanes. */
function pick(plane: usize, list: usize): v128 {
  let lanes = v128.load16_splat(plane + 2 * <usize>load<u16>(list));
  lanes = v128.load16_lane(plane + 2 * <usize>load<u16>(list, 2), lanes, 1);
  lanes = v128.load16_lane(plane + 2 * <usize>load<u16>(list, 4), lanes, 2);
  return v128.load16_lane(plane + 2 * <usize>load<u16>(list, 6), lanes, 3);
}

function pickFloats(plane: usize, list: usize): v128 {
  let lanes = v128.load32_splat(plane + 4 * <usize>load<u16>(list));
  lanes = v128.load32_lane(plane + 4 * <usize>load<u16>(list, 2), lanes, 1);
  lanes = v128.load32_lane(plane + 4 * <usize>load<u16>(list, 4), lanes, 2);
  return v128.load32_lane(plane + 4 * <usize>load<u16>(list, 6), lanes, 3);
}

/** The natural logarithm to within 0.006: the float's exponent, and a parabola through its mantissa. */
function ln(value: v128): v128 {
  const linear = f32x4.sub(f32x4.mul(f32x4.convert_i32x4_s(value), floats(1 / <f32>(1 << 23))), floats(127));
  const part = f32x4.sub(linear, f32x4.floor(linear));
  return f32x4.mul(f32x4.add(linear, f32x4.mul(f32x4.sub(part, square(part)), floats(0.3466))), floats(Mathf.LN2));
}

/** Fill the records up to `end` for the pixels from `list` on. The first level to try is the unchanged one. */
function prepare(keys: usize, list: usize, end: usize): void {
  const bold = floats(boldness);
  const flaggedBold = floats(boldness * FLAGGED_WEIGHT);
  const narrowing = floats(1 / (boldness * boldness));
  const least = floats(minChange);
  const withGains = i32x4.splat(gains ? -1 : 0);
  const countMask = i32x4.splat((1 << Tally.countBits) - 1);
  let record = RECORDS;
  do {
    const key = inline.always(pick(keys, list));
    const x = f32x4.mul(low(valueOf(key)), floats(1 / SCALE));
    const isMarginal = i32x4.shr_s(i32x4.extend_low_i16x8_s(key), 31);
    const level = f32x4.mul(low(inline.always(pick(LEVEL, list))), floats(1 / SCALE));
    const tally = i32x4.extend_low_i16x8_s(inline.always(pick(TALLY, list)));
    const n = f32x4.convert_i32x4_s(v128.and(tally, countMask));
    const dips = f32x4.convert_i32x4_s(v128.and(i32x4.shr_u(tally, Tally.countBits), countMask));
    const hasYears = i32x4.gt_s(v128.and(tally, i32x4.splat(Tally.hasYears)), i32x4.splat(0));
    const isFlagged = i32x4.shr_s(tally, 31);

    const widening = f32x4.mul(f32x4.add(floats(1), f32x4.div(floats(FEW), n)), floats(1 / SCALE));
    const relative = v128.bitselect(floats(RELATIVE_NOISE), floats(ONE_YEAR_NOISE), hasYears);
    const noise = f32x4.add(floats(NOISE * NOISE), square(f32x4.mul(level, relative)));
    const sampled = f32x4.mul(inline.always(pickFloats(VARIANCE, list)), square(widening));
    const variance = f32x4.mul(f32x4.add(sampled, noise), narrowing);
    const spread = f32x4.sqrt(variance);

    let cloud = f32x4.div(f32x4.add(dips, floats(PRIOR_DIPS)), f32x4.add(n, floats(1)));
    cloud = f32x4.add(cloud, v128.and(isMarginal, f32x4.mul(f32x4.sub(floats(1), cloud), floats(MARGINAL_CLOUD))));
    cloud = f32x4.pmax(cloud, f32x4.mul(low(inline.always(pick(CLOUD, list))), floats(1 / SCALE)));
    const weight = v128.and(
      v128.bitselect(flaggedBold, bold, isFlagged),
      f32x4.ge(f32x4.abs(f32x4.sub(x, level)), least),
    );

    v128.store(record, x, Field.x);
    v128.store(record, level, Field.level);
    v128.store(record, variance, Field.variance);
    v128.store(record, spread, Field.spread);
    v128.store(record, cloud, Field.cloud);
    v128.store(record, weight, Field.lossWeight);
    // A single earlier year may itself have been burnt or dry, so it cannot show a gain.
    v128.store(record, v128.and(weight, v128.and(hasYears, withGains)), Field.gainWeight);
    v128.store(record, v128.bitselect(floats(MOST_FOR * MARGINAL_LIMIT), floats(MOST_FOR), isMarginal), Field.most);
    v128.store(record, level, Field.triedLevel);
    v128.store(record, spread, Field.triedSpread);
    list += 8;
  } while ((record += Field.size) < end);
}

/** Try a change in direction `sign`, by the greatest of: `least`, `share` of the level, and `spreads` times the spread. */
function tryChange(end: usize, sign: f32, least: f32, share: f32, spreads: f32): void {
  let record = RECORDS;
  do {
    const level = v128.load(record, Field.level);
    const noticeable = f32x4.pmax(floats(least), f32x4.mul(v128.load(record, Field.spread), floats(spreads)));
    const change = f32x4.mul(f32x4.pmax(noticeable, f32x4.mul(level, floats(share))), floats(sign));
    const variance = f32x4.add(v128.load(record, Field.variance), square(f32x4.mul(change, floats(BLUR))));
    v128.store(record, f32x4.add(level, change), Field.triedLevel);
    v128.store(record, f32x4.sqrt(variance), Field.triedSpread);
  } while ((record += Field.size) < end);
}

function findDensities(end: usize): void {
  let record = RECORDS;
  do {
    const level = v128.load(record, Field.triedLevel);
    const inverse = f32x4.div(floats(1), v128.load(record, Field.triedSpread));
    const z = f32x4.mul(f32x4.sub(v128.load(record, Field.x), level), inverse);
    // Student's t with five degrees of freedom, scaled to sqrt(1 / 2).
    const base = f32x4.add(floats(1), f32x4.mul(square(z), floats(0.4)));
    const clear = f32x4.div(f32x4.mul(inverse, floats(0.537)), f32x4.mul(square(base), base));
    // The step at the level is softened over two spreads either way.
    const below = clamp(f32x4.sub(floats(0.5), f32x4.mul(z, floats(0.25))), floats(0), floats(1));
    const cloudy = f32x4.div(below, f32x4.pmax(level, floats(0.2)));
    const mixed = f32x4.add(clear, f32x4.mul(v128.load(record, Field.cloud), f32x4.sub(cloudy, clear)));
    v128.store(record, f32x4.add(mixed, floats(OUTLIER)), Field.density);
  } while ((record += Field.size) < end);
}

/** Write the evidence for the change that was tried to `plane`. `weight` is the field that has its weight. */
function writeEvidence(plane: usize, list: usize, end: usize, weight: usize): void {
  let record = RECORDS;
  do {
    const ratio = f32x4.sub(inline.always(ln(v128.load(record, Field.density))), v128.load(record, Field.unchanged));
    const limited = clamp(ratio, floats(-MOST_AGAINST), v128.load(record, Field.most));
    const against = f32x4.pmin(limited, floats(0));
    const forChange = f32x4.mul(f32x4.pmax(limited, floats(0)), v128.load(record + weight));
    const evidence = nearestIntegers(f32x4.mul(f32x4.add(against, forChange), floats(100)));
    v128.store16_lane(plane + 2 * <usize>load<u16>(list), evidence, 0);
    v128.store16_lane(plane + 2 * <usize>load<u16>(list, 2), evidence, 2);
    v128.store16_lane(plane + 2 * <usize>load<u16>(list, 4), evidence, 4);
    v128.store16_lane(plane + 2 * <usize>load<u16>(list, 6), evidence, 6);
    list += 8;
  } while ((record += Field.size) < end);
}

/** Write the EVIDENCE of the plane `keys`, for the pixels listed from `list` to `listEnd` and on to a multiple of four. */
export function weigh(keys: usize, list: usize, listEnd: usize): void {
  for (; list < listEnd; list += 8 * BATCH) {
    const end = RECORDS + <usize>Field.size * min(BATCH, (listEnd - list + 7) >> 3);
    prepare(keys, list, end);
    findDensities(end);
    let record = RECORDS;
    do {
      v128.store(
        record,
        f32x4.add(inline.always(ln(v128.load(record, Field.density))), floats(DRIFT)),
        Field.unchanged,
      );
    } while ((record += Field.size) < end);

    for (let change = 0; change < 4; change++) {
      const isLoss = change < 3;
      if (isLoss) tryChange(end, -1, minChange, min<f32>(1, load<f32>(LOSSES + 4 * change) / boldness), LOSS_SPREADS);
      else tryChange(end, 1, max(minChange, GAIN / boldness), 0, GAIN_SPREADS);
      findDensities(end);
      writeEvidence(EVIDENCE + change * PLANE, list, end, isLoss ? Field.lossWeight : Field.gainWeight);
    }
  }
}
