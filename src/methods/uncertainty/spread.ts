import { lazyKernel } from '../../kernels/load.js';
import { planeOf, type Cube } from '../../raster/cube.js';
import { patchMap } from './patches.js';

type Addresses = Record<'values' | 'flags' | 'patchOf' | 'byPixel' | 'byPatch', { value: number }>;
const kernel = lazyKernel<
  Addresses & { prepare(pixels: number, patches: number): void; add(): void; closeSeason(): void }
>('moments');

export const SEASONS = 23;
/** The variance assumed where a window has too few years to show its own. */
const USUAL_VARIANCE = 0.055 ** 2;
/**
 * Prior weights, in degrees of freedom: how far each variance is pulled towards the broader estimate. They are large
 * for patches and seasons, since a patch's pixels are correlated.
 */
const PATCH_PRIOR = 100;
const SEASON_PRIOR = 200;
const PIXEL_PRIOR = 20;

/** Which of `count` equal parts of the year a day since 1970 lies in. Composites start early in their part. */
export const seasonOf = (day: number, count = SEASONS): number => Math.floor(((day + 8) / 365.25) * count) % count;

/** How far good observations stray from their pixel's mean for the season, as a variance in index units. */
export interface Spread {
  /** By patch, for the season of a composite. */
  ofPatches: (t: number) => Float64Array;
  /** Each pixel's variance over that of its patch. */
  ofPixels: Float64Array;
}

/** Variances from (sum of squares, degrees of freedom) pairs, each pulled towards a prior. */
function variances(pairs: Float64Array, prior: (at: number) => number, weight: number): Float64Array {
  const result = new Float64Array(pairs.length / 2);
  for (let at = 0; at < result.length; at++)
    result[at] = (pairs[2 * at] + weight * prior(at)) / (pairs[2 * at + 1] + weight);
  return result;
}

/** (Sum of squares, degrees of freedom) pairs: for each pixel, and for each season and patch. */
function squaresOf(cube: Cube, patchOf: Uint32Array, patches: number): [Float64Array, Float64Array[]] {
  const moments = kernel();
  moments.prepare(patchOf.length, patches);
  const { buffer } = moments.memory;
  const [values, flags] = [new Int16Array(buffer, moments.values.value), new Uint8Array(buffer, moments.flags.value)];
  const byPatch = new Float64Array(buffer, moments.byPatch.value, 2 * patches);
  new Uint32Array(buffer, moments.patchOf.value).set(patchOf);

  const bySeason = Array.from({ length: SEASONS }, (_, season) => {
    cube.days.forEach((day, t) => {
      if (seasonOf(day) !== season) return;
      const plane = planeOf(cube, t);
      values.set(plane.values);
      flags.set(plane.flags);
      moments.add();
    });
    byPatch.fill(0);
    moments.closeSeason();
    return byPatch.slice();
  });
  return [new Float64Array(buffer, moments.byPixel.value, 2 * patchOf.length).slice(), bySeason];
}

export function spreadOf(cube: Cube): Spread {
  const { patchOf, patches } = patchMap(cube);
  const [byPixel, bySeason] = squaresOf(cube, patchOf, patches);
  const byPatch = bySeason.reduce((total, pairs) => total.map((sum, at) => sum + pairs[at]));
  const overall = variances(byPatch, () => USUAL_VARIANCE, PATCH_PRIOR);
  const seasonal = bySeason.map((pairs, season) => {
    const [before, after] = [bySeason.at(season - 1)!, bySeason[(season + 1) % SEASONS]];
    const pooled = pairs.map((sum, at) => sum + (before[at] + after[at]) / 2);
    return variances(pooled, (patch) => overall[patch], SEASON_PRIOR);
  });
  const pixels = variances(byPixel, (pixel) => overall[patchOf[pixel]], PIXEL_PRIOR);
  return {
    ofPatches: (t) => seasonal[seasonOf(cube.days[t])],
    ofPixels: pixels.map((variance, pixel) => variance / overall[patchOf[pixel]]),
  };
}
