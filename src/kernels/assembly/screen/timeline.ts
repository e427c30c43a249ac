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

export function clearBySeason(array: usize): void {
  memory.fill(array, 0, <usize>seasons * VECTOR);
}

/** The offset of composite `t`'s season in such an array. */
export function seasonOf(t: i32): usize {
  return <usize>load<i32>(timeline + (t << 4)) * VECTOR;
}

export function firstNear(t: i32): i32 {
  return load<i32>(timeline + (t << 4), 4);
}

export function lastNear(t: i32): i32 {
  return load<i32>(timeline + (t << 4), 8);
}

export function daysSinceLast(t: i32): i32 {
  return load<i32>(timeline + (t << 4), 12);
}
