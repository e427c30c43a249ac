import { Flag, NODATA, planeOf, SCALE, type Cube } from '../../raster/cube.js';
import type { Holdout } from '../holdout.js';
import { Calibration } from './calibration.js';
import { patchMap } from './patches.js';
import { seasonOf, spreadOf, type Spread } from './spread.js';
import { REACH_DAYS, Support } from './support.js';
import { UnseenSeasons } from './unseen-seasons.js';

// These two tables were fitted to hidden observations of real MODIS scenes. Calibration sets their overall scale.
/** Ratio of error to spread, indexed by the good pixels near the gap on its own date (`Around` in support.ts). */
const RATIO_BY_SPACE = [1.1, 1, 0.95, 0.87];
/** Ratio of error to spread, indexed by days to the nearest observation on one side. */
const RATIO_BY_TIME = Array.from({ length: REACH_DAYS + 1 }, (_, days) => 1 - 0.2 * Math.exp(-days / 80));
/** Parts of the year that are calibrated separately: green-up is harder to fill than its spread alone says. */
const PERIODS = 6;
/** Pixels withheld from one patch on one date have correlated errors, so this many count as one sample. */
const PIXELS_PER_SAMPLE = 40;

/**
 * The standard deviation of a block's filled values: each pixel's spread for the season, narrowed by the observations
 * near the gap, and scaled to the errors on withheld observations. It is wider in a season that no year has seen.
 */
export class Uncertainty {
  /** To pass to the next update of this block. */
  readonly calibration: Uint8Array;
  private readonly spread: Spread;
  private readonly patchOf: Uint32Array;
  private readonly support: Support;
  private readonly unseen: UnseenSeasons;
  private readonly factors: number[];

  constructor(
    private readonly cube: Cube,
    holdout: Holdout,
    saved?: Uint8Array,
  ) {
    const withHoldout = { ...cube, flags: holdout.flags };
    this.spread = spreadOf(withHoldout);
    this.patchOf = patchMap(cube).patchOf;
    this.support = new Support(cube);
    this.unseen = new UnseenSeasons(cube);

    const [calibration, support, cells] = [
      new Calibration(PERIODS, saved),
      new Support(withHoldout),
      this.patchOf.length,
    ];
    const unseen = new UnseenSeasons(withHoldout);
    holdout.cells.forEach((cell, at) => {
      const [t, pixel] = [Math.floor(cell / cells), cell % cells];
      support.moveTo(t);
      const usual = this.expected(support, this.spread.ofPatches(t), pixel);
      const expected = Math.sqrt(usual * usual + unseen.variance(t, pixel));
      calibration.add(seasonOf(cube.days[t], PERIODS), Math.abs(holdout.errors[at]) / expected, 1 / PIXELS_PER_SAMPLE);
    });
    this.factors = calibration.factors();
    this.calibration = calibration.save();
  }

  /** The band of composite `t`: 0 where observed, and NODATA where there is no value. */
  band(t: number): Int16Array {
    const { cube, support } = this;
    const { values, flags } = planeOf(cube, t);
    const factor = this.factors[seasonOf(cube.days[t], PERIODS)];
    const band = new Int16Array(this.patchOf.length);
    const variances = this.spread.ofPatches(t);
    const { marginal } = Flag;
    support.moveTo(t);
    for (let pixel = 0; pixel < flags.length; pixel++) {
      if (flags[pixel] <= marginal) continue;
      if (values[pixel] === NODATA) band[pixel] = NODATA;
      else {
        const usual = factor * this.expected(support, variances, pixel);
        band[pixel] = Math.ceil(SCALE * Math.min(1, Math.sqrt(usual * usual + this.unseen.variance(t, pixel))));
      }
    }
    return band;
  }

  private expected(support: Support, variances: Float64Array, pixel: number): number {
    const spread = Math.sqrt(variances[this.patchOf[pixel]] * this.spread.ofPixels[pixel]);
    const byTime = RATIO_BY_TIME[support.daysTo(pixel, -1)] * RATIO_BY_TIME[support.daysTo(pixel, 1)];
    return spread * byTime * RATIO_BY_SPACE[support.around(pixel)];
  }
}
