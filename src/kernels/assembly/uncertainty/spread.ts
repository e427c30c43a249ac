// How far good observations stray from their pixel's mean for the season, as a variance in index units.
// A pixel's squares in one season are sum x^2 - (sum x)^2 / n, with n - 1 degrees of freedom.
import { takeFloats } from '../shared/arena';
import { GOOD, MARGINAL, SCALE } from '../shared/cells';
import { addProduct, at, get, set, square, sumLanes } from '../shared/vector';
import { across, cells, flags, height, insideFrom, patches, SEASONS, SIDE, toFloats, values, width } from './block';
import { seasonSums, seasonWeights } from './unseen';

/** The variance assumed where a window has too few years to show its own. */
const USUAL_VARIANCE: f32 = 0.055 * 0.055;
/**
 * Prior weights, in degrees of freedom: how far each variance is pulled towards the broader estimate. They are large
 * for patches and seasons, since a patch's pixels are correlated.
 */
const PATCH_PRIOR: f32 = 100;
const SEASON_PRIOR: f32 = 200;
const PIXEL_PRIOR: f32 = 20;

/** By pixel, over all seasons: the squares and their degrees of freedom. */
let squares: usize = 0;
let freedom: usize = 0;
/** The same pair, by patch and then by season. */
let pairs: usize = 0;
/** Each patch's variance over all seasons. */
let overall: usize = 0;

export function allocateSpread(): void {
  squares = takeFloats(cells + SIDE);
  freedom = takeFloats(cells + SIDE);
  pairs = takeFloats(2 * patches * SEASONS);
  overall = takeFloats(patches);
}

function pairOf(patch: i32, season: i32): usize {
  return at(pairs, 2 * (patch * SEASONS + season));
}

/** Take in the season whose `count` composites are in memory, `step` cells apart. Eight pixels of a row at a time. */
export function addSeason(season: i32, count: i32, step: usize): void {
  const good = i16x8.splat(<i16>GOOD),
    marginal = i16x8.splat(<i16>MARGINAL);
  const ownValues = values,
    ownFlags = flags,
    sums = seasonSums(season),
    weights = seasonWeights(season);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += SIDE) {
      const pixel = <usize>(y * width + x);
      let goods = i16x8.splat(0),
        marginals = goods;
      let goodLow = goods,
        goodHigh = goods,
        marginalLow = goods,
        marginalHigh = goods,
        squaresLow = goods,
        squaresHigh = goods;
      for (let cell = pixel, end = <usize>count * step; cell < end; cell += step) {
        const flag = v128.load8x8_u(ownFlags + cell),
          own = v128.load(ownValues + (cell << 1));
        const isGood = i16x8.eq(flag, good),
          isMarginal = i16x8.eq(flag, marginal);
        const low = i32x4.extend_low_i16x8_s(v128.and(own, isGood)),
          high = i32x4.extend_high_i16x8_s(v128.and(own, isGood));
        goods = i16x8.sub(goods, isGood);
        marginals = i16x8.sub(marginals, isMarginal);
        goodLow = i32x4.add(goodLow, low);
        goodHigh = i32x4.add(goodHigh, high);
        squaresLow = f32x4.add(squaresLow, square(f32x4.convert_i32x4_s(low)));
        squaresHigh = f32x4.add(squaresHigh, square(f32x4.convert_i32x4_s(high)));
        marginalLow = i32x4.add(marginalLow, i32x4.extend_low_i16x8_s(v128.and(own, isMarginal)));
        marginalHigh = i32x4.add(marginalHigh, i32x4.extend_high_i16x8_s(v128.and(own, isMarginal)));
      }
      // What spills past the end of a row is overwritten by the next.
      v128.store(weights + (pixel << 1), i16x8.add(i16x8.add(goods, goods), marginals));
      v128.store(sums + (pixel << 2), i32x4.add(i32x4.add(goodLow, goodLow), marginalLow));
      v128.store(sums + (pixel << 2), i32x4.add(i32x4.add(goodHigh, goodHigh), marginalHigh), 16);
      goods = v128.and(goods, insideFrom(x));
      const low = squaresAbout(goodLow, squaresLow, toFloats(goods, 0)),
        high = squaresAbout(goodHigh, squaresHigh, toFloats(goods, 1));
      const free = i16x8.sub_sat_u(goods, i16x8.splat(1));
      const pair = pairOf((y / SIDE) * across + x / SIDE, season);
      set(pair, 0, get(pair, 0) + addEight(squares + (pixel << 2), low, high));
      set(pair, 1, get(pair, 1) + addEight(freedom + (pixel << 2), toFloats(free, 0), toFloats(free, 1)));
    }
  }
}

function squaresAbout(sum: v128, sumOfSquares: v128, count: v128): v128 {
  const zero = f32x4.splat(0);
  const ofMean = f32x4.div(square(f32x4.convert_i32x4_s(sum)), f32x4.pmax(count, f32x4.splat(1)));
  const rest = f32x4.pmax(zero, f32x4.sub(sumOfSquares, ofMean));
  return v128.and(f32x4.gt(count, zero), f32x4.mul(rest, f32x4.splat(1 / (SCALE * SCALE))));
}

/** Add to eight floats in memory, and return the total that was added. */
function addEight(to: usize, low: v128, high: v128): f32 {
  v128.store(to, f32x4.add(v128.load(to), low));
  v128.store(to, f32x4.add(v128.load(to, 16), high), 16);
  return sumLanes(f32x4.add(low, high));
}

/** Call this once all seasons are in. */
export function poolSeasons(): void {
  for (let patch = 0; patch < patches; patch++) {
    let sum = PATCH_PRIOR * USUAL_VARIANCE,
      free = PATCH_PRIOR;
    for (let season = 0; season < SEASONS; season++) {
      sum += get(pairOf(patch, season), 0);
      free += get(pairOf(patch, season), 1);
    }
    set(overall, patch, sum / free);
  }
}

/** A patch's variance in one season. The seasons on either side count half. */
export function patchVariance(patch: i32, season: i32): f32 {
  const own = pairOf(patch, season),
    before = pairOf(patch, (season + SEASONS - 1) % SEASONS),
    after = pairOf(patch, (season + 1) % SEASONS);
  const sum = get(own, 0) + (get(before, 0) + get(after, 0)) / 2,
    free = get(own, 1) + (get(before, 1) + get(after, 1)) / 2;
  return (sum + SEASON_PRIOR * get(overall, patch)) / (free + SEASON_PRIOR);
}

/** Four pixels' variances over that of their patch. */
function pixelShares(patch: i32, pixel: i32): v128 {
  const prior = f32x4.splat(PIXEL_PRIOR);
  const sum = addProduct(prior, v128.load(at(squares, pixel)), f32x4.splat(1 / get(overall, patch)));
  return f32x4.div(sum, f32x4.add(v128.load(at(freedom, pixel)), prior));
}

export { pixelShares };
