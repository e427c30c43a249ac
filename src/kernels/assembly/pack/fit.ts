// What the coder learns of a plane before it codes it. The decoder is told the result, so how it is found may change.
import { NODATA } from '../shared/cells';

/** The bytes that start a plane's code. */
export enum Fit {
  /** Int8 each: how much of the usual pattern and of the last plane it shows, in 128ths. */
  usualShare = 0,
  lastShare = 1,
  /** Int16: its mean, less what those explain. */
  level = 2,
  /** 1 if its gaps' values are all multiples of STEP, as the tensor methods make them. */
  hasSteps = 4,
  size = 5,
}

export const STEP: i16 = 16;
export const STEP_BITS = 4;
/** One cell in this many is sampled. It is a prime, so that no column is favoured. */
const SAMPLING: usize = 13;

/** Which of eight flags mark a gap: snow, cloud, missing or screened. */
function isGap(flags: v128): v128 {
  const isUnclear = v128.and(i16x8.gt_s(flags, i16x8.splat(1)), i16x8.gt_s(i16x8.splat(5), flags));
  return v128.or(isUnclear, i16x8.eq(flags, i16x8.splat(7)));
}

export { isGap };

function hasSteps(values: usize, flags: usize, cells: usize): bool {
  let bits = i16x8.splat(0);
  let cell: usize = 0;
  // The last vector may reach into the next plane. At worst, this one is then coded at full length.
  do {
    bits = v128.or(bits, v128.and(v128.load(values + 2 * cell), isGap(v128.load8x8_u(flags + cell))));
  } while ((cell += 8) < cells);
  return !v128.any_true(v128.and(bits, i16x8.splat(STEP - 1)));
}

function stepTo(cell: usize): i64 {
  return <i32>load<i16>(cell) - <i32>load<i16>(cell - 2);
}

function toShare(weight: f64): i32 {
  return <i32>nearest(max(-128.0, min(127.0, 128 * weight)));
}

/** Regress the steps between a plane's neighbouring cells on those of `usual` and `last`. */
export function fitPlane(fit: usize, values: usize, flags: usize, usual: usize, last: usize, cells: i32): void {
  let uu: i64 = 0;
  let ul: i64 = 0;
  let ll: i64 = 0;
  let uv: i64 = 0;
  let lv: i64 = 0;
  let sumU: i64 = 0;
  let sumL: i64 = 0;
  let sumV: i64 = 0;
  let count: i64 = 0;
  for (let at: usize = 2; at < <usize>(2 * cells); at += 2 * SAMPLING) {
    if (load<i16>(values + at) == NODATA || load<i16>(values + at - 2) == NODATA) continue;
    const u = stepTo(usual + at);
    const l = stepTo(last + at);
    const v = stepTo(values + at);
    uu += u * u;
    ul += u * l;
    ll += l * l;
    uv += u * v;
    lv += l * v;
    sumU += load<i16>(usual + at);
    sumL += load<i16>(last + at);
    sumV += load<i16>(values + at);
    count++;
  }
  // A little is added to the diagonal, because the two planes are the same at first.
  const a = 1.01 * <f64>uu + 1;
  const b = 1.01 * <f64>ll + 1;
  const usualShare = toShare((<f64>uv * b - <f64>lv * <f64>ul) / (a * b - <f64>ul * <f64>ul));
  const lastShare = toShare((<f64>lv - (<f64>ul * usualShare) / 128) / b);
  store<i8>(fit, usualShare, Fit.usualShare);
  store<i8>(fit, lastShare, Fit.lastShare);
  store<i16>(fit, <i16>((sumV - ((sumU * usualShare + sumL * lastShare) >> 7)) / max(count, 1)), Fit.level);
  store<u8>(fit, hasSteps(values, flags, cells) ? 1 : 0, Fit.hasSteps);
}
