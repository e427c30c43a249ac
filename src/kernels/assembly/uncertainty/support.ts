// How much the observations near a gap, in time and in space, narrow its error: a ratio to the pixel's spread.
// Ratios are i16x8, in units of 1 / ONE.
import { take } from '../shared/arena';
import { GOOD, MARGINAL } from '../shared/cells';
import { cells, height, insideFrom, SIDE, width } from './block';

export const ONE: f32 = 16384;
/** A patch with fewer good pixels than this shows little of its date. Marginal pixels are hazy, so they do not count. */
const FEW = 12;

// These were fitted to hidden observations of real MODIS scenes. Calibration sets their overall scale.
/** By the good pixels on the gap's own date. */
const NONE_IN_PATCH: f32 = 1.1;
const FEW_IN_PATCH: f32 = 1;
const MANY_IN_PATCH: f32 = 0.95;
const ONE_BESIDE: f32 = 0.87;
/** By the days to the nearest observation on one side, it is 1 - NEXT_DAY exp(-days / FADING_DAYS). */
const NEXT_DAY: f32 = 0.2;
const FADING_DAYS: f32 = 80;

/** For each composite in memory, the ratio if it holds the nearest observation. */
let byComposite: usize = 0;
let ifNone: i16 = 0;

/** An observation `reach` days away or further tells no more than the season does. */
export function allocateSupport(most: i32, reach: f32): void {
  byComposite = take(2 * most);
  ifNone = ratioAfter(reach);
}

/** Say how far from the gaps' date a composite in memory is. */
export function setDistance(composite: i32, days: f32): void {
  store<i16>(byComposite + 2 * composite, ratioAfter(days));
}

function ratioAfter(days: f32): i16 {
  return <i16>nearest(ONE * (1 - NEXT_DAY * Mathf.exp(-days / FADING_DAYS)));
}

function all(ratio: f32): v128 {
  return i16x8.splat(<i16>nearest(ONE * ratio));
}

function isGoodAt(flags: usize): v128 {
  return i16x8.eq(v128.load8x8_u(flags), i16x8.splat(<i16>GOOD));
}

/** The good pixels of the patch whose corner is at (`x`, `top`), and has its flag at `flags`. */
export function countGood(flags: usize, x: i32, top: i32): i32 {
  let count = 0;
  for (let y = top; y < min(top + SIDE, height); y++, flags += width) {
    count += popcnt(i16x8.bitmask(v128.and(isGoodAt(flags), insideFrom(x))));
  }
  return count;
}

/** For eight pixels from (`x`, `y`) on, whose patch has `good` good pixels. */
function bySpace(flags: usize, x: i32, y: i32, good: i32): v128 {
  if (good < FEW) return all(good == 0 ? NONE_IN_PATCH : FEW_IN_PATCH);
  const hasLeft = i16x8.gt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(x == 0 ? 0 : -1));
  let touches = v128.or(v128.and(isGoodAt(flags - 1), hasLeft), v128.and(isGoodAt(flags + 1), insideFrom(x + 1)));
  if (y > 0) touches = v128.or(touches, isGoodAt(flags - width));
  if (y < height - 1) touches = v128.or(touches, isGoodAt(flags + width));
  return v128.bitselect(all(ONE_BESIDE), all(MANY_IN_PATCH), touches);
}

/** For eight pixels of composite `own`, from the composites between it and `furthest`. `flags` is in the first one. */
function byTime(flags: usize, own: i32, furthest: i32): v128 {
  let ratio = i16x8.splat(ifNone);
  for (let other = furthest, step = own > furthest ? 1 : -1; other != own; other += step) {
    const isGap = i16x8.gt_s(v128.load8x8_u(flags + other * cells), i16x8.splat(<i16>MARGINAL));
    ratio = v128.bitselect(ratio, v128.load16_splat(byComposite + 2 * other), isGap);
  }
  return ratio;
}

// Exported separately, or the compiler warns that JavaScript cannot pass a v128.
export { bySpace, byTime };
