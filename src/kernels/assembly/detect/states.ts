// What the detector remembers of each pixel, as planes in the order in which they are stored.
// Days are UInt16 since 1970, or 0 for none. A quiet pixel, with no event and no new normal, is all zeros.
import { PLANE, planeBytes, SCRATCH } from './block';
import { isZero } from './lanes';

const FIELDS = 15;
/** Where the pixel's history starts, once a change has become its new normal. */
export const SINCE = memory.data(FIELDS * PLANE, 64);
/** The day that the current event began, or 0 for no event. The planes below describe that event. */
export const ONSET = SINCE + PLANE;
export const CONFIRMED_ON = SINCE + 2 * PLANE;
/** The day of the last observation that supported it, moved on by any break in the series since. */
export const SUPPORTED_ON = SINCE + 3 * PLANE;
/** The days of breaks in the series since its onset. */
export const PAUSED = SINCE + 4 * PLANE;
/** 1 for a loss and -1 for a gain. */
export const SIGN = SINCE + 5 * PLANE;
/** As in the `alert` band. It stays 0 while the evidence is slight. */
export const STATUS = SINCE + 6 * PLANE;
/** How many observations supported the event, their mean departure, and their mean value. */
export const SUPPORT = SINCE + 7 * PLANE;
export const DEPARTURE = SINCE + 8 * PLANE;
export const EVENT_LEVEL = SINCE + 9 * PLANE;
/** The evidence that a confirmed event is over. */
export const RECOVERY = SINCE + 10 * PLANE;
/** The sums of evidence for each of three losses, and for a gain. */
export const SUMS = SINCE + 11 * PLANE;
export const GAIN_SUM = SINCE + 14 * PLANE;

// Evidence is in hundredths of the logarithm of how much better a change explains the observations than none does.
// monitoring/pixel-states.ts has these two as well.
export const PROVISIONAL: i16 = 750;
export const CONFIRMED: i16 = 1600;

/** The greatest of eight pixels' sums for a loss. */
function lossSum(at: usize): v128 {
  return i16x8.max_s(i16x8.max_s(v128.load(at, SUMS), v128.load(at, SUMS + PLANE)), v128.load(at, SUMS + 2 * PLANE));
}

export { lossSum };

/**
 * Write the pixels that are not quiet to SCRATCH, as UInt16 columns, and return how many they are. The first column
 * holds the steps between their indices, and one for each field follows.
 */
export function writeStates(): i32 {
  let end = SCRATCH;
  let last = 0;
  for (let at: usize = 0; at < planeBytes; at += 16) {
    const quiet = i16x8.bitmask(isZero(v128.or(v128.load(at, SINCE), v128.load(at, ONSET))));
    for (let lanes = quiet ^ 0xff; lanes != 0; lanes &= lanes - 1, end += 2) {
      const pixel = <i32>(at >> 1) + ctz(lanes);
      store<u16>(end, pixel - last);
      last = pixel;
    }
  }
  const column = end - SCRATCH;
  for (let field = 0; field < FIELDS; field++) {
    let from = SINCE + field * PLANE;
    for (let step = SCRATCH; step < SCRATCH + column; step += 2, end += 2) {
      from += 2 * <usize>load<u16>(step);
      store<u16>(end, load<u16>(from));
    }
  }
  return <i32>(column >> 1);
}

/** Replace all states by the `count` in SCRATCH, which are as `writeStates` leaves them. */
export function readStates(count: i32): void {
  const stepsEnd = SCRATCH + 2 * count;
  let from = stepsEnd;
  for (let field = 0; field < FIELDS; field++) {
    let to = SINCE + field * PLANE;
    memory.fill(to, 0, planeBytes);
    for (let step = SCRATCH; step < stepsEnd; step += 2, from += 2) {
      to += 2 * <usize>load<u16>(step);
      store<u16>(to, load<u16>(from));
    }
  }
}
