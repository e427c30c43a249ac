// Judges one period: describes each pixel's season, and weighs the observations that can matter.
import { NODATA, SCALE } from '../shared/cells';
import { CLOUD, DIP_SHARE, EVIDENCE, HAS_LEFT, height, LEVEL, minChange, PLANE } from './block';
import { planeBytes, SCRATCH, width } from './block';
import { weigh } from './evidence';
import { cloudByFlicker, isSuspect } from './flicker';
import { valueOf } from './keys';
import { isZero, shorts } from './lanes';
import { describeSeason } from './season';
import { ONSET } from './states';

/** For each mask of eight bits, a vector that starts with the numbers of the bits that are set. */
const SET_BITS = memory.data(256 * 16, 16);
for (let mask = 0; mask < 256; mask++) {
  for (let bits = mask, place = 0; bits != 0; bits &= bits - 1)
    store<u16>(SET_BITS + 16 * mask + 2 * place++, ctz(bits));
}

/** Lists of pixels, as UInt16: those to weigh, and those of them that may be flickering cloud. */
const WEIGHED = SCRATCH;
const SUSPECTS = SCRATCH + PLANE;

/** Add the `chosen` of the eight pixels at `at` to the list that ends at `end`. Returns its new end. */
function append(end: usize, at: usize, chosen: v128): usize {
  const mask = i16x8.bitmask(chosen);
  v128.store(end, i16x8.add(v128.load(16 * mask, SET_BITS), shorts(<i16>(at >> 1))));
  return end + 2 * popcnt(mask);
}

/** The share of dips that eight pixels' neighbours have on both sides, along the row or the column. */
function dipsAround(at: usize, row: usize): v128 {
  const own = DIP_SHARE + at;
  const left = v128.and(v128.load(own - 2), v128.load(at, HAS_LEFT));
  const right = v128.and(v128.load(own + 2), v128.load(at, HAS_LEFT + 2));
  return i16x8.max_s(i16x8.min_s(left, right), i16x8.min_s(v128.load(own - row), v128.load(own + row)));
}

/** Fill ALERT, LEVEL and EVIDENCE for the plane `keys`. It follows the plane `before`, and that follows `earlier`. */
export function judgePeriod(keys: usize, before: usize, earlier: usize): void {
  describeSeason(keys, before);

  // A departure under `minChange` is no evidence for a change, so it matters only to a pixel that has an event. The
  // limit here is a little short of it, to allow for rounding.
  const harmless = shorts(<i16>(minChange * SCALE) - 1);
  // A single row has no neighbours above or below, and they would lie beyond the zeros.
  const row = height > 1 ? <usize>(2 * width) : 0;
  const end = planeBytes;
  let weighed = WEIGHED;
  let suspects = SUSPECTS;
  let at: usize = 0;
  do {
    const level = v128.load(at, LEVEL);
    const isJudged = i16x8.gt_s(level, shorts(NODATA));
    const isUsual = i16x8.lt_s(i16x8.abs(i16x8.sub(valueOf(v128.load(keys + at)), level)), harmless);
    weighed = inline.always(
      append(weighed, at, v128.andnot(isJudged, v128.and(isUsual, isZero(v128.load(at, ONSET))))),
    );
    suspects = inline.always(append(suspects, at, v128.and(isJudged, inline.always(isSuspect(at)))));
    v128.store(at, inline.always(dipsAround(at, row)), CLOUD);
  } while ((at += 16) < end);

  for (let item = SUSPECTS; item < suspects; item += 2) {
    const pixel = <i32>load<u16>(item);
    const cloud = CLOUD + 2 * pixel;
    store<i16>(cloud, max(load<i16>(cloud), cloudByFlicker(keys, before, earlier, pixel)));
  }
  for (let change = 0; change < 4; change++) memory.fill(EVIDENCE + change * PLANE, 0, end);
  if (weighed == WEIGHED) return;
  // Pixels are weighed in fours, so the last one fills the rest.
  v128.store(weighed, v128.load16_splat(weighed - 2));
  weigh(keys, WEIGHED, weighed);
}
