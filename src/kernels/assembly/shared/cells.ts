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
