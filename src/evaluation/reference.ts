import { referenceCurve } from '../methods/stsg/reference-curve.js';
import { Flag, isObserved, NODATA, type Cube } from '../raster/cube.js';
import type { Problem } from './hide.js';

/** A season's mean is used only if it has at least this many good observations. */
const MIN_YEARS = 4;
/** A pixel is skipped unless at least this share of its seasons has a mean. */
const MIN_SEASONS = 0.25;
/** A marginal observation is simulated as this share of the truth. */
const MARGINAL = 0.95;

/**
 * The protocol of Chu et al. (2021). A pixel's truth is its mean good observation in each season, the same every year.
 * The methods see that curve under the real flags: as it is where good, lowered where marginal, and not at all in gaps.
 */
export function simulateFromReference(original: Cube): Problem {
  const { perYear, days } = original;
  const pixels = original.width * original.height;
  const truth = new Int16Array(original.values.length).fill(NODATA);
  const [values, flags] = [truth.slice(), original.flags.slice()];
  for (let pixel = 0; pixel < pixels; pixel++) {
    const curve = referenceCurve(original, pixel, MIN_YEARS, MIN_SEASONS * perYear);
    for (let t = 0, cell = pixel; t < days.length; t++, cell += pixels) {
      if (!curve) flags[cell] = Flag.water;
      else if (flags[cell] !== Flag.water) truth[cell] = Math.round(curve[t % perYear]);
      if (isObserved(flags[cell])) values[cell] = Math.round(truth[cell] * (flags[cell] === Flag.good ? 1 : MARGINAL));
    }
  }
  return { cube: { ...original, values, flags }, truth };
}
