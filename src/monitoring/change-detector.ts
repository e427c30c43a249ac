import { SCALE } from '../raster/cube.js';
import type { PixelEvent } from './components.js';
import { STILL_OPEN } from './events.js';
import { kernel, viewOf } from './kernel.js';
import type { BlockKeys } from './key-planes.js';
import { YEAR_DAYS, type AlertOptions } from './options.js';
import { PERIODS_A_YEAR, type Periods } from './periods.js';
import { PROVISIONAL } from './pixel-states.js';

/** The periods of an earlier year that give samples, counted from the same one. The kernel expects this order. */
const SAMPLE_STEPS = [-1, 0, 1, -2, 2];
/** A longer time without a scene is a break in the series. Events do not age during it. */
const BREAK_DAYS = YEAR_DAYS / 2;
/** The kernel lists an event as its pixel, onset, day of confirmation, departure and evidence. */
const EVENT_FIELDS = 5;

/** 0.5 when an event turns provisional, 0.88 when it is confirmed, and 0.99 at most. */
const confidenceOf = (evidence: number): number => 1 - 2 ** -((evidence / PROVISIONAL) ** 1.5);

/** Follows the events of the block in the kernel, one period at a time. See kernels/assembly/detect/events.ts. */
export class ChangeDetector {
  constructor(
    private readonly periods: Periods,
    private readonly keys: BlockKeys,
    private readonly options: AlertOptions,
  ) {}

  /**
   * Judge a period by its composites before `end`, and leave the `alert` band in the kernel. With no composites, the
   * events only stand. Returns the confirmed events that ended.
   */
  advance(period: number, end: number): PixelEvent[] {
    const { periods } = this;
    const { byPeriod } = this.keys;
    let count = 0;
    for (let year = 1; year <= this.options.baselineYears; year++) {
      for (const step of SAMPLE_STEPS) {
        const sample = period - year * PERIODS_A_YEAR + step;
        kernel().setSample(count++, byPeriod(sample), sample < 0 ? 0 : periods.days[sample], false);
      }
    }
    const start = periods.start(period);
    const keys = end === periods.start(period + 1) ? byPeriod(period) : this.keys.merged(start, end);
    kernel().judgePeriod(keys, byPeriod(period - 1), byPeriod(period - 2));
    // An empty period ends nothing. Otherwise one scene dated years ahead would end every event before it.
    const ended = end > start && !periods.isEmpty(period) ? this.step(period, keys) : [];
    kernel().showStatus();
    return ended;
  }

  /** The events that are provisional or confirmed. */
  openEvents(): PixelEvent[] {
    return this.listed(kernel().listOpenEvents(), STILL_OPEN);
  }

  private step(period: number, keys: number): PixelEvent[] {
    const { periods } = this;
    let last = period - 1;
    while (last > 0 && periods.isEmpty(last)) last--;
    const day = periods.days[period];
    const sinceLast = day - periods.days[Math.max(0, last)];
    if (sinceLast > BREAK_DAYS) kernel().pauseEvents(sinceLast);
    // A scene more than a year after the last may be misdated, so it counts neither for nor against earlier events.
    return this.listed(kernel().step(keys, day, sinceLast > YEAR_DAYS), periods.compositeDay(day, 'last'));
  }

  /** The events that the kernel has listed, dated by the cube's composites. */
  private listed(count: number, closed: number): PixelEvent[] {
    const list = viewOf(Int32Array, 'SCRATCH', EVENT_FIELDS * count);
    const events: PixelEvent[] = [];
    for (let at = 0; at < list.length; at += EVENT_FIELDS) {
      const confirmed = this.periods.compositeDay(list[at + 2], 'last');
      events.push({
        pixel: list[at],
        onset: this.periods.compositeDay(list[at + 1], 'first'),
        confirmed,
        lastConfirmed: confirmed,
        closed,
        magnitude: list[at + 3] / SCALE,
        confidence: confidenceOf(list[at + 4]),
      });
    }
    return events;
  }
}
