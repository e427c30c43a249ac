// Changed ground keeps its new value, while cloud differs every time. So where the values around a suspected loss jump
// from one period to the next, cloud is more probable.
import { SCALE } from '../shared/cells';
import { height, width } from './block';
import { isObserved, withoutFlag } from './keys';
import { isPositive, isZero, shorts } from './lanes';
import { CONFIRMED_ON, lossSum, PROVISIONAL, SIGN, SUPPORT } from './states';

/** Flicker from HARMLESS to FULL, in index units, raises the probability of cloud from 0 to MOST_CLOUD. */
const HARMLESS = 0.1;
const FULL = 0.15;
const MOST_CLOUD = 0.5;
const MIN_PAIRS = 4;
const REACH = 2;
/** Flicker matters until this many observations support a loss. Under constant cloud, a real one flickers too. */
const OBSERVATIONS: i16 = 5;
const LANES = memory.data<i16>([0, 1, 2, 3, 4, 5, 6, 7], 16);

/** Which of eight pixels have a young, unconfirmed loss with some evidence. */
function isSuspect(at: usize): v128 {
  const isUnconfirmed = v128.and(isPositive(v128.load(at, SIGN)), isZero(v128.load(at, CONFIRMED_ON)));
  const isYoung = i16x8.lt_s(v128.load(at, SUPPORT), shorts(OBSERVATIONS));
  return v128.and(v128.and(isUnconfirmed, isYoung), i16x8.gt_s(lossSum(at), shorts(PROVISIONAL / 2 - 1)));
}

export { isSuspect };

function total(lanes: v128): i32 {
  const pairs = i32x4.add(lanes, v128.shuffle<i32>(lanes, lanes, 2, 3, 0, 1));
  return i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1);
}

/** The mean absolute difference of two planes over the 5 x 5 pixels around one. -1 if too few are observed in both. */
function flicker(keys: usize, earlier: usize, pixel: i32): f64 {
  const y = pixel / width;
  const x = pixel - y * width;
  const left = max(x - REACH, 0);
  const isNear = i16x8.lt_s(v128.load(LANES), shorts(<i16>(min(x + REACH + 1, width) - left)));
  let sums = shorts(0);
  let pairs = 0;
  for (let row = max(y - REACH, 0), end = min(y + REACH + 1, height); row < end; row++) {
    const now = v128.load(keys + 2 * (row * width + left));
    const then = v128.load(earlier + 2 * (row * width + left));
    const isPair = v128.and(isNear, isObserved(i16x8.min_s(now, then)));
    const step = i16x8.abs(i16x8.sub(withoutFlag(now), withoutFlag(then)));
    sums = i32x4.sub(sums, i32x4.dot_i16x8_s(step, isPair));
    pairs += popcnt(i16x8.bitmask(isPair));
  }
  return pairs < MIN_PAIRS ? -1 : <f64>total(sums) / pairs;
}

/** A pixel's least probability of cloud, times 10000. `keys` follows the plane `before`, and that follows `earlier`. */
export function cloudByFlicker(keys: usize, before: usize, earlier: usize, pixel: i32): i16 {
  let step = flicker(keys, before, pixel);
  if (step < 0) step = flicker(keys, earlier, pixel);
  const ramp = min(1.0, max(0.0, (step / <f64>SCALE - HARMLESS) / (FULL - HARMLESS)));
  return <i16>(<f64>SCALE * MOST_CLOUD * ramp * ramp);
}
