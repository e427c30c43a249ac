// The standard deviation of a block's filled values. methods/uncertainty/deviations.ts calls it.
import { resetArena, take, takeFloats } from './shared/arena';
import { MARGINAL, NODATA, SCALE } from './shared/cells';
import { at, get, set, square } from './shared/vector';
import {
  across,
  allocateBlock,
  cells,
  flags,
  height,
  insideFrom,
  SIDE,
  toFloats,
  values,
  width,
} from './uncertainty/block';
import { allocateSpread, patchVariance, pixelShares } from './uncertainty/spread';
import { allocateSupport, bySpace, byTime, countGood, ONE } from './uncertainty/support';
import { allocateUnseen, SEEN, seasonWeights, unseenVariance } from './uncertainty/unseen';

export { flags, values } from './uncertainty/block';
export { addSeason, poolSeasons } from './uncertainty/spread';
export { setDistance } from './uncertainty/support';
export { addObservation } from './uncertainty/unseen';

/** What `deviate` found, as i16: 0 where observed, and NODATA where there is no value. */
export let band: usize = 0;
/** Where the sums of the seasons start. They end at `sumsEnd`, and may be copied out and in again. */
export let sums: usize = 0;
export let sumsEnd: usize = 0;
let variances: usize = 0;

/** `most` composites, `step` cells apart, are in memory at a time. See `allocateSupport` for `reach`. */
export function prepare(columns: i32, rows: i32, most: i32, step: i32, reach: f32): void {
  resetArena();
  allocateBlock(columns, rows, most * step);
  sums = take(0);
  allocateSpread();
  allocateUnseen();
  sumsEnd = take(0);
  allocateSupport(most, reach);
  band = take(2 * (cells + SIDE));
  variances = takeFloats(SIDE);
}

/**
 * Fill the band of composite `own`, in the patches that reach into rows `top` up to `bottom`. In memory are its values,
 * and the flags of `count` composites around it, one straight after another. `factor` is the calibration's.
 */
export function deviate(own: i32, count: i32, season: i32, factor: f32, top: i32, bottom: i32): void {
  for (let y = top - (top % SIDE); y < bottom; y += SIDE) {
    memory.fill(band + 2 * y * width, 0, 2 * min(SIDE, height - y) * width);
    for (let x = 0; x < width; x += SIDE) deviatePatch(own, count, season, factor, x, y);
  }
}

function deviatePatch(own: i32, count: i32, season: i32, factor: f32, x: i32, top: i32): void {
  const ownFlags = flags + own * cells,
    patch = (top / SIDE) * across + x / SIDE;
  const good = countGood(ownFlags + top * width + x, x, top);
  if (good == SIDE * SIDE) return;
  const ofPatch = f32x4.splat(factor * factor * patchVariance(patch, season));
  for (let y = top; y < min(top + SIDE, height); y++) {
    const pixel = y * width + x;
    const isGap = v128.and(i16x8.gt_s(v128.load8x8_u(ownFlags + pixel), i16x8.splat(<i16>MARGINAL)), insideFrom(x));
    if (!v128.any_true(isGap)) continue;
    const space = bySpace(ownFlags + pixel, x, y, good),
      before = byTime(flags + pixel, own, 0),
      after = byTime(flags + pixel, own, count - 1);
    for (let half = 0; half < 2; half++) {
      const product = f32x4.mul(f32x4.mul(toFloats(space, half), toFloats(before, half)), toFloats(after, half));
      const ratio = f32x4.mul(product, f32x4.splat(1 / (ONE * ONE * ONE)));
      const spread = f32x4.mul(ofPatch, pixelShares(patch, pixel + 4 * half));
      v128.store(at(variances, 4 * half), f32x4.mul(square(ratio), spread));
    }
    const isEmpty = i16x8.eq(v128.load(values + 2 * pixel), i16x8.splat(NODATA));
    addUnseen(season, pixel, v128.andnot(isGap, isEmpty));
    const deviations = i16x8.narrow_i32x4_s(toCells(v128.load(variances)), toCells(v128.load(variances, 16)));
    const result = v128.bitselect(i16x8.splat(NODATA), deviations, isEmpty);
    v128.store(band + 2 * pixel, v128.bitselect(result, v128.load(band + 2 * pixel), isGap));
  }
}

function addUnseen(season: i32, pixel: i32, isFilled: v128): void {
  const isUnseen = i16x8.lt_u(v128.load(seasonWeights(season) + 2 * pixel), i16x8.splat(<i16>SEEN));
  for (let lanes = i16x8.bitmask(v128.and(isUnseen, isFilled)); lanes != 0; lanes &= lanes - 1) {
    const lane = ctz(lanes);
    set(variances, lane, get(variances, lane) + unseenVariance(season, pixel + lane));
  }
}

function toCells(variance: v128): v128 {
  const deviation = f32x4.sqrt(f32x4.pmin(variance, f32x4.splat(1)));
  return i32x4.trunc_sat_f32x4_s(f32x4.ceil(f32x4.mul(deviation, f32x4.splat(SCALE))));
}
