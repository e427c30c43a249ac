// How far a composite departs from each pixel's seasonal expectation.
//
// With q the quantiles of a pixel's n samples (observations of the same season in earlier years):
//   departure = observation - q(0.5)
//   anomaly   = 100 departure / hypot((q(0.85) - q(0.2)) / 1.878 * (1 + 3 / n), NOISE)
// 1.878 is that range in a unit normal. It leans upward because cloud spoils the low end, and 1 + 3 / n allows for
// having estimated it from few samples.
import { NODATA } from '../shared/cells';
import { square } from '../shared/vector';
import { ANOMALY, minYears, planeBytes, STRIP } from './block';
import { isObserved, OFFSET, valueOf, withoutFlag } from './keys';
import { floats, high, isZero, low, rounded, shorts } from './lanes';
import { isLimited, keysOf, SAMPLE, SAMPLES } from './samples';
import { planSort, sort, SORTED, storeThree, THREE } from './sort';

/** The least spread of an observation, in index units times 10000. */
const NOISE: f32 = 200;
const MIN_SAMPLES: i16 = 4;

/** For each pixel of the strip in hand: n, or 0 if it is not scored. */
const COUNTS = memory.data(<i32>STRIP, 64);
/** For eight pixels: where in SORTED the sample just below a quantile lies. */
const PLACES = memory.data(16, 16);
const LANE_OFFSETS = memory.data<i16>([0, 2, 4, 6, 8, 10, 12, 14], 16);

/** Put eight pixels' samples at `column` of SORTED, in sorted threes. Returns n. Keys of no observation sort first. */
function gather(column: usize, at: usize, end: usize, limited: bool): v128 {
  let n = shorts(0);
  let sample = SAMPLES;
  do {
    const a = inline.always(keysOf(sample, at, limited));
    const b = inline.always(keysOf(sample + SAMPLE, at, limited));
    const c = inline.always(keysOf(sample + 2 * SAMPLE, at, limited));
    inline.always(storeThree(column, withoutFlag(a), withoutFlag(b), withoutFlag(c)));
    n = i16x8.sub(n, i16x8.add(i16x8.add(isObserved(a), isObserved(b)), isObserved(c)));
    column += THREE;
  } while ((sample += 3 * SAMPLE) < end);
  return n;
}

/** In how many years each of eight pixels has a sample. */
function countYears(at: usize, end: usize): v128 {
  let years = shorts(0);
  let isSeen = years;
  for (let sample = SAMPLES; sample < end; sample += SAMPLE) {
    const endsYear = v128.load16_splat(sample, 6);
    isSeen = v128.or(isSeen, isObserved(inline.always(keysOf(sample, at, true))));
    years = i16x8.sub(years, v128.and(isSeen, endsYear));
    isSeen = v128.andnot(isSeen, endsYear);
  }
  return years;
}

/** The quantile `in256ths` / 256 of each lane's n samples, which start at the offsets `first` in SORTED. */
function quantile(first: v128, n: v128, in256ths: i16): v128 {
  const rank = i16x8.mul(i16x8.sub(n, shorts(1)), shorts(in256ths));
  v128.store(PLACES, i16x8.add(first, i16x8.shl(i16x8.shr_u(rank, 8), 6)));
  const below = inline.always(pick(SORTED));
  const above = inline.always(pick(SORTED + STRIP));
  // The weights are fractions of 32768, which itself does not fit.
  const upper = i16x8.shr_u(i16x8.shl(rank, 8), 1);
  const lower = i16x8.min_u(i16x8.sub(shorts(NODATA), upper), shorts(0x7fff));
  return i16x8.add(i16x8.q15mulr_sat_s(below, lower), i16x8.q15mulr_sat_s(above, upper));
}

/** The values at PLACES, counted from `base`. */
function pick(base: usize): v128 {
  let lanes = v128.load16_splat(base + load<u16>(PLACES));
  lanes = v128.load16_lane(base + load<u16>(PLACES, 2), lanes, 1);
  lanes = v128.load16_lane(base + load<u16>(PLACES, 4), lanes, 2);
  lanes = v128.load16_lane(base + load<u16>(PLACES, 6), lanes, 3);
  lanes = v128.load16_lane(base + load<u16>(PLACES, 8), lanes, 4);
  lanes = v128.load16_lane(base + load<u16>(PLACES, 10), lanes, 5);
  lanes = v128.load16_lane(base + load<u16>(PLACES, 12), lanes, 6);
  lanes = v128.load16_lane(base + load<u16>(PLACES, 14), lanes, 7);
  return i16x8.sub(lanes, shorts(OFFSET));
}

function score(departure: v128, range: v128, n: v128): v128 {
  const spread = f32x4.mul(range, f32x4.add(floats(1 / 1.878), f32x4.div(floats(3 / 1.878), n)));
  const deviation = f32x4.sqrt(f32x4.add(square(spread), floats(NOISE * NOISE)));
  return f32x4.div(f32x4.mul(departure, floats(100)), deviation);
}

/** Write the anomalies of the strip at `strip`, whose `count` samples are sorted. */
function scoreStrip(keys: usize, strip: usize, count: i16): void {
  let column: usize = 0;
  do {
    const counted = v128.load(column, COUNTS);
    const n = i16x8.max_s(counted, shorts(MIN_SAMPLES));
    const lanes = i16x8.add(v128.load(LANE_OFFSETS), shorts(<i16>column));
    const first = i16x8.add(lanes, i16x8.shl(i16x8.sub(shorts(count), n), 6));
    const departure = i16x8.sub(valueOf(v128.load(keys + strip + column)), inline.always(quantile(first, n, 128)));
    const range = i16x8.sub(inline.always(quantile(first, n, 218)), inline.always(quantile(first, n, 51)));
    const lows = inline.always(score(low(departure), low(range), low(n)));
    const anomaly = inline.always(rounded(lows, inline.always(score(high(departure), high(range), high(n)))));
    v128.store(strip + column, v128.bitselect(shorts(NODATA), anomaly, isZero(counted)), ANOMALY);
  } while ((column += 16) < STRIP);
}

/** Score the plane `keys` into ANOMALY, against the first `count` samples: a multiple of three, and at least six. */
export function scoreComposite(keys: usize, count: i32): void {
  planSort(count / 3);
  const end = SAMPLES + SAMPLE * count;
  for (let strip: usize = 0; strip < planeBytes; strip += STRIP) {
    let wanted = shorts(0);
    let column: usize = 0;
    do {
      const at = strip + column;
      let n = isObserved(v128.load(keys + at));
      if (v128.any_true(n)) {
        const limited = inline.always(isLimited(at));
        n = v128.and(n, limited ? gather(column, at, end, true) : inline.always(gather(column, at, end, false)));
        if (minYears > 1) n = v128.and(n, i16x8.ge_s(countYears(at, end), shorts(minYears)));
      }
      n = v128.and(n, i16x8.gt_s(n, shorts(MIN_SAMPLES - 1)));
      v128.store(column, n, COUNTS);
      v128.store(at, shorts(NODATA), ANOMALY);
      wanted = v128.or(wanted, n);
    } while ((column += 16) < STRIP);
    if (!v128.any_true(wanted)) continue;
    sort();
    scoreStrip(keys, strip, <i16>count);
  }
}
