// Quick passes over one composite at a time. methods/plane-scans.ts calls them.
import { resetArena, take } from './shared/arena';
import { MARGINAL, NODATA } from './shared/cells';

/** The composite. Its last vector is padded with good cells. */
export let values: usize = 0;
export let flags: usize = 0;
/** An i16 for each pixel: all ones once `searchBack` has met a negative observation. */
export let negative: usize = 0;
/** Likewise, all ones while the search goes on. */
export let searching: usize = 0;
/** An i16 for each pixel: how often `countSeen` has met an observation. */
export let seen: usize = 0;
/** The sum of each pixel's current run of positive observations. */
let runs: usize = 0;
let bytes: usize = 0;

export function prepare(cells: i32): void {
  const padded = (cells + 7) & ~7;
  bytes = <usize>(2 * padded);
  resetArena();
  values = take(2 * padded);
  flags = take(padded);
  negative = take(2 * padded);
  searching = take(2 * padded);
  seen = take(2 * padded);
  runs = take(2 * padded);
  memory.fill(searching, 0xff, 2 * cells);
}

/** Count the cells that are not observations: all of them, or only those without a value. */
export function countGaps(emptyOnly: bool): i32 {
  const marginal = i16x8.splat(<i16>MARGINAL),
    noData = i16x8.splat(NODATA),
    always = i16x8.splat(emptyOnly ? 0 : -1);
  let count = 0;
  for (let i: usize = 0; i < bytes; i += 16) {
    const isGap = i16x8.gt_s(v128.load8x8_u(flags + (i >> 1)), marginal);
    count += popcnt(i16x8.bitmask(v128.and(isGap, v128.or(always, i16x8.eq(v128.load(values + i), noData)))));
  }
  return count;
}

/** Count the composite's observations in `seen`. Only its flags are read. */
export function countSeen(): void {
  const marginal = i16x8.splat(<i16>MARGINAL);
  for (let i: usize = 0; i < bytes; i += 16) {
    v128.store(seen + i, i16x8.sub(v128.load(seen + i), i16x8.le_s(v128.load8x8_u(flags + (i >> 1)), marginal)));
  }
}

/**
 * Take the next composite, newest first. A pixel's search ends at a negative observation or, if `mayEnd`, at one that
 * brings its run to `landSum`, to which each adds half at most. Returns the number of pixels still searched.
 */
export function searchBack(landSum: i16, mayEnd: bool): i32 {
  const marginal = i16x8.splat(<i16>MARGINAL),
    zero = i16x8.splat(0),
    half = i16x8.splat(landSum / 2),
    tooLittle = i16x8.splat(mayEnd ? landSum - 1 : i16.MAX_VALUE);
  let count = 0;
  for (let i: usize = 0; i < bytes; i += 16) {
    const value = v128.load(values + i),
      searched = v128.load(searching + i);
    const seen = v128.andnot(searched, i16x8.gt_s(v128.load8x8_u(flags + (i >> 1)), marginal));
    const longer = i16x8.add_sat_s(v128.load(runs + i), v128.and(i16x8.min_s(value, half), seen));
    const run = v128.andnot(longer, v128.andnot(seen, i16x8.gt_s(value, zero)));
    const isNegative = v128.and(seen, i16x8.lt_s(value, zero));
    const left = v128.andnot(searched, v128.or(isNegative, v128.and(seen, i16x8.gt_s(run, tooLittle))));
    v128.store(runs + i, run);
    v128.store(negative + i, v128.or(v128.load(negative + i), isNegative));
    v128.store(searching + i, left);
    count += popcnt(i16x8.bitmask(left));
  }
  return count;
}
