// Each pixel's squared departures from its own mean, over the good observations of one season at a time:
// squares = sum x^2 - (sum x)^2 / n, with n - 1 degrees of freedom. They are summed by pixel and by 8 x 8 patch.
import { resetArena, take } from './shared/arena';
import { GOOD, SCALE } from './shared/cells';
import { sumLanes } from './shared/vector';

const SIDE = 8;

let width = 0;
let height = 0;
/** The composites of one season, one after another: i16 values and u8 flags. */
export let values: usize = 0;
export let flags: usize = 0;
/** By pixel, over all seasons, as f32: the sum of squares in index units, and its degrees of freedom. */
export let squares: usize = 0;
export let freedom: usize = 0;
/** By pixel, as u32: a bit for each season in which it has a good observation. */
export let seen: usize = 0;
/** By patch, for the last season, as f64 pairs: the sum of squares and its degrees of freedom. */
export let byPatch: usize = 0;

/** `most` is the most composites that one season has. */
export function prepare(columns: i32, rows: i32, patches: i32, most: i32): void {
  resetArena();
  width = columns;
  height = rows;
  values = take(2 * most * width * height + 16);
  flags = take(most * width * height + 16);
  squares = take(4 * width * height + 16);
  freedom = take(4 * width * height + 16);
  seen = take(4 * width * height + 16);
  byPatch = take(16 * patches);
}

/** Add the season whose `count` composites are in `values` and `flags`. Four pixels of a row at a time. */
export function addSeason(season: i32, count: i32): void {
  const pixels = <usize>(width * height),
    across = (width + SIDE - 1) / SIDE,
    ownValues = values,
    ownFlags = flags;
  const zero = f32x4.splat(0),
    one = f32x4.splat(1),
    good = i32x4.splat(GOOD);
  memory.fill(byPatch, 0, 16 * across * ((height + SIDE - 1) / SIDE));
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x += 4) {
      const pixel = <usize>(y * width + x);
      let n = zero,
        sum = zero,
        sumOfSquares = zero;
      for (let cell = pixel, end = <usize>count * pixels; cell < end; cell += pixels) {
        const isGood = i32x4.eq(i32x4.extend_low_i16x8_u(v128.load8x8_u(ownFlags + cell)), good);
        const value = f32x4.convert_i32x4_s(v128.and(isGood, v128.load16x4_s(ownValues + 2 * cell)));
        n = f32x4.add(n, v128.and(isGood, one));
        sum = f32x4.add(sum, value);
        sumOfSquares = f32x4.add(sumOfSquares, f32x4.mul(value, value));
      }
      const counts = v128.and(f32x4.gt(n, zero), i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(width - x)));
      const spread = f32x4.pmax(zero, f32x4.sub(sumOfSquares, f32x4.div(f32x4.mul(sum, sum), f32x4.pmax(n, one))));
      const own = v128.and(counts, f32x4.mul(spread, f32x4.splat(1 / (SCALE * SCALE))));
      const free = v128.and(counts, f32x4.sub(n, one));
      const at = pixel << 2;
      v128.store(squares + at, f32x4.add(v128.load(squares + at), own));
      v128.store(freedom + at, f32x4.add(v128.load(freedom + at), free));
      v128.store(seen + at, v128.or(v128.load(seen + at), v128.and(counts, i32x4.splat(1 << season))));
      const patch = byPatch + 16 * ((y / SIDE) * across + x / SIDE);
      v128.store(patch, f64x2.add(v128.load(patch), f64x2(sumLanes(own), sumLanes(free))));
    }
  }
}
