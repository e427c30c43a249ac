import { Flag, NODATA, SCALE, type Cube } from '../raster/cube.js';
import type { AnomalyScores } from './baseline.js';
import { dipRate, flicker } from './cloud-signs.js';
import { YEAR_DAYS, type AlertOptions } from './options.js';
import type { PixelStates } from './pixel-states.js';

// Thresholds on the standard score times 100. An observation is normal below NORMAL, counts as evidence above SUSPECT,
// and has its full weight from CERTAIN.
const NORMAL = 100;
const SUSPECT = 175;
const CERTAIN = 300;

// Evidence is in hundredths of the logarithm of how unlikely the observations are with no change.
const PROVISIONAL = 280;
const CONFIRMED = 800;
const MAX_EVIDENCE = 2000;
const MAX_PER_LOSS = 400;
const PER_GAIN = 280;
/** Evidence lost for each unit of score by which an observation falls short of being suspect. */
const REFUTATION = 2;
const MARGINAL_WEIGHT = 0.6;
/** Flicker (see cloud-signs.ts) is divided by the size of the departure, capped at this. */
const DEEP = 0.25 * SCALE;

/** Observations fewer days apart than this share their weather, so their weight is reduced in proportion. */
const FULL_STEP_DAYS = 13;
const CONFIRMING = { observations: 3, days: 24 };
const RECOVERY_DAYS = 4 * FULL_STEP_DAYS;
/** An unconfirmed event is dropped after this long, before its own observations enter next year's baseline. */
const LAPSE_DAYS = 320;

/** 0 up to `low`, rising to 1 at `high`. */
const ramp = (value: number, low: number, high: number): number =>
  Math.min(1, Math.max(0, (value - low) / (high - low)));

/** 0.5 when an event turns provisional, 0.86 when it is confirmed, and 0.99 at most. */
export const confidenceOf = (evidence: number): number => 1 - 2 ** (-evidence / PROVISIONAL);

/** Accumulates evidence for and against an event (a loss or a gain) at each pixel, one composite at a time. */
export class ChangeDetector {
  private t = 0;
  private day = 0;
  /** Scales a departure to a score, so that a departure of `minChange` scores SUSPECT. */
  private readonly perDeparture: number;

  /** `onEnd` is called for a confirmed event just before it is forgotten. */
  constructor(
    private readonly cube: Cube,
    private readonly states: PixelStates,
    private readonly options: AlertOptions,
    private readonly onEnd: (pixel: number, t: number) => void,
  ) {
    this.perDeparture = SUSPECT / (options.minChange * SCALE);
  }

  /** Process composite `t`, and write each non-zero status into `scores.alert`. */
  step(t: number, scores: AnomalyScores): void {
    const { anomaly, alert } = scores;
    const { onset, status } = this.states;
    const quiet = Math.floor(SUSPECT / this.options.sensitivity);
    [this.t, this.day] = [t, this.cube.days[t]];
    for (let pixel = 0; pixel < anomaly.length; pixel++) {
      const score = anomaly[pixel];
      if (onset[pixel] === 0 && ((score <= quiet && score >= -quiet) || score === NODATA)) continue;
      if (score !== NODATA) this.observe(pixel, scores);
      if (onset[pixel] !== 0) this.expire(pixel);
      if (status[pixel] !== 0) alert[pixel] = status[pixel];
    }
  }

  private observe(pixel: number, scores: AnomalyScores): void {
    const { states } = this;
    const departure = scores.departure[pixel];
    const sign = (states.onset[pixel] === 0 ? departure : states.departure[pixel]) < 0 ? -1 : 1;
    const score = Math.min(
      sign * scores.anomaly[pixel] * this.options.sensitivity,
      sign * departure * this.perDeparture,
    );
    // Ignore a low value just after snow: it is caused by the melt.
    if (departure < 0 && this.cube.flags[this.cell(pixel, this.t - 1)] === Flag.snow) return;
    const days = Math.min(this.day - states.seen[pixel], FULL_STEP_DAYS);
    if (score > SUSPECT) this.support(pixel, departure, (this.weigh(pixel, scores, score) * days) / FULL_STEP_DAYS);
    else if (states.onset[pixel] !== 0) {
      this.refute(pixel, sign, score, days);
      // The observation that ends an event may also start one of the opposite sign.
      if (states.onset[pixel] === 0 && score < -SUSPECT) this.observe(pixel, scores);
    }
    if (states.onset[pixel] !== 0) states.seen[pixel] = this.day;
  }

  /** The evidence that a suspect observation gives. */
  private weigh(pixel: number, scores: AnomalyScores, score: number): number {
    const { cube, states } = this;
    if (states.evidence[pixel] === MAX_EVIDENCE) return 0;
    const y = Math.floor(pixel / cube.width);
    const x = pixel - y * cube.width;
    const departure = scores.departure[pixel];
    // Cloud only lowers the index, so a loss means less in a season that often dips.
    let weight = departure > 0 ? PER_GAIN : Math.min(MAX_PER_LOSS, -100 * Math.log(dipRate(cube, scores, x, y)));
    weight *= 0.4 + 0.6 * ramp(score, SUSPECT, CERTAIN);
    if (cube.flags[this.cell(pixel, this.t)] === Flag.marginal) weight *= MARGINAL_WEIGHT;
    if (states.count[pixel] > 0) {
      // A further observation counts less if the values flicker, and more if they are steady and far from normal.
      const around = flicker(cube, this.t, x, y);
      const step = around < 0 ? Math.abs(departure - states.departure[pixel]) : around;
      weight *= 1 - 0.9 * ramp(step / Math.min(Math.abs(departure), DEEP), 0.15, 0.6);
      weight *= 1 + 0.5 * ramp(score, CERTAIN, 2 * CERTAIN);
    }
    return weight * this.options.sensitivity;
  }

  private support(pixel: number, departure: number, weight: number): void {
    const { states, day } = this;
    if (states.onset[pixel] === 0) states.onset[pixel] = day;
    const count = ++states.count[pixel];
    states.departure[pixel] += Math.round((departure - states.departure[pixel]) / count);
    states.level[pixel] += Math.round((this.cube.values[this.cell(pixel, this.t)] - states.level[pixel]) / count);
    states.recovery[pixel] = 0;
    const evidence = (states.evidence[pixel] = Math.min(MAX_EVIDENCE, states.evidence[pixel] + Math.round(weight)));
    if (states.confirmed[pixel] !== 0 || evidence < PROVISIONAL) return;
    const lasting = count >= CONFIRMING.observations && day - states.onset[pixel] >= CONFIRMING.days;
    if (lasting && evidence >= CONFIRMED) states.confirmed[pixel] = day;
    states.status[pixel] = (departure < 0 ? 1 : -1) * (states.confirmed[pixel] === 0 ? 1 : 2);
  }

  private refute(pixel: number, sign: number, score: number, days: number): void {
    const { states } = this;
    if (states.confirmed[pixel] === 0) {
      states.evidence[pixel] -= Math.round(REFUTATION * Math.min(SUSPECT - score, SUSPECT + NORMAL));
      if (states.evidence[pixel] <= 0) states.clearEvent(pixel);
      return;
    }
    // Felled woodland looks normal in winter, so the value must also have moved back from the event's level.
    const back = sign * (states.level[pixel] - this.cube.values[this.cell(pixel, this.t)]);
    if (score >= NORMAL || back < Math.abs(states.departure[pixel]) / 2) return;
    states.recovery[pixel] += days;
    if (states.recovery[pixel] >= RECOVERY_DAYS) this.end(pixel);
  }

  private expire(pixel: number): void {
    const { states } = this;
    const age = this.day - states.onset[pixel];
    if (states.confirmed[pixel] === 0) {
      // A dip followed by snow was most likely the first snowfall.
      const snow = states.departure[pixel] < 0 && this.cube.flags[this.cell(pixel, this.t)] === Flag.snow;
      if (snow || age > LAPSE_DAYS) states.clearEvent(pixel);
    } else if (age >= this.options.newNormalYears * YEAR_DAYS) {
      states.since[pixel] = states.onset[pixel];
      this.end(pixel);
    }
  }

  private end(pixel: number): void {
    this.onEnd(pixel, this.t);
    this.states.clearEvent(pixel);
  }

  private cell(pixel: number, t: number): number {
    return t * this.states.onset.length + pixel;
  }
}
