import { datesBetween, fromDay, toDay } from '../raster/calendar.js';
import { Flag, planeOf, type Cube } from '../raster/cube.js';

export const PERIODS_A_YEAR = 23;
const PERIOD_DAYS = 16;

/** The index of the first day after `day`. */
export function firstAfter(days: readonly number[], day: number): number {
  let [low, high] = [0, days.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (days[middle] > day) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * A cube's composites, grouped into the 16-day periods that the detector judges. A 16-day series has one in each.
 * Other series are grouped on Terra's calendar, as a method that needs a calendar groups them. So alerts are the same
 * for every method, and views a few days apart, which share their weather, count once.
 */
export class Periods {
  /** The first day of each period. */
  readonly days: readonly number[];

  constructor(private readonly cube: Cube) {
    const { days, perYear } = cube;
    this.days =
      perYear === PERIODS_A_YEAR ? days : datesBetween('terra', fromDay(days[0]), fromDay(days.at(-1)!)).map(toDay);
  }

  /** The period that holds composite `t`. */
  of(t: number): number {
    return firstAfter(this.days, this.cube.days[t]) - 1;
  }

  /** The first composite of a period. Its last one is the one before `start(period + 1)`. */
  start(period: number): number {
    return period < this.days.length ? firstAfter(this.cube.days, this.days[period] - 1) : this.cube.days.length;
  }

  /** Whether composite `t` is likely the last of its period: another at the same interval would fall in the next. */
  isLikelyLast(t: number): boolean {
    const { days, perYear } = this.cube;
    if (perYear === PERIODS_A_YEAR || t === 0) return true;
    const interval = perYear > 0 ? PERIOD_DAYS / 2 : days[t] - days[t - 1];
    return datesBetween('terra', fromDay(days[t]), fromDay(days[t] + interval)).length > 1;
  }

  /** Whether no scene of a period covers any of the cube. */
  isEmpty(period: number): boolean {
    for (let t = this.start(period); t < this.start(period + 1); t++) {
      if (planeOf(this.cube, t).flags.some((flag) => flag !== Flag.missing && flag !== Flag.water)) return false;
    }
    return true;
  }

  /** The day of the first or last composite in the period that holds `day`. It is `day` itself if there is none. */
  compositeDay(day: number, which: 'first' | 'last'): number {
    if (this.days === this.cube.days || day < this.days[0]) return day;
    const period = firstAfter(this.days, day) - 1;
    const [first, end] = [this.start(period), this.start(period + 1)];
    return first === end ? day : this.cube.days[which === 'first' ? first : end - 1];
  }
}
