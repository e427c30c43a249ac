// A key packs a cell's value and flag into one Int16, so that the better of two cells has the greater key:
//   good      value + OFFSET            positive
//   marginal  value + OFFSET - 32768    negative
//   snow      SNOW_KEY
//   others    NODATA
import { GOOD, MARGINAL, NODATA, SNOW } from '../shared/cells';
import { FLAGS, planeBytes, VALUES } from './block';
import { isPositive, shorts } from './lanes';

export const OFFSET: i16 = 16384;
export const SNOW_KEY: i16 = NODATA + 1;
const MAX_VALUE: i16 = 10000;

function isObserved(keys: v128): v128 {
  return i16x8.gt_s(keys, shorts(SNOW_KEY));
}

function isGood(keys: v128): v128 {
  return isPositive(keys);
}

/** value + OFFSET. A key that is no observation gives 0 or 1, which is less than any observation does. */
function withoutFlag(keys: v128): v128 {
  return v128.and(keys, shorts(0x7fff));
}

function valueOf(keys: v128): v128 {
  return i16x8.sub(withoutFlag(keys), shorts(OFFSET));
}

export { isGood, isObserved, valueOf, withoutFlag };

export function clearKeys(keys: usize): void {
  for (let at: usize = 0; at < planeBytes; at += 16) v128.store(keys + at, shorts(NODATA));
}

/**
 * Merge the scene in VALUES and FLAGS into a plane of keys: for each pixel the best flag, and of equal flags the highest
 * value. The first scene replaces what the plane held.
 */
export function mergeScene(keys: usize, isFirst: bool): void {
  const end = planeBytes;
  let at: usize = 0;
  do {
    const flag = v128.load8x8_u(at >> 1, FLAGS);
    const value = i16x8.min_s(i16x8.max_s(v128.load(at, VALUES), shorts(-MAX_VALUE)), shorts(MAX_VALUE));
    const observed = v128.and(i16x8.add(value, shorts(OFFSET)), i16x8.lt_s(flag, shorts(<i16>MARGINAL + 1)));
    const sign = v128.and(i16x8.gt_s(flag, shorts(<i16>GOOD)), shorts(NODATA));
    const key = i16x8.sub(v128.or(observed, sign), i16x8.eq(flag, shorts(<i16>SNOW)));
    v128.store(keys + at, isFirst ? key : i16x8.max_s(key, v128.load(keys + at)));
  } while ((at += 16) < end);
}
