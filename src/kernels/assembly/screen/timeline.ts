// The composites that the screen learns from, and their places in the year.
import { take } from '../shared/arena';
import { VECTOR } from './lanes';

export let composites = 0;
export let seasons = 0;
/** Four i32 for each composite: its season, the first and last composite near it, and the days since the one before. */
export let timeline: usize = 0;

export function allocateTimeline(count: i32, seasonCount: i32): void {
  composites = count;
  seasons = seasonCount;
  timeline = take(count << 4);
}

/** An array with a vector for each season. */
export function takeBySeason(): usize {
  return take(seasons << 4);
}

/** The offset of composite `t`'s season in such an array. */
export function seasonOf(t: i32): usize {
  return seasonAt(timeline + (t << 4));
}

// These take the address of a composite's entry, since a loop would otherwise load `timeline` again at every step.
// The first three give offsets in arrays of vectors.

export function seasonAt(entry: usize): usize {
  return <usize>load<i32>(entry) * VECTOR;
}

export function firstNearAt(entry: usize): usize {
  return <usize>load<i32>(entry, 4) * VECTOR;
}

export function lastNearAt(entry: usize): usize {
  return <usize>load<i32>(entry, 8) * VECTOR;
}

/** The days since the composite before, as i16x8. */
function daysAt(entry: usize): v128 {
  return v128.load16_splat(entry, 12);
}

// Exported separately, or the compiler warns that JavaScript cannot pass a v128.
export { daysAt };
