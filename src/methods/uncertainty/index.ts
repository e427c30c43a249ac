import { Flag, NODATA, planeOf, SCALE, type Cube } from '../../raster/cube.js';
import { groupBy } from '../../util/collections.js';
import type { Holdout } from '../holdout.js';
import { Calibration } from './calibration.js';
import { patchMap, type PatchMap } from './patches.js';
import { seasonOf, spreadOf, type Spread } from './spread.js';
import { supportRatios } from './support.js';
import { UnseenSeasons } from './unseen-seasons.js';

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
  private readonly patches: PatchMap;
  private readonly spread: Spread;
  private readonly unseen: UnseenSeasons;
  private readonly factors: number[];
  private readonly gaps: Int32Array;

  constructor(
    private readonly cube: Cube,
    holdout: Holdout,
    saved?: Uint8Array,
  ) {
    const withHoldout = { ...cube, flags: holdout.flags };
    const cells = cube.width * cube.height;
    this.patches = patchMap(cube);
    this.spread = spreadOf(withHoldout, this.patches);
    this.unseen = new UnseenSeasons(cube);
    this.gaps = new Int32Array(cells);

    const [calibration, unseen] = [new Calibration(PERIODS, saved), new UnseenSeasons(withHoldout)];
    for (const [t, samples] of groupBy(holdout.cells.keys(), (at) => Math.floor(holdout.cells[at] / cells))) {
      const pixels = Int32Array.from(samples, (at) => holdout.cells[at] % cells);
      const expected = this.deviations(withHoldout, unseen, t, pixels, 1);
      const period = seasonOf(cube.days[t], PERIODS);
      samples.forEach((at, own) =>
        calibration.add(period, Math.abs(holdout.errors[at]) / expected[own], 1 / PIXELS_PER_SAMPLE),
      );
    }
    this.factors = calibration.factors();
    this.calibration = calibration.save();
  }

  /** The band of composite `t`: 0 where observed, and NODATA where there is no value. */
  band(t: number): Int16Array {
    const { cube } = this;
    const { values, flags } = planeOf(cube, t);
    const band = new Int16Array(flags.length);
    const pixels = this.gaps.subarray(0, listGaps(flags, values, band, this.gaps));
    if (pixels.length === 0) return band;
    const factor = this.factors[seasonOf(cube.days[t], PERIODS)];
    putDeviations(this.deviations(cube, this.unseen, t, pixels, factor), pixels, band);
    return band;
  }

  /** The standard deviation at each of `pixels` of composite `t`, in index units. `factor` is the calibration's. */
  private deviations(cube: Cube, unseen: UnseenSeasons, t: number, pixels: Int32Array, factor: number): Float64Array {
    const { patchOf } = this.patches;
    const { ofPixels, seenIn } = this.spread;
    const season = seasonOf(cube.days[t]);
    const ofPatches = this.spread.ofPatches(season);
    const result = supportRatios(cube, this.patches, t, pixels);
    for (let at = 0; at < pixels.length; at++) {
      const pixel = pixels[at];
      const usual = factor * factor * result[at] * result[at] * ofPatches[patchOf[pixel]] * ofPixels[pixel];
      result[at] = Math.sqrt(usual + ((seenIn[pixel] >> season) & 1 ? 0 : unseen.variance(t, pixel)));
    }
    return result;
  }
}

/** List the filled pixels in `gaps`, and return how many they are. Those with no value are marked in `band`. */
function listGaps(flags: Uint8Array, values: Int16Array, band: Int16Array, gaps: Int32Array): number {
  const { marginal } = Flag;
  let count = 0;
  for (let pixel = 0; pixel < flags.length; pixel++) {
    if (flags[pixel] <= marginal) continue;
    if (values[pixel] === NODATA) band[pixel] = NODATA;
    else gaps[count++] = pixel;
  }
  return count;
}

function putDeviations(deviations: Float64Array, pixels: Int32Array, band: Int16Array): void {
  for (let at = 0; at < pixels.length; at++) band[pixels[at]] = Math.ceil(SCALE * Math.min(1, deviations[at]));
}
