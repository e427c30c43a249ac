// Each pixel's squared departures from its own mean, over the good observations of one season at a time:
// squares = sum x^2 - (sum x)^2 / n, with n - 1 degrees of freedom. They are summed by pixel and by patch.
import { resetArena, take } from './shared/arena';
import { GOOD, SCALE } from './shared/cells';

let pixels: usize = 0;
/** One composite's i16 values and u8 flags. */
export let values: usize = 0;
export let flags: usize = 0;
/** Each pixel's patch, as u32. */
export let patchOf: usize = 0;
/** (Sum of squares in index units, degrees of freedom) as f64 pairs: by pixel over all seasons, by patch over one. */
export let byPixel: usize = 0;
export let byPatch: usize = 0;
/** For each four pixels, f32 vectors of counts, of sums and of sums of squares. */
let sums: usize = 0;

export function prepare(pixelCount: i32, patches: i32): void {
  resetArena();
  pixels = <usize>pixelCount;
  values = take(2 * pixelCount + 8);
  flags = take(pixelCount + 4);
  patchOf = take(4 * pixelCount);
  byPixel = take(16 * pixelCount);
  byPatch = take(16 * patches);
  sums = take(12 * pixelCount + 48);
}

/** Add the composite in `values` and `flags` to the current season's sums. */
export function add(): void {
  for (let pixel: usize = 0, at = sums; pixel < pixels; pixel += 4, at += 48) {
    const wide = i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(flags + pixel)));
    const good = i32x4.eq(wide, i32x4.splat(GOOD));
    const value = f32x4.convert_i32x4_s(v128.and(good, v128.load16x4_s(values + 2 * pixel)));
    v128.store(at, f32x4.add(v128.load(at), v128.and(good, f32x4.splat(1))));
    v128.store(at, f32x4.add(v128.load(at, 16), value), 16);
    v128.store(at, f32x4.add(v128.load(at, 32), f32x4.mul(value, value)), 32);
  }
}

/** Add the season's squares to `byPixel` and `byPatch`. The next `add` starts a new season. */
export function closeSeason(): void {
  for (let pixel: usize = 0; pixel < pixels; pixel++) {
    const at = sums + 48 * (pixel >> 2) + 4 * (pixel & 3);
    const count = max<f32>(1, load<f32>(at));
    const sum = load<f32>(at, 16);
    const squares = max<f32>(0, load<f32>(at, 32) - (sum * sum) / count) * (1 / (SCALE * SCALE));
    const pair = f64x2(squares, count - 1);
    const patch = byPatch + 16 * load<u32>(patchOf + 4 * pixel);
    v128.store(byPixel + 16 * pixel, f64x2.add(v128.load(byPixel + 16 * pixel), pair));
    v128.store(patch, f64x2.add(v128.load(patch), pair));
  }
  memory.fill(sums, 0, 12 * pixels + 48);
}
