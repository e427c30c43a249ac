// The upper envelope of eight pixels' series, as i16x8: the morphological closing, capped by the highest value of the
// season. The closing bridges short dips, and follows a lasting drop. The cap follows a trough that comes every year.
import { take } from '../shared/arena';
import { MARGINAL, NODATA } from '../shared/cells';
import { VECTOR } from './lanes';
import { composites, daysAt, firstNearAt, lastNearAt, seasonAt, seasons, timeline } from './timeline';

/** A vector for each composite: the observations, with NODATA in the gaps, and the envelope over them. */
export let observed: usize = 0;
export let envelope: usize = 0;
/** Two i32x4 of the envelope's total change between consecutive observations, then two of the days that this took. */
export let movement: usize = 0;
let dilated: usize = 0;
/** For each season, its highest observation, and SECOND bytes after that its second highest. */
let highest: usize = 0;
const SECOND: usize = 16;

export function allocateEnvelope(): void {
  observed = take(composites << 4);
  envelope = take(composites << 4);
  dilated = take(composites << 4);
  movement = take(64);
  highest = take(seasons << 5);
}

/** Read `count` pixels, up to eight, whose composites are `step` cells apart. Returns whether any is ever observed. */
export function gather(values: usize, flags: usize, step: usize, count: i32): bool {
  const none = i16x8.splat(NODATA);
  const worstFlag = i16x8.splat(<i16>MARGINAL);
  const outside = i16x8.ge_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>count));
  const to = observed,
    tops = highest,
    dates = timeline;
  let most = none;
  for (let at = tops, end = tops + (seasons << 5); at < end; at += VECTOR) v128.store(at, none);
  for (let at: usize = 0, end = <usize>composites * VECTOR; at < end; at += VECTOR, values += 2 * step, flags += step) {
    const isGap = v128.or(outside, i16x8.gt_s(v128.load8x8_u(flags), worstFlag));
    const value = v128.bitselect(none, v128.load(values), isGap);
    const top = tops + 2 * seasonAt(dates + at);
    const high = v128.load(top);
    v128.store(to + at, value);
    v128.store(top, i16x8.max_s(v128.load(top, SECOND), i16x8.min_s(high, value)), SECOND);
    v128.store(top, i16x8.max_s(high, value));
    most = i16x8.max_s(most, value);
  }
  return v128.any_true(i16x8.ne(most, none));
}

export function findEnvelope(): void {
  const none = i16x8.splat(NODATA);
  const from = observed,
    wide = dilated,
    to = envelope,
    tops = highest,
    dates = timeline,
    end = <usize>composites * VECTOR;
  for (let at: usize = 0; at < end; at += VECTOR) v128.store(wide + at, highestNear(from, dates + at));
  let before = none,
    wasSeen = i16x8.splat(0);
  let changeLow = wasSeen,
    changeHigh = wasSeen,
    daysLow = wasSeen,
    daysHigh = wasSeen;
  for (let at: usize = 0; at < end; at += VECTOR) {
    const closing = lowestNear(wide, dates + at);
    const top = tops + 2 * seasonAt(dates + at);
    // One observation says nothing about what recurs.
    const cap = v128.bitselect(closing, v128.load(top), i16x8.eq(v128.load(top, SECOND), none));
    v128.store(to + at, i16x8.min_s(closing, cap));

    const isSeen = i16x8.gt_s(v128.load(from + at), none);
    const isPair = v128.and(isSeen, wasSeen);
    const change = v128.and(isPair, i16x8.abs(i16x8.sub(closing, before)));
    const days = v128.and(isPair, daysAt(dates + at));
    changeLow = i32x4.add(changeLow, i32x4.extend_low_i16x8_s(change));
    changeHigh = i32x4.add(changeHigh, i32x4.extend_high_i16x8_s(change));
    daysLow = i32x4.add(daysLow, i32x4.extend_low_i16x8_s(days));
    daysHigh = i32x4.add(daysHigh, i32x4.extend_high_i16x8_s(days));
    before = closing;
    wasSeen = isSeen;
  }
  v128.store(movement, changeLow);
  v128.store(movement, changeHigh, 16);
  v128.store(movement, daysLow, 32);
  v128.store(movement, daysHigh, 48);
}

// These two take seven composites, the usual number, in one step. A loop of so few costs twice as much.

function highestNear(series: usize, date: usize): v128 {
  let at = series + firstNearAt(date);
  const last = series + lastNearAt(date);
  let most = v128.load(at);
  if (last - at == 6 * VECTOR) {
    most = i16x8.max_s(i16x8.max_s(most, v128.load(at, 16)), i16x8.max_s(v128.load(at, 32), v128.load(at, 48)));
    return i16x8.max_s(i16x8.max_s(most, v128.load(at, 64)), i16x8.max_s(v128.load(at, 80), v128.load(at, 96)));
  }
  for (; at < last; at += VECTOR) most = i16x8.max_s(most, v128.load(at, 16));
  return most;
}

function lowestNear(series: usize, date: usize): v128 {
  let at = series + firstNearAt(date);
  const last = series + lastNearAt(date);
  let least = v128.load(at);
  if (last - at == 6 * VECTOR) {
    least = i16x8.min_s(i16x8.min_s(least, v128.load(at, 16)), i16x8.min_s(v128.load(at, 32), v128.load(at, 48)));
    return i16x8.min_s(i16x8.min_s(least, v128.load(at, 64)), i16x8.min_s(v128.load(at, 80), v128.load(at, 96)));
  }
  for (; at < last; at += VECTOR) least = i16x8.min_s(least, v128.load(at, 16));
  return least;
}
