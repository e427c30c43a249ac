// The constants of raster/cube.ts, which AssemblyScript cannot import.

export const SCALE: f32 = 10000;
export const NODATA: i16 = -32768;
export const GOOD = 0;
export const MARGINAL = 1;
export const SNOW = 2;
const WATER = 5;
const SCREENED = 7;

export function isGap(flag: i32): bool {
  return (flag > MARGINAL && flag < WATER) || flag == SCREENED;
}

/** An estimate in index units as a cell's value: the nearest multiple of `step` within -SCALE..SCALE. */
export function toEstimate(value: f32, step: i32): i32 {
  const most = <f32>(<i32>SCALE / step);
  return step * <i32>nearest(min(max(value * (SCALE / <f32>step), -most), most));
}

/** Four values in index units as the nearest stored ones, i32x4. */
function toCells(index: v128): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.mul(index, f32x4.splat(SCALE))));
}

/** Write them to four i16 cells. */
function storeCells(to: usize, index: v128): void {
  const cells = toCells(index);
  v128.store64_lane(to, i16x8.narrow_i32x4_s(cells, cells), 0);
}

// Exported separately, or the compiler warns that JavaScript cannot pass a v128.
export { storeCells, toCells };
