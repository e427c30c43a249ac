import { NODATA } from '../raster/cube.js';
import { SNOW_KEY, valueOf, type Judgement } from './evidence.js';
import { YEAR_DAYS, type AlertOptions } from './options.js';
import type { Periods } from './periods.js';
import { CONFIRMED, GAIN, PROVISIONAL, type PixelStates } from './pixel-states.js';

const MAX_EVIDENCE = 2700;
const CONFIRMING_OBSERVATIONS = 3;
/** The evidence against a confirmed event that ends it: four normal observations, if they are beyond doubt. */
const RECOVERED = 1500;
/** An unconfirmed event is dropped once nothing has supported it for this long. */
const LAPSE_DAYS = 320;
/** A longer time without a scene is a break in the series. Events do not age during it. */
const BREAK_DAYS = YEAR_DAYS / 2;

/** 0.5 when an event turns provisional, 0.88 when it is confirmed, and 0.99 at most. */
export const confidenceOf = (evidence: number): number => 1 - 2 ** -((evidence / PROVISIONAL) ** 1.5);

/**
 * Follows an event (a loss or a gain) at each pixel, one period at a time. Each change that is tried has its own sum of
 * evidence, which never falls below 0 (a CUSUM). The greatest sum decides the pixel's status.
 */
export class ChangeDetector {
  private day = 0;

  /** `onEnd` is called for a confirmed event just before it is forgotten. */
  constructor(
    private readonly periods: Periods,
    private readonly states: PixelStates,
    private readonly options: AlertOptions,
    private readonly onEnd: (pixel: number, day: number) => void,
  ) {}

  step(period: number, judgement: Judgement): void {
    const { pixels, level, keys } = judgement;
    const { onset, confirmed } = this.states;
    // An empty period ends nothing. Otherwise one scene dated years ahead would end every event before it.
    if (pixels.length === 0 || this.periods.isEmpty(period)) return;
    this.day = this.periods.days[period];
    // A scene more than a year after the last may be misdated, so it counts neither for nor against earlier events.
    const isIsolated = this.skipBreak(period, pixels) > YEAR_DAYS;
    for (let at = 0; at < pixels.length; at++) {
      const pixel = pixels[at];
      if (isIsolated && onset[pixel] !== 0) continue;
      if (level[pixel] !== NODATA) {
        if (confirmed[pixel] === 0) this.accumulate(pixel, judgement);
        else this.follow(pixel, judgement);
      }
      if (onset[pixel] !== 0) this.expire(pixel, keys[pixel]);
    }
  }

  /** If a break ends with this period, take it out of the age of the events that span it. Returns its days. */
  private skipBreak(period: number, pixels: Uint16Array): number {
    const { onset, paused, supported } = this.states;
    let last = period - 1;
    while (last > 0 && this.periods.isEmpty(last)) last--;
    const days = this.day - this.periods.days[Math.max(0, last)];
    if (days <= BREAK_DAYS) return 0;
    for (const pixel of pixels.filter((listed) => onset[listed] !== 0)) {
      paused[pixel] += days;
      supported[pixel] += days;
    }
    return days;
  }

  /** Add an observation to a pixel that has no confirmed event. */
  private accumulate(pixel: number, judgement: Judgement): void {
    const { states } = this;
    const { ratios } = judgement;
    let leader = 0;
    let most = 0;
    let isNew = false;
    for (let change = 0; change <= GAIN; change++) {
      const before = states.sums[change][pixel];
      // A loss takes precedence over a gain.
      const isOverruled = change === GAIN && most >= PROVISIONAL;
      const sum = isOverruled ? 0 : this.add(pixel, change, ratios[change][pixel]);
      if (isOverruled) states.sums[GAIN][pixel] = 0;
      if (sum <= most) continue;
      leader = change;
      most = sum;
      isNew = before === 0;
    }
    if (most === 0) return states.clearEvent(pixel);

    const sign = leader === GAIN ? -1 : 1;
    if (states.sign[pixel] !== sign || (isNew && states.status[pixel] === 0)) states.begin(pixel, sign, this.day);
    if (ratios[leader][pixel] <= 0) return;
    this.support(pixel, judgement);
    if (most >= CONFIRMED && states.count[pixel] >= CONFIRMING_OBSERVATIONS) {
      states.confirmed[pixel] = this.day;
      states.status[pixel] = 2 * sign;
    } else if (most >= PROVISIONAL) states.status[pixel] = sign;
  }

  /** Add an observation to a confirmed event. */
  private follow(pixel: number, judgement: Judgement): void {
    const { states } = this;
    const { ratios, keys } = judgement;
    const sign = states.sign[pixel];
    let ratio = sign < 0 ? ratios[GAIN][pixel] : -MAX_EVIDENCE;
    let loss = 0;
    for (let change = 0; change < GAIN; change++) {
      const own = ratios[change][pixel];
      loss = Math.max(loss, this.add(pixel, change, sign < 0 ? own : Math.max(0, own)));
      if (sign > 0) ratio = Math.max(ratio, own);
    }
    if (sign < 0 && loss >= PROVISIONAL) {
      // A fire or a felling ends a gain at once, and is an event of its own.
      this.onEnd(pixel, this.day);
      states.sums[GAIN][pixel] = 0;
      states.begin(pixel, 1, this.day);
      states.status[pixel] = 1;
      this.support(pixel, judgement);
    } else if (ratio > 0) {
      if (sign < 0) this.add(pixel, GAIN, ratio);
      states.recovery[pixel] = Math.max(0, states.recovery[pixel] - ratio);
      this.support(pixel, judgement);
    } else if (sign * (valueOf(keys[pixel]) - states.level[pixel]) > Math.abs(states.departure[pixel]) / 2) {
      // Felled woodland looks normal in winter, so only a value that has moved back from the event's level counts.
      states.recovery[pixel] -= ratio;
      if (states.recovery[pixel] >= RECOVERED) this.end(pixel);
    }
  }

  private add(pixel: number, change: number, ratio: number): number {
    const sums = this.states.sums[change];
    return (sums[pixel] = Math.min(MAX_EVIDENCE, Math.max(0, sums[pixel] + ratio)));
  }

  private support(pixel: number, { keys, level }: Judgement): void {
    const { states } = this;
    const value = valueOf(keys[pixel]);
    const count = ++states.count[pixel];
    states.departure[pixel] += (value - level[pixel] - states.departure[pixel]) / count;
    states.level[pixel] += (value - states.level[pixel]) / count;
    states.supported[pixel] = this.day;
  }

  private expire(pixel: number, key: number): void {
    const { states, day } = this;
    const isOld = day - states.onset[pixel] - states.paused[pixel] >= this.options.newNormalYears * YEAR_DAYS;
    if (states.confirmed[pixel] === 0) {
      // A dip followed by snow was most likely the first snowfall.
      const isSnowfall = states.sign[pixel] > 0 && key === SNOW_KEY;
      if (isSnowfall || isOld || day - states.supported[pixel] > LAPSE_DAYS) states.clearEvent(pixel);
    } else if (isOld) {
      states.since[pixel] = states.onset[pixel];
      this.end(pixel);
    }
  }

  private end(pixel: number): void {
    this.onEnd(pixel, this.day);
    this.states.clearEvent(pixel);
  }
}
