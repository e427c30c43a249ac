// Follows an event (a loss or a gain) at each pixel, one period at a time. Each change that is tried has its own sum of
// evidence, which never falls below 0 (a CUSUM). The greatest sum decides the pixel's status.
//
// Eight pixels go through each function together. Its parameter `which` is the mask of those that it applies to.
import { NODATA } from '../shared/cells';
import { ALERT, EVIDENCE, LEVEL, newNormalDays, PLANE, planeBytes, SCRATCH } from './block';
import { SNOW_KEY, valueOf } from './keys';
import { high, isPositive, isZero, low, shorts, truncated } from './lanes';
import { CONFIRMED, CONFIRMED_ON, DEPARTURE, EVENT_LEVEL, GAIN_SUM, lossSum, ONSET, PAUSED } from './states';
import { PROVISIONAL, RECOVERY, SIGN, SINCE, STATUS, SUMS, SUPPORT, SUPPORTED_ON } from './states';

const MAX_EVIDENCE: i16 = 2700;
const CONFIRMING_OBSERVATIONS: i16 = 3;
/** The evidence against a confirmed event that ends it: four normal observations, if they are beyond doubt. */
const RECOVERED: i16 = 1500;
/** An unconfirmed event is dropped once nothing has supported it for this long. */
const LAPSE_DAYS: i16 = 320;
const GAIN = 3;

/** Events are listed in SCRATCH as five Int32: the pixel, onset, day of confirmation, departure and evidence. */
const EVENT: usize = 20;
let listEnd = SCRATCH;

function list(at: usize, which: v128): void {
  for (let lanes = i16x8.bitmask(which); lanes != 0; lanes &= lanes - 1, listEnd += EVENT) {
    const own = at + 2 * ctz(lanes);
    const loss = max(max(load<i16>(own, SUMS), load<i16>(own, SUMS + PLANE)), load<i16>(own, SUMS + 2 * PLANE));
    store<i32>(listEnd, own >> 1);
    store<i32>(listEnd, load<u16>(own, ONSET), 4);
    store<i32>(listEnd, load<u16>(own, CONFIRMED_ON), 8);
    store<i32>(listEnd, load<i16>(own, DEPARTURE), 12);
    store<i32>(listEnd, load<i16>(own, SIGN) < 0 ? load<i16>(own, GAIN_SUM) : loss, 16);
  }
}

function put(address: usize, which: v128, value: v128): void {
  v128.store(address, v128.bitselect(value, v128.load(address), which));
}

function clear(address: usize, which: v128): void {
  v128.store(address, v128.andnot(v128.load(address), which));
}

function reaches(value: v128, least: i16): v128 {
  return i16x8.gt_s(value, shorts(least - 1));
}

function evidenceFor(at: usize, change: i32): v128 {
  return v128.load(EVIDENCE + change * PLANE + at);
}

/** Add evidence to the sum for a change, and return that sum. */
function add(at: usize, change: i32, evidence: v128): v128 {
  const address = SUMS + change * PLANE + at;
  const sum = i16x8.min_s(i16x8.max_s(i16x8.add(v128.load(address), evidence), shorts(0)), shorts(MAX_EVIDENCE));
  v128.store(address, sum);
  return sum;
}

/** Start an event in place of any other, or with a `sign` and `day` of 0, none. The sums are kept. */
function begin(at: usize, which: v128, sign: v128, day: v128): void {
  put(ONSET + at, which, day);
  put(SUPPORTED_ON + at, which, day);
  put(SIGN + at, which, sign);
  clear(CONFIRMED_ON + at, which);
  clear(PAUSED + at, which);
  clear(STATUS + at, which);
  clear(RECOVERY + at, which);
  clear(SUPPORT + at, which);
  clear(DEPARTURE + at, which);
  clear(EVENT_LEVEL + at, which);
}

function forget(at: usize, which: v128): void {
  begin(at, which, shorts(0), shorts(0));
  for (let change = 0; change <= GAIN; change++) clear(SUMS + change * PLANE + at, which);
}

/** Bring the mean at `address` up to date with its `count`th value. */
function average(address: usize, which: v128, value: v128, count: v128): void {
  const mean = v128.load(address);
  const before = i16x8.sub(count, shorts(1));
  const first = f32x4.div(f32x4.add(f32x4.mul(low(mean), low(before)), low(value)), low(count));
  const last = f32x4.div(f32x4.add(f32x4.mul(high(mean), high(before)), high(value)), high(count));
  put(address, which, inline.always(truncated(first, last)));
}

function support(at: usize, which: v128, value: v128, day: v128): void {
  const count = i16x8.sub(v128.load(at, SUPPORT), which);
  v128.store(at, count, SUPPORT);
  inline.always(average(DEPARTURE + at, which, i16x8.sub(value, v128.load(at, LEVEL)), count));
  inline.always(average(EVENT_LEVEL + at, which, value, count));
  put(SUPPORTED_ON + at, which, day);
}

/** Add an observation to pixels that have no confirmed event. */
function accumulate(at: usize, which: v128, value: v128, day: v128): void {
  let most = shorts(0);
  let leads = most;
  let wasZero = most;
  let isSupported = most;
  for (let change = 0; change <= GAIN; change++) {
    let evidence = evidenceFor(at, change);
    // A loss takes precedence over a gain.
    if (change == GAIN) evidence = v128.bitselect(shorts(-MAX_EVIDENCE), evidence, reaches(most, PROVISIONAL));
    const before = v128.load(SUMS + change * PLANE + at);
    const sum = inline.always(add(at, change, v128.and(evidence, which)));
    leads = i16x8.gt_s(sum, most);
    most = i16x8.max_s(sum, most);
    wasZero = v128.bitselect(isZero(before), wasZero, leads);
    isSupported = v128.bitselect(isPositive(evidence), isSupported, leads);
  }
  // The gain was tried last, so `leads` is now -1 where it leads. With no evidence left, the sign is 0.
  const hasEvent = isPositive(most);
  const sign = v128.and(v128.or(leads, shorts(1)), hasEvent);
  const isNew = v128.or(i16x8.ne(sign, v128.load(at, SIGN)), v128.and(wasZero, isZero(v128.load(at, STATUS))));
  inline.always(begin(at, v128.and(which, isNew), sign, v128.and(day, hasEvent)));

  isSupported = v128.and(isSupported, which);
  if (!v128.any_true(isSupported)) return;
  inline.always(support(at, isSupported, value, day));
  const isProven = v128.and(reaches(most, CONFIRMED), reaches(v128.load(at, SUPPORT), CONFIRMING_OBSERVATIONS));
  put(CONFIRMED_ON + at, v128.and(isSupported, isProven), day);
  put(STATUS + at, v128.and(isSupported, reaches(most, PROVISIONAL)), i16x8.add(sign, v128.and(sign, isProven)));
}

/** Add an observation to confirmed events. */
function follow(at: usize, which: v128, value: v128, day: v128): void {
  const sign = v128.load(at, SIGN);
  const isLoss = isPositive(sign);
  let forLoss = shorts(-MAX_EVIDENCE);
  for (let change = 0; change < GAIN; change++) {
    const own = evidenceFor(at, change);
    inline.always(add(at, change, v128.and(which, v128.bitselect(i16x8.max_s(own, shorts(0)), own, isLoss))));
    forLoss = i16x8.max_s(forLoss, own);
  }
  const evidence = v128.bitselect(forLoss, evidenceFor(at, GAIN), isLoss);

  // A fire or a felling ends a gain at once, and is an event of its own.
  const isFelled = v128.and(v128.andnot(which, isLoss), reaches(lossSum(at), PROVISIONAL));
  if (v128.any_true(isFelled)) {
    list(at, isFelled);
    clear(GAIN_SUM + at, isFelled);
    begin(at, isFelled, shorts(1), day);
    put(STATUS + at, isFelled, shorts(1));
    which = v128.andnot(which, isFelled);
  }

  const isSupported = v128.and(which, isPositive(evidence));
  // Felled woodland looks normal in winter, so only a value that has moved back from the event's level counts against it.
  const movedBack = i16x8.mul(sign, i16x8.sub(value, v128.load(at, EVENT_LEVEL)));
  const hasMovedBack = i16x8.gt_s(movedBack, i16x8.shr_u(i16x8.abs(v128.load(at, DEPARTURE)), 1));
  const counts = v128.or(isSupported, v128.and(which, hasMovedBack));
  const recovery = i16x8.max_s(i16x8.sub(v128.load(at, RECOVERY), v128.and(evidence, counts)), shorts(0));
  v128.store(at, recovery, RECOVERY);
  inline.always(add(at, GAIN, v128.and(evidence, v128.andnot(isSupported, isLoss))));
  inline.always(support(at, v128.or(isSupported, isFelled), value, day));

  const isOver = v128.and(v128.andnot(counts, isSupported), reaches(recovery, RECOVERED));
  if (!v128.any_true(isOver)) return;
  list(at, isOver);
  forget(at, isOver);
}

/** End the events that are too old, and drop the unconfirmed ones that have lapsed or that snow explains. */
function expire(at: usize, which: v128, key: v128, day: v128): void {
  const onset = v128.load(at, ONSET);
  const age = i16x8.sub_sat_u(i16x8.sub_sat_u(day, onset), v128.load(at, PAUSED));
  const isOld = i16x8.ge_u(age, shorts(newNormalDays));
  const hasLapsed = i16x8.ge_u(i16x8.sub_sat_u(day, v128.load(at, SUPPORTED_ON)), shorts(LAPSE_DAYS + 1));
  // A dip followed by snow was most likely the first snowfall.
  const isSnowfall = v128.and(isPositive(v128.load(at, SIGN)), i16x8.eq(key, shorts(SNOW_KEY)));
  const isUnconfirmed = isZero(v128.load(at, CONFIRMED_ON));
  const isDropped = v128.and(isUnconfirmed, v128.or(hasLapsed, isSnowfall));
  const ends = v128.and(v128.andnot(which, isZero(onset)), v128.or(isOld, isDropped));
  if (!v128.any_true(ends)) return;
  const isNewNormal = v128.andnot(ends, isUnconfirmed);
  put(SINCE + at, isNewNormal, onset);
  list(at, isNewNormal);
  forget(at, ends);
}

/**
 * Add the period that was just judged, whose plane is `keys`. If it `isIsolated`, it counts neither for nor against
 * earlier events. The confirmed events that end are listed, and their number is returned.
 */
export function step(keys: usize, firstDay: u16, isIsolated: bool): i32 {
  listEnd = SCRATCH;
  const day = shorts(firstDay);
  const counts = shorts(isIsolated ? 0 : -1);
  let at: usize = 0;
  do {
    const isQuiet = isZero(v128.load(at, ONSET));
    const forLoss = i16x8.max_s(i16x8.max_s(evidenceFor(at, 0), evidenceFor(at, 1)), evidenceFor(at, 2));
    const hasEvidence = isPositive(i16x8.max_s(forLoss, evidenceFor(at, GAIN)));
    const which = v128.bitselect(hasEvidence, counts, isQuiet);
    if (!v128.any_true(which)) continue;
    const key = v128.load(keys + at);
    const isJudged = v128.and(which, i16x8.gt_s(v128.load(at, LEVEL), shorts(NODATA)));
    const unconfirmed = v128.and(isJudged, isZero(v128.load(at, CONFIRMED_ON)));
    const confirmed = v128.andnot(isJudged, unconfirmed);
    if (v128.any_true(unconfirmed)) inline.always(accumulate(at, unconfirmed, valueOf(key), day));
    if (v128.any_true(confirmed)) follow(at, confirmed, valueOf(key), day);
    inline.always(expire(at, which, key, day));
  } while ((at += 16) < planeBytes);
  return <i32>((listEnd - SCRATCH) / EVENT);
}

/** Take a break in the series out of the age of the events that span it. */
export function pauseEvents(days: u16): void {
  for (let at: usize = 0; at < planeBytes; at += 16) {
    const pause = v128.andnot(shorts(days), isZero(v128.load(at, ONSET)));
    v128.store(at, i16x8.add(v128.load(at, PAUSED), pause), PAUSED);
    v128.store(at, i16x8.add(v128.load(at, SUPPORTED_ON), pause), SUPPORTED_ON);
  }
}

/** Enter the events in ALERT. */
export function showStatus(): void {
  for (let at: usize = 0, end = planeBytes; at < end; at += 16) {
    const status = v128.load(at, STATUS);
    v128.store(at, v128.or(status, v128.and(v128.load(at, ALERT), isZero(status))), ALERT);
  }
}

/** List the events that are provisional or confirmed, and return their number. */
export function listOpenEvents(): i32 {
  listEnd = SCRATCH;
  for (let at: usize = 0; at < planeBytes; at += 16) list(at, v128.not(isZero(v128.load(at, STATUS))));
  return <i32>((listEnd - SCRATCH) / EVENT);
}
