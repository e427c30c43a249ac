// The upper envelope of eight pixels' series, as i16x8: the morphological closing, capped by the highest value of the
// season. The closing bridges short dips, and follows a lasting drop. The cap follows a trough that comes every year.
import { take } from '../shared/arena';
import { MARGINAL, NODATA } from '../shared/cells';
import { VECTOR } from './lanes';
import { composites, daysSinceLast, firstNear, lastNear, seasonOf, seasons, takeBySeason } from './timeline';

/** A vector for each composite: the observations, with NODATA in the gaps, and the envelope over them. */
export let observed: usize = 0;
export let envelope: usize = 0;
/** Two i32x4 of the envelope's total change between consecutive observations, then two of the days that this took. */
export let movement: usize = 0;
let dilated: usize = 0;
/** The highest and second highest observation of each season. */
let highest: usize = 0;
let second: usize = 0;

export function allocateEnvelope(): void {
  observed = take(composites << 4);
  envelope = take(composites << 4);
  dilated = take(composites << 4);
  movement = take(64);
  highest = takeBySeason();
  second = takeBySeason();
}

/** Read `count` pixels, up to eight, whose composites are `step` cells apart. Returns whether any is ever observed. */
export function gather(values: usize, flags: usize, step: usize, count: i32): bool {
  const none = i16x8.splat(NODATA);
  const worstFlag = i16x8.splat(<i16>MARGINAL);
  const outside = i16x8.ge_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>count));
  let most = none;
  for (let season = 0; season < seasons; season++) {
    v128.store(highest + (season << 4), none);
    v128.store(second + (season << 4), none);
  }
  for (let t = 0; t < composites; t++, values += 2 * step, flags += step) {
    const isGap = v128.or(outside, i16x8.gt_s(v128.load8x8_u(flags), worstFlag));
    const value = v128.bitselect(none, v128.load(values), isGap);
    const season = seasonOf(t);
    const high = v128.load(highest + season);
    v128.store(observed + (t << 4), value);
    v128.store(second + season, i16x8.max_s(v128.load(second + season), i16x8.min_s(high, value)));
    v128.store(highest + season, i16x8.max_s(high, value));
    most = i16x8.max_s(most, value);
  }
  return v128.any_true(i16x8.ne(most, none));
}

export function findEnvelope(): void {
  dilate();
  const none = i16x8.splat(NODATA);
  memory.fill(movement, 0, 64);
  let before = none;
  let wasSeen = i16x8.splat(0);
  for (let t = 0; t < composites; t++) {
    const closing = erodedAt(t);
    const season = seasonOf(t);
    // One observation says nothing about what recurs.
    const isAlone = i16x8.eq(v128.load(second + season), none);
    const cap = v128.bitselect(closing, v128.load(highest + season), isAlone);
    v128.store(envelope + (t << 4), i16x8.min_s(closing, cap));

    const isSeen = i16x8.ne(v128.load(observed + (t << 4)), none);
    const isPair = v128.and(isSeen, wasSeen);
    addWide(movement, v128.and(isPair, i16x8.abs(i16x8.sub(closing, before))));
    addWide(movement + 2 * VECTOR, v128.and(isPair, i16x8.splat(<i16>daysSinceLast(t))));
    before = closing;
    wasSeen = isSeen;
  }
}

function dilate(): void {
  for (let t = 0; t < composites; t++) {
    let at = observed + (firstNear(t) << 4);
    let most = v128.load(at);
    for (const last = observed + (lastNear(t) << 4); at < last; at += VECTOR)
      most = i16x8.max_s(most, v128.load(at, 16));
    v128.store(dilated + (t << 4), most);
  }
}

function erodedAt(t: i32): v128 {
  let at = dilated + (firstNear(t) << 4);
  let least = v128.load(at);
  for (const last = dilated + (lastNear(t) << 4); at < last; at += VECTOR)
    least = i16x8.min_s(least, v128.load(at, 16));
  return least;
}

function addWide(sums: usize, v: v128): void {
  v128.store(sums, i32x4.add(v128.load(sums), i32x4.extend_low_i16x8_s(v)));
  v128.store(sums, i32x4.add(v128.load(sums, 16), i32x4.extend_high_i16x8_s(v)), 16);
}
