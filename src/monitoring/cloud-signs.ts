// Quality flags miss many clouds. These two measures tell such clouds from change on the ground.
import { Flag, type Cube } from '../raster/cube.js';
import type { AnomalyScores } from './baseline.js';

/** The prior for the dip rate: one observation in a hundred dips, with the weight of six samples. */
const PRIOR_RATE = 0.01;
const PRIOR_SAMPLES = 6;
const RECENT_DAYS = 32;

/** How often this season dipped in earlier years, over the scored pixels of the 3 x 3 around (x, y), itself scored. */
export function dipRate({ width, height }: Cube, { samples, dips }: AnomalyScores, x: number, y: number): number {
  const right = Math.min(x + 1, width - 1);
  const bottom = Math.min(y + 1, height - 1);
  let seen = 0;
  let dipped = 0;
  let pixels = 0;
  for (let row = Math.max(y - 1, 0); row <= bottom; row++) {
    for (let pixel = row * width + Math.max(x - 1, 0); pixel <= row * width + right; pixel++) {
      seen += samples[pixel];
      dipped += dips[pixel];
      if (samples[pixel] > 0) pixels++;
    }
  }
  // Neighbours share their clouds, so together they count as one pixel.
  return (dipped + PRIOR_RATE * PRIOR_SAMPLES * pixels) / (seen + PRIOR_SAMPLES * pixels);
}

/**
 * The mean absolute change from the last observed composite to composite `t`, over the 5 x 5 pixels around (x, y).
 * Returns -1 if there is no recent observation. Changed ground keeps its new value, while cloud differs every time.
 */
export function flicker({ width, height, days, values, flags }: Cube, t: number, x: number, y: number): number {
  const right = Math.min(x + 2, width - 1);
  const bottom = Math.min(y + 2, height - 1);
  for (let earlier = t - 1; earlier >= 0 && days[t] - days[earlier] <= RECENT_DAYS; earlier--) {
    const back = (t - earlier) * width * height;
    let sum = 0;
    let pairs = 0;
    for (let row = Math.max(y - 2, 0); row <= bottom; row++) {
      const start = (t * height + row) * width;
      for (let cell = start + Math.max(x - 2, 0); cell <= start + right; cell++) {
        if ((flags[cell] | flags[cell - back]) > Flag.marginal) continue;
        sum += Math.abs(values[cell] - values[cell - back]);
        pairs++;
      }
    }
    if (pairs > 0) return sum / pairs;
  }
  return -1;
}
