import { SCALE, type Cube } from '../../raster/cube.js';
import type { SettledYears } from '../settled-years.js';
import type { Holdout } from '../holdout.js';
import { Calibration } from './calibration.js';
import { Deviations, seasonOf } from './deviations.js';

/** Parts of the year that are calibrated separately: green-up is harder to fill than its spread alone says. */
const PERIODS = 6;
/** Pixels withheld from one patch on one date have correlated errors, so this many count as one sample. */
const PIXELS_PER_SAMPLE = 40;

/**
 * The standard deviation of a block's filled values, scaled to the errors on withheld observations. Only a thread's
 * newest one can give bands.
 */
export class Uncertainty {
  /** To pass to the next update of this block. */
  readonly calibration: Uint8Array;
  private readonly deviations: Deviations;
  private readonly factors: number[];

  constructor(
    private readonly cube: Cube,
    holdout: Holdout,
    saved?: Uint8Array,
    settled?: SettledYears,
  ) {
    const calibration = new Calibration(PERIODS, saved);
    this.deviations = new Deviations({ ...cube, flags: holdout.flags }, settled);
    const cells = cube.width * cube.height;
    for (const { t, y, height, first, end } of holdout.samples) {
      const expected = this.deviations.of(t, 1, y, y + height);
      const period = seasonOf(cube.days[t], PERIODS);
      for (let at = first; at < end; at++) {
        const error = SCALE * Math.abs(holdout.errors[at]);
        calibration.add(period, error / expected[holdout.cells[at] % cells], 1 / PIXELS_PER_SAMPLE);
      }
    }
    this.deviations.reveal(cube, holdout.covered);
    this.factors = calibration.factors();
    this.calibration = calibration.save();
  }

  /** The band of composite `t`: 0 where observed, and NODATA where there is no value. */
  band(t: number): Int16Array {
    return this.deviations.of(t, this.factors[seasonOf(this.cube.days[t], PERIODS)]).slice();
  }
}
