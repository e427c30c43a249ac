// A key packs a cell's value and flag into one Int16, so that the better of two cells has the greater key:
//   good      value + OFFSET            positive
//   marginal  value + OFFSET - 32768    negative
//   snow      SNOW_KEY
//   others    NODATA
// monitoring/evidence.ts reads keys too.
import { GOOD, MARGINAL, NODATA } from '../shared/cells';

export const OFFSET: i16 = 16384;
export const SNOW_KEY: i16 = NODATA + 1;
const SNOW = 2;
const MAX_VALUE: i16 = 10000;

function isObserved(keys: v128): v128 {
  return i16x8.gt_s(keys, i16x8.splat(SNOW_KEY));
}

function isGood(keys: v128): v128 {
  return i16x8.gt_s(keys, i16x8.splat(0));
}

function valueOf(keys: v128): v128 {
  return i16x8.sub(v128.and(keys, i16x8.splat(0x7fff)), i16x8.splat(OFFSET));
}

// Exported in a list, because the compiler warns of a vector in the signature of an `export function`.
export { isGood, isObserved, valueOf };

/** Merge a scene into a plane of keys: for each pixel the best flag, and of equal flags the highest value. */
export function mergeKeys(keys: usize, values: usize, flags: usize, pixels: i32): void {
  const nodata = i16x8.splat(NODATA);
  for (let pixel: usize = 0; pixel < <usize>pixels; pixel += 8) {
    const flag = v128.load8x8_u(flags + pixel);
    const given = v128.load(values + 2 * pixel);
    const value = i16x8.min_s(i16x8.max_s(given, i16x8.splat(-MAX_VALUE)), i16x8.splat(MAX_VALUE));
    const good = i16x8.add(value, i16x8.splat(OFFSET));
    let key = v128.bitselect(i16x8.splat(SNOW_KEY), nodata, i16x8.eq(flag, i16x8.splat(<i16>SNOW)));
    key = v128.bitselect(v128.or(good, nodata), key, i16x8.eq(flag, i16x8.splat(<i16>MARGINAL)));
    key = v128.bitselect(good, key, i16x8.eq(flag, i16x8.splat(<i16>GOOD)));
    v128.store(keys + 2 * pixel, i16x8.max_s(key, v128.load(keys + 2 * pixel)));
  }
}
